// Output: arrays as text, and what the command line needs to know of the files that Lua has opened for it.
#define _POSIX_C_SOURCE 200809L // NOLINT: asks the C library for fileno

#include "binding/array/export.h"

#include "array/markup.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int ub_lua_write_string(lua_State *L, ub_writer *write_cell) {
  ub_lua_check_view(L, 1);
  ub_output output = {.heap = ub_lua_scratch(L)};
  const ub_view *view = ub_lua_check_view(L, 1);
  const ub_cell *cell = ub_view_cell(view);
  const ub_array *data = ub_array_without_markup(output.heap, &view->store->array, &cell);
  write_cell(&output, data, cell);
  ub_lua_push_text(L, ub_buffer_text(&output.buffer));
  return 1;
}

static FILE *check_file(lua_State *L, int index) {
  const luaL_Stream *stream = luaL_checkudata(L, index, LUA_FILEHANDLE);
  luaL_argcheck(L, stream->closef, index, "the file is closed");
  return stream->f;
}

// After a failure the rest is dropped; the file's error flag tells of it.
static void drain_to_file(ub_output *output) {
  if (output->buffer.count && !ferror(output->context))
    (void)fwrite(output->buffer.items, 1, output->buffer.count, output->context);
  output->buffer.count = 0;
}

ub_output ub_lua_file_output(lua_State *L, int index) {
  FILE *file = check_file(L, index);
  return (ub_output){.heap = ub_lua_scratch(L), .drain = drain_to_file, .context = file};
}

int ub_lua_end_file_output(lua_State *L, ub_output *output) {
  drain_to_file(output);
  return luaL_fileresult(L, !ferror(output->context), NULL);
}

// core.write(array, format, file): as file:write returns.
static int write_to_file(lua_State *L) {
  static const char *const FORMATS[] = {"json", "indented json", "tree", "dsl", "sgm", NULL};
  static ub_writer *const WRITERS[] = {ub_write_json, ub_write_indented_json, ub_write_tree, ub_write_dsl,
                                       ub_write_sgm};
  ub_writer *write_cell = WRITERS[luaL_checkoption(L, 2, NULL, FORMATS)];
  ub_output output = ub_lua_file_output(L, 3);
  const ub_view *view = ub_lua_check_view(L, 1);
  const ub_cell *cell = ub_view_cell(view);
  const ub_array *data = ub_array_without_markup(output.heap, &view->store->array, &cell);
  const char *obstacle = write_cell == ub_write_dsl ? ub_dsl_obstacle(data, cell) : NULL;
  if (obstacle) ub_lua_refuse(L, obstacle);
  write_cell(&output, data, cell);
  return ub_lua_end_file_output(L, &output);
}

// core.is_terminal(file)
static int is_terminal(lua_State *L) {
  lua_pushboolean(L, isatty(fileno(check_file(L, 1))));
  return 1;
}

// core.is_regular(file): whether it is a file on a disk, and not a device or a pipe.
static int is_regular(lua_State *L) {
  struct stat status;
  lua_pushboolean(L, fstat(fileno(check_file(L, 1)), &status) == 0 && S_ISREG(status.st_mode));
  return 1;
}

// core.sync(file): waits until what has been flushed is on the disk.
static int sync_file(lua_State *L) { return luaL_fileresult(L, fsync(fileno(check_file(L, 1))) == 0, NULL); }

// core.survive_closed_pipes(): makes writing to one an error like any other. It changes the whole process, so only the
// command calls it. Gives the number of that error.
static int survive_closed_pipes(lua_State *L) {
  (void)signal(SIGPIPE, SIG_IGN);
  lua_pushinteger(L, EPIPE);
  return 1;
}

void ub_lua_open_write(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"write", write_to_file},
                                       {"is_terminal", is_terminal},
                                       {"is_regular", is_regular},
                                       {"sync", sync_file},
                                       {"survive_closed_pipes", survive_closed_pipes},
                                       {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
  ub_lua_open_export(L);
}
