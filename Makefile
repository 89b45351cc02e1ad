# make            builds the module and the command under .build/
# make demo       runs the main job on an example
# make test       runs the quick linters and the specs
# make install    PREFIX=dir
# make rock       builds a source rock; it and the other targets are in spec/*.mk
LUA_VERSION ?= 5.4
LUA         ?= lua$(LUA_VERSION)
PREFIX      ?= /usr/local
BUILD       ?= .build
CFLAGS      ?= -O2
LUA_CFLAGS  ?= $(shell pkg-config --cflags lua$(LUA_VERSION) 2>/dev/null || echo -I/usr/include/lua$(LUA_VERSION))

# On macOS the host supplies Lua's symbols only if the linker is told so, and iconv is a library. This is untested.
ifeq ($(shell uname -s),Darwin)
MODULE_FLAGS := -undefined dynamic_lookup
LDLIBS       += -liconv
endif

WARNINGS   := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
C_OPTIONS   = -std=c11 -Icsrc $(LUA_CFLAGS) $(WARNINGS)
SOURCES    := $(sort $(shell find csrc -name '*.c'))
OBJECTS    := $(SOURCES:%.c=$(BUILD)/%.o)
MODULE     := $(BUILD)/ubnf/core.so
SUBMAKE     = $(MAKE) --no-print-directory -j$(shell getconf _NPROCESSORS_ONLN)

PATH_VARIABLE  := LUA_PATH_$(subst .,_,$(LUA_VERSION))
CPATH_VARIABLE := LUA_CPATH_$(subst .,_,$(LUA_VERSION))
export $(PATH_VARIABLE)  := $(CURDIR)/lua/?.lua;$(CURDIR)/lua/?/init.lua;$(CURDIR)/?.lua;;
export $(CPATH_VARIABLE) := $(abspath $(BUILD))/?.so;;

.PHONY: all check-tools demo install clean
.DELETE_ON_ERROR:

all: $(MODULE) $(BUILD)/bin/ubnf

# Names what is missing, before a compiler error can hide it.
check-tools:
	@LUA='$(LUA)' CC='$(CC)' LUA_CFLAGS='$(LUA_CFLAGS)' .ci/need-packages --check build

$(BUILD)/%.o: %.c | check-tools
	@mkdir -p $(@D)
	$(CC) $(C_OPTIONS) $(CFLAGS) -fPIC -fvisibility=hidden -MMD -MP -c $< -o $@

$(MODULE): $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared $(MODULE_FLAGS) $^ -o $@ -lm $(LDLIBS)

# Writes the launcher $(1), which looks for Lua modules under $(2) and C modules under $(3) first.
launcher = { echo '\#!/usr/bin/env $(LUA)'; \
  echo "package.path = [==[$(2)/?.lua;$(2)/?/init.lua;]==] .. package.path"; \
  echo "package.cpath = [==[$(3)/?.so;]==] .. package.cpath"; sed 1d lua/bin/ubnf; } > "$(1)" && chmod 755 "$(1)"

$(BUILD)/bin/ubnf: lua/bin/ubnf | check-tools
	@mkdir -p $(@D)
	@$(call launcher,$@,$(CURDIR)/lua,$(abspath $(BUILD)))

demo:
	@.ci/need-packages build
	@$(SUBMAKE) -s all
	@cd examples/order && $(LUA) demo.lua

# An absolute PREFIX. Make's own functions would split it at spaces, and a shell such as dash leaves ~ as it is.
ROOT = $(if $(filter ~/%,$(firstword $(PREFIX))),$(PREFIX:~/%=$(HOME)/%),$(if $(filter /%,$(firstword $(PREFIX))),,$(CURDIR)/)$(PREFIX))

install: all
	mkdir -p "$(DESTDIR)$(ROOT)/bin" "$(DESTDIR)$(ROOT)/share/lua/$(LUA_VERSION)" "$(DESTDIR)$(ROOT)/lib/lua/$(LUA_VERSION)/ubnf"
	cp -R lua/ubnf "$(DESTDIR)$(ROOT)/share/lua/$(LUA_VERSION)/"
	install -m 755 $(MODULE) "$(DESTDIR)$(ROOT)/lib/lua/$(LUA_VERSION)/ubnf/core.so"
	@$(call launcher,$(DESTDIR)$(ROOT)/bin/ubnf,$(ROOT)/share/lua/$(LUA_VERSION),$(ROOT)/lib/lua/$(LUA_VERSION))

clean:
	rm -rf $(BUILD)

include $(wildcard spec/*.mk)
-include $(OBJECTS:.o=.d)
