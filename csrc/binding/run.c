// Parses under way. The user values of one are its tables and its array.
//
// When a parse of a whole input has ended, its run stays with the tables. The next one takes it, and so starts with a
// tag cache that knows the documents' tags, and with memory at hand.
#include "binding/fields.h"

#include "parse/run.h"
#include "parse/xml/fast/cache.h"

#define OPTIONS_TYPE "ubnf.options"

enum { TABLES_VALUE = 1, ARRAY_VALUE };
enum { REGION_SIZE = 96 * 1024 }; // enough for a whole window, and the stacks of an ordinary document

typedef struct {
  ub_options core;
  bool exact;
  bool is_reusable; // its runs may be kept, and it may take one that was
} options;

typedef struct {
  ub_run run;
  ub_tag_cache cache;
  char *region; // in the same userdata; lent to the run's heap, if this is one to keep
  bool usable;  // false once ended, and while it works, so that it stays false if an error breaks off the work
  bool is_finishing, has_finished, is_collected;
} holder;

static bool flag(lua_State *L, const char *name) {
  lua_getfield(L, 1, name);
  bool value = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return value;
}

// The string is kept as that user value of the options on top of the stack.
static ub_text text_field(lua_State *L, const char *name, int user_value) {
  ub_text text = lua_getfield(L, 1, name) == LUA_TNIL ? UB_TEXT("") : ub_lua_check_text(L, -1);
  lua_setiuservalue(L, -2, user_value);
  return text;
}

// core.options(settings): the settings in the form that start and read take.
static int make_options(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_getfield(L, 1, "limits");
  ub_limits limits = ub_lua_check_limits(L, -1);
  options *made = ub_lua_new(L, sizeof *made, 4, OPTIONS_TYPE);
  made->core.limits = limits;
  made->core.tolerant = flag(L, "tolerant");
  made->core.ignore_namespaces = flag(L, "ignore_namespaces");
  made->core.lossless = flag(L, "lossless");
  made->core.converts = flag(L, "conversions");
  made->core.ignore_xsi = flag(L, "ignore_xsi");
  made->core.portable = flag(L, "portable");
  made->core.general_only = flag(L, "general_only");
  made->core.keep_bindings = flag(L, "keep_bindings");
  made->core.keep_markup = flag(L, "keep_markup");
  made->core.traces = flag(L, "traces");
  made->core.encoding = text_field(L, "encoding", 1);
  made->core.wanted = text_field(L, "wanted", 2);
  made->core.left_out = text_field(L, "left_out", 3);
  made->core.entities = text_field(L, "entities", 4);
  made->core.html_entities = flag(L, "html_entities");
  made->exact = flag(L, "exact");
  made->is_reusable = !flag(L, "is_open_ended") && !made->core.wanted.length;
  return 1;
}

// Pushes the run that the tables at index 1 have kept, or else a new one. Whoever has it has it alone.
static holder *take_holder(lua_State *L, bool is_reusable) {
  if (is_reusable) {
    holder *idle = lua_getiuservalue(L, 1, UB_IDLE_RUN) == LUA_TUSERDATA ? lua_touserdata(L, -1) : NULL;
    lua_pushnil(L);
    lua_setiuservalue(L, 1, UB_IDLE_RUN);
    if (idle && !idle->is_collected) return idle;
    lua_pop(L, 1);
  }
  holder *held = lua_newuserdatauv(L, sizeof *held + (is_reusable ? REGION_SIZE + 15 : 0), 2);
  memset(held, 0, sizeof *held);
  luaL_setmetatable(L, UB_RUN_TYPE);
  held->cache.heap.host = ub_lua_host(L);
  held->run.heap.host = held->cache.heap.host;
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, TABLES_VALUE);
  if (is_reusable) held->region = (char *)(held + 1) + (-(uintptr_t)(held + 1) & 15);
  return held;
}

