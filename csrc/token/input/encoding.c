#include "token/input/encoding.h"

#include "base/hash.h"
#include "base/utf8.h"

#include <errno.h>

static const struct {
  const char *bytes;
  uint8_t length, unit, mark_size;
  bool big_endian;
} SIGNATURES[] = {
    {"\0\0\xFE\xFF", 4, 4, 4, true}, {"\xFF\xFE\0\0", 4, 4, 4, false}, {"\xFE\xFF", 2, 2, 2, true},
    {"\xFF\xFE", 2, 2, 2, false},    {"\xEF\xBB\xBF", 3, 1, 3, false}, {"\0\0\0<", 4, 4, 0, true},
    {"<\0\0\0", 4, 4, 0, false},     {"\0<", 2, 2, 0, true},           {"<\0", 2, 2, 0, false},
};

static const struct {
  const char *name;
  uint8_t unit;
} UNICODE_NAMES[] = {
    {"UTF-8", 1},     {"UTF8", 1},     {"UTF-16", 2},  {"UTF-16LE", 2},        {"UTF-16BE", 2},
    {"UTF16", 2},     {"UCS-2", 2},    {"UNICODE", 2}, {"ISO-10646-UCS-2", 2}, {"UTF-32", 4},
    {"UTF-32LE", 4},  {"UTF-32BE", 4}, {"UCS-4", 4},   {"ISO-10646-UCS-4", 4}, {"UCS2", 2},
    {"CSUNICODE", 2}, {"UTF32", 4},    {"UCS4", 4},
};

// The size of a code unit, if the name is that of a Unicode encoding; else 0.
static uint8_t unit_of(ub_text name) {
  for (size_t i = 0; i < UB_COUNT(UNICODE_NAMES); i++)
    if (ub_text_equal_any_case(name, ub_text_of(UNICODE_NAMES[i].name))) return UNICODE_NAMES[i].unit;
  return 0;
}

static bool ends_with(ub_text name, const char *two) {
  return name.length > 2 && ub_text_equal_any_case(ub_text_after(name, name.length - 2), ub_text_of(two));
}

static uint32_t read_unit(const ub_encoding *encoding, const char *at) {
  if (encoding->unit == 1) return (uint8_t)*at;
  uint32_t code = 0;
  for (int i = 0; i < encoding->unit; i++)
    code = code << 8 | (uint8_t)at[encoding->big_endian ? i : encoding->unit - 1 - i];
  return code;
}

// Copies what may be an XML declaration into `line` as ASCII. False if the head ends before that is settled.
static bool read_declaration(const ub_encoding *encoding, ub_text head, char line[UB_LONGEST_DECLARATION + 1]) {
  size_t length = 0, seen = 0;
  line[0] = 0;
  for (size_t i = encoding->mark_size; i + encoding->unit <= head.length; i += encoding->unit) {
    uint32_t code = read_unit(encoding, head.at + i);
    if (code == '>' || code == 0 || code >= 0x80 || ++seen > UB_LONGEST_DECLARATION) return true;
    if (length == 0 && ub_is_blank((char)code)) continue;
    if (length < 5 ? (char)code != "<?xml"[length] : length == 5 && !ub_is_blank((char)code)) return true;
    line[length++] = (char)code;
    line[length] = 0;
  }
  return false;
}

static bool is_label_char(char c) { return ub_is_letter(c) || ub_is_digit(c) || c == '-' || c == '_' || c == '.'; }

// The scanner judges the declaration's syntax, so a malformed label is as good as none here.
static ub_text find_label(const char *line) {
  const char *at = strstr(line, "encoding");
  if (!at) return UB_TEXT("");
  for (at += 8; ub_is_blank(*at) || *at == '=';) at++;
  if (*at != '"' && *at != '\'') return UB_TEXT("");
  const char *end = at + 1;
  while (is_label_char(*end)) end++;
  return *end == *at && ub_is_letter(at[1]) ? ub_text_between(at + 1, end) : UB_TEXT("");
}

