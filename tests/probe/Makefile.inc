tests_unit_SOURCES += tests/probe/reply_test.c tests/probe/server_test.c