// Pushes a run of the tables and options at indexes 1 and 2.
static holder *open_run(lua_State *L, bool builds, uint64_t size) {
  const ub_tables *tables = ub_lua_check_tables(L, 1);
  luaL_argcheck(L, tables->xml || tables->text, 1, "they hold no grammar");
  const options *given = luaL_checkudata(L, 2, OPTIONS_TYPE);
  holder *held = take_holder(L, given->is_reusable);
  ub_array *array = NULL;
  if (builds || given->core.wanted.length) {
    array = ub_lua_new_array(L, 1, size < SIZE_MAX ? (size_t)size : SIZE_MAX);
    array->exact = given->exact || given->core.lossless;
    array->lossless = given->core.lossless;
    lua_setiuservalue(L, -2, ARRAY_VALUE);
  }
  ub_host host = ub_lua_enter(L, &held->cache.heap)->host;
  memset(&held->run, 0, sizeof held->run);
  held->run.heap.host = host;
  if (held->region) ub_heap_lend(&held->run.heap, held->region, REGION_SIZE);
  ub_run_open(&held->run, tables, &given->core, size, array, &held->cache);
  held->usable = true;
  return held;
}

// core.start(tables, options, builds [, size]): a run. The size is that of the input, if it is known.
static int start(lua_State *L) {
  ub_lua_pace_collector(L);
  open_run(L, lua_toboolean(L, 3), (uint64_t)luaL_optinteger(L, 4, 0));
  return 1;
}

static holder *check_run_at(lua_State *L, int index) {
  holder *held = luaL_checkudata(L, index, UB_RUN_TYPE);
  if (!held->usable || !held->run.tables->heap.blocks) ub_lua_refuse(L, "the parse has ended");
  ub_lua_enter(L, &held->run.heap);
  ub_lua_enter(L, &held->cache.heap);
  if (held->run.array) {
    lua_getiuservalue(L, index, ARRAY_VALUE);
    ub_lua_check_view(L, -1);
    lua_pop(L, 1);
  }
  return held;
}

static holder *check_run(lua_State *L) { return check_run_at(L, 1); }

ub_run *ub_lua_check_run(lua_State *L, int index) { return &check_run_at(L, index)->run; }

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
  ub_lua_pace_collector(L);
  return results;
}

// run:feed_from(file): feeds it the next chunk, and tells whether it wants more; or gives what file:read does when it
// fails. As strings, the chunks of a large file would keep the collector and the allocator busy.
static int feed_from(lua_State *L) {
  enum { CHUNK_SIZE = 65536 };
  const luaL_Stream *stream = luaL_checkudata(L, 2, LUA_FILEHANDLE);
  luaL_argcheck(L, stream->closef, 2, "the file is closed");
  holder *held = check_run(L);
  char chunk[CHUNK_SIZE];
  size_t length = fread(chunk, 1, sizeof chunk, stream->f);
  if (ferror(stream->f)) return luaL_fileresult(L, false, NULL);
  held->usable = false;
  ub_run_feed(&held->run, (ub_text){chunk, length}, !length);
  held->usable = true;
  lua_pushboolean(L, length && !held->run.stopped);
  ub_lua_pace_collector(L);
  return 1;
}

// run:item(number [, conversions]): of the items that it has, that one decoded, its name and its line, and the number
// of problems so far. Nothing if there is no such item.
static int item(lua_State *L) {
  holder *held = check_run(L);
  const ub_run *run = &held->run;
  lua_Unsigned index = (lua_Unsigned)luaL_checkinteger(L, 2) - 1;
  if (index >= run->items.count) return 0;
  ub_wanted_item given = run->items.items[index];
  lua_Integer problems = (lua_Integer)ub_run_problems_at(run, &given);
  // The functions are not given an item that is to be refused.
  int conversions = lua_istable(L, 3) && (!problems || run->options.tolerant) ? 3 : 0;
  lua_getiuservalue(L, 1, ARRAY_VALUE);
  held->usable = false;
  ub_lua_push_data(L, -1, given.cell, conversions);
  const ub_array *array = &ub_lua_check_view(L, -2)->store->array;
  ub_lua_push_text(L, ub_array_name(array, ub_array_slot_of(array, &array->cells.items[given.cell])->id));
  held->usable = held->run.heap.blocks != NULL;
  if (given.position.line)
    lua_pushinteger(L, (lua_Integer)given.position.line);
  else
    lua_pushnil(L);
  lua_pushinteger(L, problems);
  return 4;
}

