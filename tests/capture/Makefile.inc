tests_unit_SOURCES += tests/capture/filter_test.c tests/capture/reorder_test.c
tests_unit_SOURCES += tests/capture/ledger_test.c
tests_unit_SOURCES += tests/capture/sorted_test.c
