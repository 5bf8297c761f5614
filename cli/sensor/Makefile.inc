libnamesake_a_SOURCES += cli/commands/capture.c
libnamesake_a_SOURCES += cli/sensor/alarms.c cli/sensor/alarms.h
libnamesake_a_SOURCES += cli/sensor/intake.c cli/sensor/intake.h
libnamesake_a_SOURCES += cli/sensor/privilege.c cli/sensor/privilege.h
libnamesake_a_SOURCES += cli/sensor/sandbox.c cli/sensor/sandbox.h
libnamesake_a_SOURCES += cli/sensor/signals.c cli/sensor/signals.h
libnamesake_a_SOURCES += cli/sensor/status.c cli/sensor/status.h
libnamesake_a_SOURCES += cli/sensor/writer.c cli/sensor/writer.h
