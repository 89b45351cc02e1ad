// The driver's state for XML, and what its parts call in each other.
//
// There are two ways through a document. The fast path (xml/fast/) takes valid, everyday markup straight from the
// window. At anything else it returns having changed nothing, and one token goes through the scanner and the general
// code. Both step the same machines on the same stack.
#ifndef UB_PARSE_XML_XML_H
#define UB_PARSE_XML_XML_H

#include "parse/run.h"
#include "parse/xml/fast/cache.h"
#include "parse/xml/keys.h"
#include "table/counters.h"
#include "token/xml/scanner.h"

enum {
  UB_FRAME_FAST = 1, // the fast path handles all its features
  UB_FRAME_NIL = 2,
  UB_FRAME_WATCHED = 4, // identity constraints look at it
  UB_FRAME_MUTES = 8,   // nothing is built until it ends
  UB_FRAME_ITEM = 16,   // it is the item being built
  UB_FRAME_HAS_CHILD = 32,
  UB_FRAME_HAS_WORDS = 64,         // it has had text that is not blank
  UB_FRAME_SPOILED = 128,          // it had children where none may be
  UB_FRAME_RECOVERING = 256,       // `recovery` is set
  UB_FRAME_UNCOUNTED = 512,        // after a mistake its counts mean nothing
  UB_FRAME_PLAIN = 1024,           // its end leads back to content of the same kind, and has no other effect
  UB_FRAME_TESTED = 1 << 13,       // parse/xml/assertions.h has something to do at its end
  UB_FRAME_BATCH = 1 << 20,        // a batch is being built in it: see items.c
  UB_FRAME_HOLDS_BREAKS = 1 << 16, // this and the next three are for parse/xml/layout.h
  UB_FRAME_INDENTED = 1 << 17,     // it starts or ends with a line break
  UB_FRAME_SPACE_KNOWN = 1 << 18,  // the next is set if it should be
  UB_FRAME_PRESERVES = 1 << 19     // xml:space="preserve" is in force
};

// What is remembered of a misplaced child, so that the same mistake is not reported again.
typedef struct {
  const ub_state *before; // the state that the parser jumped ahead from, or NULL
  uint32_t displaced;     // the symbol of that child, or UB_NONE
  uint32_t strangers;     // unknown children since the last known one
  bool fresh;             // no child has come since
} ub_recovery;

// An open element. Frame 0 is the document.
typedef struct {
  const ub_content *content; // NULL where nothing is checked
  const ub_state *state;
  const ub_child *child;     // the leaf that matched it, or NULL
  const ub_element *element; // NULL if undeclared
  ub_text tag;               // its name as written
  uint64_t offset;
  uint32_t cell;                     // UB_NONE if it has none
  uint32_t ordinals, counter_states; // where its own start on those stacks
  uint32_t flags;
  ub_prediction *prediction; // of its next child
  // The fast path sets the next two only where they are used, and never the rest.
  ub_name name;    // of an undeclared element; `local` is UB_NONE if the grammar has no such string
  uint64_t number; // for its path, unless `child` has an ordinal; 0 if it cannot repeat
  uint32_t slot;
  ub_recovery recovery;
  ub_position position; // once it is pinned
  size_t tag_start;     // in `tags`, likewise
} ub_frame;

typedef struct {
  uint64_t parent_offset, count;
} ub_sibling_count;

// A line break that is held back: see parse/xml/layout.h.
typedef struct {
  uint32_t parent, cell; // it would be in the one, and come before the other
  uint32_t offset, length;
} ub_line_break;

typedef struct {
  UB_VEC(ub_line_break) breaks;
  ub_buffer text;   // of them all
  bool may_be_kept; // the run is lossless, has tests, or may have met xml:space
} ub_layout;

// What has come since the last tag: see parse/xml/markup.h.
typedef struct {
  UB_VEC(ub_cell) waiting;
  UB_VEC(ub_cell) data; // the cells of a value, while they are moved
  ub_buffer text;
  size_t pieces;      // of that text, among the cells that wait
  size_t piece_start; // of the part that is not yet among them
  uint64_t piece_offset;
} ub_markup;

// What `each` needs to pick its items from a batch.
typedef struct {
  ub_indexes open;    // the cells around the one that is looked at, and that one
  ub_buffer verdicts; // for each slot of the tables
  size_t last_depth;  // of the last element that was looked at
  uint32_t last_cell;
} ub_batch;

