libnamesake_a_SOURCES += probe/control.c probe/control.h
libnamesake_a_SOURCES += probe/exchange.c probe/exchange.h
libnamesake_a_SOURCES += probe/prober.c probe/prober.h
libnamesake_a_SOURCES += probe/query.c probe/query.h
libnamesake_a_SOURCES += probe/reply.c probe/reply.h
libnamesake_a_SOURCES += probe/server.c probe/server.h
libnamesake_a_SOURCES += probe/texts.c probe/texts.h
libnamesake_a_SOURCES += probe/wildcard.c probe/wildcard.h
