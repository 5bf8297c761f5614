tests_unit_SOURCES += tests/analysis/site/rules_test.c
tests_unit_SOURCES += tests/analysis/site/site_test.c
