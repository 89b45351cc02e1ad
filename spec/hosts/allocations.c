// allocations SCRIPT: runs a script in a Lua whose allocations can be made to fail, and then checks that none is left.
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  size_t bytes;                      // in use
  lua_Integer count, first, refused; // of the allocations since fail_at: those from `first` on fail, `refused` in all
} ledger;

// Shrinking may fail too, as it may in Lua 5.4.
static void *allocate(void *context, void *block, size_t old_size, size_t size) {
  ledger *books = context;
  if (size && ++books->count >= books->first && books->count - books->first < books->refused) return NULL;
  books->bytes += size - (block ? old_size : 0);
  if (size) return realloc(block, size);
  free(block);
  return NULL;
}

static ledger *ledger_of(lua_State *L) {
  void *context = NULL;
  lua_getallocf(L, &context);
  return context;
}

// fail_at(first, how_many, f): how many allocations f asked for, whether it returned, and its result or error.
static int fail_at(lua_State *L) {
  ledger *books = ledger_of(L);
  *books = (ledger){books->bytes, 0, luaL_checkinteger(L, 1), luaL_checkinteger(L, 2)};
  int status = lua_pcall(L, 0, 1, 0);
  books->refused = 0;
  lua_pushinteger(L, books->count);
  lua_pushboolean(L, status == LUA_OK);
  lua_rotate(L, -3, 2);
  return 3;
}

// bytes_in_use(): those of Lua and of the core together.
static int bytes_in_use(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)ledger_of(L)->bytes);
  return 1;
}

int main(int argc, char **argv) {
  ledger books = {0};
  lua_State *L = lua_newstate(allocate, &books);
  luaL_openlibs(L);
  lua_register(L, "fail_at", fail_at);
  lua_register(L, "bytes_in_use", bytes_in_use);
  int failed = argc != 2 || luaL_dofile(L, argv[1]);
  if (failed) fprintf(stderr, "%s\n", argc == 2 ? lua_tostring(L, -1) : "usage: allocations SCRIPT");
  lua_close(L);
  if (books.bytes) fprintf(stderr, "%zu bytes outlived the Lua state\n", books.bytes);
  return failed || books.bytes;
}
