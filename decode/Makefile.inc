libnamesake_a_SOURCES += decode/assembly.c decode/assembly.h
libnamesake_a_SOURCES += decode/decoder.c decode/decoder.h
libnamesake_a_SOURCES += decode/dns.c decode/dns.h
libnamesake_a_SOURCES += decode/duplicates.c decode/duplicates.h
libnamesake_a_SOURCES += decode/flows.c decode/flows.h
libnamesake_a_SOURCES += decode/fragments.c decode/fragments.h
libnamesake_a_SOURCES += decode/records.c decode/records.h
libnamesake_a_SOURCES += decode/tcp.c decode/tcp.h
libnamesake_a_SOURCES += decode/headers.c decode/headers.h
libnamesake_a_SOURCES += decode/message.h decode/verdict.h
libnamesake_a_SOURCES += decode/wire.h
libnamesake_a_SOURCES += decode/parcel.h
include decode/logs/Makefile.inc
