#include "token/kernels.h"

#include "base/hash.h"
#include "token/vector.h"

static const uint64_t EACH_BYTE = 0x0101010101010101U, HIGH_BITS = 0x8080808080808080U;

// The high bit of each byte of `word` that equals `c`.
static uint64_t bytes_equal(uint64_t word, uint8_t c) {
  word ^= EACH_BYTE * c;
  return ~(((word & ~HIGH_BITS) + ~HIGH_BITS) | word) & HIGH_BITS;
}

// The length of a character that needs no thought, or 0. Four bytes are there.
static size_t plain_length(const uint8_t *at) {
  if (at[0] < 0x80) return at[0] >= 0x20 || at[0] == '\n' || at[0] == '\t';
  if ((at[1] & 0xC0) != 0x80) return 0;
  if (at[0] < 0xE0) return at[0] >= 0xC2 ? 2 : 0;
  return at[0] > 0xE0 && at[0] < 0xED && (at[2] & 0xC0) == 0x80 ? 3 : 0;
}

static ub_text copy_plain(ub_buffer *to, ub_text from) {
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

#if UB_HAS_AVX2
#include <immintrin.h>

UB_AVX2 UB_INLINE __m256i load(const char *at) { return _mm256_loadu_si256((const __m256i *)at); }
UB_AVX2 UB_INLINE __m256i equal(__m256i block, char c) { return _mm256_cmpeq_epi8(block, _mm256_set1_epi8(c)); }
UB_AVX2 UB_INLINE uint64_t bits(__m256i low, __m256i high) {
  return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high) << 32;
}

UB_AVX2 UB_INLINE __m256i plain(__m256i block) {
  __m256i printable = _mm256_cmpgt_epi8(block, _mm256_set1_epi8(0x1F));
  return _mm256_or_si256(printable, _mm256_or_si256(equal(block, '\n'), equal(block, '\t')));
}

UB_AVX2 UB_INLINE uint64_t bits_equal(__m256i low, __m256i high, uint8_t c) {
  return bits(equal(low, (char)c), equal(high, (char)c));
}

// The bytes from 0x80 up to, and not including, `end`.
UB_AVX2 UB_INLINE uint64_t bits_below(__m256i low, __m256i high, uint8_t end) {
  return bits(_mm256_cmpgt_epi8(_mm256_set1_epi8((char)end), low),
              _mm256_cmpgt_epi8(_mm256_set1_epi8((char)end), high));
}

// How many bytes at the start of a block are whole, plain characters. `others` marks all but plain ASCII.
UB_AVX2 UB_INLINE unsigned plain_utf8_length(__m256i low, __m256i high, uint64_t others) {
  uint64_t tails = bits_below(low, high, 0xC0), below_e0 = bits_below(low, high, 0xE0),
           low_tails = bits_below(low, high, 0xA0);
  uint64_t leads_of_2 = below_e0 & ~bits_below(low, high, 0xC2), leads_of_3 = bits_below(low, high, 0xF0) & ~below_e0;
  uint64_t wanted_tails = (leads_of_2 | leads_of_3) << 1 | leads_of_3 << 2;
  // Overlong forms, surrogates, and the last 64 codes of the first plane, among which are U+FFFE and U+FFFF.
  uint64_t doubtful = (bits_equal(low, high, 0xE0) << 1 & low_tails) | (bits_equal(low, high, 0xED) << 1 & ~low_tails) |
                      (bits_equal(low, high, 0xEF) << 1 & bits_equal(low, high, 0xBF));
  uint64_t stops =
      (others & ~(tails | leads_of_2 | leads_of_3)) | (tails ^ wanted_tails) | doubtful | (uint64_t)1 << 63;
  // The last start of a character that is not past the first stop.
  return 63 - (unsigned)__builtin_clzll((~wanted_tails & _blsmsk_u64(stops)) | 1);
}

UB_AVX2 static ub_text copy_plain_avx2(ub_buffer *to, ub_text from) {
  char *out = to->items + to->count;
  while (from.length > 64) {
    __m256i low = load(from.at), high = load(from.at + 32);
    _mm256_storeu_si256((__m256i *)out, low);
    _mm256_storeu_si256((__m256i *)(out + 32), high);
    uint64_t others = ~bits(plain(low), plain(high));
    if (UB_LIKELY(!others)) {
      out += 64;
      from = ub_text_after(from, 64);
      continue;
    }
    unsigned length = bits(low, high) ? plain_utf8_length(low, high, others) : (unsigned)__builtin_ctzll(others);
    bool at_return = from.at[length] == '\r' && from.at[length + 1] == '\n';
    if (!length && !at_return) break;
    out += length;
    from = ub_text_after(from, length + at_return);
  }
  to->count = (size_t)(out - to->items);
  return from.length > 64 ? from : copy_plain(to, from);
}

UB_AVX2 UB_INLINE uint64_t newline_bits(const char *at) { return bits_equal(load(at), load(at + 32), '\n'); }
UB_AVX2 UB_INLINE uint64_t continuation_bits(const char *at) { return bits_below(load(at), load(at + 32), 0xC0); }

UB_AVX2 static ub_position advance_avx2(ub_position position, ub_text text) {
  size_t blocks = text.length / 64, last_line = blocks;
  uint64_t characters = 0;
  for (; last_line && !newline_bits(text.at + 64 * last_line - 64); last_line--)
    characters += 64 - (uint64_t)__builtin_popcountll(continuation_bits(text.at + 64 * last_line - 64));
  for (size_t i = 0; i + 1 < last_line; i++)
    position.line += (uint64_t)__builtin_popcountll(newline_bits(text.at + 64 * i));
  if (last_line) position = advance(position, (ub_text){text.at + 64 * last_line - 64, 64});
  position.column += characters;
  return advance(position, ub_text_after(text, 64 * blocks));
}

UB_AVX2 static void mark_avx2(ub_marks *to, const char *from, size_t blocks) {
  for (; blocks; blocks--, from += 64) *to++ = (ub_marks){newline_bits(from), continuation_bits(from)};
}
#endif

const ub_kernels *ub_kernels_choose(bool portable) {
  static const ub_kernels PORTABLE = {false, copy_plain, advance, mark};
  if (portable) return &PORTABLE;
#if UB_HAS_AVX2
  static const ub_kernels AVX2 = {true, copy_plain_avx2, advance_avx2, mark_avx2};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return &AVX2;
#endif
  return &PORTABLE;
}
