# The rock. docs/installing.md says how to install what `make rock` makes.
VERSION  = $(shell $(LUA) -e 'io.write((dofile "lua/ubnf/version.lua"))')
ROCK_DIR = $(BUILD)/rock

.PHONY: rock rockspecs

rockspecs:
	rm -f rockspec/*.rockspec
	$(LUA) spec/tools/rockspecs.lua

# A source rock is a zip of a rockspec and its archive. `luarocks pack` would need a URL to fetch the archive from.
rock:
	@.ci/need-packages build rock
	@$(LUA) spec/tools/rockspecs.lua --check
	@rm -rf $(ROCK_DIR) && mkdir -p $(ROCK_DIR)/ubnf-$(VERSION)
	@cp -R csrc lua docs examples rockspec LICENSE README.md $(ROCK_DIR)/ubnf-$(VERSION)
	@cd $(ROCK_DIR) && tar --exclude='*.o' -czf ubnf-$(VERSION).tar.gz ubnf-$(VERSION) && \
	  zip -qj ubnf-$(VERSION)-1.src.rock ubnf-$(VERSION)/rockspec/ubnf-$(VERSION)-1.rockspec ubnf-$(VERSION).tar.gz && \
	  rm -r ubnf-$(VERSION) ubnf-$(VERSION).tar.gz
	@sed 's|"git+file://."|"git+file://$(CURDIR)"|' rockspec/ubnf-dev-1.rockspec > $(ROCK_DIR)/ubnf-dev-1.rockspec
	@ls $(ROCK_DIR)/*
