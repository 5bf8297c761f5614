libnamesake_a_SOURCES += capture/files/files.c
libnamesake_a_SOURCES += capture/files/feed.c capture/files/feed.h
libnamesake_a_SOURCES += capture/files/ledger.c capture/files/ledger.h
libnamesake_a_SOURCES += capture/files/listing.c capture/files/listing.h
