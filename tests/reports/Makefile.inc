tests_unit_SOURCES += tests/reports/calendar_test.c
tests_unit_SOURCES += tests/reports/formats_test.c
tests_unit_SOURCES += tests/reports/paste_test.c
tests_unit_SOURCES += tests/reports/sample.c tests/reports/sample.h
tests_unit_SOURCES += tests/reports/trends_test.c
EXTRA_DIST += debian/etc
