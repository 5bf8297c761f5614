tests_unit_SOURCES += tests/probe/server_test.c
