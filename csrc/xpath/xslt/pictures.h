// The picture strings of XSLT 2.0, which say how to write a number or a date.
// Each function appends to `out`, and returns NULL, or else what is wrong with the picture.
#ifndef UB_XPATH_XSLT_PICTURES_H
#define UB_XPATH_XSLT_PICTURES_H

#include "base/text.h"

typedef enum {
  UB_SYMBOL_POINT,
  UB_SYMBOL_GROUPING,
  UB_SYMBOL_MINUS,
  UB_SYMBOL_PERCENT,
  UB_SYMBOL_PER_MILLE,
  UB_SYMBOL_ZERO,
  UB_SYMBOL_DIGIT,
  UB_SYMBOL_SEPARATOR,
  UB_SYMBOL_COUNT
} ub_number_symbol;

// An xsl:decimal-format.
typedef struct {
  uint32_t symbols[UB_SYMBOL_COUNT]; // code points
  ub_text infinity, not_a_number;
} ub_decimal_format;

// `number` is as XPath casts one to a string.
const char *ub_format_number(ub_heap *heap, ub_buffer *out, ub_text number, ub_text picture,
                             const ub_decimal_format *format);
// `value` is as XPath casts one to a string, and `fields` are the UB_HAS_ bits of its type.
const char *ub_format_date(ub_heap *heap, ub_buffer *out, ub_text value, unsigned fields, ub_text picture);

#endif
