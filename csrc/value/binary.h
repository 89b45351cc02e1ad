// hexBinary and base64Binary.
#ifndef UB_VALUE_BINARY_H
#define UB_VALUE_BINARY_H

#include "value/type.h"

// These return the number of bytes, or SIZE_MAX for bad text. With no `to` they only count. They may write UB_PADDING
// bytes too many.
size_t ub_hex_decode(const ub_kernels *kernels, char *to, ub_text text);
size_t ub_base64_decode(const ub_kernels *kernels, char *to, ub_text text);
// Appends the bytes of a binary value.
void ub_binary_append(ub_heap *heap, ub_buffer *buffer, const ub_atom *atom);
void ub_hex_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes);
void ub_base64_encode(ub_heap *heap, ub_buffer *buffer, ub_text bytes);

#endif
