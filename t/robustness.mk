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

t/bench/node_modules: t/bench/package.json
	@scripts/packages node
	cd t/bench && $(NPM_INSTALL)
	@touch $@

bench: t/bench/node_modules
	@scripts/packages build demo test bench
	@$(MAKE) -s -j$(JOBS) test-programs
	@for part in $(or $(PARTS),core serving latency); do t/run $(BUILD) t/bench/$$part.pl || exit 1; done

soak:
	@scripts/packages build demo test
	@$(MAKE) -s -j$(JOBS) test-programs
	@t/run $(BUILD) t/bench/soak.pl

# httpd is not instrumented, so the sanitizer's library is loaded into it first.
test-asan:
	@LT_PRELOAD=$$($(CC) -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
	    $(MAKE) --no-print-directory test BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)'

test-tsan:
	@LT_PRELOAD=$$($(CC) -print-file-name=libtsan.so) LT_SOAK=30000 \
	    $(MAKE) --no-print-directory soak BUILD=$(BUILD)/tsan CFLAGS='-O1 -g -fsanitize=thread'
