// Encoders under way. Their user values are the tables, and the thread or the array that holds the data.
#include "binding/encode/lua_data.h"

#include "binding/array/push.h"
#include "parse/run.h"
#include "write/xml/array.h"
#include "write/xml/encoder.h"
#include "write/xml/json_data.h"

#define ENCODER_TYPE "ubnf.encoder"

enum { TABLES_VALUE = 1, DATA_VALUE };

typedef struct {
  ub_heap heap;
  ub_encoder encoder;
  ub_lua_data lua;
  ub_json_data json;
  bool usable; // false while it works, so that it stays false if an error breaks off the work
} holder;

// `prefixes` is a list of prefixes and their URIs in turn.
static void give_prefixes(lua_State *L, int prefixes, ub_serializer *out) {
  for (lua_Integer i = 1; i < (lua_Integer)lua_rawlen(L, prefixes); i += 2) {
    lua_rawgeti(L, prefixes, i);
    lua_rawgeti(L, prefixes, i + 1);
    ub_serializer_give_prefix(out, ub_lua_check_text(L, -2), ub_lua_check_text(L, -1));
    lua_pop(L, 2);
  }
}

// core.encoder(tables, data, is_json, limits, prefixes, indents). JSON is an array, which nothing else may use.
static int new_encoder(lua_State *L) {
  enum { TABLES = 1, DATA, IS_JSON, LIMITS, PREFIXES, INDENTS, HOLDER };
  const ub_tables *tables = ub_lua_check_tables(L, TABLES);
  luaL_argcheck(L, tables->xml, TABLES, "not an XML grammar");
  luaL_checktype(L, PREFIXES, LUA_TTABLE);
  lua_settop(L, INDENTS);
  holder *held = ub_lua_new(L, sizeof *held, 2, ENCODER_TYPE);
  held->heap.host = ub_lua_host(L);
  lua_pushvalue(L, TABLES);
  lua_setiuservalue(L, HOLDER, TABLES_VALUE);
  ub_encoder *encoder = &held->encoder;
  *encoder = (ub_encoder){.heap = &held->heap,
                          .tables = tables,
                          .limits = ub_lua_check_limits(L, LIMITS),
                          .indents = lua_toboolean(L, INDENTS)};
  ub_datum document;
  if (lua_toboolean(L, IS_JSON)) {
    document = ub_json_data_open(&held->json, &ub_lua_check_view(L, DATA)->store->array);
    encoder->data = &held->json.data;
    lua_pushvalue(L, DATA);
  } else {
    document = ub_lua_data_open(&held->lua, L, DATA);
    encoder->data = &held->lua.data;
  }
  lua_setiuservalue(L, HOLDER, DATA_VALUE);
  ub_encoder_open(encoder);
  give_prefixes(L, PREFIXES, &encoder->out);
  ub_encoder_start(encoder, document);
  held->usable = true;
  return 1;
}

static holder *check_encoder(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, ENCODER_TYPE);
  if (!held->usable || !held->encoder.tables->heap.blocks) ub_lua_refuse(L, "the encoder has ended");
  ub_lua_enter(L, &held->heap);
  held->lua.L = L;
  return held;
}

// encoder:advance([item]): the next text, and whether it is the last; or else a generator, whose item the next call
// must bring.
static int advance(lua_State *L) {
  holder *held = check_encoder(L);
  lua_settop(L, 2);
  held->lua.given = held->lua.awaited ? 2 : 0;
  held->lua.awaited = 0;
  held->usable = false;
  ub_encoder_status status = ub_encoder_advance(&held->encoder);
  if (status == UB_ENCODER_WAITS)
    ub_lua_data_push_awaited(&held->lua);
  else
    ub_lua_push_text(L, ub_serializer_release(&held->encoder.out));
  held->usable = true;
  lua_pushboolean(L, status == UB_ENCODER_DONE);
  return 2;
}

// The run has read up to the element that the problem is about, and so knows its path.
static void hand_over(ub_run *run, const ub_data_problem *own) {
  const ub_problem *from = &own->problem;
  ub_problem *problem = ub_run_report(run, from->kind, (ub_position){0}, "%t", ub_buffer_text(&from->message));
  ub_buffer_add(&run->heap, &problem->path, ub_buffer_text(&from->path));
  problem->site = own->place + 1;
  if (from->found.at) problem->found = ub_text_copy(&run->heap, from->found);
  for (size_t i = 0; i < from->expected.count; i++)
    ub_problem_expect(&run->heap, problem, ub_text_copy(&run->heap, from->expected.items[i]));
  run->stopped |= from->kind == UB_LIMIT;
}

