tests_unit_SOURCES += tests/sensor/sandbox_test.c
