// Decoded data as JSON.
#include "write/writers.h"

#include "base/hash.h"

#include <math.h>

static bool is_plain(uint8_t c) { return c >= 0x20 && c < 0x7F && c != '"' && c != '\\'; }

// The same for eight bytes. A byte that is zero borrows, and so sets its high bit.
static bool are_plain(uint64_t bytes) {
  const uint64_t ONES = 0x0101010101010101U;
  uint64_t outside = bytes | (bytes - ONES * 0x20) | (bytes + ONES);
  uint64_t escaped = ((bytes ^ ONES * '"') - ONES) | ((bytes ^ ONES * '\\') - ONES);
  return !((outside | escaped) & ONES * 0x80);
}

// Copies the bytes at the start of a text that need no escape, and returns how many those are.
static size_t put_plain(ub_output *output, ub_text text) {
  ub_vec_reserve(output->heap, &output->buffer, text.length);
  char *to = output->buffer.items + output->buffer.count;
  size_t count = 0;
  for (; count + 8 <= text.length && are_plain(ub_load64(text.at + count)); count += 8)
    memcpy(to + count, text.at + count, 8);
  for (; count < text.length && is_plain((uint8_t)text.at[count]); count++) to[count] = text.at[count];
  output->buffer.count += count;
  return count;
}

void ub_write_json_string(ub_output *output, ub_text text) {
  static const char SHORT_ESCAPED[] = "\"\\\n\r\t", SHORT_ESCAPES[] = "\"\\nrt";
  ub_put(output, '"');
  while (text.length) {
    text = ub_text_after(text, put_plain(output, text));
    if (!text.length) break;
    uint8_t c = (uint8_t)text.at[0];
    // A byte that is not UTF-8, which only a string from Lua can hold, is written as the character of its value.
    int length = ub_utf8_check(text);
    const char *after = text.at, *escaped = memchr(SHORT_ESCAPED, c, sizeof SHORT_ESCAPED - 1);
    uint32_t code = length > 0 ? ub_utf8_next(&after) : (uint8_t)*after++;
    if (escaped)
      ub_buffer_format(output->heap, &output->buffer, "\\%t", (ub_text){&SHORT_ESCAPES[escaped - SHORT_ESCAPED], 1});
    else if (code < 0xA0 || length <= 0)
      ub_buffer_format(output->heap, &output->buffer, "\\u00%x", (uint64_t)code);
    else
      ub_put_text(output, ub_text_between(text.at, after));
    text = ub_text_after(text, (size_t)(after - text.at));
  }
  ub_put(output, '"');
}

void ub_write_json_value(ub_output *output, const ub_array *array, const ub_cell *cell) {
  char room[UB_NUMBER_SIZE];
  ub_cell_kind kind = ub_cell_kind_of(cell);
  ub_text text = kind == UB_CELL_NULL ? UB_TEXT("null") : ub_array_print(array, cell, room);
  if (kind == UB_CELL_HEX || kind == UB_CELL_BASE64) {
    ub_put(output, '"');
    ub_array_write_atom(array, cell, output->heap, &output->buffer);
    ub_put(output, '"');
  } else if (kind == UB_CELL_STRING || kind == UB_CELL_DATE_TIME || (kind == UB_CELL_REAL && !isfinite(cell->real))) {
    ub_write_json_string(output, text);
  } else {
    ub_put_text(output, text);
  }
}

// The tables' names are escaped once, and then copied.
static void write_key(ub_json_writer *writer, ub_output *output, const ub_shape_event *event) {
  size_t fixed = ub_symbols_count(&writer->shape.array->tables->names);
  ub_json_key *known = &writer->keys[event->key % UB_COUNT(writer->keys)];
  bool is_fixed = event->key < fixed && event->key_uri == UB_NONE;
  if (is_fixed && known->length && known->name == event->key) {
    ub_vec_reserve(output->heap, &output->buffer, sizeof known->text);
    memcpy(output->buffer.items + output->buffer.count, known->text, sizeof known->text);
    output->buffer.count += known->length;
    return;
  }
  size_t start = output->buffer.count;
  ub_write_json_string(output, ub_shape_key(&writer->shape, event));
  ub_put_text(output, writer->indents ? UB_TEXT(": ") : UB_TEXT(":"));
  size_t length = output->buffer.count - start;
  if (!is_fixed || length > sizeof known->text) return;
  known->name = event->key;
  known->length = (uint32_t)length;
  memcpy(known->text, output->buffer.items + start, length);
}

static void start_line(ub_output *output, const ub_json_writer *writer) {
  ub_put(output, '\n');
  ub_write_indent(output, writer->closers.count + writer->margin);
}

void ub_write_json_with(ub_json_writer *writer, ub_output *output, const ub_array *array, const ub_cell *cell) {
  ub_shape *shape = &writer->shape;
  ub_buffer *closers = &writer->closers;
  bool first = true;
  ub_shape_event event;
  for (ub_shape_open(shape, output->heap, array, cell); ub_shape_next(shape, &event), event.kind != UB_SHAPE_DONE;) {
    if (event.kind == UB_SHAPE_END) {
      closers->count--;
      if (writer->indents && !first) start_line(output, writer);
      ub_put(output, closers->items[closers->count]);
      first = false;
      continue;
    }
    if (!first) ub_put(output, ',');
    if (writer->indents && closers->count) start_line(output, writer);
    if (event.key != UB_KEY_NONE) write_key(writer, output, &event);
    first = event.kind == UB_SHAPE_RECORD || event.kind == UB_SHAPE_LIST;
    if (first) {
      ub_put(output, event.kind == UB_SHAPE_RECORD ? '{' : '[');
      ub_vec_push(output->heap, closers, (char)(event.kind == UB_SHAPE_RECORD ? '}' : ']'));
    } else if (event.kind == UB_SHAPE_VALUE) {
      ub_write_json_value(output, array, event.cell);
    } else {
      ub_write_json_string(output, event.text);
    }
    ub_output_relieve(output);
  }
}

void ub_write_json_entry(ub_json_writer *writer, ub_output *output, const ub_array *array, const ub_cell *cell) {
  ub_put_text(output, writer->indents ? UB_TEXT("{\n  ") : UB_TEXT("{"));
  ub_write_json_string(output, ub_array_name(array, ub_array_slot_of(array, cell)->id));
  ub_put_text(output, writer->indents ? UB_TEXT(": ") : UB_TEXT(":"));
  writer->margin++;
  ub_write_json_with(writer, output, array, cell);
  writer->margin--;
  ub_put_text(output, writer->indents ? UB_TEXT("\n}") : UB_TEXT("}"));
}

void ub_write_json(ub_output *output, const ub_array *array, const ub_cell *cell) {
  ub_write_json_with(&(ub_json_writer){.indents = false}, output, array, cell);
}

void ub_write_indented_json(ub_output *output, const ub_array *array, const ub_cell *cell) {
  ub_write_json_with(&(ub_json_writer){.indents = true}, output, array, cell);
}
