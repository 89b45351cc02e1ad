// Joins libFuzzer to a target written in Lua: spec/fuzz/targets/NAME.lua, where NAME is in UBNF_FUZZ_TARGET.
// Any Lua error is a finding. The core is linked in, so that the fuzzer sees its branches.
#include <lauxlib.h>
#include <lualib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int luaopen_ubnf_core(lua_State *L);
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);

enum { HANDLER = 1, RUN, MUTATE }; // what stays on the stack
static lua_State *state;

// libFuzzer reads this section as coverage, which lets it steer by the lines of a reader written in Lua.
__attribute__((section("__libfuzzer_extra_counters"))) static uint8_t lines_run[1 << 16];

static void count_line(lua_State *L, lua_Debug *event) {
  lua_getinfo(L, "S", event);
  size_t file = event->srclen * 7919 + (size_t)event->linedefined * 613 + (size_t)event->lastlinedefined * 149;
  lines_run[(file + (size_t)event->currentline) % sizeof lines_run] = 1;
}

static int add_traceback(lua_State *L) {
  luaL_traceback(L, L, luaL_tolstring(L, 1, NULL), 1);
  return 1;
}

static void check(int status) {
  if (status == LUA_OK) return;
  fprintf(stderr, "%s\n", lua_tostring(state, -1));
  abort();
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  state = luaL_newstate();
  luaL_openlibs(state);
  luaL_requiref(state, "ubnf.core", luaopen_ubnf_core, 0);
  lua_settop(state, 0);
  lua_pushcfunction(state, add_traceback);
  check(luaL_loadstring(state, "local target = require('spec.fuzz.targets.' .. os.getenv 'UBNF_FUZZ_TARGET')\n"
                               "return target.run, require 'spec.fuzz.mutate'.with(target.seeds), target.is_lua"));
  check(lua_pcall(state, 0, 3, HANDLER));
  if (lua_toboolean(state, -1)) lua_sethook(state, count_line, LUA_MASKLINE, 0);
  lua_pop(state, 1);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
  lua_pushvalue(state, RUN);
  lua_pushlstring(state, (const char *)bytes, length);
  check(lua_pcall(state, 1, 0, HANDLER));
  return 0;
}

// Most mutations keep the syntax; the rest are libFuzzer's own.
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed) {
  if (seed % 4 == 0) return LLVMFuzzerMutate(bytes, length, room);
  lua_settop(state, MUTATE);
  lua_pushvalue(state, MUTATE);
  lua_pushlstring(state, (const char *)bytes, length);
  lua_pushinteger(state, seed);
  check(lua_pcall(state, 2, 1, HANDLER));
  size_t new_length = 0;
  const char *mutant = lua_tolstring(state, -1, &new_length);
  if (!mutant || new_length > room) return LLVMFuzzerMutate(bytes, length, room);
  memcpy(bytes, mutant, new_length);
  return new_length;
}
