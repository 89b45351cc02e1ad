#include "write/writers.h"

#include "array/shape.h"

#include <math.h>

// Deeper levels are not indented further, so that the output grows in step with the input.
enum { DRAINED_SIZE = 65536, DEEPEST_INDENT = 64 };

static void put(ub_output *output, char c) { ub_vec_push(output->heap, &output->buffer, c); }
static void put_text(ub_output *output, ub_text text) { ub_buffer_add(output->heap, &output->buffer, text); }

void ub_output_relieve(ub_output *output) {
  if (output->drain && output->buffer.count >= DRAINED_SIZE) output->drain(output);
}

void ub_write_indent(ub_output *output, size_t depth) {
  for (size_t i = 0; i < depth && i < DEEPEST_INDENT; i++) put_text(output, UB_TEXT("  "));
}

void ub_write_json_string(ub_output *output, ub_text text) {
  static const char SHORT_ESCAPED[] = "\"\\\n\r\t", SHORT_ESCAPES[] = "\"\\nrt";
  put(output, '"');
  while (text.length) {
    size_t plain = 0;
    uint8_t c = 0;
    while (plain < text.length && (c = (uint8_t)text.at[plain]) >= 0x20 && c < 0x7F && c != '"' && c != '\\') plain++;
    put_text(output, (ub_text){text.at, plain});
    text = ub_text_after(text, plain);
    if (!text.length) break;
    // A byte that is not UTF-8, which only a string from Lua can hold, is written as the character of its value.
    int length = ub_utf8_check(text);
    const char *after = text.at, *escaped = memchr(SHORT_ESCAPED, c, sizeof SHORT_ESCAPED - 1);
    uint32_t code = length > 0 ? ub_utf8_next(&after) : (uint8_t)*after++;
    if (escaped)
      ub_buffer_format(output->heap, &output->buffer, "\\%t", (ub_text){&SHORT_ESCAPES[escaped - SHORT_ESCAPED], 1});
    else if (code < 0xA0 || length <= 0)
      ub_buffer_format(output->heap, &output->buffer, "\\u00%x", (uint64_t)code);
    else
      put_text(output, ub_text_between(text.at, after));
    text = ub_text_after(text, (size_t)(after - text.at));
  }
  put(output, '"');
}

void ub_write_json_value(ub_output *output, const ub_array *array, const ub_cell *cell) {
  char room[UB_NUMBER_SIZE];
  ub_cell_kind kind = ub_cell_kind_of(cell);
  ub_text text = kind == UB_CELL_NULL ? UB_TEXT("null") : ub_array_print(array, cell, room);
  if (kind == UB_CELL_HEX || kind == UB_CELL_BASE64) {
    put(output, '"');
    ub_array_write_atom(array, cell, output->heap, &output->buffer);
    put(output, '"');
  } else if (kind == UB_CELL_STRING || kind == UB_CELL_MOMENT || (kind == UB_CELL_REAL && !isfinite(cell->real))) {
    ub_write_json_string(output, text);
  } else {
    put_text(output, text);
  }
}

void ub_write_json(ub_output *output, const ub_array *array, const ub_cell *cell) {
  ub_shape shape = {0};
  ub_buffer closers = {0};
  bool first = true;
  ub_shape_event event;
  for (ub_shape_open(&shape, output->heap, array, cell); ub_shape_next(&shape, &event), event.kind != UB_SHAPE_DONE;) {
    if (!first && event.kind != UB_SHAPE_END) put(output, ',');
    if (event.key != UB_KEY_NONE) {
      ub_write_json_string(output, event.key == UB_KEY_CONTENT ? UB_TEXT("#content") : ub_array_name(array, event.key));
      put(output, ':');
    }
    first = event.kind == UB_SHAPE_RECORD || event.kind == UB_SHAPE_LIST;
    if (first) {
      put(output, event.kind == UB_SHAPE_RECORD ? '{' : '[');
      ub_vec_push(output->heap, &closers, (char)(event.kind == UB_SHAPE_RECORD ? '}' : ']'));
    } else if (event.kind == UB_SHAPE_VALUE) {
      ub_write_json_value(output, array, event.cell);
    } else if (event.kind == UB_SHAPE_TEXT) {
      ub_write_json_string(output, event.text);
    } else if (closers.count) {
      put(output, closers.items[--closers.count]);
    }
    ub_output_relieve(output);
  }
}

static void write_list(ub_output *output, const ub_array *array, const ub_cell *list) {
  put(output, '[');
  ub_each_entry (item, list) {
    if (item > list + 1) put_text(output, UB_TEXT(", "));
    ub_write_json_value(output, array, item);
  }
  put(output, ']');
}

static void write_tree_line(ub_output *output, const ub_array *array, const ub_cell *cell) {
  const ub_slot *slot = ub_array_slot_of(array, cell);
  ub_buffer_format(output->heap, &output->buffer, "%v", ub_array_name(array, slot->id));
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) return;
  put_text(output, UB_TEXT(" = "));
  if (ub_cell_kind_of(cell) == UB_CELL_LIST)
    write_list(output, array, cell);
  else
    ub_write_json_value(output, array, cell);
  if (slot->type) ub_buffer_format(output->heap, &output->buffer, "  (%v)", ub_array_name(array, slot->type));
}

void ub_write_tree(ub_output *output, const ub_array *array, const ub_cell *cell) {
  UB_VEC(const ub_cell *) ends = {0};
  for (const ub_cell *entry = cell + 1; entry < cell + cell->size;) {
    while (ends.count && *ub_vec_last(&ends) <= entry) ends.count--;
    if (entry > cell + 1) put(output, '\n');
    ub_write_indent(output, ends.count);
    write_tree_line(output, array, entry);
    ub_output_relieve(output);
    bool opens = ub_cell_kind_of(entry) == UB_CELL_ARRAY;
    if (opens) ub_vec_push(output->heap, &ends, ub_cell_next(entry));
    entry = opens ? entry + 1 : ub_cell_next(entry);
  }
}
