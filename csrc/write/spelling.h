// Spells a value so that its type reads it back. A pattern may want 007, 1.50, 2E3, 1 for true or small hex digits, and
// a union may take the shortest form for a value of another member.
#ifndef UB_WRITE_SPELLING_H
#define UB_WRITE_SPELLING_H

#include "value/type.h"
#include "write/datum.h"

enum { UB_ALL_DIGITS = UINT8_MAX }; // as a style's `whole`: the mantissa has no point

// Zero is the shortest form without an exponent.
typedef struct {
  bool is_usual;             // the form that JSON has; the rest is then zero
  uint8_t leading, trailing; // zeros added
  bool plus, bare_point;     // +1; .5
  char exponent;             // its letter, if a float is to have one
  uint8_t whole;             // the digits before the point then
  bool exponent_plus;
  uint8_t exponent_digits; // at least
  bool other_form;         // 1 and 0 for booleans; small hex digits
} ub_style;

// How far the search has come for one item of a list.
typedef struct {
  uint32_t next_style;
  size_t end_of_states; // those of the list's patterns before the item, which follow the previous item's
} ub_item_search;

// Zero but for the converter's heap.
typedef struct {
  ub_converter converter;
  ub_buffer text, digits;
  UB_VEC(ub_style) styles;
  UB_VEC(ub_item_search) items;
  ub_indexes states;
  uint64_t budget;
} ub_speller;

// Whether a type may refuse one spelling of a value, or read it as another, and take the next.
static inline bool ub_spelling_matters(const ub_type *type) {
  const ub_type *item = type->item ? type->item : type;
  return type->pattern || item->pattern || item->member_count;
}

// The style of a value, or one for each item of a list, valid until the next call. NULL stands for the usual ones.
// If no style fits, it gives the plainest. `type` is NULL if the value has no declaration.
const ub_style *ub_spelling_find(ub_speller *speller, const ub_type *type, const ub_datum *atoms, size_t count);
// Appends an atom. A name gets a stand-in for its prefix.
void ub_spell(ub_speller *speller, ub_buffer *to, const ub_datum *atom, const ub_style *style);

// Splits {uri}local. False if the text has no such form.
bool ub_split_expanded_name(ub_text text, ub_text *uri, ub_text *local);

#define UB_NAME_PRIMITIVES (UB_PRIMITIVE_FEATURE(UB_QNAME) | UB_PRIMITIVE_FEATURE(UB_NOTATION))

#endif
