libnamesake_a_SOURCES += capture/formats/codec.c capture/formats/codec.h
libnamesake_a_SOURCES += capture/formats/input.c capture/formats/input.h
libnamesake_a_SOURCES += capture/formats/reader.c capture/formats/reader.h
libnamesake_a_SOURCES += capture/formats/format.h
libnamesake_a_SOURCES += capture/formats/pcap.c
libnamesake_a_SOURCES += capture/formats/pcapng.c
