// Bytes written as hexadecimal or base64 text.
#ifndef UB_BINARY_H
#define UB_BINARY_H

#include "base/text.h"

// These return the number of bytes, or SIZE_MAX if the text is malformed. `to` may be NULL.
size_t ub_hex_decode(char *to, ub_text text);
size_t ub_base64_decode(char *to, ub_text text);

void ub_hex_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes);
void ub_base64_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes);

#endif
