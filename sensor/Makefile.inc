libnamesake_a_SOURCES += sensor/alarms.c sensor/alarms.h
libnamesake_a_SOURCES += sensor/intake.c sensor/intake.h
libnamesake_a_SOURCES += sensor/privilege.c sensor/privilege.h
libnamesake_a_SOURCES += sensor/sandbox.c sensor/sandbox.h
libnamesake_a_SOURCES += sensor/sensor.c sensor/sensor.h
libnamesake_a_SOURCES += sensor/signals.c sensor/signals.h
libnamesake_a_SOURCES += sensor/status.c sensor/status.h
