// The kernels with AVX2.
#include "token/input/kernels.h"
#include "token/input/vector.h"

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
  char *start = to->items + to->count;
  char *out = start;
  size_t whole = from.length;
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
  // A short rest is taken as the end of a block that overlaps the last, if all of that is plain ASCII.
  if (from.length <= 64 && whole >= 64) {
    const char *last = from.at + from.length - 64;
    bool follows_on = (size_t)(out - start) == whole - from.length; // no CR has been dropped
    if (follows_on && !~bits(plain(load(last)), plain(load(last + 32)))) {
      memcpy(out + from.length - 64, last, 64);
      out += from.length;
      from = ub_text_after(from, from.length);
    }
  }
  to->count = (size_t)(out - to->items);
  return from.length > 64 ? from : ub_copy_plain_portable(to, from);
}

UB_AVX2 UB_INLINE uint64_t newline_bits(const char *at) { return bits_equal(load(at), load(at + 32), '\n'); }
UB_AVX2 UB_INLINE uint64_t continuation_bits(const char *at) { return bits_below(load(at), load(at + 32), 0xC0); }

// Characters are counted backwards as far as the last newline, and only newlines before that.
UB_AVX2 static ub_position advance_avx2(ub_position position, ub_text text) {
  size_t block = text.length & ~(size_t)63;
  uint64_t inside = _bzhi_u64(UINT64_MAX, (unsigned)(text.length & 63));
  uint64_t characters = 0;
  uint64_t newlines = 0;
  for (;; block -= 64, inside = UINT64_MAX) {
    newlines = newline_bits(text.at + block) & inside;
    if (newlines) inside &= ~(UINT64_MAX >> __builtin_clzll(newlines));
    characters += (uint64_t)__builtin_popcountll(inside & ~continuation_bits(text.at + block));
    if (newlines || !block) break;
  }
  if (!newlines) return (ub_position){position.line, position.column + characters};
  uint64_t lines = (uint64_t)__builtin_popcountll(newlines);
  for (size_t done = 0; done < block; done += 64) lines += (uint64_t)__builtin_popcountll(newline_bits(text.at + done));
  return (ub_position){position.line + lines, 1 + characters};
}

UB_AVX2 static void mark_avx2(ub_marks *to, const char *from, size_t blocks) {
  for (; blocks; blocks--, from += 64) *to++ = (ub_marks){newline_bits(from), continuation_bits(from)};
}

// All ones in the bytes from `first` to `last`.
UB_AVX2 UB_INLINE __m256i between(__m256i block, char first, char last) {
  __m256i shifted = _mm256_add_epi8(block, _mm256_set1_epi8((char)(0x80 - first)));
  return _mm256_cmpgt_epi8(_mm256_set1_epi8((char)(0x80 + last - first + 1)), shifted);
}

UB_AVX2 UB_INLINE __m256i where(__m256i mask, int value) {
  return _mm256_and_si256(mask, _mm256_set1_epi8((char)value));
}

// Packs 32 values of six bits into 24 bytes, and stores 28.
UB_AVX2 UB_INLINE void store_sextets(char *to, __m256i values) {
  __m256i pairs = _mm256_maddubs_epi16(values, _mm256_set1_epi16(0x0140));
  __m256i groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000));
  __m128i order = _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0);
  _mm_storeu_si128((__m128i *)to, _mm_shuffle_epi8(_mm256_castsi256_si128(groups), order));
  _mm_storeu_si128((__m128i *)(to + 12), _mm_shuffle_epi8(_mm256_extracti128_si256(groups, 1), order));
}

UB_AVX2 static size_t decode_base64_avx2(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 32 <= from.length; done += 32) {
    __m256i block = load(from.at + done);
    __m256i upper = between(block, 'A', 'Z');
    __m256i lower = between(block, 'a', 'z');
    __m256i digit = between(block, '0', '9');
    __m256i plus = equal(block, '+');
    __m256i slash = equal(block, '/');
    if (to) {
      __m256i shift = where(upper, -'A') | where(lower, 26 - 'a') | where(digit, 52 - '0') | where(plus, 62 - '+') |
                      where(slash, 63 - '/');
      store_sextets(to + done / 4 * 3, _mm256_add_epi8(block, shift));
    }
    uint32_t others = ~(uint32_t)_mm256_movemask_epi8(upper | lower | digit | plus | slash);
    if (others) return done + (_tzcnt_u32(others) & ~3U);
  }
  return done + ub_decode_base64_portable(to ? to + done / 4 * 3 : NULL, ub_text_after(from, done));
}

UB_AVX2 static size_t decode_hex_avx2(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 32 <= from.length; done += 32) {
    __m256i block = load(from.at + done);
    __m256i letter = between(block | _mm256_set1_epi8(0x20), 'a', 'f');
    if (~_mm256_movemask_epi8(letter | between(block, '0', '9'))) break;
    if (!to) continue;
    __m256i values = _mm256_add_epi8(block & _mm256_set1_epi8(0x0F), where(letter, 9));
    __m256i bytes = _mm256_maddubs_epi16(values, _mm256_set1_epi16(0x0110));
    _mm_storeu_si128((__m128i *)(to + done / 2),
                     _mm_packus_epi16(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1)));
  }
  return done + ub_decode_hex_portable(to ? to + done / 2 : NULL, ub_text_after(from, done));
}

const ub_kernels UB_AVX2_KERNELS = {true,      copy_plain_avx2,    advance_avx2,
                                    mark_avx2, decode_base64_avx2, decode_hex_avx2};
#endif
