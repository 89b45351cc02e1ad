// Identity constraints, and ID with IDREF.
#ifndef UB_PARSE_XML_KEYS_H
#define UB_PARSE_XML_KEYS_H

#include "parse/xml/references.h"
#include "table/xml/tables.h"

typedef enum {
  UB_FIELD_ABSENT,
  UB_FIELD_TYPED, // the converter holds the value
  UB_FIELD_NIL,
  UB_FIELD_COMPLEX, // it has no simple value
  UB_FIELD_BAD      // it has been reported already
} ub_field_state;

// A key that was handed up to a keyref.
typedef struct {
  uint64_t first_scope; // the serial of the first that had it
  bool is_doubled;
} ub_handed_key;

// A constraint at work on one open element.
typedef struct {
  const ub_constraint *constraint;
  size_t depth;
  uint64_t serial;
  uint32_t outer;               // the next open scope of the same constraint, or UB_NONE
  uint32_t referred;            // of a keyref: the scope of its key on the same element, or UB_NONE
  size_t outer_watched_depth;   // ub_keys.watched_depth before it opened
  ub_symbols keys;              // of a keyref: those that elements within it handed up
  UB_VEC(ub_handed_key) handed; // for each of those
  ub_references references;
  uint64_t held; // its share of ub_keys.held
  bool spoiled;  // one of its keys had a bad value, so a reference without a match may follow from that
} ub_key_scope;

// An open element that a selector has picked.
typedef struct {
  size_t scope, depth, first_field;
  size_t deepest;       // the depth to which its fields may lie
  ub_position position; // for a keyref only, since finding it takes time
} ub_selection;

typedef struct {
  ub_field_state state;
  ub_buffer key;
  ub_buffer text;   // as a message shows it
  bool is_verbatim; // the key is that text, which is then not kept
  uint64_t held;    // its share of ub_keys.held
} ub_field;

typedef struct {
  UB_VEC(ub_key_scope) scopes;
  UB_VEC(ub_selection) selections;
  UB_VEC(ub_field) fields; // those past `field_count` are kept for their buffers
  size_t field_count;
  uint64_t scopes_opened;
  uint32_t *innermost;  // for each constraint, its innermost open scope or UB_NONE; made when first needed
  ub_indexes selecting; // the scopes that select the innermost element
  size_t watched_depth; // every element down to this depth must be seen
  ub_symbols ids;
  ub_references id_references;
  uint64_t held; // what counts against the limit on keys
  ub_buffer key, texts, message;
} ub_keys;

struct ub_xml;

// These concern the innermost element. An attribute's name is given; for the element's own value it is NULL.
void ub_keys_start_element(struct ub_xml *x);
void ub_keys_take_field(struct ub_xml *x, const ub_name *attribute, ub_field_state state, ub_text text);
void ub_keys_end_element(struct ub_xml *x);
// False if the ID is taken.
bool ub_keys_add_id(struct ub_xml *x, ub_text id);
bool ub_keys_has_id(const struct ub_xml *x, ub_text id);
// Keeps a reference to an ID that has not come yet.
void ub_keys_await_id(struct ub_xml *x, ub_text id, ub_position position, ub_text attribute);
void ub_keys_end_document(struct ub_xml *x);

#endif