static bool is_refused(const ub_run *run, size_t item) {
  return !run->options.tolerant && ub_run_problems_at(run, &run->items.items[item]);
}

// run:items(list): puts the value, name and line of each item in the list, up to the first that is refused. Gives the
// number of those, and whether one is.
static int items(lua_State *L) {
  holder *held = check_run(L);
  luaL_checktype(L, 2, LUA_TTABLE);
  const ub_run *run = &held->run;
  size_t count = 0;
  while (count < run->items.count && !is_refused(run, count)) count++;
  bool refuses = count < run->items.count;
  lua_getiuservalue(L, 1, ARRAY_VALUE);
  held->usable = false;
  ub_lua_list_items(L, -1, run->items.items, count, 2);
  held->usable = held->run.heap.blocks != NULL;
  lua_pushinteger(L, (lua_Integer)count);
  lua_pushboolean(L, refuses);
  return 2;
}

// run:locate(offset): the line and column of a cell of an item, if they can still be told.
static int locate(lua_State *L) {
  ub_run *run = &check_run(L)->run;
  uint32_t offset = (uint32_t)luaL_checkinteger(L, 2);
  return ub_lua_push_position(L, run->tables->xml ? ub_run_locate(run, offset) : (ub_position){0, 0});
}

// run:print_items(chunk, is_last, file, is_named, indents): feeds a chunk, and writes each item as JSON and a newline.
// Gives whether it wants more, and what file:write would.
static int print_items(lua_State *L) {
  ub_text rest = ub_lua_check_text(L, 2);
  bool last = lua_toboolean(L, 3);
  bool is_named = lua_toboolean(L, 5);
  ub_json_writer writer = {.indents = lua_toboolean(L, 6)};
  ub_output output = ub_lua_file_output(L, 4);
  holder *held = check_run(L);
  ub_run *run = &held->run;
  held->usable = false;
  bool refuses = false;
  do {
    rest = ub_text_after(rest, ub_run_feed(run, rest, last));
    for (size_t i = 0; i < run->items.count; i++) {
      refuses = is_refused(run, i);
      if (refuses) break;
      const ub_cell *cell = &run->array->cells.items[run->items.items[i].cell];
      (is_named ? ub_write_json_entry : ub_write_json_with)(&writer, &output, run->array, cell);
      ub_put(&output, '\n');
    }
  } while (run->has_item && !refuses);
  held->usable = true;
  lua_pushboolean(L, !run->stopped && !refuses);
  return 1 + ub_lua_end_file_output(L, &output);
}

static void push_event(lua_State *L, const ub_trace *trace, const ub_trace_event *event) {
  static const char *const ACTIONS[] = {"shift", "reduce", "accept", "error"};
  lua_createtable(L, 0, 7);
  ub_lua_set_text(L, "action", ub_text_of(ACTIONS[event->action]));
  ub_lua_set_text(L, "symbol", event->symbol);
  ub_lua_set_text(L, "machine", event->machine);
  ub_lua_set_text(L, "text", (ub_text){ub_buffer_text(&trace->texts).at + event->start, event->size});
  if (event->state != UB_NONE) ub_lua_set_integer(L, "state", event->state);
  if (!event->position.line) return;
  ub_lua_set_integer(L, "line", event->position.line);
  ub_lua_set_integer(L, "column", event->position.column);
}

