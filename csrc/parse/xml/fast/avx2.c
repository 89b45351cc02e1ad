// The fast path with AVX2.
#include "parse/xml/fast/fast.h"
#include "token/input/vector.h"

#if UB_HAS_AVX2
#include <immintrin.h>

#define FAST UB_AVX2 UB_INLINE
#define FAST_APART UB_AVX2 __attribute__((noinline)) static

FAST __m256i load(const char *at) { return _mm256_loadu_si256((const __m256i *)at); }
FAST uint32_t bits(__m256i block) { return (uint32_t)_mm256_movemask_epi8(block); }
FAST __m256i equal(__m256i block, char c) { return _mm256_cmpeq_epi8(block, _mm256_set1_epi8(c)); }

// The bytes that stand in a list of sixteen at the place of their low four bits. Free places hold a byte that has other
// ones.
#define among(block, ...)                                                                                              \
  _mm256_cmpeq_epi8(block, _mm256_shuffle_epi8(_mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__), block))

FAST const char *skip_blanks(const char *at) {
  for (;; at += 32) {
    uint32_t others = ~bits(among(load(at), ' ', 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', 0, 0, '\r', 0, 0));
    if (UB_LIKELY(others)) return at + _tzcnt_u32(others);
  }
}

FAST const char *find_text_end(const char *at) {
  for (;; at += 32) {
    uint32_t ends = bits(among(load(at), 0, 0, 0, 0, 0, 0, '&', 0, 0, 0, 0, 0, '<', ']', 0, 0));
    if (UB_LIKELY(ends)) return at + _tzcnt_u32(ends);
  }
}

FAST const char *find_value_end(const char *at, char quote) {
  for (;; at += 32) {
    __m256i block = load(at);
    uint32_t ends = bits(
        _mm256_or_si256(equal(block, quote), among(block, 0, 0, 0, 0, 0, 0, '&', 0, 0, '\t', '\n', 0, '<', 0, 0, 0)));
    if (UB_LIKELY(ends)) return at + _tzcnt_u32(ends);
  }
}

FAST const char *find_name_end(const char *at) {
  for (;; at += 32) {
    __m256i block = load(at);
    uint32_t ends = bits(
        _mm256_or_si256(equal(block, ' '), among(block, 0, 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', 0, 0, '=', '>', '/')));
    if (UB_LIKELY(ends)) return at + _tzcnt_u32(ends);
  }
}

FAST __m256i up_to(__m256i block, char last) {
  return _mm256_cmpeq_epi8(_mm256_min_epu8(block, _mm256_set1_epi8(last)), block);
}

FAST __m256i between(__m256i block, char first, char last) {
  return up_to(_mm256_sub_epi8(block, _mm256_set1_epi8(first)), (char)(last - first));
}

FAST const char *find_item_end(const char *at, const char *end) {
  for (; at < end; at += 32) {
    uint32_t blanks = bits(up_to(load(at), ' '));
    if (UB_UNLIKELY(!blanks)) continue;
    at += _tzcnt_u32(blanks);
    break;
  }
  return at < end ? at : end;
}

FAST uint32_t nondigit_bits(const char *at) { return ~bits(between(load(at), '0', '9')); }

FAST size_t count_name_bytes(ub_text text) {
  size_t count = 0;
  for (; count < text.length; count += 32) {
    __m256i block = load(text.at + count);
    __m256i letters = between(block | _mm256_set1_epi8(0x20), 'a', 'z');
    __m256i marks = among(block, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '-', '.', '_');
    uint32_t others = ~bits(letters | marks | between(block, '0', '9'));
    if (!others) continue;
    count += _tzcnt_u32(others);
    break;
  }
  return count < text.length ? count : text.length;
}

FAST bool same_bytes(const char *a, const char *b, size_t length) {
  for (;; a += 32, b += 32, length -= 32) {
    uint32_t differing = ~bits(_mm256_cmpeq_epi8(load(a), load(b)));
    if (UB_LIKELY(length <= 32)) return !_bzhi_u32(differing, (unsigned)length);
    if (differing) return false;
  }
}

FAST bool is_normalised(ub_text text, bool collapsed) {
  if (collapsed && text.length && (text.at[0] == ' ' || text.at[text.length - 1] == ' ')) return false;
  for (size_t done = 0; done < text.length; done += 32) {
    __m256i block = load(text.at + done);
    uint32_t wrong = bits(up_to(block, ' ' - 1));
    if (collapsed) wrong |= bits(_mm256_and_si256(equal(block, ' '), equal(load(text.at + done + 1), ' ')));
    if (text.length - done < 32 ? _bzhi_u32(wrong, (unsigned)(text.length - done)) : wrong) return false;
  }
  return true;
}

FAST size_t count_characters(ub_text text) {
  size_t count = text.length;
  for (size_t done = 0; done < text.length; done += 32) {
    uint32_t continuations = bits(_mm256_cmpgt_epi8(_mm256_set1_epi8((char)0xC0), load(text.at + done)));
    count -= (size_t)__builtin_popcount(
        text.length - done < 32 ? _bzhi_u32(continuations, (unsigned)(text.length - done)) : continuations);
  }
  return count;
}

FAST void copy_text(char *to, ub_text text) {
  size_t done = 0;
  do {
    _mm256_storeu_si256((__m256i *)(to + done), load(text.at + done));
    done += 32;
  } while (UB_UNLIKELY(done < text.length));
}

#include "parse/xml/fast/loop.h"

UB_AVX2 bool ub_fast_avx2(ub_xml *x) { return run_fast_path(x); }
#endif
