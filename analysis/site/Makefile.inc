libnamesake_a_SOURCES += analysis/site/site.h
