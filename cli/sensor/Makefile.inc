libnamesake_a_SOURCES += cli/sensor/feed.c cli/sensor/feed.h
libnamesake_a_SOURCES += cli/sensor/privilege.c cli/sensor/privilege.h
libnamesake_a_SOURCES += cli/sensor/sandbox.c cli/sensor/sandbox.h
libnamesake_a_SOURCES += cli/sensor/signals.c cli/sensor/signals.h
libnamesake_a_SOURCES += cli/sensor/status.c cli/sensor/status.h
