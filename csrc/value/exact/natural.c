#include "value/exact/natural.h"

void ub_workspace_open(ub_workspace *work, ub_heap *heap) {
  work->heap = heap;
  work->blocks.items = NULL;
  work->blocks.count = work->blocks.capacity = work->used = 0;
}

void ub_workspace_close(ub_workspace *work) {
  if (!work->blocks.items) return;
  for (size_t i = 0; i < work->blocks.count; i++) ub_heap_free(work->heap, work->blocks.items[i]);
  ub_heap_free(work->heap, (void *)work->blocks.items);
}

static uint32_t *zeroed_limbs(ub_workspace *work, size_t count) {
  uint32_t *limbs = work->room + work->used;
  if (count <= UB_COUNT(work->room) - work->used) {
    work->used += count;
  } else {
    limbs = ub_heap_resize(work->heap, NULL, count, sizeof *limbs);
    ub_vec_push(work->heap, &work->blocks, limbs);
  }
  return memset(limbs, 0, count * sizeof *limbs);
}

static ub_natural trimmed(const uint32_t *limbs, size_t count) {
  while (count && !limbs[count - 1]) count--;
  return (ub_natural){limbs, count};
}

static uint32_t limb_at(ub_natural a, size_t index) { return index < a.count ? a.limbs[index] : 0; }
static uint32_t power_of_ten(size_t places) { return (uint32_t)UB_POWERS_OF_TEN[places % UB_LIMB_DIGITS]; }

ub_natural ub_natural_of(uint32_t room[3], uint64_t number) {
  for (size_t i = 0; i < 3; i++, number /= UB_LIMB_BASE) room[i] = (uint32_t)(number % UB_LIMB_BASE);
  return trimmed(room, 3);
}

ub_natural ub_natural_read(ub_workspace *work, ub_text high, ub_text low) {
  size_t length = high.length + low.length;
  size_t count = length / UB_LIMB_DIGITS + 1;
  uint32_t *limbs = zeroed_limbs(work, count);
  for (size_t i = 0; i < length; i++) {
    const char *digit = i < high.length ? high.at + i : low.at + (i - high.length);
    uint32_t *limb = &limbs[(length - 1 - i) / UB_LIMB_DIGITS];
    *limb = *limb * 10 + (uint32_t)(*digit - '0');
  }
  return trimmed(limbs, count);
}

size_t ub_natural_digits(ub_natural a) {
  if (!a.count) return 0;
  size_t in_top = 1;
  while (a.limbs[a.count - 1] >= UB_POWERS_OF_TEN[in_top]) in_top++;
  return (a.count - 1) * UB_LIMB_DIGITS + in_top;
}

unsigned ub_natural_digit(ub_natural a, size_t place) {
  return limb_at(a, place / UB_LIMB_DIGITS) / power_of_ten(place) % 10;
}

size_t ub_natural_final_zeros(ub_natural a) {
  size_t index = 0;
  while (index < a.count && !a.limbs[index]) index++;
  size_t zeros = index * UB_LIMB_DIGITS;
  for (uint32_t limb = limb_at(a, index); limb && limb % 10 == 0; limb /= 10) zeros++;
  return zeros;
}

ub_order ub_natural_compare(ub_natural a, ub_natural b) {
  if (a.count != b.count) return ub_order_of(a.count, b.count);
  for (size_t i = a.count; i--;)
    if (a.limbs[i] != b.limbs[i]) return ub_order_of(a.limbs[i], b.limbs[i]);
  return UB_EQUAL;
}

ub_natural ub_natural_add(ub_workspace *work, ub_natural a, ub_natural b) {
  size_t count = (a.count > b.count ? a.count : b.count) + 1;
  uint32_t *sum = zeroed_limbs(work, count);
  uint32_t carry = 0;
  for (size_t i = 0; i < count; i++) {
    uint32_t limb = limb_at(a, i) + limb_at(b, i) + carry;
    carry = limb >= UB_LIMB_BASE;
    sum[i] = limb - carry * UB_LIMB_BASE;
  }
  return trimmed(sum, count);
}

ub_natural ub_natural_subtract(ub_workspace *work, ub_natural a, ub_natural b) {
  uint32_t *difference = zeroed_limbs(work, a.count);
  uint32_t borrow = 0;
  for (size_t i = 0; i < a.count; i++) {
    uint32_t taken = limb_at(b, i) + borrow;
    borrow = a.limbs[i] < taken;
    difference[i] = a.limbs[i] + borrow * UB_LIMB_BASE - taken;
  }
  return trimmed(difference, a.count);
}

