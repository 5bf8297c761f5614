tests_unit_SOURCES += tests/decode/craft.c tests/decode/craft.h
tests_unit_SOURCES += tests/decode/dns_test.c
tests_unit_SOURCES += tests/decode/duplicates_test.c
tests_unit_SOURCES += tests/decode/fragments_test.c
tests_unit_SOURCES += tests/decode/tcp_test.c