// encoder:report(run): gives the new problems to the run that has been fed all the text. There they have no line, and
// as their site the place in JSON plus one. Tells whether the run has no problems, and whether it has stopped.
static int report(lua_State *L) {
  ub_encoder *encoder = &check_encoder(L)->encoder;
  ub_run *run = ub_lua_check_run(L, 2);
  if (encoder->problems.count) ub_run_catch_up(run);
  for (size_t i = 0; i < encoder->problems.count && !run->stopped; i++) hand_over(run, &encoder->problems.items[i]);
  encoder->problems.count = 0;
  lua_pushboolean(L, run->problems.count == 0);
  lua_pushboolean(L, run->stopped);
  return 2;
}

// encoder:marks(): for JSON, what core.place_of takes.
static int marks(lua_State *L) {
  const ub_serializer *out = &check_encoder(L)->encoder.out;
  ub_lua_push_text(L, out->marks.count ? ub_bytes_of(out->marks.items, out->marks.count) : UB_TEXT(""));
  return 1;
}

// core.place_of(marks, offset in the XML): the offset in the text that it was made from, or nil.
static int place_of(lua_State *L) {
  uint32_t place = ub_marks_find(ub_lua_check_text(L, 1), (uint64_t)luaL_checkinteger(L, 2));
  lua_pushinteger(L, place);
  return place != UB_NONE;
}

// core.position_at(array, offset): the line and column in the array's input.
static int position_at(lua_State *L) {
  uint64_t offset = (uint64_t)luaL_checkinteger(L, 2);
  ub_array *array = &ub_lua_check_view(L, 1)->store->array;
  ub_position position = ub_lines_locate(&array->heap, &array->lines, offset);
  lua_pushinteger(L, (lua_Integer)position.line);
  lua_pushinteger(L, (lua_Integer)position.column);
  return 2;
}

// core.to_xml(array, prefixes, indents, cell?): the text of the array, or of that cell of its store; or nil and why
// there is none.
static int to_xml(lua_State *L) {
  luaL_checktype(L, 2, LUA_TTABLE);
  bool indents = lua_toboolean(L, 3);
  lua_Integer asked = luaL_optinteger(L, 4, -1);
  ub_output output = {.heap = ub_lua_scratch(L)};
  ub_serializer out = {.heap = output.heap};
  ub_serializer_open(&out);
  give_prefixes(L, 2, &out);
  const ub_view *view = ub_lua_check_view(L, 1);
  ub_store *store = view->store;
  if (store->array.has_markup && lua_rawlen(L, 2)) {
    lua_pushnil(L);
    lua_pushliteral(L, "a lossless array keeps its own prefixes, so it takes no others");
    return 2;
  }
  luaL_argcheck(L, asked < (lua_Integer)store->array.cells.count, 4, "no such cell");
  uint32_t cell = asked < 0 ? view->cell : (uint32_t)asked;
  ub_store_find_path(store, cell);
  ub_xml_request request = {&store->array, &store->array.cells.items[cell], store->path.items, indents};
  ub_buffer problem_text = {0};
  bool is_written = ub_write_xml(&output, &out, &request, &problem_text);
  if (!is_written) lua_pushnil(L);
  ub_lua_push_text(L, ub_buffer_text(is_written ? &output.buffer : &problem_text));
  return is_written ? 1 : 2;
}

// core.is_prefix(prefix, uri): whether XML lets one be declared for the other.
static int is_prefix(lua_State *L) {
  lua_pushboolean(L, ub_serializer_may_bind(ub_lua_check_text(L, 1), ub_lua_check_text(L, 2)));
  return 1;
}

static int close_encoder(lua_State *L) {
  holder *held = luaL_checkudata(L, 1, ENCODER_TYPE);
  held->usable = false;
  ub_judge_free(&held->encoder.judge);
  ub_heap_clear(&held->heap);
  return 0;
}

void ub_lua_open_encoder(lua_State *L) {
  static const luaL_Reg METAMETHODS[] = {{"__gc", close_encoder}, {"__close", close_encoder}, {NULL, NULL}};
  static const luaL_Reg METHODS[] = {{"advance", advance}, {"report", report}, {"marks", marks}, {NULL, NULL}};
  static const luaL_Reg FUNCTIONS[] = {{"encoder", new_encoder}, {"place_of", place_of}, {"position_at", position_at},
                                       {"is_prefix", is_prefix}, {"to_xml", to_xml},     {NULL, NULL}};
  ub_lua_define(L, ENCODER_TYPE, METAMETHODS, METHODS);
  luaL_setfuncs(L, FUNCTIONS, 0);
}
