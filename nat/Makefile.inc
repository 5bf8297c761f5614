libnamesake_a_SOURCES += nat/alg.c nat/alg.h
libnamesake_a_SOURCES += nat/bindings.c nat/bindings.h
libnamesake_a_SOURCES += nat/device.c nat/device.h
libnamesake_a_SOURCES += nat/encode.c nat/encode.h
libnamesake_a_SOURCES += nat/framer.c nat/framer.h
libnamesake_a_SOURCES += nat/map.c nat/map.h
libnamesake_a_SOURCES += nat/ports.c nat/ports.h
libnamesake_a_SOURCES += nat/payload.c nat/payload.h
libnamesake_a_SOURCES += nat/conversation.h

include nat/audit/Makefile.inc
