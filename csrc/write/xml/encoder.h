// Writes data as the XML of a grammar.
//
// The encoder finds each key's declaration, the order of children and the spelling of values. It checks only what
// would not show in the XML. Its caller has the grammar's own parser check the rest, as the text comes.
// It does not recurse, and it stops whenever there is something for the caller to do.
#ifndef UB_WRITE_XML_ENCODER_H
#define UB_WRITE_XML_ENCODER_H

#include "table/counters.h"
#include "write/spelling.h"
#include "write/xml/data.h"
#include "write/xml/order.h"
#include "write/xml/plan.h"
#include "xpath/judge.h"

// An open element that has a record. Level 0 is the document.
typedef struct {
  const ub_plan *plan;
  const ub_state *state;       // of its machine; NULL if that is not followed
  const ub_element *defaulted; // its declaration, if that has a default which an empty #content would be read as
  size_t first_field, first_stretch, next_stretch, first_counter_state;
  uint32_t held;   // of the data, with its own fields
  bool is_skipped; // nothing in it is checked, so nothing has a declaration
  bool indents, has_children;
} ub_level;

// A problem of the innermost open element.
typedef struct {
  ub_problem problem; // its path is the step from that element, if any
  uint32_t place;
} ub_data_problem;

typedef struct {
  ub_heap *heap;
  const ub_tables *tables;
  ub_data *data;
  ub_limits limits;
  bool indents;
  ub_serializer out;
  UB_VEC(ub_data_problem) problems; // the caller's to empty
  ub_data_problem overflow;         // takes those past the limit
  UB_VEC(const ub_plan *) plans;    // by the number of the content
  UB_VEC(ub_level) levels;
  ub_fields fields;
  ub_stretches stretches; // their keys are the numbers of fields
  ub_words counter_states;
  UB_VEC(ub_datum) atoms; // of the value being written
  ub_speller speller;
  ub_orderer orderer;
  ub_judge judge; // open if the grammar has tests; the caller frees it
  ub_buffer attribute_text;
} ub_encoder;

typedef enum {
  UB_ENCODER_HAS_TEXT, // release the serializer's text, and then take the problems
  UB_ENCODER_WAITS,    // for an item of the data
  UB_ENCODER_DONE      // as with text, for the last time
} ub_encoder_status;

// `encoder` is zero but for its first five members. Prefixes may be given to the serializer after this.
void ub_encoder_open(ub_encoder *encoder);
// Takes the data's outermost value.
void ub_encoder_start(ub_encoder *encoder, ub_datum document);
ub_encoder_status ub_encoder_advance(ub_encoder *encoder);

// What follows is for the encoder's parts.

// An element or an attribute that is about to be written.
typedef struct {
  ub_written_name name;
  ub_name known;             // the same among the grammar's names; its parts may be UB_NONE
  const ub_element *element; // NULL if it has no declaration
  const ub_content *content; // NULL if it is not checked
} ub_target;

// problems.c
ub_problem *ub_encoder_report(ub_encoder *encoder, uint32_t place, const char *format, ...);
// Starts a problem about the value of the open attribute, if there is one, or else of the innermost element.
ub_problem *ub_encoder_refuse_value(ub_encoder *encoder, const ub_datum *value, const char *format, ...);
// `wild_fault` tells why the key can be no wildcard's either; it may be NULL.
void ub_encoder_refuse_key(ub_encoder *encoder, const ub_plan *plan, const ub_field *field, const char *wild_fault);
// Words such as "a list".
ub_text ub_datum_describe(const ub_encoder *encoder, const ub_datum *datum);

// names.c
// Reads a key that is not declared. `is_exact`: a bare name is in no namespace if that is allowed, as in lossless data.
// These give NULL, or why the key is no good; that is "" if it is just not allowed.
const char *ub_encoder_wild_child(ub_encoder *encoder, const ub_level *level, ub_text key, bool is_exact,
                                  ub_target *target, uint32_t *leaf);
const char *ub_encoder_wild_attribute(ub_encoder *encoder, const ub_level *level, ub_text key, ub_written_name *name,
                                      const ub_attribute **declared);
// Reads {uri}local or local. False unless XML can hold that name.
bool ub_encoder_read_name(ub_encoder *encoder, ub_text text, ub_written_name *name);
// Writes xsi:type, and gives the content that it chooses, or NULL.
const ub_content *ub_encoder_choose_type(ub_encoder *encoder, const ub_content *declared, const ub_datum *value);

// children.c
// Gives the level's fields from `first` on their order, as stretches.
void ub_encoder_order(ub_encoder *encoder, const ub_level *level, size_t first);
// Finds the declaration of the next child, and steps the level's machine. `leaf` is UB_NONE if it is not known.
bool ub_encoder_place_child(ub_encoder *encoder, ub_level *level, const ub_field *field, uint32_t leaf,
                            ub_target *target);

// alternatives.c
// The content that a declaration's alternatives choose for an element with the fields from `first` on.
const ub_content *ub_encoder_choose_alternative(ub_encoder *encoder, const ub_target *target, size_t first);
// Lets the alternatives of the elements below the innermost see one of its attributes.
void ub_encoder_hand_down(ub_encoder *encoder, const ub_attribute *attribute, const ub_datum *value);
// The same for the defaults of its content. An attribute that is handed down later hides its default.
void ub_encoder_hand_down_defaults(ub_encoder *encoder, const ub_content *content);

// values.c
// Writes the value of the open attribute or element. `type` is NULL if there is none.
void ub_encoder_write_value(ub_encoder *encoder, const ub_type *type, const ub_datum *value);
// Whether a value is an empty table of Lua, which may stand for a list.
bool ub_encoder_is_empty_table(ub_encoder *encoder, const ub_datum *value);

static inline bool ub_type_may_be_list(const ub_type *type) { return type->features & UB_PRIMITIVE_FEATURE(UB_LIST); }

#endif