static uint8_t code_page_of(ub_text name) {
  static const struct {
    const char *name;
    uint8_t code_page;
  } NAMES[] = {
      {"ISO-8859-1", UB_LATIN_1},        {"LATIN1", UB_LATIN_1},     {"US-ASCII", UB_ASCII}, {"ASCII", UB_ASCII},
      {"WINDOWS-1252", UB_WINDOWS_1252}, {"CP1252", UB_WINDOWS_1252}};
  for (size_t i = 0; i < UB_COUNT(NAMES); i++)
    if (ub_text_equal_any_case(name, ub_text_of(NAMES[i].name))) return NAMES[i].code_page;
  return UB_BY_ICONV;
}

static bool open_legacy(ub_encoding *encoding, ub_text name) {
  // A second slash would pass options to iconv, such as dropping what it cannot convert.
  const char *slash = memchr(name.at, '/', name.length);
  if (slash && (slash == name.at || ub_text_has(ub_text_between(slash + 1, name.at + name.length), '/'))) return false;
  if (name.length >= sizeof encoding->name || ub_text_has(name, 0)) return false;
  char terminated[sizeof encoding->name] = {0};
  memcpy(terminated, name.at, name.length);
  encoding->code_page = code_page_of(name);
  if (!encoding->code_page) encoding->converter = iconv_open("UTF-8", terminated);
  encoding->legacy = encoding->code_page || (intptr_t)encoding->converter != -1;
  if (encoding->legacy) memcpy(encoding->name, terminated, sizeof terminated);
  return encoding->legacy;
}

// UTF-7 can hide markup from whatever has looked at the bytes, and iconv's modules for ISO-2022-CN have overrun
// buffers.
static bool is_risky(ub_text label) {
  char letters[UB_LONGEST_DECLARATION + 1];
  size_t count = 0;
  for (size_t i = 0; i < label.length; i++)
    if (ub_is_letter(label.at[i]) || ub_is_digit(label.at[i])) letters[count++] = (char)(label.at[i] | 0x20);
  letters[count] = 0;
  return strstr(letters, "utf7") || strstr(letters, "2022cn");
}

static ub_encoding from_signature(ub_text head, bool unmarked_too) {
  bool is_plainly_narrow = head.length >= 2 && head.at[0] == '<' && head.at[1];
  for (size_t i = 0; i < UB_COUNT(SIGNATURES) && !is_plainly_narrow; i++) {
    if (head.length < SIGNATURES[i].length || memcmp(head.at, SIGNATURES[i].bytes, SIGNATURES[i].length) != 0) continue;
    if (!SIGNATURES[i].mark_size && !unmarked_too) break;
    return (ub_encoding){
        .unit = SIGNATURES[i].unit, .mark_size = SIGNATURES[i].mark_size, .big_endian = SIGNATURES[i].big_endian};
  }
  return (ub_encoding){.unit = 1};
}

static void name_unicode(ub_encoding *encoding) {
  const char *name = encoding->unit == 1 ? "UTF-8" : encoding->unit == 2 ? "UTF-16" : "UTF-32";
  memcpy(encoding->name, name, strlen(name) + 1);
}

// The kind of compressed file that starts so, or NULL. Text may well start as bzip2 does, but XML may not.
static const char *compression_of(ub_text head, bool xml) {
  static const struct {
    char start[5], name[6];
  } FORMATS[] = {{"\x1F\x8B\x08", "gzip"},
                 {"PK\3\4", "zip"},
                 {"\xFD\x37zX", "xz"},
                 {"\x28\xB5\x2F\xFD", "zstd"},
                 {"BZh", "bzip2"}};
  for (size_t i = 0; i < UB_COUNT(FORMATS) - !xml; i++) {
    size_t length = strlen(FORMATS[i].start);
    if (head.length >= length && memcmp(head.at, FORMATS[i].start, length) == 0) return FORMATS[i].name;
  }
  return NULL;
}

enum { SAMPLE_SIZE = 64 };

// With no mark, wide text is big-endian unless more of its first units end in a zero byte than start with one.
static bool looks_big_endian(ub_text head, size_t unit) {
  int balance = 0;
  for (size_t i = 0; i + unit <= head.length && i < SAMPLE_SIZE; i += unit)
    balance += !head.at[i] - !head.at[i + unit - 1];
  return balance >= 0;
}

