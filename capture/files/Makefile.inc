libnamesake_a_SOURCES += capture/files/files.c
libnamesake_a_SOURCES += capture/files/reel.c capture/files/reel.h
libnamesake_a_SOURCES += capture/files/ledger.c capture/files/ledger.h
libnamesake_a_SOURCES += capture/files/listing.c capture/files/listing.h
