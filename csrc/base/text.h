// Byte strings: slices, buffers and the formatting of messages.
#ifndef UB_BASE_TEXT_H
#define UB_BASE_TEXT_H

#include "base/heap.h"

#include <stdarg.h>
#include <string.h>

// Scanners read whole vectors, so the text they look at is followed by this many zero bytes.
enum { UB_PADDING = 64 };

typedef struct {
  const char *at;
  size_t length;
} ub_text;

typedef UB_VEC(char) ub_buffer;
typedef UB_VEC(ub_text) ub_texts;

#define UB_TEXT(literal) ((ub_text){literal, sizeof(literal) - 1})

static inline ub_text ub_text_of(const char *string) { return (ub_text){string, strlen(string)}; }
static inline ub_text ub_text_between(const char *from, const char *to) { return (ub_text){from, (size_t)(to - from)}; }
static inline ub_text ub_text_after(ub_text text, size_t skipped) {
  return (ub_text){text.at + skipped, text.length - skipped};
}
static inline ub_text ub_buffer_text(const ub_buffer *buffer) {
  return (ub_text){buffer->items ? buffer->items : "", buffer->count};
}

static inline bool ub_text_equal(ub_text a, ub_text b) {
  return a.length == b.length && (a.length == 0 || memcmp(a.at, b.at, a.length) == 0);
}
#define ub_text_is(text, literal) ub_text_equal(text, UB_TEXT(literal))

static inline bool ub_is_blank(char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }
static inline bool ub_is_digit(char c) { return (unsigned char)(c - '0') < 10; }
static inline bool ub_is_letter(char c) { return (unsigned char)((c | 0x20) - 'a') < 26; }
// The value of a hexadecimal digit, or -1.
static inline int ub_hex_value(char c) {
  return ub_is_digit(c) ? c - '0' : (unsigned char)((c | 0x20) - 'a') < 6 ? (c | 0x20) - 'a' + 10 : -1;
}

bool ub_text_equal_any_case(ub_text a, ub_text b);
bool ub_text_has(ub_text text, char c);
ub_text ub_text_trim(ub_text text);
// A copy that lives until the heap is cleared.
ub_text ub_text_copy(ub_heap *heap, ub_text text);
// How many edits turn one name into the other, letter case aside; UB_NONE if that is too many for a slip.
uint32_t ub_text_slips(ub_text a, ub_text b);

static inline void ub_buffer_add(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  ub_vec_reserve(heap, buffer, text.length);
  char *end = buffer->items + buffer->count;
  buffer->count += text.length;
  if (text.length) memcpy(end, text.at, text.length);
}

// Puts UB_PADDING zero bytes after the text, without counting them.
static inline void ub_buffer_pad(ub_heap *heap, ub_buffer *buffer) {
  ub_vec_reserve(heap, buffer, UB_PADDING);
  memset(buffer->items + buffer->count, 0, UB_PADDING);
}

// Appends text with runs of blanks made one space and none at either end.
void ub_buffer_add_collapsed(ub_heap *heap, ub_buffer *buffer, ub_text text);

// Bytes of a text past this many make no difference to how %v shows it.
enum { UB_SHOWN_ROOM = 168 };

// Formats know: %s a C string; %t an ub_text as it is; %v an ub_text from the input, with control characters escaped
// and cut short if long; %u a uint64_t; %x a uint64_t in hexadecimal; %U a uint64_t code point.
void ub_buffer_format(ub_heap *heap, ub_buffer *buffer, const char *format, ...);
void ub_buffer_vformat(ub_heap *heap, ub_buffer *buffer, const char *format, va_list arguments);

#endif
