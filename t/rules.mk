# The tests and the static checks. The top Makefile includes this.

.PHONY: test test-programs test-package departures format lint lint-packages

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard t/unit/*.c))
TOOLS := $(patsubst %.c,$(BUILD)/%,$(wildcard t/tools/*.c))
TEST_FLAGS = -It $(RASQAL_FLAGS)
NPM_INSTALL := npm install --no-package-lock --no-audit --no-fund --ignore-scripts --loglevel=error
TEST_SUPPORT := $(call objects,t/support/*.c)

$(BUILD)/t/%.o: CPPFLAGS += $(TEST_FLAGS)

$(BUILD)/t/unit/latency: $(BUILD)/mod_ltcost/httpd/status/latency.o

$(UNIT_TESTS) $(TOOLS): %: %.o $(TEST_SUPPORT) $(LIBRARY)
	@echo "link $@"
	@$(LINK) $^ $(LIBS) -lcmocka -lrasqal -o $@

# The module with Virtuoso's structure rules switched off. The linker takes this object for the library's.
$(BUILD)/t/tools/no_structure_rules.o: mod_ltcost/endpoint/virtuoso/structure/sites.c
	@mkdir -p $(@D)
	@$(COMPILE) -DLT_STRUCTURE_RULES=0 -MMD -MP -c $< -o $@

$(BUILD)/t/tools/mod_no_structure_rules.so: $(BUILD)/t/tools/no_structure_rules.o $(MODULE_OBJECTS) $(LIBRARY)
	@echo "link $@"
	@$(LINK) -shared $^ $(LIBS) -o $@

test-programs: all $(UNIT_TESTS) $(TOOLS) $(BUILD)/t/tools/mod_no_structure_rules.so

departures: $(BUILD)/t/tools/departures
	@perl -It/lib t/tools/departure_tables.pl $< docs/departures.md

node_modules: package.json
	@scripts/packages node
	$(NPM_INSTALL)
	@touch $@

# The JavaScript tests run the demo, which knows no sanitizer.
test:
	@scripts/packages build demo test
	@$(MAKE) --no-print-directory -j$(JOBS) test-programs $(if $(filter %/strict.t %/strict_graphs.t %/federation.t %/common_rules.t %http all,$(or $(TESTS),all)),node_modules)
	@$(if $(TESTS),,for program in $(UNIT_TESTS); do $$program || exit 1; done)
	@t/run $(BUILD) $(TESTS)
	@$(if $(TESTS)$(LT_PRELOAD),,for file in t/js/*.test.js; do node --test $$file || exit 1; done)

test-package: deb
	@scripts/packages demo test package
	t/package/run $(BUILD)/libapache2-mod-ltcost_*.deb

FIND = find mod_ltcost t -name node_modules -prune -o
C_FILES = $(shell $(FIND) -name '*.[ch]' -print)
SHELL_FILES = $(shell grep -rlE '^.!.*(bash|/sh)$$' .ci scripts t --exclude-dir=node_modules) scripts/completion.bash
PERL_FILES = $(shell $(FIND) -regex '.*\(\.t\|\.pm\|\.pl\|/TEST\)' -print)

format:
	@clang-format -i $(C_FILES)

# A target of its own, since make works out the compiler's flags before it starts a recipe.
lint-packages:
	@scripts/packages build test lint

lint: lint-packages node_modules
	@echo "clang-format"; clang-format --dry-run -Werror $(C_FILES)
	@echo "compiler"; $(COMPILE) $(RASQAL_FLAGS) -Werror -fsyntax-only $(filter mod_ltcost/%.c,$(C_FILES))
	@echo "clang-tidy"; printf '%s\n' $(filter %.c,$(C_FILES)) | \
	    xargs -P$(JOBS) -I{} clang-tidy --quiet {} -- $(SOURCE_FLAGS) $(TEST_FLAGS) -fno-caret-diagnostics
	@echo "layers"; scripts/check-layers $(LAYERS)
	@echo "shellcheck"; shellcheck $(SHELL_FILES)
	@echo "perlcritic"; perlcritic --quiet --profile t/perlcriticrc $(PERL_FILES)
	@echo "flake8"; flake8 --max-line-length 100 --exclude node_modules t
	@echo "eslint"; npx eslint
	@echo "tsc"; npx tsc --project htdocs.tsconfig.json
