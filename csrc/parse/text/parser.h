// The driver for text. It keeps one stack and builds as it goes while the tables leave no doubt; every other step is
// taken by forks.h, which hands back to the stack as soon as one reading is left.
#ifndef UB_PARSE_TEXT_PARSER_H
#define UB_PARSE_TEXT_PARSER_H

#include "parse/text/glr/forks.h"

// A frame stays on the stack only while a rule that began there is open, so a repeat takes no room.
typedef struct {
  const ub_lr_state *state;
  uint32_t origins[UB_ORIGINS + 1];
  uint32_t entry;          // the first of the moves that led here
  uint32_t counter_states; // UB_NONE, or a place in `counted`: then only the point that `entry` leads to is alive
  uint32_t opening;        // the first move of the rule that `entry` is in; right if a conflict may follow
} ub_lr_frame;

// A bracket that has not been closed.
typedef struct {
  uint32_t token, place; // the place is that of the frame which it led to
  uint64_t offset;
  ub_position position; // set once the offset may leave the window
} ub_opener;

typedef struct {
  const ub_rule *skipping; // the rule whose text is being looked for, or NULL
  bool drops_entry;        // the next reduction is of what was skipped
  bool has_met_end;        // the text was not found, so an error at the end is no second mistake
  uint64_t last_separator; // the offset, plus one, at which the parse last went on with the text itself
} ub_recovery;

typedef struct {
  uint32_t rule;   // UB_NONE if the error ends the parse
  size_t frames;   // those that stay
  uint64_t offset; // of the error
} ub_recovery_plan;

// How much had been built when a rule began.
typedef struct {
  uint32_t cell, pool;
  size_t joined;
  uint64_t offset;
  ub_position position; // set once the offset may leave the window
} ub_mark;

typedef struct {
  uint32_t token;
  size_t length;
} ub_candidate;

typedef struct {
  ub_cell cell;
  const ub_rule *parent;
  size_t first;
} ub_open_array;

// Cells are built children first, and put in document order at the end. Until then an array's cell has its rule in the
// upper half of `size`.
struct ub_lr_parser {
  ub_run *run;
  ub_heap *heap;
  const ub_lr_tables *tables;
  uint64_t gap;    // where the last token ended
  uint64_t offset; // where the search for the next goes on
  bool has_end, last_line_is_blank, is_accepted, has_error;
  UB_VEC(ub_lr_frame) frames;
  UB_VEC(ub_mark) marks; // for each frame; their count is not kept
  uint64_t pinned;       // marks before this offset have their position
  ub_words counted;      // for some frames: counter states, their number of words, and the frame's place
  ub_forks forks;
  UB_VEC(ub_mark) replayed; // of the rules being replayed
  UB_VEC(ub_opener) openers;

  ub_problem error; // a syntax error, until `each` has had the items before it
  ub_recovery recovery;

  UB_VEC(ub_candidate) candidates;
  ub_threads threads;
  ub_symbols dead_ends; // places, with a state of a terminal's machine, from which no match was found
  uint64_t dead_until;
  size_t dead_ends_kept; // when those behind the parser were last dropped
  ub_buffer key;

  ub_array *array;  // NULL if nothing need be built
  ub_buffer joined; // the kept tokens of the open rules that join them
  ub_buffer value;
  uint64_t made; // see ub_lr_count_made
  UB_VEC(ub_open_array) open_arrays;

  bool discards;           // the array is the run's spare, and holds only what open rules or `each` may need
  bool *needed;            // for each rule, whether its cells are needed; NULL until that is worked out
  bool *wanted;            // and whether `each` may want its entry
  bool has_wanted;         // an entry that `each` wants may have been made
  bool *wanted_slots;      // for each slot of the tables, whether a step of `each` has its id; NULL in other runs
  ub_indexes open_entries; // those around the one that is being matched with its paths
  bool is_failing;         // a syntax error waits for the items before it to be taken
  ub_indexes items;        // the last cell of each entry to hand over, the latest first
  ub_mark settled;         // what comes before it is dropped when those are gone
  size_t tidy_at;          // see ub_lr_bulk
  size_t tidy_slots_at;    // see ub_lr_slot_bulk
};

static inline const char *ub_lr_at(const ub_lr_parser *x, uint64_t offset) {
  return x->run->intake.window.items + (offset - x->run->intake.base);
}