typedef struct ub_xml {
  ub_run *run;
  ub_heap *heap;
  const ub_xml_tables *tables;
  ub_xml_scanner scanner;
  UB_VEC(ub_frame) frames;
  size_t pinned;       // frames that do not point into the window
  ub_buffer tags;      // their names
  ub_indexes ordinals; // how often each repeating child of each open element has come
  ub_words counter_states;
  ub_symbols sibling_names; // the same for undeclared elements: a depth and a name
  UB_VEC(ub_sibling_count) sibling_counts;
  ub_buffer text;                    // of the innermost element, since its last child
  uint64_t text_offset, text_length; // the length also counts text that is not kept
  ub_buffer interrupted;             // the text of a simple element before its misplaced children
  ub_position text_position;         // of text where none may be
  ub_buffer scratch;
  ub_buffer unescaped;                        // the fast path's last value, if it could not be used as it was written
  ub_buffer given;                            // for each attribute of the content, whether this tag has it
  ub_symbols attribute_locals, shared_locals; // of a tag with many: their local names, and those that come twice
  ub_layout layout;
  ub_markup markup;
  ub_keys keys;
  UB_VEC(uint64_t) id_owners;       // in XSD 1.1, for each ID, the offset of the element that it identifies
  struct ub_assertions *assertions; // NULL if the grammar has no tests
  bool is_holding;                  // `building` is for an assertion, and the run's array is its spare for now
  size_t marks_passed;              // of the option left_out
  bool building, in_item;
  bool has_root;
  ub_wanted_item item; // the one being built
  ub_batch batch;
  size_t most_fast_problems;           // past so many the fast path stops
  bool (*fast_path)(struct ub_xml *x); // NULL if this run cannot use it
  ub_tag_cache *cache;
} ub_xml;

static inline ub_frame *ub_xml_top(const ub_xml *x) { return ub_vec_last(&x->frames); }
static inline ub_name ub_frame_name(const ub_frame *frame) {
  return frame->element ? frame->element->name : frame->name;
}
static inline ub_text ub_xml_string(const ub_xml *x, uint32_t name) { return ub_tables_name(x->run->tables, name); }
static inline bool ub_frame_is_counted(const ub_frame *frame) {
  return frame->content->is_counted && !(frame->flags & UB_FRAME_UNCOUNTED);
}

// xml_places.c: where things are, for problems
void ub_xml_pin(ub_xml *x);
ub_position ub_xml_frame_position(ub_xml *x, const ub_frame *frame);
ub_text ub_frame_local(const ub_frame *frame);
// Which of its siblings of that name it is; 0 if it cannot repeat.
uint64_t ub_xml_frame_number(const ub_xml *x, const ub_frame *frame);
typedef ub_path_step ub_step_getter(const void *steps, size_t index);
void ub_xml_write_steps(ub_heap *heap, ub_buffer *path, ub_step_getter *get_step, const void *steps, size_t count);
void ub_xml_place(ub_run *run, ub_problem *problem);
// Reports the innermost element as invalid: at an offset in the window, or else at its start tag.
ub_problem *ub_xml_invalid_at(ub_xml *x, uint64_t offset, const char *format, ...);
ub_problem *ub_xml_invalid(ub_xml *x, const char *format, ...);
void ub_xml_set_found(ub_xml *x, ub_problem *problem, ub_text found);
// Appends "namespace URI" or "no namespace".
void ub_xml_write_namespace(ub_xml *x, ub_buffer *message, ub_text uri);
// Adds a hint if `meant` is the right name in another namespace or case, or a near spelling.
void ub_xml_hint_name(ub_xml *x, ub_problem *problem, const ub_xml_name *written, ub_name meant);
// How far apart the two are, or UB_NONE if too far for a hint.
uint32_t ub_xml_name_distance(const ub_xml *x, const ub_xml_name *written, ub_name meant);

// xml_order.c: stepping the machine of the innermost element
// The child that a symbol matches, or NULL with nothing changed.
const ub_child *ub_xml_shift(ub_xml *x, ub_frame *frame, uint32_t symbol);
// Steps the counter states, which are on top of their stack. NULL, with nothing changed, if the counts forbid the edge.
const ub_move *ub_xml_count(ub_xml *x, const ub_frame *frame, const ub_edge *edge);
bool ub_xml_may_end(const ub_xml *x, const ub_frame *frame);
// These report a child or an end that cannot come, unless it follows from a mistake already reported.
// The first returns the child to read it as, or NULL to skip it.
const ub_child *ub_xml_recover(ub_xml *x, const ub_xml_token *token, uint32_t symbol);
void ub_xml_recover_end(ub_xml *x, uint64_t offset);

