// What the interactive prompt needs of the system.
#define _POSIX_C_SOURCE 200809L // NOLINT: asks the C library for sigaction

#include "binding/fields.h"

#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

static int restore_handler(lua_State *L) {
  (void)sigaction(SIGINT, lua_touserdata(L, lua_upvalueindex(1)), NULL);
  return 0;
}

// core.save_interrupt_handler(): a function that puts the present handler of Ctrl-C back. That of the Lua interpreter
// raises an error, but serves only once.
static int save_interrupt_handler(lua_State *L) {
  (void)sigaction(SIGINT, NULL, lua_newuserdatauv(L, sizeof(struct sigaction), 0));
  lua_pushcclosure(L, restore_handler, 1);
  return 1;
}

// core.await_input(): true when standard input can be read; false if a signal came first.
static int await_input(lua_State *L) {
  struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  lua_pushboolean(L, poll(&input, 1, -1) > 0);
  return 1;
}

static int push_paths(lua_State *L) {
  const glob_t *found = lua_touserdata(L, 1);
  lua_newtable(L);
  for (size_t i = 0; i < found->gl_pathc; i++) {
    lua_pushstring(L, found->gl_pathv[i]);
    ub_lua_append(L);
  }
  return 1;
}

// core.glob(pattern): the paths that match; those of folders end with a slash.
static int match_paths(lua_State *L) {
  glob_t found = {0};
  (void)glob(luaL_checkstring(L, 1), GLOB_MARK, NULL, &found);
  lua_pushcfunction(L, push_paths);
  lua_pushlightuserdata(L, &found);
  int status = lua_pcall(L, 1, 1, 0);
  globfree(&found);
  return status == LUA_OK ? 1 : lua_error(L);
}

void ub_lua_open_prompt(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"save_interrupt_handler", save_interrupt_handler},
                                       {"await_input", await_input},
                                       {"glob", match_paths},
                                       {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
