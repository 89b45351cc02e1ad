// The memory of the core: where it comes from, and how it comes to count with Lua's collector.
//
// Heaps use the state's allocator, but the collector sees only their small userdata. No call tells it of more in both
// of its modes: a step in the generational mode never looks at old objects. So the core keeps its own count. As that
// grows it takes basic steps, and when all memory together has doubled it asks for a full collection.
#include "binding/binding.h"

#include "base/hash.h"

#include <time.h>

enum { LEAST_GROWTH = 1 << 20 }; // between steps, in bytes

typedef struct {
  uint64_t seed;
  size_t total;        // what the heaps hold
  size_t at_last_step; // the least that `total` has been since
  size_t at_last_full; // the least that `total` and Lua's own memory have been since
} account;

static const char ACCOUNT_KEY = 0;

static account *account_of(lua_State *L) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &ACCOUNT_KEY);
  account *found = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return found;
}

void ub_lua_open_memory(lua_State *L) {
  if (account_of(L)) return;
  account *made = lua_newuserdatauv(L, sizeof *made, 0);
  // As Lua seeds its own tables: from the time and from addresses that the system randomises.
  uint64_t seed = ub_hash_mix((uintptr_t)L ^ 0x9E3779B97F4A7C15U,
                              ((uintptr_t)&made << 16) ^ (uint64_t)time(NULL) ^ 0xC2B2AE3D27D4EB4FU);
  *made = (account){.seed = seed, .at_last_full = SIZE_MAX};
  lua_rawsetp(L, LUA_REGISTRYINDEX, &ACCOUNT_KEY);
}

static void run_out(void *L) {
  lua_checkstack(L, 1);
  lua_pushliteral(L, "not enough memory");
  lua_error(L);
}

ub_host ub_lua_host(lua_State *L) {
  account *memory = account_of(L);
  ub_host host = {.fail = run_out, .fail_context = L, .seed = memory->seed, .total = &memory->total};
  host.resize = lua_getallocf(L, &host.context);
  return host;
}

static size_t all_memory(lua_State *L, const account *memory) {
  return memory->total + (size_t)lua_gc(L, LUA_GCCOUNT) * 1024;
}

void ub_lua_pace_collector(lua_State *L) {
  account *memory = account_of(L);
  if (memory->total < memory->at_last_step) memory->at_last_step = memory->total;
  size_t growth = memory->total - memory->at_last_step;
  if (growth < LEAST_GROWTH || lua_gc(L, LUA_GCISRUNNING) != 1) return;
  size_t all = all_memory(L, memory);
  if (growth < all / 8) return;
  if (all - growth < memory->at_last_full) memory->at_last_full = all - growth;
  bool has_doubled = all / 2 > memory->at_last_full;
  if (has_doubled) {
    lua_gc(L, LUA_GCCOLLECT);
    memory->at_last_full = all_memory(L, memory);
  } else {
    lua_gc(L, LUA_GCSTEP, 0);
  }
  memory->at_last_step = memory->total;
}
