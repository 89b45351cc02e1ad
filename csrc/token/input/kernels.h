// The passes that touch every byte of the input, in a vector and a portable form.
#ifndef UB_TOKEN_INPUT_KERNELS_H
#define UB_TOKEN_INPUT_KERNELS_H

#include "base/problem.h"

// One bit for each of 64 bytes.
typedef struct {
  uint64_t newlines, continuations; // continuations: bytes of UTF-8 that start no character
} ub_marks;

typedef struct {
  bool vector;
  // Appends characters that need no thought, and drops the CR of a CRLF. Stops, perhaps early, before anything that is
  // not UTF-8 or not allowed in XML, and returns the rest. `to` has room for all, and UB_PADDING more.
  ub_text (*copy_plain)(ub_buffer *to, ub_text from);
  // The position after a text that starts at `from`. The text is padded.
  ub_position (*advance)(ub_position from, ub_text text);
  void (*mark)(ub_marks *to, const char *from, size_t blocks);
  // These two decode whole groups of digits from the start of a text, perhaps not all, and return how many digits that
  // was. With no `to` they only check. They may write UB_PADDING bytes too many.
  size_t (*decode_base64)(char *to, ub_text from);
  size_t (*decode_hex)(char *to, ub_text from);
} ub_kernels;

// The value of each digit of base64 plus one, and 0 for any other byte.
extern const uint8_t UB_BASE64_DIGITS[256];

// kernels_avx2.c leaves the ends of texts to these.
ub_text ub_copy_plain_portable(ub_buffer *to, ub_text from);
size_t ub_decode_base64_portable(char *to, ub_text from);
size_t ub_decode_hex_portable(char *to, ub_text from);
extern const ub_kernels UB_AVX2_KERNELS;

// The fastest kernels that this processor runs, unless the portable ones are asked for.
const ub_kernels *ub_kernels_choose(bool portable);

#endif
