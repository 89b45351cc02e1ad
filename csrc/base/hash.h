// A seeded hash of byte strings.
#ifndef UB_BASE_HASH_H
#define UB_BASE_HASH_H

#include "base/text.h"

UB_INLINE uint64_t ub_load64(const char *at) {
  uint64_t word;
  memcpy(&word, at, sizeof word);
  return word;
}

UB_INLINE uint64_t ub_load32(const char *at) {
  uint32_t word;
  memcpy(&word, at, sizeof word);
  return word;
}

// Both halves of the 128-bit product, folded together.
UB_INLINE uint64_t ub_hash_mix(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
  __uint128_t product = (__uint128_t)a * b;
  return (uint64_t)product ^ (uint64_t)(product >> 64);
#else
  return (a * b) ^ ((a >> 32) * (b >> 32) + ((a >> 32) * (uint32_t)b >> 32) + ((b >> 32) * (uint32_t)a >> 32));
#endif
}

UB_INLINE uint64_t ub_hash(uint64_t seed, ub_text text) {
  const uint64_t golden = 0x9E3779B97F4A7C15U, mask = seed * golden + 1;
  const char *at = text.at;
  size_t left = text.length;
  uint64_t first = 0, last = 0;
  for (; left > 16; at += 16, left -= 16) seed = ub_hash_mix(ub_load64(at) ^ mask, ub_load64(at + 8) ^ seed);
  if (text.length >= 8) {
    first = left > 8 ? ub_load64(at) : 0;
    last = ub_load64(at + left - 8);
  } else if (left >= 4) {
    first = ub_load32(at);
    last = ub_load32(at + left - 4);
  } else if (left) {
    first = (uint64_t)(uint8_t)at[0] | (uint64_t)(uint8_t)at[left / 2] << 8 | (uint64_t)(uint8_t)at[left - 1] << 16;
  }
  return ub_hash_mix(ub_hash_mix(first ^ mask, last ^ seed) + text.length, golden);
}

#endif
