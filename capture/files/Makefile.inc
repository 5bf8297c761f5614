libnamesake_a_SOURCES += capture/files/files.c
libnamesake_a_SOURCES += capture/files/open_capture.c capture/files/open_capture.h
libnamesake_a_SOURCES += capture/files/lead_in.c capture/files/lead_in.h
libnamesake_a_SOURCES += capture/files/ledger.c capture/files/ledger.h
libnamesake_a_SOURCES += capture/files/listing.c capture/files/listing.h
libnamesake_a_SOURCES += capture/files/sorted.c capture/files/sorted.h
