tests_unit_SOURCES += tests/storage/sample.c tests/storage/sample.h
tests_unit_SOURCES += tests/storage/store_test.c
