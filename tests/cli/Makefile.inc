tests_unit_SOURCES += tests/cli/sandbox_test.c
