#include "token/input/intake.h"

#include "base/utf8.h"

void ub_intake_open(ub_intake *intake, ub_heap *heap, const ub_kernels *kernels, bool xml, ub_text named_encoding,
                    size_t first_size) {
  *intake = (ub_intake){.heap = heap, .kernels = kernels, .xml = xml, .at_base = {1, 1}, .at_cursor = {1, 1}};
  if (named_encoding.length) intake->named_encoding = ub_text_copy(heap, named_encoding);
  ub_vec_reserve(heap, &intake->window, first_size + UB_PADDING);
  ub_buffer_pad(heap, &intake->window);
}

static void refuse_byte(ub_intake *intake, uint8_t byte) {
  intake->state = UB_INTAKE_PAUSED;
  intake->at_bad_byte = true;
  ub_buffer_format(intake->heap, &intake->problem_text, "the byte 0x%x is not valid in UTF-8; %s", (uint64_t)byte,
                   intake->xml
                       ? "if the document is in another encoding, such as Windows-1252, its encoding label must say so"
                       : "name the input's encoding with the encoding option");
}

// Takes the character that copy_plain stopped at. Returns its size in `bytes`, or 0 if it cannot be taken now.
static size_t take_special(ub_intake *intake, ub_text bytes, bool last) {
  ub_buffer *window = &intake->window;
  int length = ub_utf8_check(bytes);
  if (length == 0 && !last) return 0;
  if (length <= 0 && !intake->lenient) {
    refuse_byte(intake, (uint8_t)bytes.at[0]);
    return 0;
  }
  const char *at = bytes.at;
  uint32_t code = length > 0 ? ub_utf8_next(&at) : ub_encoding_windows_1252((uint8_t)*at++);
  if (code == '\r') {
    intake->after_return = bytes.length == 1;
    window->items[window->count++] = '\n';
    return bytes.length > 1 && *at == '\n' ? 2 : 1;
  }
  bool is_forbidden = intake->xml && !ub_is_xml_char(code);
  if (is_forbidden && !intake->replaces) {
    intake->state = UB_INTAKE_PAUSED;
    intake->at_bad_character = true;
    ub_buffer_format(intake->heap, &intake->problem_text, "the character %U is not allowed in XML", (uint64_t)code);
    return 0;
  }
  if (is_forbidden) code = 0xFFFD;
  window->count += ub_utf8_put(window->items + window->count, code);
  return (size_t)(at - bytes.at);
}

// Moves UTF-8 into the window, and returns what is left.
static ub_text take_utf8(ub_intake *intake, ub_text bytes, bool last) {
  ub_buffer *window = &intake->window;
  ub_vec_reserve(intake->heap, window, bytes.length * (intake->lenient || intake->replaces ? 3 : 1) + UB_PADDING);
  if (intake->after_return && bytes.length) {
    intake->after_return = false;
    if (bytes.at[0] == '\n') bytes = ub_text_after(bytes, 1);
  }
  for (size_t taken = 1; bytes.length && taken; bytes = ub_text_after(bytes, taken)) {
    bytes = intake->kernels->copy_plain(window, bytes);
    taken = bytes.length ? take_special(intake, bytes, last) : 0;
  }
  return bytes;
}

static ub_text take_converted(ub_intake *intake, ub_text bytes, bool last) {
  bool good = ub_encoding_convert(&intake->encoding, &bytes, last, intake->heap, &intake->converted);
  ub_text left = take_utf8(intake, ub_buffer_text(&intake->converted), true);
  if (left.length) memmove(intake->converted.items, left.at, left.length);
  intake->converted.count = left.length;
  if (intake->state != UB_INTAKE_OPEN) {
    if (!intake->at_bad_character) intake->state = UB_INTAKE_FAILED;
  } else if (!good || (last && bytes.length)) {
    intake->state = UB_INTAKE_FAILED;
    ub_buffer_format(intake->heap, &intake->problem_text, "the bytes here are not valid in the encoding %s",
                     intake->encoding.name);
  }
  return bytes;
}

static ub_text take(ub_intake *intake, ub_text bytes, bool last) {
  ub_encoding *encoding = &intake->encoding;
  if (!encoding->unit) {
    ub_sniff result = ub_encoding_sniff(encoding, bytes, last, intake->xml, intake->named_encoding, intake->heap,
                                        &intake->problem_text);
    if (result == UB_SNIFF_MORE) return bytes;
    bytes = ub_text_after(bytes, encoding->mark_size);
    if (result != UB_SNIFF_FOUND) {
      intake->state = result == UB_SNIFF_MISLABELLED ? UB_INTAKE_PAUSED : UB_INTAKE_FAILED;
      return bytes;
    }
  }
  return encoding->unit > 1 || encoding->legacy ? take_converted(intake, bytes, last) : take_utf8(intake, bytes, last);
}

void ub_intake_add(ub_intake *intake, ub_text bytes, bool last) {
  ub_buffer *held = &intake->held;
  intake->upcoming = (uintptr_t)bytes.at + bytes.length;
  if (held->count) {
    ub_buffer_add(intake->heap, held, bytes);
    ub_text left = take(intake, ub_buffer_text(held), last);
    memmove(held->items, left.at, left.length);
    held->count = left.length;
  } else {
    ub_text left = take(intake, bytes, last);
    if (left.length) ub_buffer_add(intake->heap, held, left);
  }
  if (last && intake->state == UB_INTAKE_OPEN) intake->state = UB_INTAKE_ENDED;
  ub_buffer_pad(intake->heap, &intake->window);
}

void ub_intake_resume(ub_intake *intake) {
  intake->lenient |= intake->at_bad_byte;
  intake->replaces |= intake->at_bad_character;
  intake->at_bad_byte = false;
  intake->at_bad_character = false;
  intake->problem_text.count = 0;
  intake->state = UB_INTAKE_OPEN;
}

// Moves the cursor back to `offset` or, if a line ends between them, to the start of the line that `offset` is in.
static void step_back(ub_intake *intake, uint64_t offset) {
  const char *window = intake->window.items;
  size_t at = offset > intake->base ? (size_t)(offset - intake->base) : 0;
  ub_position passed = intake->kernels->advance((ub_position){0, 0},
                                                (ub_text){window + at, (size_t)(intake->cursor - intake->base) - at});
  while (passed.line && at && window[at - 1] != '\n') at--;
  if (!at)
    intake->at_cursor = intake->at_base;
  else if (passed.line)
    intake->at_cursor = (ub_position){intake->at_cursor.line - passed.line, 1};
  else
    intake->at_cursor.column -= passed.column;
  intake->cursor = intake->base + at;
}

ub_position ub_intake_locate(ub_intake *intake, uint64_t offset) {
  if (offset < intake->cursor) step_back(intake, offset);
  if (offset <= intake->cursor) return intake->at_cursor;
  ub_text passed = {intake->window.items + (intake->cursor - intake->base), (size_t)(offset - intake->cursor)};
  intake->at_cursor = intake->kernels->advance(intake->at_cursor, passed);
  intake->cursor = offset;
  return intake->at_cursor;
}

void ub_intake_drop(ub_intake *intake, size_t length) {
  if (!length) return;
  intake->at_base = ub_intake_locate(intake, intake->base + length);
  intake->base += length;
  intake->window.count -= length;
  memmove(intake->window.items, intake->window.items + length, intake->window.count + UB_PADDING);
}

void ub_intake_close(ub_intake *intake) { ub_encoding_close(&intake->encoding); }
