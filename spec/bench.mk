# The benchmarks. CHART=docs/speed.svg redraws the chart.
CHART ?=

.PHONY: bench lint-peers

# Freed pages are kept, by ubnf and its peers alike, so that a run times the parser and not the kernel.
KEEP_PAGES := MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=8000000000

bench:
	@.ci/need-packages build bench
	@$(SUBMAKE) -s all $(BUILD)/peers
	$(KEEP_PAGES) $(LUA) spec/bench/xml.lua $(BUILD)/peers $(CHART)
	$(KEEP_PAGES) $(LUA) spec/bench/text.lua
	$(KEEP_PAGES) $(LUA) spec/bench/assertions.lua $(BUILD)/peers
	$(LUA) spec/bench/rules.lua
	$(LUA) spec/bench/stages.lua
	$(LUA) spec/bench/memory.lua
	$(LUA) spec/bench/each.lua
	$(LUA) spec/bench/writing.lua

$(BUILD)/peers: spec/bench/peers.cpp
	$(CXX) -O2 -Wall -Wextra $< -o $@ $$(pkg-config --cflags --libs libxml-2.0 pugixml)

lint: lint-peers
lint-peers:
	clang-format --dry-run --Werror spec/bench/peers.cpp
