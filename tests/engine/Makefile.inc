tests_unit_SOURCES += tests/engine/pipeline_test.c
