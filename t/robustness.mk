# Benchmarks, fuzzing, sanitizers and the soak. The top Makefile includes this.

.PHONY: bench fuzz fuzzers test-asan test-tsan soak

FUZZERS := $(patsubst %.c,$(BUILD)/%,$(filter-out %/frame.c,$(wildcard t/fuzz/*.c)))
SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ ?= -runs=20000
BENCHMARKS := core pack cold serving workload traffic sites audit threshold latency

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
	@for part in $(or $(PARTS),$(BENCHMARKS)); do t/run $(BUILD) t/bench/$$part.pl || exit 1; done

$(BUILD)/t/tools/mod_heap.so: $(BUILD)/t/bench/heap.o
	@mkdir -p $(@D)
	@$(LINK) -shared $^ -pthread -o $@

soak:
	@scripts/packages build demo test
	@$(MAKE) -s -j$(JOBS) test-programs $(BUILD)/t/tools/mod_heap.so
	@t/run $(BUILD) t/bench/soak.pl

POOL_WRAPS := -Wl,--wrap=apr_palloc,--wrap=apr_pmemdup,--wrap=apr_pstrmemdup
ASAN_BUILD = BUILD=$(BUILD)/asan CFLAGS='$(SANITIZE)' LDFLAGS='$(POOL_WRAPS) $(BUILD)/asan/t/asan/pools.o'

$(BUILD)/t/asan/overflow: $(BUILD)/t/asan/overflow.o
	@$(LINK) $^ $(LIBS) -o $@

# httpd is not instrumented, so the sanitizer's library is loaded into it first.
test-asan:
	@scripts/packages build
	@$(MAKE) -s $(BUILD)/asan/t/asan/pools.o $(ASAN_BUILD)
	@$(MAKE) -s $(BUILD)/asan/t/asan/overflow $(ASAN_BUILD)
	@$(BUILD)/asan/t/asan/overflow 2>&1 | grep -q 'AddressSanitizer: use-after-poison' || \
	    { echo 'AddressSanitizer does not see inside pools' >&2; exit 1; }
	@LT_PRELOAD=$$($(CC) -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
	    $(MAKE) --no-print-directory test $(ASAN_BUILD)

test-tsan:
	@LT_PRELOAD=$$($(CC) -print-file-name=libtsan.so) LT_SOAK=30000 \
	    $(MAKE) --no-print-directory soak BUILD=$(BUILD)/tsan CFLAGS='-O1 -g -fsanitize=thread'