// Opens iconv for a name that is not known here, if by that name the first unit of wide XML is its `<`.
static bool open_wide(ub_encoding *encoding, ub_text name, ub_text head) {
  ub_encoding tried = {.unit = 1};
  if (!open_legacy(&tried, name)) return false;
  char room[8] = {0};
  char *from = (char *)head.at;
  char *to = room;
  size_t left = encoding->unit;
  size_t room_left = sizeof room;
  bool fits =
      !tried.code_page && !iconv(tried.converter, &from, &left, &to, &room_left) && to == room + 1 && *room == '<';
  ub_encoding_close(&tried);
  if (!fits) return false;
  *encoding = (ub_encoding){.unit = 1};
  return open_legacy(encoding, name);
}

ub_sniff ub_encoding_sniff(ub_encoding *encoding, ub_text head, bool whole, bool xml, ub_text named, ub_heap *heap,
                           ub_buffer *problem_text) {
  if (head.length < 4 && !whole) return UB_SNIFF_MORE;
  while (named.length > 1 && named.at[named.length - 1] == '/') named.length--; // as `iconv -l` prints them
  const char *compression = xml || !named.length ? compression_of(head, xml) : NULL;
  if (compression) {
    ub_buffer_format(heap, problem_text,
                     "the input is compressed with %s; unpack it first, or pipe it through a program that does",
                     compression);
    return UB_SNIFF_UNKNOWN;
  }
  ub_encoding found = from_signature(head, xml);
  char line[UB_LONGEST_DECLARATION + 1];
  ub_text label = found.mark_size ? UB_TEXT("") : named;
  if (xml && !named.length) {
    if (!read_declaration(&found, head, line) && !whole) return UB_SNIFF_MORE;
    label = find_label(line);
  } else if (unit_of(label) && unit_of(label) != found.unit) {
    bool is_told = unit_of(label) == 1 || ends_with(label, "BE") || ends_with(label, "LE");
    if (!is_told && head.length < SAMPLE_SIZE && !whole) return UB_SNIFF_MORE;
    found = (ub_encoding){.unit = unit_of(label)};
    found.big_endian = is_told ? ends_with(label, "BE") : looks_big_endian(head, found.unit);
  }
  *encoding = found;
  name_unicode(encoding);
  if (xml && !named.length && head.length >= 4 && memcmp(head.at, "\x4C\x6F\xA7\x94", 4) == 0) {
    ub_buffer_format(heap, problem_text, "the document is in EBCDIC; name its code page with the encoding option");
    return UB_SNIFF_UNKNOWN;
  }
  if (!label.length || unit_of(label) == found.unit) return UB_SNIFF_FOUND;
  if (named.length && found.unit > 1 && open_wide(encoding, label, head)) return UB_SNIFF_FOUND;
  if (unit_of(label) || found.mark_size || found.unit > 1) {
    ub_buffer_format(heap, problem_text, "the encoding label says %v, but the bytes are %s; correct the label", label,
                     found.unit == 1 && !found.mark_size ? "those of UTF-8 or another 8-bit encoding" : encoding->name);
    return UB_SNIFF_MISLABELLED;
  }
  if (!named.length && is_risky(label)) {
    ub_buffer_format(heap, problem_text, "the encoding %v is read only if the encoding option names it", label);
    return UB_SNIFF_UNKNOWN;
  }
  if (open_legacy(encoding, label)) return UB_SNIFF_FOUND;
  ub_buffer_format(heap, problem_text, "the encoding %v is not supported by this system's iconv", label);
  return UB_SNIFF_UNKNOWN;
}

// Copies UTF-16 four units at a time, for as long as all four are ASCII.
static void take_ascii_units(ub_text *bytes, bool big_endian, ub_buffer *utf8) {
  static const char NOT_ASCII[] = "\x80\xFF\x80\xFF\x80\xFF\x80\xFF\x80";
  const uint64_t mask = ub_load64(NOT_ASCII + big_endian);
  const char *at = bytes->at, *end = at + bytes->length;
  char *to = utf8->items + utf8->count;
  for (; end - at >= 8 && !(ub_load64(at) & mask); at += 8, to += 4)
    for (size_t i = 0; i < 4; i++) to[i] = at[2 * i + big_endian];
  utf8->count = (size_t)(to - utf8->items);
  *bytes = ub_text_between(at, end);
}

