// Parses under way. The user values of one are its tables and its array.
#include "binding/fields.h"

#include "parse/run.h"

typedef struct {
  ub_run run;
  bool usable;     // false once freed, and while it works, so that it stays false if an error breaks off the work
  size_t reported; // the bytes of its heap and its array's that the collector has been told of
} holder;

static bool flag(lua_State *L, const char *name) {
  lua_getfield(L, 2, name);
  return lua_toboolean(L, -1);
}

// The string stays on the stack, and so alive.
static ub_text text_field(lua_State *L, const char *name) {
  return lua_getfield(L, 2, name) == LUA_TNIL ? UB_TEXT("") : ub_lua_check_text(L, -1);
}

// core.start(tables, settings)
static int start(lua_State *L) {
  const ub_tables *tables = ub_lua_check_tables(L, 1);
  luaL_argcheck(L, tables->xml || tables->text, 1, "they hold no grammar");
  luaL_checktype(L, 2, LUA_TTABLE);
  lua_getfield(L, 2, "limits");
  ub_options options = {.limits = ub_lua_check_limits(L, -1)};
  options.tolerant = flag(L, "tolerant");
  options.ignore_namespaces = flag(L, "ignore_namespaces");
  options.portable = flag(L, "portable");
  options.keep_bindings = flag(L, "keep_bindings");
  options.traces = flag(L, "traces");
  options.encoding = text_field(L, "encoding");
  options.item_name = text_field(L, "item_name");
  lua_getfield(L, 2, "size");
  options.size = (uint64_t)lua_tointeger(L, -1);
  bool exact = flag(L, "exact"), builds = flag(L, "builds") || options.item_name.length;
  holder *held = ub_lua_new(L, sizeof *held, 2, UB_RUN_TYPE);
  held->run.heap.host = ub_lua_host(L);
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  ub_array *array = builds ? ub_lua_new_array(L, 1) : NULL;
  if (array) {
    array->exact = exact;
    lua_setiuservalue(L, -2, 2);
  }
  ub_run_open(&held->run, tables, &options, array);
  held->usable = true;
  return 1;
}

static holder *check_run(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, UB_RUN_TYPE);
  if (!held->usable || !held->run.tables->heap.blocks) ub_lua_refuse(L, "the parse has ended");
  ub_lua_enter(L, &held->run.heap);
  if (held->run.array) {
    lua_getiuservalue(L, 1, 2);
    ub_lua_check_view(L, -1);
    lua_pop(L, 1);
  }
  return held;
}

// A parse that is dropped midway waits for the collector, which sees only a small userdata unless it is told.
static void report_growth(lua_State *L, holder *held, size_t size) {
  enum { WORTH_TELLING = 1 << 18 };
  if (size < held->reported + WORTH_TELLING) return;
  size_t growth = size - held->reported;
  held->reported = size;
  ub_lua_report_size(L, growth);
}

// run:feed(chunk, is_last [, skipped]): whether it wants more; and, if it has an item, the bytes of the chunk now used.
static int feed(lua_State *L) {
  ub_text chunk = ub_lua_check_text(L, 2);
  bool last = lua_toboolean(L, 3);
  lua_Unsigned skipped = (lua_Unsigned)luaL_optinteger(L, 4, 0);
  luaL_argcheck(L, skipped <= chunk.length, 4, "outside the chunk");
  holder *held = check_run(L);
  ub_run *run = &held->run;
  held->usable = false;
  size_t taken = ub_run_feed(run, ub_text_after(chunk, (size_t)skipped), last);
  held->usable = true;
  lua_pushboolean(L, !run->stopped);
  if (run->has_item) lua_pushinteger(L, (lua_Integer)(skipped + taken));
  int results = 1 + run->has_item;
  if (!run->stopped) report_growth(L, held, run->heap.size + (run->array ? run->array->heap.size : 0));
  return results;
}

// run:item(): the decoded item, and the number of problems so far.
static int item(lua_State *L) {
  holder *held = check_run(L);
  luaL_argcheck(L, held->run.has_item && held->run.array->cells.count > 1, 1, "it has no item");
  lua_Integer problems = (lua_Integer)held->run.problems.count;
  lua_getiuservalue(L, 1, 2);
  held->usable = false;
  ub_lua_push_data(L, -1, 1);
  held->usable = held->run.heap.blocks != NULL;
  lua_pushinteger(L, problems);
  return 2;
}

static void push_step(lua_State *L, const ub_trace *trace, const ub_trace_step *step) {
  static const char *const ACTIONS[] = {"shift", "reduce", "accept", "error"};
  lua_createtable(L, 0, 7);
  ub_lua_set_text(L, "action", ub_text_of(ACTIONS[step->action]));
  ub_lua_set_text(L, "symbol", step->symbol);
  ub_lua_set_text(L, "machine", step->machine);
  ub_lua_set_text(L, "text", (ub_text){ub_buffer_text(&trace->texts).at + step->start, step->size});
  if (step->state != UB_NONE) ub_lua_set_integer(L, "state", step->state);
  if (!step->position.line) return;
  ub_lua_set_integer(L, "line", step->position.line);
  ub_lua_set_integer(L, "column", step->position.column);
}

// run:steps(): those that a traced run has made since the last call.
static int steps(lua_State *L) {
  ub_run *run = &check_run(L)->run;
  ub_trace_add_problems(run);
  lua_newtable(L);
  for (size_t i = 0; i < run->trace.steps.count; i++) {
    push_step(L, &run->trace, &run->trace.steps.items[i]);
    ub_lua_append(L);
  }
  run->trace.steps.count = run->trace.texts.count = 0;
  return 1;
}

static int free_run(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, UB_RUN_TYPE);
  held->usable = false;
  ub_run_free(&held->run);
  return 0;
}

// run:finish(): the problems, and the array if one is complete. It frees the run.
static int finish(lua_State *L) {
  // A finaliser could close the run while its problems are copied, so their memory moves out of its reach.
  ub_heap *kept = ub_lua_scratch(L);
  holder *held = check_run(L);
  ub_run *run = &held->run;
  size_t array_size = run->array && run->stopped && !run->options.item_name.length ? run->array->heap.size : 0;
  *kept = run->heap;
  run->heap = (ub_heap){.host = kept->host};
  free_run(L);
  ub_lua_push_problems(L, &run->problems);
  if (!array_size) return 1;
  lua_getiuservalue(L, 1, 2);
  lua_pushnil(L);
  lua_setiuservalue(L, 1, 2);
  ub_lua_report_size(L, array_size > held->reported ? array_size - held->reported : 0);
  return 2;
}

void ub_lua_open_run(lua_State *L) {
  static const luaL_Reg METAMETHODS[] = {{"__gc", free_run}, {"__close", free_run}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {
      {"feed", feed}, {"item", item}, {"steps", steps}, {"finish", finish}, {NULL, NULL}};
  ub_lua_define(L, UB_RUN_TYPE, METAMETHODS, METHODS);
  lua_pushcfunction(L, start);
  lua_setfield(L, -2, "start");
}
