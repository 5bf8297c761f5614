tests_unit_SOURCES += tests/config/master_file_test.c
tests_unit_SOURCES += tests/config/site_file_test.c
