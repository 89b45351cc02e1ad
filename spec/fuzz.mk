# Fuzzing, and the hosts that embed the module under a sanitizer. docs/safety.md says what each shows.
FUZZ_TARGETS ?= $(basename $(notdir $(wildcard spec/fuzz/targets/*.lua)))
FUZZ_SECONDS ?= 300
FUZZ_JOBS    ?= 1
FUZZ_FLAGS   ?=
LUA_LIBS     ?= $(shell pkg-config --libs lua$(LUA_VERSION) 2>/dev/null || echo -llua$(LUA_VERSION))
FUZZ_BUILD   := $(BUILD)/fuzz
FUZZ_RUNS    := $(FUZZ_TARGETS:%=fuzz-%)

.PHONY: fuzz $(FUZZ_RUNS) allocations threads

fuzz:
	@.ci/need-packages build fuzz
	@$(SUBMAKE) -s all
	@$(SUBMAKE) -s BUILD=$(FUZZ_BUILD) CC=clang CFLAGS="$(SANITIZERS) -fsanitize=fuzzer-no-link" $(FUZZ_BUILD)/fuzzer
	@$(MAKE) --no-print-directory -s -k -j$(FUZZ_JOBS) $(FUZZ_RUNS)

$(BUILD)/fuzzer: spec/fuzz/host.c $(OBJECTS)
	$(CC) $(C_OPTIONS) -O1 -g -c $< -o $@.o
	$(CC) $(CFLAGS) -fsanitize=fuzzer $@.o $(OBJECTS) -o $@ $(LUA_LIBS) -lm $(LDLIBS)

# A target's corpus, log and findings stay in its folder, and the next run goes on from that corpus.
$(FUZZ_RUNS): fuzz-%:
	@mkdir -p $(FUZZ_BUILD)/$*/corpus
	@$(LUA) spec/fuzz/seed.lua $* $(FUZZ_BUILD)/$*
	@here=$(FUZZ_BUILD)/$*; \
	if UBNF_FUZZ_TARGET=$* $(FUZZ_BUILD)/fuzzer $$here/corpus -dict=$$here/dictionary -artifact_prefix=$$here/ \
	  -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -mutate_depth=2 -timeout=20 -detect_leaks=0 $(FUZZ_FLAGS) 2>$$here/log; \
	then echo "1 passed, 0 failed: fuzz $*: $$(tail -n 1 $$here/log)"; \
	else grep -av '^#[0-9]*[[:space:]][A-Za-z]' $$here/log | tail -n 80 | cut -c 1-300; \
	  echo "0 passed, 1 failed: fuzz $*"; false; fi

$(BUILD)/hosts/%: spec/hosts/%.c
	@mkdir -p $(@D)
	$(CC) $(C_OPTIONS) $(CFLAGS) -Werror -pthread -rdynamic $< -o $@ $(LUA_LIBS)

# Builds the module and the host $(1) in the folder $(2) with the flags $(3), and gives the command that runs the host.
run_host = $(SUBMAKE) -s BUILD=$(BUILD)/$(2) CC=gcc CFLAGS="$(3)" all $(BUILD)/$(2)/hosts/$(1) && \
  $(CPATH_VARIABLE)="$(abspath $(BUILD))/$(2)/?.so;;" $(4) $(BUILD)/$(2)/hosts/$(1) spec/hosts/$(1).lua

allocations:
	@$(call run_host,allocations,sanitize,$(SANITIZERS))

# Some kernels spread addresses wider than ThreadSanitizer expects, so that is turned off where it may be.
threads:
	@$(call run_host,threads,threads,-O1 -g -fsanitize=thread,$$(setarch -R true 2>/dev/null && echo setarch -R))
