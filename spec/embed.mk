# The C host of examples/embed, with the core, LPeg and every Lua module but the command's linked in.
EMBEDDED  := $(sort $(shell find lua/ubnf -name '*.lua' | grep -Ev '^lua/ubnf/(cli|export/graph)/'))
LPEG_LIBS ?= -l:liblua$(LUA_VERSION)-lpeg.a

.PHONY: embed

embed:
	@.ci/need-packages build test-embed
	@$(SUBMAKE) -s $(BUILD)/embed/host

$(BUILD)/embed/modules.c: examples/embed/bundle.lua $(EMBEDDED)
	@mkdir -p $(@D)
	$(LUA) $^ > $@

$(BUILD)/embed/host: examples/embed/host.c $(BUILD)/embed/modules.c $(OBJECTS)
	$(CC) $(C_OPTIONS) $(CFLAGS) $(LDFLAGS) $^ -o $@ $(LPEG_LIBS) $(LUA_LIBS) -lm $(LDLIBS)

spec: $(BUILD)/embed/host