static inline ub_text ub_lr_rest(const ub_lr_parser *x, uint64_t offset) {
  return (ub_text){ub_lr_at(x, offset), (size_t)(ub_intake_end(&x->run->intake) - offset)};
}

static inline void ub_lr_reserve_frames(ub_lr_parser *x, size_t more) {
  ub_vec_reserve(x->heap, &x->frames, more);
  ub_vec_reserve(x->heap, &x->marks, x->frames.capacity);
}

UB_INLINE void ub_lr_mark(const ub_lr_parser *x, ub_mark *mark, uint64_t offset) {
  mark->cell = (uint32_t)x->array->cells.count;
  mark->pool = (uint32_t)x->array->pool.count;
  mark->joined = x->joined.count;
  mark->offset = offset;
}

static inline size_t ub_lr_bulk(const ub_lr_parser *x) {
  return x->array->cells.count + x->array->pool.count / sizeof(ub_cell);
}

// The names and slots that the input has made, in the same unit. They stay when their cells are dropped.
static inline size_t ub_lr_slot_bulk(const ub_lr_parser *x) {
  return (x->array->names.bytes.count + x->array->slots.bytes.count) / sizeof(ub_cell);
}

// The window is padded, so short texts are copied in one piece.
UB_INLINE void ub_lr_append(ub_heap *heap, ub_buffer *buffer, const char *from, size_t length) {
  enum { PIECE = 32 };
  ub_vec_reserve(heap, buffer, length + UB_PADDING);
  if (UB_LIKELY(length <= PIECE))
    memcpy(buffer->items + buffer->count, from, PIECE);
  else
    memcpy(buffer->items + buffer->count, from, length);
  buffer->count += length;
}

// The last entry may be one that `each` wants. The input will be gone when it is given, so its offset becomes its line.
static inline void ub_lr_note_wanted(ub_lr_parser *x, ub_position position) {
  ub_array_set_offset(x->array, ub_vec_last(&x->array->cells),
                      position.line < UB_NONE ? (uint32_t)position.line : UB_NONE);
  x->has_wanted = true;
}

UB_INLINE void ub_lr_add_token(ub_lr_parser *x, uint32_t slot, unsigned keep, uint64_t start, uint64_t end) {
  size_t length = (size_t)(end - start);
  if (keep & UB_KEEP_TEXT) ub_lr_append(x->heap, &x->joined, ub_lr_at(x, start), length);
  if (!(keep & UB_KEEP_CELLS)) return;
  ub_array *array = x->array;
  ub_cell cell = {ub_cell_head(slot, UB_CELL_STRING), (uint32_t)start,
                  .text = {(uint32_t)array->pool.count, (uint32_t)length}};
  ub_lr_append(&array->heap, &array->pool, ub_lr_at(x, start), length);
  if (UB_UNLIKELY(array->pool.count > UINT32_MAX || array->cells.count >= UINT32_MAX / 2)) ub_heap_fail(&array->heap);
  ub_vec_push(&array->heap, &array->cells, cell);
  if (UB_UNLIKELY(x->wanted_slots) && x->wanted_slots[slot])
    ub_lr_note_wanted(x, ub_intake_locate(&x->run->intake, start));
}

static inline void ub_lr_drop_since(ub_lr_parser *x, const ub_mark *mark) {
  x->array->cells.count = mark->cell;
  x->array->pool.count = mark->pool;
  x->joined.count = mark->joined;
}

static inline void ub_lr_pop_frames(ub_lr_parser *x, size_t count) {
  x->frames.count = count;
  while (x->counted.count && *ub_vec_last(&x->counted) >= count)
    x->counted.count -= 2 + x->counted.items[x->counted.count - 2];
}

static inline void ub_lr_drop_openers(ub_lr_parser *x, size_t first_place) {
  while (x->openers.count && ub_vec_last(&x->openers)->place >= first_place) x->openers.count--;
}

// A bracket has led to a frame.
static inline void ub_lr_note_bracket(ub_lr_parser *x, const ub_lexeme *lexeme, uint32_t place) {
  ub_lr_drop_openers(x, place);
  if (x->tables->tokens[lexeme->token].closer != UB_NONE)
    ub_vec_push(x->heap, &x->openers, (ub_opener){.token = lexeme->token, .place = place, .offset = lexeme->start});
}

