#include "token/kernels.h"

#include "base/hash.h"
#include "token/vector.h"

static const uint64_t EACH_BYTE = 0x0101010101010101U, HIGH_BITS = 0x8080808080808080U;

// The high bit of each byte of `word` that equals `c`.
static uint64_t bytes_equal(uint64_t word, uint8_t c) {
  word ^= EACH_BYTE * c;
  return ~(((word & ~HIGH_BITS) + ~HIGH_BITS) | word) & HIGH_BITS;
}

static size_t copy_plain(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 8 <= from.length; done += 8) {
    uint64_t word = ub_load64(from.at + done);
    uint64_t printable = ((word & ~HIGH_BITS) + EACH_BYTE * 0x60) & ~word & HIGH_BITS;
    if ((printable | bytes_equal(word, '\n') | bytes_equal(word, '\t')) != HIGH_BITS) break;
    memcpy(to + done, &word, 8);
  }
  for (; done < from.length; done++) {
    char c = from.at[done];
    if ((signed char)c < 0x20 && c != '\n' && c != '\t') break;
    to[done] = c;
  }
  return done;
}

static size_t count_newlines(ub_text text) {
  size_t count = 0, done = 0;
  for (; done + 8 <= text.length; done += 8)
    count += (bytes_equal(ub_load64(text.at + done), '\n') >> 7) * EACH_BYTE >> 56;
  for (; done < text.length; done++) count += text.at[done] == '\n';
  return count;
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
      marks.continuations |= gather(word & ~(word << 1) & HIGH_BITS) << shift;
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

UB_AVX2 static size_t copy_plain_avx2(char *to, ub_text from) {
  size_t done = 0;
  for (; done + 64 <= from.length; done += 64) {
    __m256i low = load(from.at + done), high = load(from.at + done + 32);
    _mm256_storeu_si256((__m256i *)(to + done), low);
    _mm256_storeu_si256((__m256i *)(to + done + 32), high);
    uint64_t others = ~bits(plain(low), plain(high));
    if (others) return done + (size_t)__builtin_ctzll(others);
  }
  return done + copy_plain(to + done, ub_text_after(from, done));
}

UB_AVX2 static size_t count_newlines_avx2(ub_text text) {
  size_t count = 0, done = 0;
  for (; done + 64 <= text.length; done += 64)
    count +=
        (size_t)__builtin_popcountll(bits(equal(load(text.at + done), '\n'), equal(load(text.at + done + 32), '\n')));
  return count + count_newlines(ub_text_after(text, done));
}

UB_AVX2 static void mark_avx2(ub_marks *to, const char *from, size_t blocks) {
  const __m256i first_lead = _mm256_set1_epi8((char)0xC0);
  for (; blocks; blocks--, from += 64) {
    __m256i low = load(from), high = load(from + 32);
    *to++ = (ub_marks){bits(equal(low, '\n'), equal(high, '\n')),
                       bits(_mm256_cmpgt_epi8(first_lead, low), _mm256_cmpgt_epi8(first_lead, high))};
  }
}
#endif

const ub_kernels *ub_kernels_choose(bool portable) {
  static const ub_kernels PORTABLE = {false, copy_plain, count_newlines, mark};
  if (portable) return &PORTABLE;
#if UB_HAS_AVX2
  static const ub_kernels AVX2 = {true, copy_plain_avx2, count_newlines_avx2, mark_avx2};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return &AVX2;
#endif
  return &PORTABLE;
}
