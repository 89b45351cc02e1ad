#include "base/utf8.h"

int ub_utf8_check(ub_text bytes) {
  const uint8_t *at = (const uint8_t *)bytes.at, lead = at[0];
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return -1;
  int length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  // The range of the second byte rules out overlong forms, surrogates and codes past the last.
  int low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80, high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  for (int i = 1; i < length; i++, low = 0x80, high = 0xBF) {
    if ((size_t)i == bytes.length) return 0;
    if (at[i] < low || at[i] > high) return -1;
  }
  return length;
}

bool ub_utf8_is_valid(ub_text bytes) {
  while (bytes.length) {
    int length = ub_utf8_check(bytes);
    if (length <= 0) return false;
    bytes = ub_text_after(bytes, (size_t)length);
  }
  return true;
}

size_t ub_utf8_count(ub_text text) {
  size_t count = 0;
  for (size_t i = 0; i < text.length; i++) count += (text.at[i] & 0xC0) != 0x80;
  return count;
}

size_t ub_utf8_put(char *to, uint32_t code) {
  static const uint8_t LEADS[] = {0, 0, 0xC0, 0xE0, 0xF0};
  size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (size_t i = length - 1; i; i--, code >>= 6) to[i] = (char)(0x80 | (code & 0x3F));
  to[0] = (char)(LEADS[length] | code);
  return length;
}

// clang-format off
const uint8_t UB_NAME_CLASSES[256] = {
    ['-'] = 1, 1, 0,
    ['0'] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    ['A'] = 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3,
    ['_'] = 3,
    ['a'] = 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3};
// clang-format on

static bool within(uint32_t code, uint32_t first, uint32_t last) { return code - first <= last - first; }

bool ub_is_xml_char(uint32_t code) {
  if (code < 0x20) return ub_is_blank((char)code);
  return code < 0xD800 || within(code, 0xE000, 0xFFFD) || within(code, 0x10000, UB_LAST_CODE);
}

bool ub_is_name_start(uint32_t code) {
  if (code < 0x80) return ub_is_letter((char)code) || code == '_' || code == ':';
  if (code < 0x300) return code >= 0xC0 && code != 0xD7 && code != 0xF7;
  if (code < 0x2000) return code >= 0x370 && code != 0x37E;
  return within(code, 0x200C, 0x200D) || within(code, 0x2070, 0x218F) || within(code, 0x2C00, 0x2FEF) ||
         within(code, 0x3001, 0xD7FF) || within(code, 0xF900, 0xFDCF) || within(code, 0xFDF0, 0xFFFD) ||
         within(code, 0x10000, 0xEFFFF);
}

bool ub_is_name_char(uint32_t code) {
  return ub_is_name_start(code) || within(code, '0', '9') || code == '-' || code == '.' || code == 0xB7 ||
         within(code, 0x300, 0x36F) || within(code, 0x203F, 0x2040);
}

// Steps over ASCII by the table, and decodes only what is left.
static bool has_only_name_chars(ub_text text, bool allows_colon) {
  for (const char *at = text.at, *end = at + text.length; at < end;) {
    if (UB_NAME_CLASSES[(uint8_t)*at]) {
      at++;
      continue;
    }
    uint32_t code = ub_utf8_next(&at);
    if (code == ':' ? !allows_colon : !ub_is_name_char(code)) return false;
  }
  return true;
}

static bool starts_name(ub_text text) { return text.length && ub_is_name_start(ub_utf8_next(&text.at)); }

bool ub_is_nmtoken(ub_text text) { return text.length && has_only_name_chars(text, true); }

bool ub_is_name(ub_text text) { return starts_name(text) && has_only_name_chars(text, true); }

bool ub_is_ncname(ub_text text) { return starts_name(text) && has_only_name_chars(text, false); }

bool ub_split_qname(ub_text text, ub_text *prefix, ub_text *local) {
  const char *colon = text.length ? memchr(text.at, ':', text.length) : NULL;
  *prefix = ub_text_between(text.at, colon ? colon : text.at);
  *local = ub_text_after(text, colon ? prefix->length + 1 : 0);
  return (!colon || ub_is_ncname(*prefix)) && ub_is_ncname(*local);
}
