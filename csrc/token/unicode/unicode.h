// Unicode's categories, blocks, letter case and normalisation forms.
#ifndef UB_TOKEN_UNICODE_UNICODE_H
#define UB_TOKEN_UNICODE_UNICODE_H

#include "base/text.h"

// A set of general categories, with a bit for each.
typedef uint32_t ub_categories;

// What \p{name} stands for: some categories, or else up to three ranges.
typedef struct {
  ub_categories categories;
  uint32_t bounds[6]; // first, last, first, last...
  size_t bound_count;
} ub_unicode_property;

// False unless the name is a category, such as L or Lu, or a block, such as IsBasicLatin.
bool ub_unicode_find_property(ub_text name, ub_unicode_property *property);
ub_categories ub_unicode_category(uint32_t code);
// Appends the first and last code of each range that has the property.
void ub_unicode_list_ranges(ub_heap *heap, ub_indexes *bounds, const ub_unicode_property *property);

enum { UB_MOST_CASE_VARIANTS = 8 };

// Letters that differ only in case give the same code.
uint32_t ub_unicode_fold(uint32_t code);
// Gives the codes that fold as this one does, perhaps some twice, and tells how many.
size_t ub_unicode_case_variants(uint32_t code, uint32_t variants[UB_MOST_CASE_VARIANTS]);

typedef enum { UB_NFC, UB_NFD, UB_NFKC, UB_NFKD } ub_normal_form;

// These take valid UTF-8, and append their result in linear time.
void ub_unicode_upper(ub_heap *heap, ub_buffer *buffer, ub_text text);
void ub_unicode_lower(ub_heap *heap, ub_buffer *buffer, ub_text text);
void ub_unicode_normalise(ub_heap *heap, ub_buffer *buffer, ub_text text, ub_normal_form form);

#endif
