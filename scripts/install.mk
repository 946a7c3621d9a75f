# make install, make uninstall and make deb. The top Makefile includes this.

MODULE_DIR = $(DESTDIR)$(shell $(APXS) -q LIBEXECDIR)
SHARE_DIR = $(DESTDIR)$(PREFIX)/share
MODULE_FILE = $(MODULE_DIR)/mod_ltcost.so
COMMAND_FILE = $(DESTDIR)$(PREFIX)/bin/ltcost
MANUAL_FILE = $(SHARE_DIR)/man/man1/ltcost.1
COMPLETION_FILE = $(SHARE_DIR)/bash-completion/completions/ltcost
OWN_DIR = $(SHARE_DIR)/ltcost
OWN_FILES := $(filter-out conf/demo%,$(shell find conf htdocs -type f))

.PHONY: install uninstall deb

$(BUILD)/ltcost.1: $(BUILD)/ltcost scripts/manual
	scripts/manual $< >$@

install: all $(BUILD)/ltcost.1
	install -D -m 644 $(BUILD)/mod_ltcost.so "$(MODULE_FILE)"
	install -D -m 755 $(BUILD)/ltcost "$(COMMAND_FILE)"
	install -D -m 644 $(BUILD)/ltcost.1 "$(MANUAL_FILE)"
	install -D -m 644 scripts/completion.bash "$(COMPLETION_FILE)"
	@for file in $(OWN_FILES); do \
	    install -D -m 644 $$file "$(OWN_DIR)/$$file" && \
	    sed -i 's|/usr/share/ltcost|$(PREFIX)/share/ltcost|' "$(OWN_DIR)/$$file" || exit 1; \
	done
	@echo 'Load it with: LoadModule ltcost_module $(shell $(APXS) -q LIBEXECDIR)/mod_ltcost.so'

uninstall:
	rm -f "$(MODULE_FILE)" "$(COMMAND_FILE)" "$(MANUAL_FILE)" "$(COMPLETION_FILE)"
	@rm -f $(OWN_FILES:%="$(OWN_DIR)/%")
	@[ ! -d "$(OWN_DIR)" ] || find "$(OWN_DIR)" -type d -empty -delete

# It builds in a copy, since dpkg-buildpackage writes in the tree and beside it.
deb:
	@scripts/packages build deb
	rm -rf $(BUILD)/deb
	mkdir -p $(BUILD)/deb/source
	tar -c --exclude=node_modules Makefile README.md conf debian docs htdocs mod_ltcost scripts t | tar -xC $(BUILD)/deb/source
	cd $(BUILD)/deb/source && env -u MAKEFLAGS -u BUILD dpkg-buildpackage --build=binary --no-sign --jobs=$(JOBS)
	cp $(BUILD)/deb/libapache2-mod-ltcost_*.deb $(BUILD)
