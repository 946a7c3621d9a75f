# make install and make uninstall. The top Makefile includes this.

MODULE_DIR = $(DESTDIR)$(shell $(APXS) -q LIBEXECDIR)
SHARE_DIR = $(DESTDIR)$(PREFIX)/share

install: all
	install -D -m 644 $(BUILD)/mod_ltcost.so "$(MODULE_DIR)/mod_ltcost.so"
	install -D -m 755 $(BUILD)/ltcost "$(DESTDIR)$(PREFIX)/bin/ltcost"
	install -D -m 644 -t "$(SHARE_DIR)/ltcost/conf" $(filter-out conf/demo.conf,$(wildcard conf/*.conf))

uninstall:
	rm -f "$(MODULE_DIR)/mod_ltcost.so" "$(DESTDIR)$(PREFIX)/bin/ltcost"
	rm -rf "$(SHARE_DIR)/ltcost"
