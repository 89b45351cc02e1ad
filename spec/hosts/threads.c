// threads SCRIPT: runs a script in two Lua states at once, each on its own thread, for ThreadSanitizer to watch.
#include <lauxlib.h>
#include <lualib.h>
#include <pthread.h>
#include <stdio.h>

enum { THREADS = 2 };

// The dynamic loader, which serves require and iconv, has a lock that ThreadSanitizer cannot see.
const char *__tsan_default_suppressions(void);
const char *__tsan_default_suppressions(void) { return "called_from_lib:ld-linux\n"; }

// Gives NULL if the script ran to its end.
static void *run_script(void *path) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  int failed = luaL_dofile(L, path);
  if (failed) fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  return failed ? path : NULL;
}

int main(int argc, char **argv) {
  pthread_t threads[THREADS];
  int failed = 0;
  for (int i = 0; i < THREADS; i++)
    if (argc != 2 || pthread_create(&threads[i], NULL, run_script, argv[1])) return 2;
  for (int i = 0; i < THREADS; i++) {
    void *result = NULL;
    failed += pthread_join(threads[i], &result) || result;
  }
  printf("%d passed, %d failed\n", THREADS - failed, failed);
  return failed;
}