static bool convert_wide(const ub_encoding *encoding, ub_text *bytes, ub_heap *heap, ub_buffer *utf8) {
  ub_vec_reserve(heap, utf8, bytes->length * 2);
  while (bytes->length >= encoding->unit) {
    if (encoding->unit == 2) take_ascii_units(bytes, encoding->big_endian, utf8);
    if (bytes->length < encoding->unit) break;
    uint32_t code = read_unit(encoding, bytes->at);
    size_t size = encoding->unit;
    if (size == 2 && (code & 0xFC00) == 0xD800) {
      if (bytes->length < 4) break;
      uint32_t low = read_unit(encoding, bytes->at + 2);
      if ((low & 0xFC00) != 0xDC00) return false;
      code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
      size = 4;
    }
    if (code > UB_LAST_CODE || (code & ~0x7FFU) == 0xD800) return false;
    utf8->count += ub_utf8_put(utf8->items + utf8->count, code);
    *bytes = ub_text_after(*bytes, size);
  }
  return true;
}

// The character of a byte of 128 or more, or 0 if the code page has none.
static uint32_t high_character(uint8_t code_page, uint8_t byte) {
  if (code_page == UB_LATIN_1) return byte;
  uint32_t code = ub_encoding_windows_1252(byte);
  return code_page == UB_ASCII || code < 0xA0 ? 0 : code;
}

static bool convert_code_page(uint8_t code_page, ub_text *bytes, ub_heap *heap, ub_buffer *utf8) {
  ub_vec_reserve(heap, utf8, bytes->length * 3);
  const char *at = bytes->at, *end = at + bytes->length;
  char *to = utf8->items + utf8->count;
  while (at < end) {
    if (end - at >= 16 && !((ub_load64(at) | ub_load64(at + 8)) & 0x8080808080808080U)) {
      memcpy(to, at, 16);
      to += 16;
      at += 16;
    } else if ((uint8_t)*at < 0x80) {
      *to++ = *at++;
    } else {
      uint32_t code = high_character(code_page, (uint8_t)*at);
      if (!code) break;
      to += ub_utf8_put(to, code);
      at++;
    }
  }
  utf8->count = (size_t)(to - utf8->items);
  *bytes = ub_text_between(at, end);
  return at == end;
}

// With no `bytes`, flushes what a converter holds back in case a combining character follows.
static bool convert_legacy(const ub_encoding *encoding, ub_text *bytes, ub_heap *heap, ub_buffer *utf8) {
  for (;;) {
    ub_vec_reserve(heap, utf8, (bytes ? bytes->length * 2 : 0) + 64);
    char *from = bytes ? (char *)bytes->at : NULL, *to = utf8->items + utf8->count;
    size_t room = utf8->capacity - utf8->count;
    size_t result = iconv(encoding->converter, bytes ? &from : NULL, bytes ? &bytes->length : NULL, &to, &room);
    utf8->count = (size_t)(to - utf8->items);
    if (bytes) bytes->at = from;
    if (result != (size_t)-1 || errno == EINVAL) return true;
    if (errno != E2BIG) return false;
  }
}

bool ub_encoding_convert(ub_encoding *encoding, ub_text *bytes, bool last, ub_heap *heap, ub_buffer *utf8) {
  if (!encoding->legacy) return convert_wide(encoding, bytes, heap, utf8);
  if (encoding->code_page) return convert_code_page(encoding->code_page, bytes, heap, utf8);
  return convert_legacy(encoding, bytes, heap, utf8) && (!last || convert_legacy(encoding, NULL, heap, utf8));
}

void ub_encoding_close(ub_encoding *encoding) {
  if (encoding->legacy && !encoding->code_page) iconv_close(encoding->converter);
  encoding->legacy = false;
}

uint32_t ub_encoding_windows_1252(uint8_t byte) {
  static const uint16_t FROM_0X80[32] = {0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                         0x2C6,  0x2030, 0x160,  0x2039, 0x152,  0x8D,   0x17D,  0x8F,
                                         0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                         0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  return byte < 0xA0 ? FROM_0X80[byte & 0x1F] : byte;
}