// run:events(): those that a traced run has made since the last call.
static int events(lua_State *L) {
  ub_run *run = &check_run(L)->run;
  ub_trace_add_problems(run);
  lua_newtable(L);
  for (size_t i = 0; i < run->trace.events.count; i++) {
    push_event(L, &run->trace, &run->trace.events.items[i]);
    ub_lua_append(L);
  }
  run->trace.events.count = run->trace.texts.count = 0;
  return 1;
}

// run:general_tags(): how many start and end tags the fast path has left to the general code.
static int general_tags(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)check_run(L)->run.general_tags);
  return 1;
}

static void free_all(holder *held) {
  held->usable = false;
  ub_run_free(&held->run);
  ub_cache_empty(&held->cache);
  held->region = NULL;
}

static int collect_run(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, UB_RUN_TYPE);
  held->is_collected = true;
  free_all(held);
  return 0;
}

// Ends the run at `index`, and pushes its problems or nil, and its array if that is complete or else nil.
static void end_run(lua_State *L, int index, holder *held) {
  ub_run *run = &held->run;
  held->usable = false;
  if (run->problems.count)
    ub_lua_push_problems(L, &run->problems);
  else
    lua_pushnil(L);
  bool has_array = run->array && run->stopped && !run->wanted.count;
  ub_run_free(run);
  if (has_array)
    lua_getiuservalue(L, index, ARRAY_VALUE);
  else
    lua_pushnil(L);
  lua_pushnil(L);
  lua_setiuservalue(L, index, ARRAY_VALUE);
}

// Gives the run at `index` to its tables, for the next parse.
static void keep_run(lua_State *L, int index) {
  lua_getiuservalue(L, index, TABLES_VALUE);
  lua_pushvalue(L, index);
  lua_setiuservalue(L, -2, UB_IDLE_RUN);
  lua_pop(L, 1);
}

// run:finish(): the problems or nil, and the array if one is complete.
static int finish(lua_State *L) {
  holder *held = check_run(L);
  // A finaliser could close the run while its problems are copied, so it is marked as not to be freed.
  held->is_finishing = true;
  end_run(L, 1, held);
  held->is_finishing = false;
  held->has_finished = true;
  return 2;
}

// A run that has finished is kept if it is one to keep. Nothing may use it after this.
static int close_run(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, UB_RUN_TYPE);
  if (held->is_finishing) return 0;
  if (held->has_finished && held->region)
    keep_run(L, 1);
  else
    free_all(held);
  held->has_finished = false;
  return 0;
}

// core.read(tables, options, builds, text): parses a whole string, and gives what finish does.
static int read_string(lua_State *L) {
  ub_text text = ub_lua_check_text(L, 4);
  lua_settop(L, 4);
  holder *held = open_run(L, lua_toboolean(L, 3), text.length);
  ub_run_feed(&held->run, text, true);
  end_run(L, 5, held);
  if (held->region) keep_run(L, 5);
  if (held->run.array) ub_lua_pace_collector(L);
  return 2;
}

void ub_lua_open_run(lua_State *L) {
  static const luaL_Reg NONE[] = {{NULL, NULL}};
  static const luaL_Reg METAMETHODS[] = {{"__gc", collect_run}, {"__close", close_run}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"feed", feed},     {"feed_from", feed_from},
                                     {"item", item},     {"items", items},
                                     {"locate", locate}, {"print_items", print_items},
                                     {"events", events}, {"general_tags", general_tags},
                                     {"finish", finish}, {NULL, NULL}};
  static const luaL_Reg FUNCTIONS[] = {
      {"options", make_options}, {"start", start}, {"read", read_string}, {NULL, NULL}};
  ub_lua_define(L, OPTIONS_TYPE, NONE, NULL);
  ub_lua_define(L, UB_RUN_TYPE, METAMETHODS, METHODS);
  luaL_setfuncs(L, FUNCTIONS, 0);
}
