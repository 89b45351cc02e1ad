// An array in the SGM exchange format: a flat list of arrays that refer to each other by address.
// The address of an array is the number of its cell, so nothing has to be remembered.
#include "write/writers.h"

#include <float.h>
#include <math.h>

typedef struct {
  ub_output *output;
  const ub_array *array;
  const ub_cell *root;
} writer;

#define print(w, ...) ub_buffer_format((w)->output->heap, &(w)->output->buffer, __VA_ARGS__)

// The length of the first character, or 0 if XML cannot hold it.
static size_t xml_char_length(ub_text text) {
  int length = ub_utf8_check(text);
  return length > 0 && ub_is_xml_char(ub_utf8_next(&text.at)) ? (size_t)length : 0;
}

static bool is_xml_text(ub_text text) {
  for (size_t length; text.length && (length = xml_char_length(text));) text = ub_text_after(text, length);
  return !text.length;
}

static bool is_ascii(ub_text text) {
  for (size_t i = 0; i < text.length; i++)
    if (text.at[i] & 0x80) return false;
  return true;
}

static void write_text(writer *w, ub_text text) {
  while (text.length) {
    size_t length = xml_char_length(text);
    char c = text.at[0];
    const char *escape = c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : c == '\r' ? "&#13;" : NULL;
    if (length)
      ub_buffer_add(w->output->heap, &w->output->buffer, escape ? ub_text_of(escape) : (ub_text){text.at, length});
    else
      print(w, "\\x%x", (uint64_t)(uint8_t)c);
    text = ub_text_after(text, length ? length : 1);
  }
}

static const char *integer_tag(int64_t value, ub_text type) {
  static const struct {
    const char *tag, *ubnf_type, *xsd_type;
    int64_t least, most;
  } TAGS[] = {{"char", "Char", "byte", INT8_MIN, INT8_MAX},      {"uchar", "UChar", "unsignedByte", 0, UINT8_MAX},
              {"short", "Short", "short", INT16_MIN, INT16_MAX}, {"ushort", "UShort", "unsignedShort", 0, UINT16_MAX},
              {"wchar", "WChar", "WChar", 0, UINT16_MAX},        {"uint", "UInt", "unsignedInt", 0, UINT32_MAX},
              {"long", "Long", "long", INT32_MIN, INT32_MAX},    {"ulong", "ULong", "unsignedLong", 0, UINT32_MAX}};
  for (size_t i = 0; i < UB_COUNT(TAGS); i++)
    if ((ub_text_equal(type, ub_text_of(TAGS[i].ubnf_type)) || ub_text_equal(type, ub_text_of(TAGS[i].xsd_type))) &&
        value >= TAGS[i].least && value <= TAGS[i].most)
      return TAGS[i].tag;
  return value < INT32_MIN || value > UINT32_MAX ? "string" : value > INT32_MAX ? "uint" : "int";
}

static const char *real_tag(double value, ub_text type) {
  if (!isfinite(value)) return "string";
  bool is_float = ub_text_is(type, "float") || ub_text_is(type, "Float");
  return is_float && fabs(value) < FLT_MAX && (double)(float)value == value ? "float" : "double";
}

static const char *decimal_tag(ub_text digits) {
  ub_decimal decimal;
  return ub_decimal_read(&decimal, digits, false) && ub_decimal_survives_real(&decimal) ? "double" : "string";
}

static const char *tag_of(const writer *w, const ub_cell *cell, ub_text text) {
  ub_text type = ub_array_name(w->array, ub_array_slot_of(w->array, cell)->type);
  switch (ub_cell_kind_of(cell)) {
  case UB_CELL_NULL: return "nil";
  case UB_CELL_BOOLEAN: return "bool";
  case UB_CELL_INTEGER: return integer_tag(cell->integer, type);
  case UB_CELL_REAL: return real_tag(cell->real, type);
  case UB_CELL_DECIMAL:
  case UB_CELL_LONG_DECIMAL: return w->array->exact ? "string" : decimal_tag(text);
  case UB_CELL_STRING: return ub_text_is(type, "WString") || !is_ascii(text) ? "wstring" : "string";
  default: return "string";
  }
}

// No XML string can hold a control character or a byte that is not UTF-8, so such a string is an array of its bytes.
static bool is_bytes(const writer *w, const ub_cell *cell) {
  return ub_cell_kind_of(cell) == UB_CELL_STRING && !is_xml_text(ub_array_text(w->array, cell));
}

static uint64_t address(const writer *w, const ub_cell *cell) { return (uint64_t)(cell - w->root) + 1; }

static void write_value(writer *w, const ub_cell *cell) {
  ub_cell_kind kind = ub_cell_kind_of(cell);
  if (kind <= UB_CELL_LIST || is_bytes(w, cell)) {
    print(w, "<array>%u</array>", address(w, cell));
    return;
  }
  char room[UB_NUMBER_SIZE];
  ub_text text = ub_array_print(w->array, cell, room);
  const char *tag = tag_of(w, cell, text);
  print(w, "<%s>", tag);
  if (kind == UB_CELL_HEX || kind == UB_CELL_BASE64)
    ub_array_write_atom(w->array, cell, w->output->heap, &w->output->buffer);
  else
    write_text(w, text);
  print(w, "</%s>", tag);
}

static void open_array(writer *w, const ub_cell *cell, uint64_t size) {
  bool unique = ub_cell_kind_of(cell) == UB_CELL_ARRAY && ub_array_slot_of(w->array, cell)->flags & UB_SLOT_UNIQUE;
  print(w, "  <arr addr=\"%u\" size=\"%u\" duplicateIDs=\"%s\">\n", address(w, cell), size, unique ? "false" : "true");
}

static void write_array(writer *w, const ub_cell *cell) {
  uint64_t count = 0, index = 0;
  ub_each_entry (entry, cell) count++;
  open_array(w, cell, count);
  ub_each_entry (entry, cell) {
    ub_text id = ub_array_name(w->array, ub_array_slot_of(w->array, entry)->id);
    print(w, "    <elem idx=\"%u\">", index++);
    if (id.length && ub_cell_kind_of(cell) == UB_CELL_ARRAY) {
      print(w, "<id>");
      write_text(w, id);
      print(w, "</id>");
    }
    write_value(w, entry);
    print(w, "</elem>\n");
    ub_output_relieve(w->output);
  }
  print(w, "  </arr>\n");
}

static void write_bytes(writer *w, const ub_cell *cell) {
  ub_text bytes = ub_array_text(w->array, cell);
  open_array(w, cell, bytes.length);
  for (uint64_t i = 0; i < bytes.length; i++) {
    print(w, "    <elem idx=\"%u\"><uchar>%u</uchar></elem>\n", i, (uint64_t)(uint8_t)bytes.at[i]);
    ub_output_relieve(w->output);
  }
  print(w, "  </arr>\n");
}

void ub_write_sgm(ub_output *output, const ub_array *array, const ub_cell *cell) {
  writer w = {output, array, cell};
  print(&w, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<data ver=\"0.81.0\" scd=\"0.0.0\" root=\"1\">\n");
  for (const ub_cell *inner = cell; inner < cell + cell->size; inner++) {
    if (ub_cell_kind_of(inner) <= UB_CELL_LIST)
      write_array(&w, inner);
    else if (is_bytes(&w, inner))
      write_bytes(&w, inner);
  }
  print(&w, "</data>");
}
