# The linters and the specs. SPECS="..." passes arguments to busted.
C_FILES    := $(shell find csrc spec examples -name '*.[ch]')
TIDY_MARKS := $(SOURCES:%.c=$(BUILD)/%.tidy)
SANITIZERS := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -DUB_SANITIZE
SPECS      ?=

.PHONY: test lint tidy format spec sanitize

test:
	@.ci/need-packages $(notdir $(wildcard .ci/packages/build .ci/packages/test*))
	@$(SUBMAKE) -s lint all
	@$(SUBMAKE) -s spec

lint:
	clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet --no-color lua lua/bin/ubnf spec examples

# The type checks take minutes, so `make test` leaves them to .ci/run.
tidy:
	@.ci/need-packages build tidy
	@$(SUBMAKE) -s $(TIDY_MARKS)

$(BUILD)/%.tidy: %.c $(BUILD)/%.o .clang-tidy
	$(CC) $(C_OPTIONS) -O2 -Werror -c $< -o /dev/null
	clang-tidy --quiet $< -- $(C_OPTIONS) -Werror 2>/dev/null
	@touch $@

format:
	clang-format -i $(C_FILES)

# Without SPECS they all run, on every processor.
RUN_SPECS = $(if $(SPECS),,spec/tools/run-specs) env

spec: all
	@$(RUN_SPECS) UBNF_BUILD=$(abspath $(BUILD)) $(LUA) spec/tools/busted.lua $(SPECS)

# Lua itself is not built with the sanitizers, so their library has to be loaded ahead of it.
sanitize:
	@$(SUBMAKE) -s BUILD=$(BUILD)/sanitize CC=gcc CFLAGS="$(SANITIZERS)" all
	@$(RUN_SPECS) $(CPATH_VARIABLE)="$(abspath $(BUILD))/sanitize/?.so;;" UBNF_BUILD=$(abspath $(BUILD))/sanitize \
	  UBNF_PRELOAD=$$(gcc -print-file-name=libasan.so) LD_PRELOAD=$$(gcc -print-file-name=libasan.so) \
	  $(LUA) spec/tools/busted.lua --exclude-tags=external $(SPECS)
