// The core's handling of text and names, for the Lua side's readers.
#include "binding/binding.h"

#include "token/input/intake.h"
#include "token/unicode/unicode.h"

#include <sys/stat.h>

// core.read_text(bytes): UTF-8 with newlines for all line ends; or nil, what was read, and the encoding that the rest
// is not in.
static int read_text(lua_State *L) {
  ub_text bytes = ub_lua_check_text(L, 1);
  ub_intake intake; // with no named encoding it never opens iconv, so an error cannot leak
  ub_intake_open(&intake, ub_lua_scratch(L), ub_kernels_choose(false), false, UB_TEXT(""), 0);
  ub_intake_add(&intake, bytes, true);
  bool whole = intake.state == UB_INTAKE_ENDED;
  if (!whole) lua_pushnil(L);
  ub_lua_push_text(L, ub_buffer_text(&intake.window));
  if (!whole) lua_pushstring(L, intake.encoding.name);
  return whole ? 1 : 3;
}

// core.slips(a, b): the edits between two names, or nil if they are not alike.
static int slips(lua_State *L) {
  uint32_t count = ub_text_slips(ub_lua_check_text(L, 1), ub_lua_check_text(L, 2));
  if (count != UB_NONE) lua_pushinteger(L, count);
  return count != UB_NONE;
}

// core.compare_bytes(a, b): -1, 0 or 1. Lua's own order of strings depends on the locale.
static int compare_bytes(lua_State *L) {
  ub_text a = ub_lua_check_text(L, 1), b = ub_lua_check_text(L, 2);
  int order = memcmp(a.at, b.at, a.length < b.length ? a.length : b.length);
  lua_pushinteger(L, order ? ub_order_of(order, 0) : ub_order_of(a.length, b.length));
  return 1;
}

// core.is_ncname(text)
static int is_ncname(lua_State *L) {
  ub_text text = ub_lua_check_text(L, 1);
  lua_pushboolean(L, ub_utf8_is_valid(text) && ub_is_ncname(text));
  return 1;
}

// core.unicode_property(name): the ranges of a category or block as first, last, first, last...; or nothing.
static int unicode_property(lua_State *L) {
  ub_unicode_property property;
  if (!ub_unicode_find_property(ub_lua_check_text(L, 1), &property)) return 0;
  ub_indexes bounds = {0};
  ub_unicode_list_ranges(ub_lua_scratch(L), &bounds, &property);
  lua_createtable(L, (int)bounds.count, 0);
  for (size_t i = 0; i < bounds.count; i++) {
    lua_pushinteger(L, bounds.items[i]);
    lua_rawseti(L, -2, (lua_Integer)i + 1);
  }
  return 1;
}

// core.cases(text): the text in lower case, and in upper case.
static int cases(lua_State *L) {
  ub_text text = ub_lua_check_text(L, 1);
  luaL_argcheck(L, ub_utf8_is_valid(text), 1, "not UTF-8");
  ub_heap *heap = ub_lua_scratch(L);
  ub_buffer lower = {0}, upper = {0};
  ub_unicode_lower(heap, &lower, text);
  ub_unicode_upper(heap, &upper, text);
  ub_lua_push_text(L, ub_buffer_text(&lower));
  ub_lua_push_text(L, ub_buffer_text(&upper));
  return 2;
}

// core.checksum(bytes, first): a sum of the bytes from `first` on, which is the same on every machine.
static int checksum(lua_State *L) {
  ub_text text = ub_lua_check_text(L, 1);
  lua_Unsigned skipped = (lua_Unsigned)luaL_checkinteger(L, 2) - 1;
  luaL_argcheck(L, skipped <= text.length, 2, "outside the string");
  uint64_t sum = text.length - skipped;
  for (size_t at = (size_t)skipped; at < text.length; at += 8) {
    uint64_t word = 0;
    for (size_t i = 0; i < 8 && at + i < text.length; i++) word |= (uint64_t)(uint8_t)text.at[at + i] << 8 * i;
    // Each step can be undone, so a change within one word always changes the sum.
    sum = (sum ^ word) * 0x9E3779B97F4A7C15U;
    sum ^= sum >> 29;
  }
  lua_pushinteger(L, (lua_Integer)sum);
  return 1;
}

// core.is_special(path): whether it names something else than a regular file. Merely opening a pipe can block.
static int is_special(lua_State *L) {
  struct stat status;
  lua_pushboolean(L, stat(luaL_checkstring(L, 1), &status) == 0 && !S_ISREG(status.st_mode));
  return 1;
}

void ub_lua_open_text(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {
      {"read_text", read_text}, {"checksum", checksum},           {"slips", slips},
      {"is_ncname", is_ncname}, {"is_special", is_special},       {"unicode_property", unicode_property},
      {"cases", cases},         {"compare_bytes", compare_bytes}, {NULL, NULL}};
  luaL_setfuncs(L, FUNCTIONS, 0);
}
