libnamesake_a_SOURCES += storage/store.h
