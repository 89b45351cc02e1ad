#include "token/input/kernels.h"

#include "base/hash.h"
#include "token/input/vector.h"

static const uint64_t EACH_BYTE = 0x0101010101010101U, HIGH_BITS = 0x8080808080808080U;

// The high bit of each byte of `word` that equals `c`.
static uint64_t bytes_equal(uint64_t word, uint8_t c) {
  word ^= EACH_BYTE * c;
  return ~(((word & ~HIGH_BITS) + ~HIGH_BITS) | word) & HIGH_BITS;
}

static bool is_plain_ascii(uint8_t byte) { return (byte >= 0x20 && byte < 0x80) || byte == '\n' || byte == '\t'; }

// The length of a character that needs no thought, or 0. Four bytes are there.
static size_t plain_length(const uint8_t *at) {
  if (at[0] < 0x80) return is_plain_ascii(at[0]);
  if ((at[1] & 0xC0) != 0x80) return 0;
  if (at[0] < 0xE0) return at[0] >= 0xC2 ? 2 : 0;
  return at[0] > 0xE0 && at[0] < 0xED && (at[2] & 0xC0) == 0x80 ? 3 : 0;
}

ub_text ub_copy_plain_portable(ub_buffer *to, ub_text from) {
  char *out = to->items + to->count;
  while (from.length >= 8) {
    uint64_t word = ub_load64(from.at);
    uint64_t printable = ((word & ~HIGH_BITS) + EACH_BYTE * 0x60) & ~word & HIGH_BITS;
    bool all_plain = (printable | bytes_equal(word, '\n') | bytes_equal(word, '\t')) == HIGH_BITS;
    size_t length = all_plain ? 8 : plain_length((const uint8_t *)from.at);
    if (!length && (from.at[0] != '\r' || from.at[1] != '\n')) break;
    memcpy(out, &word, 8);
    out += length;
    from = ub_text_after(from, length ? length : 1);
  }
  for (; from.length && is_plain_ascii((uint8_t)from.at[0]); from = ub_text_after(from, 1)) *out++ = from.at[0];
  to->count = (size_t)(out - to->items);
  return from;
}

static uint64_t continuations(uint64_t word) { return word & ~(word << 1) & HIGH_BITS; }
static uint64_t count_high_bits(uint64_t high_bits) { return (high_bits >> 7) * EACH_BYTE >> 56; }

static ub_position advance_bytewise(ub_position position, ub_text text) {
  for (size_t i = 0; i < text.length; i++)
    position = text.at[i] == '\n' ? (ub_position){position.line + 1, 1}
                                  : (ub_position){position.line, position.column + ((text.at[i] & 0xC0) != 0x80)};
  return position;
}

// Lines are counted up to the last word that has a newline, and characters from there on.
static ub_position advance(ub_position position, ub_text text) {
  size_t words = text.length / 8, last_line = words;
  uint64_t characters = 0;
  for (; last_line && !bytes_equal(ub_load64(text.at + 8 * last_line - 8), '\n'); last_line--)
    characters += 8 - count_high_bits(continuations(ub_load64(text.at + 8 * last_line - 8)));
  for (size_t i = 0; i + 1 < last_line; i++)
    position.line += count_high_bits(bytes_equal(ub_load64(text.at + 8 * i), '\n'));
  if (last_line) position = advance_bytewise(position, (ub_text){text.at + 8 * last_line - 8, 8});
  position.column += characters;
  return advance_bytewise(position, ub_text_after(text, 8 * words));
}

// Gathers the high bits of eight bytes into one byte, the first in memory lowest.
static uint64_t gather(uint64_t high_bits) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  high_bits = __builtin_bswap64(high_bits);
#endif
  return (high_bits >> 7) * 0x0102040810204080U >> 56;
}

static void mark(ub_marks *to, const char *from, size_t blocks) {
  for (; blocks; blocks--, from += 64) {
    ub_marks marks = {0};
    for (int shift = 0; shift < 64; shift += 8) {
      uint64_t word = ub_load64(from + shift);
      marks.newlines |= gather(bytes_equal(word, '\n')) << shift;
      marks.continuations |= gather(continuations(word)) << shift;
    }
    *to++ = marks;
  }
}

// clang-format off
const uint8_t UB_BASE64_DIGITS[256] = {
    ['+'] = 63,
    ['/'] = 64,
    ['0'] = 53, 54, 55, 56, 57, 58, 59, 60, 61, 62,
    ['A'] = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
    ['a'] = 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52};
// clang-format on

size_t ub_decode_base64_portable(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 4 <= from.length; done += 4) {
    uint32_t group = 0; // a byte that is no digit sets its high bits
    for (size_t i = 0; i < 4; i++) group |= (UB_BASE64_DIGITS[(uint8_t)from.at[done + i]] - 1U) << (18 - 6 * i);
    if (group >> 24) break;
    for (size_t i = 0; to && i < 3; i++) *to++ = (char)(group >> (16 - 8 * i));
  }
  return done;
}

size_t ub_decode_hex_portable(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 2 <= from.length; done += 2) {
    int high = ub_hex_value(from.at[done]);
    int low = ub_hex_value(from.at[done + 1]);
    if (high < 0 || low < 0) break;
    if (to) to[done / 2] = (char)(high << 4 | low);
  }
  return done;
}

const ub_kernels *ub_kernels_choose(bool portable) {
  static const ub_kernels PORTABLE = {false, ub_copy_plain_portable,    advance,
                                      mark,  ub_decode_base64_portable, ub_decode_hex_portable};
#if UB_HAS_AVX2
  if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return &UB_AVX2_KERNELS;
#endif
  (void)portable;
  return &PORTABLE;
}
