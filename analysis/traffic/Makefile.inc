libnamesake_a_SOURCES += analysis/traffic/lookup.h
