// UTF-8, and the classes of characters that XML names.
#ifndef UB_BASE_UTF8_H
#define UB_BASE_UTF8_H

#include "base/text.h"

enum { UB_LAST_CODE = 0x10FFFF };

// Reads one character of text that is known to be UTF-8, and steps past it.
UB_INLINE uint32_t ub_utf8_next(const char **at) {
  uint32_t code = (uint8_t) * (*at)++;
  if (code < 0x80) return code;
  int more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
  for (code &= 0x3FU >> more; more; more--) code = code << 6 | ((uint8_t) * (*at)++ & 0x3F);
  return code;
}

// The length of the character that starts `bytes`: 0 if it is cut short, -1 if it is not UTF-8.
int ub_utf8_check(ub_text bytes);
bool ub_utf8_is_valid(ub_text bytes);
size_t ub_utf8_count(ub_text text);
// Writes one to four bytes, and tells how many.
size_t ub_utf8_put(char *to, uint32_t code);

// What each ASCII character may be in a name without a colon. Other bytes have no bits.
enum { UB_IN_NCNAME = 1, UB_STARTS_NCNAME = 2 };
extern const uint8_t UB_NAME_CLASSES[256];

// The first byte from `at` on that is no ASCII character of an NCName. There must be one.
UB_INLINE const char *ub_skip_ascii_name(const char *at) {
  while (UB_NAME_CLASSES[(uint8_t)*at]) at++;
  return at;
}

bool ub_is_xml_char(uint32_t code);
bool ub_is_name_start(uint32_t code);
bool ub_is_name_char(uint32_t code);
bool ub_is_nmtoken(ub_text text);
bool ub_is_name(ub_text text);
bool ub_is_ncname(ub_text text);
// Splits `prefix:local` or `local`. False unless each part is an NCName.
bool ub_split_qname(ub_text text, ub_text *prefix, ub_text *local);

#endif
