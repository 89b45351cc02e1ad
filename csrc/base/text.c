#include "base/text.h"

enum { LONGEST_SHOWN = UB_SHOWN_ROOM - 8, LONGEST_COMPARED = 64 };

static char lower(char c) { return (char)(ub_is_letter(c) ? c | 0x20 : c); }

bool ub_text_equal_any_case(ub_text a, ub_text b) {
  if (a.length != b.length) return false;
  for (size_t i = 0; i < a.length; i++)
    if (lower(a.at[i]) != lower(b.at[i])) return false;
  return true;
}

bool ub_text_has(ub_text text, char c) { return text.length && memchr(text.at, c, text.length); }

ub_text ub_text_trim(ub_text text) {
  while (text.length && ub_is_blank(text.at[0])) text = ub_text_after(text, 1);
  while (text.length && ub_is_blank(text.at[text.length - 1])) text.length--;
  return text;
}

ub_text ub_text_copy(ub_heap *heap, ub_text text) {
  return (ub_text){ub_heap_copy(heap, text.at, text.length, 1), text.length};
}

static uint8_t least(int a, int b) { return (uint8_t)(a < b ? a : b); }

uint32_t ub_text_slips(ub_text a, ub_text b) {
  size_t longer = a.length > b.length ? a.length : b.length, shorter = a.length + b.length - longer;
  size_t allowed = longer < 3 ? 0 : longer < 7 ? 1 : 2;
  if (longer > LONGEST_COMPARED || longer - shorter > allowed) return UB_NONE;
  uint8_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
  cost[0][0] = 0;
  for (size_t j = 1; j <= b.length; j++) cost[0][j] = (uint8_t)j;
  for (size_t i = 1; i <= a.length; i++) {
    uint8_t cheapest = cost[i][0] = (uint8_t)i;
    for (size_t j = 1; j <= b.length; j++) {
      char x = lower(a.at[i - 1]), y = lower(b.at[j - 1]);
      cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + (x != y));
      bool swapped = i > 1 && j > 1 && x == lower(b.at[j - 2]) && y == lower(a.at[i - 2]);
      if (swapped) cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
      cheapest = least(cheapest, cost[i][j]);
    }
    if (cheapest > allowed) return UB_NONE;
  }
  return cost[a.length][b.length] <= allowed ? cost[a.length][b.length] : UB_NONE;
}

void ub_buffer_add_collapsed(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  text = ub_text_trim(text);
  ub_vec_reserve(heap, buffer, text.length);
  for (size_t i = 0; i < text.length; i++) {
    if (!ub_is_blank(text.at[i]))
      buffer->items[buffer->count++] = text.at[i];
    else if (!ub_is_blank(text.at[i - 1]))
      buffer->items[buffer->count++] = ' ';
  }
}

UB_INLINE void add_number(ub_heap *heap, ub_buffer *buffer, uint64_t number, unsigned radix, size_t width) {
  char digits[20];
  size_t start = sizeof digits;
  while (number || sizeof digits - start < width) {
    digits[--start] = "0123456789ABCDEF"[number % radix];
    number /= radix;
  }
  ub_buffer_add(heap, buffer, (ub_text){digits + start, sizeof digits - start});
}

// Control characters, the C1 range included, could drive a terminal or forge a line of a log.
static void add_shown(ub_heap *heap, ub_buffer *buffer, ub_text text) {
  size_t i = 0;
  while (i < text.length && i < LONGEST_SHOWN && (unsigned char)(text.at[i] - ' ') < 0x7F - ' ') i++;
  ub_buffer_add(heap, buffer, (ub_text){text.at, i});
  for (; i < text.length; i++) {
    unsigned char c = (unsigned char)text.at[i];
    if (i >= LONGEST_SHOWN && ((c & 0xC0) != 0x80 || i > LONGEST_SHOWN + 3)) {
      ub_buffer_add(heap, buffer, UB_TEXT("..."));
      return;
    }
    bool c1 = c == 0xC2 && i + 1 < text.length && (unsigned char)text.at[i + 1] < 0xA0;
    if (c1) c = (unsigned char)text.at[++i];
    if (c == '\n' || c == '\t' || c == '\r') {
      ub_buffer_add(heap, buffer, (ub_text){c == '\n' ? "\\n" : c == '\t' ? "\\t" : "\\r", 2});
    } else if (c < 0x20 || c == 0x7F || c1) {
      ub_buffer_add(heap, buffer, UB_TEXT("\\u{"));
      add_number(heap, buffer, c, 16, 1);
      ub_vec_push(heap, buffer, '}');
    } else {
      ub_vec_push(heap, buffer, (char)c);
    }
  }
}

void ub_buffer_vformat(ub_heap *heap, ub_buffer *buffer, const char *format, va_list arguments) {
  for (; *format; format++) {
    switch (*format == '%' ? *++format : 0) {
    case 's': ub_buffer_add(heap, buffer, ub_text_of(va_arg(arguments, const char *))); break;
    case 't': ub_buffer_add(heap, buffer, va_arg(arguments, ub_text)); break;
    case 'v': add_shown(heap, buffer, va_arg(arguments, ub_text)); break;
    case 'u': add_number(heap, buffer, va_arg(arguments, uint64_t), 10, 1); break;
    case 'x': add_number(heap, buffer, va_arg(arguments, uint64_t), 16, 2); break;
    case 'U':
      ub_buffer_add(heap, buffer, UB_TEXT("U+"));
      add_number(heap, buffer, va_arg(arguments, uint64_t), 16, 4);
      break;
    default: ub_vec_push(heap, buffer, *format);
    }
  }
}

void ub_buffer_format(ub_heap *heap, ub_buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  ub_buffer_vformat(heap, buffer, format, arguments);
  va_end(arguments);
}