// xml_start.c and xml_content.c
// The attribute of the current tag with that name in the namespace of xsi, or NULL.
const ub_xml_attribute *ub_xml_find_xsi(const ub_xml *x, const char *local);
void ub_xml_start(ub_xml *x, const ub_xml_token *token);
// The symbol of the parent's machine for an element of that name.
uint32_t ub_xml_find_symbol(const ub_xml *x, const ub_frame *parent, const ub_xml_name *name);
// The global declaration of that name, or NULL.
const ub_element *ub_xml_find_global(const ub_xml *x, const ub_xml_name *name);
// In XSD 1.1, the declaration that a content or its bases have for a name that one of its wildcards took; or NULL.
const ub_element *ub_xml_find_namesake(const ub_xml *x, const ub_content *content, const ub_xml_name *name);
// The type that a value of xsi:type names, if it may stand in for the declared one; else NULL.
const ub_content *ub_xml_find_substitute(ub_xml *x, const ub_element *element, const ub_content *declared,
                                         ub_text value);
// Whether a child is a root that lossless data must name in full, since an earlier root has its key, as in SOAP.
bool ub_xml_key_is_taken(const ub_xml *x, const ub_child *child);
// The slot of an element. Of its frame, `child`, `element` and `content` are set. `chosen`: by xsi:type.
uint32_t ub_xml_element_slot(ub_xml *x, const ub_frame *parent, const ub_frame *frame, const ub_xml_name *name,
                             bool chosen);
// Whether an element's parent may hold several like it.
bool ub_xml_repeats(const ub_xml *x, const ub_frame *parent, const ub_frame *frame);
void ub_xml_text(ub_xml *x, const ub_xml_token *token);
// Deals with the text before a child.
void ub_xml_flush_text(ub_xml *x);
void ub_xml_end(ub_xml *x, uint64_t offset);
// Completes the innermost element's cell, and pops its frame.
void ub_xml_close(ub_xml *x);

// items.c
// Whether `each` wants the innermost element, or else some attribute of it.
bool ub_xml_is_wanted(const ub_xml *x, bool for_attributes);
// Whether it wants the element of the frame at that depth, which need not have been pushed, or one around it.
bool ub_xml_is_in_item(const ub_xml *x, size_t depth);
// In place of ub_xml_attributes, which it calls.
void ub_xml_give_attributes(ub_xml *x);
// In place of the fast path, which it calls, when nothing is being built.
bool ub_xml_take_batch(ub_xml *x);
// Empties the array, when no item is open.
void ub_xml_drop_cells(ub_xml *x);

// xml_trace.c: for a traced run
// After ub_xml_start.
void ub_xml_trace_start(ub_xml *x, const ub_xml_token *token);
// Before ub_xml_text.
void ub_xml_trace_text(ub_xml *x, const ub_xml_token *token);
// In place of ub_xml_end, which it calls.
void ub_xml_trace_end(ub_xml *x, uint64_t offset);
void ub_xml_trace_accept(ub_xml *x);

// xml_attributes.c
void ub_xml_attributes(ub_xml *x);
// Whether it is one of the attributes of xsi that any element may have.
bool ub_xml_is_instruction(const ub_xml *x, const ub_xml_name *name);
// Whether the content takes an attribute of that name without declaring it, and how it is then checked.
bool ub_xml_admits_attribute(const ub_xml *x, const ub_content *content, const ub_xml_name *name, ub_process *process);
// Whether the grammar leaves that attribute of the open element out of the result.
bool ub_xml_drops_attribute(const ub_xml *x, const ub_xml_name *name);
// The slot of such an attribute; `content` and `declared` may be NULL. `is_shared`: another has its local name.
uint32_t ub_xml_wild_attribute_slot(ub_xml *x, const ub_content *content, const ub_xml_name *name,
                                    const ub_attribute *declared, bool is_shared);

// xml_values.c
typedef struct {
  const ub_type *type;
  ub_text text;
  uint32_t flags; // of the declaration
  ub_value_constraint value_constraint;
  bool is_default; // `text` is the declaration's default
  uint32_t slot;   // UB_NONE to build nothing
  uint64_t offset;
  const ub_name *attribute; // NULL for an element's value
  ub_text local;
} ub_xml_value;

// Checks a value of the innermost element, builds it, and shows it to the identity constraints.
void ub_xml_take_value(ub_xml *x, const ub_xml_value *value);
// The same for a good value that the converter holds, and that has been built already.
void ub_xml_apply_value(ub_xml *x, const ub_xml_value *value);
bool ub_xml_find_uri(void *xml, ub_text prefix, ub_text *uri);
// Adds the entry @xsi:type, for the type of that name.
void ub_xml_add_chosen_type(ub_xml *x, ub_text uri, ub_text local, uint64_t offset);
// The id of something undeclared: the first of these that no other entry of its element has.
typedef enum { UB_ID_LOCAL, UB_ID_QUALIFIED, UB_ID_STARRED } ub_id_form;
// The slot of something undeclared, or that a wildcard matched. `slot` has all but its names.
uint32_t ub_xml_make_slot(ub_xml *x, const ub_xml_name *name, ub_id_form form, ub_slot slot);

#endif
