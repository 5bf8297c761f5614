libnamesake_a_SOURCES += capture/packet.h
libnamesake_a_SOURCES += capture/files.h capture/source.h