// text_tokens.c
typedef enum { UB_TOOK, UB_NEEDS_MORE, UB_NO_TOKEN, UB_OPEN_COMMENT } ub_outcome;
// Finds the next token from `lexeme->start` on, and advances the forks by it.
ub_outcome ub_lr_take_token(ub_lr_parser *x, ub_lexeme *lexeme);
// UB_TOOK with the length of the comment at an offset, or UB_NO_TOKEN if none starts there.
ub_outcome ub_lr_find_comment(ub_lr_parser *x, uint64_t offset, size_t *length);
// NULL if it is not there. If the grammar ignores case, so does this, for ASCII.
const char *ub_lr_find_text(const ub_lr_parser *x, ub_text within, ub_text wanted);
// How many bytes from an offset on are the start of a terminal, if that has no match there; else 0.
size_t ub_lr_unfinished_length(ub_lr_parser *x, uint32_t terminal, uint64_t offset);
bool ub_lr_is_reserved(ub_lr_parser *x, ub_text word);

// text_build.c
void ub_lr_add_comments(ub_lr_parser *x, uint64_t from, uint64_t to);
// Makes a rule's entry of what has been built since a mark.
void ub_lr_reduce(ub_lr_parser *x, uint32_t rule, const ub_mark *start, unsigned keep);
// Puts an array's cells in document order.
void ub_lr_finish(ub_lr_parser *x, ub_array *array);

// The number of cells in the entry that a cell ends.
static inline uint32_t ub_lr_span(const ub_cell *cell) {
  return ub_cell_kind_of(cell) <= UB_CELL_LIST ? (uint32_t)cell->size : 1;
}

// text_values.c
// Replaces what has been built since a mark by one entry, whose value comes from a text.
void ub_lr_add_value(ub_lr_parser *x, const ub_rule *rule, uint32_t slot, const ub_mark *start, ub_text text);
ub_position ub_lr_mark_position(ub_lr_parser *x, const ub_mark *mark);
// Counts bytes that need not grow in step with the input: those of empty rules, which may each hold two more, and
// those of a value that is checked again inside another. Stops the run at too many.
void ub_lr_count_made(ub_lr_parser *x, uint64_t bytes, const ub_mark *start);

// text_items.c
void ub_lr_find_needed(ub_lr_parser *x);
// Whether a step of `each` has the id of the last entry.
bool ub_lr_last_is_wanted(const ub_lr_parser *x);
// Finds what none of the lowest `frames` frames can need, and in that the items for `each`.
void ub_lr_settle(ub_lr_parser *x, size_t frames);
// Copies those items to the run's array, and tells whether that is full. If not, drops what is settled.
bool ub_lr_gather_items(ub_lr_parser *x);
// Pauses the run, if its array has items.
void ub_lr_hand_over(ub_lr_parser *x);

// text_trace.c. The state is where the record leads; NULL for a record that was made among several readings.
void ub_lr_trace_shift(ub_lr_parser *x, const ub_lexeme *lexeme, const ub_lr_state *state);
void ub_lr_trace_reduce(ub_lr_parser *x, uint32_t rule, const ub_lr_state *state);
// Adds the tokens that the forks had taken when the run stopped.
void ub_lr_trace_undecided(ub_lr_parser *x);

// text_problems.c
// Deals with nothing usable being at the lexeme, by recovering or by stopping; unless more input is needed to say what
// is there.
void ub_lr_refuse(ub_lr_parser *x, const ub_lexeme *lexeme, ub_outcome outcome);
// Reports the error that is waiting, if one is.
void ub_lr_report_error(ub_lr_parser *x);

// recovery.c. The forks are closed.
ub_recovery_plan ub_lr_plan_recovery(ub_lr_parser *x, const ub_lexeme *lexeme);
void ub_lr_start_recovery(ub_lr_parser *x, ub_recovery_plan plan);
// Reports the error, and skips input. False if it must wait for more.
bool ub_lr_skip(ub_lr_parser *x);

// open_rules.c
// The name of the innermost rule that is open, however the input goes on.
ub_text ub_lr_entered_rule(ub_lr_parser *x);
// Ends the rules that are complete, so that `each` may have their items.
void ub_lr_end_complete_rules(ub_lr_parser *x);
void ub_lr_place(ub_run *run, ub_problem *problem);
// Ends every open rule where the parser is.
void ub_lr_unwind(ub_lr_parser *x);

#endif