// Adds a * factor to the limbs at `to`, and sets the one after those of `a`.
static void add_multiple(uint32_t *to, ub_natural a, uint32_t factor) {
  uint64_t carry = 0;
  for (size_t i = 0; i < a.count; i++) {
    carry += to[i] + (uint64_t)a.limbs[i] * factor;
    to[i] = (uint32_t)(carry % UB_LIMB_BASE);
    carry /= UB_LIMB_BASE;
  }
  to[a.count] = (uint32_t)carry;
}

ub_natural ub_natural_multiply(ub_workspace *work, ub_natural a, ub_natural b) {
  uint32_t *product = zeroed_limbs(work, a.count + b.count);
  for (size_t i = 0; i < b.count; i++) add_multiple(product + i, a, b.limbs[i]);
  return trimmed(product, a.count + b.count);
}

static ub_natural divide_by_limb(ub_workspace *work, ub_natural a, uint32_t divisor, uint32_t *remainder) {
  uint32_t *quotient = zeroed_limbs(work, a.count);
  uint64_t rest = 0;
  for (size_t i = a.count; i--;) {
    rest = rest * UB_LIMB_BASE + a.limbs[i];
    quotient[i] = (uint32_t)(rest / divisor);
    rest %= divisor;
  }
  *remainder = (uint32_t)rest;
  return trimmed(quotient, a.count);
}

// Takes divisor * factor, which is no greater, from the limbs at `from`. They are one more than the divisor's.
static void subtract_multiple(uint32_t *from, ub_natural divisor, uint64_t factor) {
  uint64_t owed = 0;
  for (size_t i = 0; i <= divisor.count; i++) {
    owed += limb_at(divisor, i) * factor;
    uint32_t taken = (uint32_t)(owed % UB_LIMB_BASE);
    uint32_t borrow = from[i] < taken;
    from[i] = from[i] + borrow * UB_LIMB_BASE - taken;
    owed = owed / UB_LIMB_BASE + borrow;
  }
}

// One limb of a long division. The top limbs give a guess that is never too high, and at most three too low.
static uint32_t take_quotient_limb(uint32_t *rest, ub_natural divisor) {
  size_t top = divisor.count;
  double leading = ((double)rest[top] * UB_LIMB_BASE + rest[top - 1]) * UB_LIMB_BASE + rest[top - 2];
  double bound = (double)divisor.limbs[top - 1] * UB_LIMB_BASE + divisor.limbs[top - 2] + 1;
  uint32_t guess = (uint32_t)(leading / bound * (1 - 1e-12));
  subtract_multiple(rest, divisor, guess);
  for (; ub_natural_compare(trimmed(rest, top + 1), divisor) != UB_LESS; guess++) subtract_multiple(rest, divisor, 1);
  return guess;
}

ub_natural ub_natural_divide(ub_workspace *work, ub_natural a, ub_natural b, ub_natural *remainder) {
  *remainder = a;
  if (a.count < b.count || !b.count) return (ub_natural){a.limbs, 0};
  uint32_t *rest = zeroed_limbs(work, a.count + 1);
  if (b.count == 1) {
    ub_natural quotient = divide_by_limb(work, a, b.limbs[0], rest);
    *remainder = trimmed(rest, 1);
    return quotient;
  }
  memcpy(rest, a.limbs, a.count * sizeof *rest);
  size_t count = a.count - b.count + 1;
  uint32_t *quotient = zeroed_limbs(work, count);
  for (size_t i = count; i--;) quotient[i] = take_quotient_limb(rest + i, b);
  *remainder = trimmed(rest, b.count);
  return trimmed(quotient, count);
}

ub_natural ub_natural_shift_up(ub_workspace *work, ub_natural a, size_t places) {
  if (!places || !a.count) return a;
  size_t count = places / UB_LIMB_DIGITS + a.count + 1;
  uint32_t *limbs = zeroed_limbs(work, count);
  add_multiple(limbs + places / UB_LIMB_DIGITS, a, power_of_ten(places));
  return trimmed(limbs, count);
}

ub_natural ub_natural_shift_down(ub_workspace *work, ub_natural a, size_t places) {
  size_t dropped = places / UB_LIMB_DIGITS;
  if (dropped >= a.count) return (ub_natural){a.limbs, 0};
  ub_natural kept = {a.limbs + dropped, a.count - dropped};
  uint32_t remainder = 0;
  return places % UB_LIMB_DIGITS ? divide_by_limb(work, kept, power_of_ten(places), &remainder) : kept;
}
