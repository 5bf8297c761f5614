tests_unit_SOURCES += tests/nat/bindings_test.c
