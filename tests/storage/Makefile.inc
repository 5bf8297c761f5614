tests_unit_SOURCES += tests/base/pseudonym_test.c
tests_unit_SOURCES += tests/storage/open_test.c
tests_unit_SOURCES += tests/storage/retain_test.c
tests_unit_SOURCES += tests/storage/rows_test.c
tests_unit_SOURCES += tests/storage/sample.c tests/storage/sample.h
tests_unit_SOURCES += tests/storage/store_test.c
tests_unit_SOURCES += tests/storage/tables_test.c

# Built without CFLAGS, which may ask for a sanitizer.
fault_shims = tests/storage/io-faults.so tests/storage/memory-faults.so tests/storage/old-libraries.so
CLEANFILES += $(fault_shims)
check-program: $(fault_shims)

tests/storage/%-faults.so: tests/storage/faults.c
	$(AM_V_CCLD)$(MKDIR_P) $(@D) && \
	$(CC) $(AM_CFLAGS) -D_GNU_SOURCE $(if $(filter memory,$*),-DFAULTS_MEMORY) -shared -fPIC -o $@ $< -ldl

tests/storage/old-libraries.so: tests/storage/old_libraries.c
	$(AM_V_CCLD)$(MKDIR_P) $(@D) && $(CC) $(AM_CFLAGS) -shared -fPIC -o $@ $< -lpsl
