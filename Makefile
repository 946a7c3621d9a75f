# make            build/mod_ltcost.so and build/ltcost
# make demo       Virtuoso and httpd on loopback; DATA=dump.nt.gz for your own data
# make test       unit tests and the Apache::Test suite; TESTS=t/http/route.t for some
#                 VIRTUOSO=/path/to/virtuoso-t for another release than Debian's
# make lint       format and static checks
# make bench      also fuzz, soak, test-asan and test-tsan; see docs/architecture.md
# make deb        the Debian package, in build/; make test-package tries it
# make install    honours DESTDIR, PREFIX and APXS; make uninstall undoes it

APXS ?= apxs
PREFIX ?= /usr/local
BUILD ?= build
CFLAGS ?= -O2 -g -fstack-protector-strong
JOBS := $(shell nproc)

PACKAGES := apr-1 apr-util-1 serd-0 expat raptor2 libxml-2.0 libcurl jansson libpcre2-8 nettle zlib
# Set on first use, so that targets which install the packages can run without them.
once = $(if $(filter undefined,$(origin once_$(1))),$(eval once_$(1) := $$(shell $(2))))$(once_$(1))
PACKAGE_FLAGS = $(call once,PACKAGE_FLAGS,pkg-config --cflags $(PACKAGES) | sed 's/-I/-isystem /g')
LIBS = $(call once,PACKAGE_LIBS,pkg-config --libs $(PACKAGES)) -lbz2 -lunistring -lm -pthread
RASQAL_FLAGS = $(call once,RASQAL_FLAGS,pkg-config --cflags rasqal | sed 's/-I/-isystem /g')
HTTPD_FLAGS = -isystem $(call once,HTTPD_INCLUDES,$(APXS) -q INCLUDEDIR)
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
SOURCE_FLAGS = -std=gnu11 -D_GNU_SOURCE -Imod_ltcost $(PACKAGE_FLAGS) $(HTTPD_FLAGS)
COMPILE = $(CC) $(SOURCE_FLAGS) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -fPIC -fvisibility=hidden
LINK = $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

LAYERS := base io http rdf sparql algebra results endpoint store pack stats plan cost documents eval audit route
objects = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1)))
LIBRARY := $(BUILD)/libltcost.a
MODULE_OBJECTS := $(call objects,mod_ltcost/httpd/*.c mod_ltcost/httpd/*/*.c)

.PHONY: all clean demo
.SECONDARY:

all: $(BUILD)/mod_ltcost.so $(BUILD)/ltcost

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "cc $<"
	@$(COMPILE) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(shell find $(LAYERS:%=mod_ltcost/%) -name '*.c' | sort))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/mod_ltcost.so: $(MODULE_OBJECTS) $(LIBRARY)
	@echo "link $@"
	@$(LINK) -shared $^ $(LIBS) -o $@

# Only the command has rasqal, for `ltcost check`.
$(BUILD)/mod_ltcost/cli/check/rasqal.o: SOURCE_FLAGS += $(RASQAL_FLAGS)

$(BUILD)/ltcost: $(call objects,mod_ltcost/cli/*.c mod_ltcost/cli/*/*.c) $(LIBRARY)
	@echo "link $@"
	@$(LINK) $^ $(LIBS) -lrasqal -lraptor2 -larchive -o $@

clean:
	rm -rf $(BUILD)

demo:
	@scripts/packages build demo
	@$(MAKE) --no-print-directory -j$(JOBS) all
	@exec scripts/demo "$$DATA"

include t/rules.mk
include t/robustness.mk
include scripts/install.mk

-include $(shell find $(BUILD)/mod_ltcost $(BUILD)/t -name '*.d' 2>/dev/null)
