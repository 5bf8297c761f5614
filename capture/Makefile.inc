libnamesake_a_SOURCES += capture/packet.h
libnamesake_a_SOURCES += capture/files.h capture/source.h capture/waiter.h
libnamesake_a_SOURCES += capture/reorder.c capture/reorder.h
include capture/files/Makefile.inc
libnamesake_a_SOURCES += capture/link.c capture/link.h
include capture/formats/Makefile.inc
include capture/live/Makefile.inc
