# Every tests/fuzz/NAME.c is a target: it defines LLVMFuzzerTestOneInput(), and has its seeds in corpus/NAME/. There is
# no list to add it to. "make check-fuzz" replays the seeds; scripts/fuzz puts libFuzzer in place of FUZZ_ENGINE.
FUZZ_TARGETS = $(basename $(notdir $(wildcard $(srcdir)/tests/fuzz/*.c)))
FUZZERS = $(FUZZ_TARGETS:%=tests/fuzz/%.fuzz)
FUZZ_ENGINE = tests/fuzz/harness/libreplay.a
CLEANFILES += $(FUZZERS)

check_LIBRARIES = tests/fuzz/harness/libreplay.a
tests_fuzz_harness_libreplay_a_SOURCES = tests/fuzz/harness/replay.c

tests/fuzz/%.fuzz: tests/fuzz/%.c $(wildcard $(srcdir)/tests/fuzz/harness/*.h) libnamesake.a $(check_LIBRARIES)
	$(AM_V_CCLD)$(COMPILE) $(AM_LDFLAGS) $(LDFLAGS) -o $@ $< $(FUZZ_ENGINE) $(LDADD) $(LIBS)

.PHONY: built-sources check-fuzz
built-sources: $(BUILT_SOURCES)

check-local: check-fuzz
check-fuzz: $(BUILT_SOURCES) $(FUZZERS)
	@for target in $(FUZZ_TARGETS); do \
	    tests/fuzz/$$target.fuzz $(srcdir)/tests/fuzz/corpus/$$target/* || exit; \
	done
