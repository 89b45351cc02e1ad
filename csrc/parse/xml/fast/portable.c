// The fast path in plain C.
#include "parse/xml/fast/fast.h"

#define FAST UB_INLINE
#define FAST_APART __attribute__((noinline)) static

enum { ENDS_TEXT = 1, ENDS_VALUE = 2, ENDS_NAME = 4, ENDS_ALL = 7 };

static const uint8_t ENDS[256] = {[0] = ENDS_ALL,
                                  ['\t'] = ENDS_VALUE | ENDS_NAME,
                                  ['\n'] = ENDS_VALUE | ENDS_NAME,
                                  [' '] = ENDS_NAME,
                                  ['&'] = ENDS_TEXT | ENDS_VALUE,
                                  ['<'] = ENDS_TEXT | ENDS_VALUE,
                                  [']'] = ENDS_TEXT,
                                  ['>'] = ENDS_NAME,
                                  ['/'] = ENDS_NAME,
                                  ['='] = ENDS_NAME};

FAST const char *skip_blanks(const char *at) {
  while ((uint8_t)(*at - 1) < ' ') at++;
  return at;
}

FAST const char *find_end(const char *at, int kind, char also) {
  while (!(ENDS[(uint8_t)*at] & kind) && *at != also) at++;
  return at;
}

FAST const char *find_text_end(const char *at) { return find_end(at, ENDS_TEXT, 0); }
FAST const char *find_value_end(const char *at, char quote) { return find_end(at, ENDS_VALUE, quote); }
FAST const char *find_name_end(const char *at) { return find_end(at, ENDS_NAME, 0); }

FAST const char *find_item_end(const char *at, const char *end) {
  while (at < end && (uint8_t)*at > ' ') at++;
  return at;
}

FAST uint32_t nondigit_bits(const char *at) {
  uint32_t found = 0;
  for (unsigned place = 0; place < 32; place++) {
    if (ub_is_digit(at[place])) continue;
    if (found || at[place] != '.') return found | UINT32_MAX << place;
    found = 1U << place;
  }
  return found;
}

FAST size_t count_name_bytes(ub_text text) {
  size_t count = 0;
  while (count < text.length && UB_NAME_CLASSES[(uint8_t)text.at[count]]) count++;
  return count;
}

FAST bool same_bytes(const char *a, const char *b, size_t length) {
  for (; length >= 8; a += 8, b += 8, length -= 8)
    if (ub_load64(a) != ub_load64(b)) return false;
  uint64_t difference = ub_load64(a) ^ ub_load64(b), mask = ~(UINT64_MAX << 8 * length);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  mask = __builtin_bswap64(mask);
#endif
  return !(difference & mask);
}

FAST bool is_normalised(ub_text text, bool collapsed) {
  for (size_t i = 0; i < text.length; i++) {
    if ((uint8_t)text.at[i] > ' ') continue;
    if (text.at[i] != ' ' || (collapsed && (i == 0 || i + 1 == text.length || text.at[i + 1] == ' '))) return false;
  }
  return true;
}

FAST size_t count_characters(ub_text text) { return ub_utf8_count(text); }

FAST void copy_text(char *to, ub_text text) {
  for (size_t done = 0; done < text.length; done += 16) memcpy(to + done, text.at + done, 16);
}

#include "parse/xml/fast/loop.h"

bool ub_fast_portable(ub_xml *x) { return run_fast_path(x); }
