# Benchmarks, fuzzing, sanitizers and the soak. The top Makefile includes this.

.PHONY: bench fuzz fuzzers test-asan test-tsan soak

FUZZERS := $(patsubst %.c,$(BUILD)/%,$(filter-out %/frame.c,$(wildcard t/fuzz/*.c)))
SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ ?= -runs=20000

$(FUZZERS): %: %.o $(BUILD)/t/fuzz/frame.o $(LIBRARY)
	@$(LINK) -fsanitize=fuzzer -Wl,--wrap=apr_palloc $^ $(LIBS) -o $@

fuzzers: $(FUZZERS)

fuzz:
	@scripts/packages build test fuzz
	@$(MAKE) -s -j$(JOBS) all
	@$(MAKE) -s -j$(JOBS) fuzzers BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link'
	@t/fuzz/run $(BUILD)/fuzz $(BUILD)/ltcost $(FUZZ)
