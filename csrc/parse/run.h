// One parse of one input, which arrives in chunks that may end anywhere.
#ifndef UB_PARSE_RUN_H
#define UB_PARSE_RUN_H

#include "array/array.h"
#include "parse/trace.h"
#include "parse/wanted.h"
#include "token/input/intake.h"

typedef struct {
  ub_limits limits;
  bool tolerant, ignore_namespaces;
  bool lossless;      // the data keeps all that writing the document back needs
  bool converts;      // the slots must tell all the rules that gave a value
  bool ignore_xsi;    // xsi:type and xsi:nil mean nothing, as in a schema; the fast path must not be able to obey them
  bool portable;      // use no vector instructions
  bool general_only;  // leave the fast path out
  bool keep_bindings; // namespace declarations become entries, for reading schemas
  bool keep_markup;   // the array holds all of the document: see array/markup.h
  bool traces;        // the steps are recorded; it needs an array
  bool html_entities; // those of HTML need no declaration
  ub_text entities;   // nor do these: names and texts, each ending in a zero byte
  ub_text encoding;
  ub_text left_out; // for reading schemas, with general_only: a byte for each start tag, "-" to pass over its element
  ub_text wanted;   // if not empty, only these are built, one at a time: see ub_wanted_read
} ub_options;

typedef struct ub_run ub_run;
typedef struct ub_tag_cache ub_tag_cache;

// What differs between the token sources.
typedef struct {
  void (*open)(ub_run *run);
  // Parses as far as the window goes, and sets `consumed`.
  void (*advance)(ub_run *run);
  // The items have been taken, so their cells may go.
  void (*drop_items)(ub_run *run);
  // The window is about to move, and lose what lies before `consumed`.
  void (*let_go)(ub_run *run);
  // Adds what it knows of the place, such as the rule being read, to a new problem.
  void (*place)(ub_run *run, ub_problem *problem);
  // The run has stopped, perhaps early: leaves the array whole.
  void (*close)(ub_run *run);
  // Frees what it holds outside the run's heap, whatever state it is in. It may be NULL.
  void (*release)(ub_run *run);
} ub_driver;

struct ub_run {
  ub_heap heap;
  const ub_tables *tables;
  ub_options options;
  ub_array *array;     // NULL if nothing is built
  ub_tag_cache *cache; // what earlier runs of the same tables have learnt, or room for that
  ub_array spare;      // for a driver that must build what it does not hand over
  const ub_driver *driver;
  void *state; // the driver's
  ub_intake intake;
  ub_converter converter;
  ub_problems problems;
  ub_problem overflow;   // takes the problems past the limit
  size_t reported;       // how many problems there have been, with those past the limit
  uint64_t consumed;     // the driver needs nothing before this offset
  uint64_t retry_at;     // a long token is not scanned again until the window reaches this offset
  uint64_t size;         // of the input, if that is known; else 0
  uint64_t fed;          // bytes of input so far
  uint64_t general_tags; // start and end tags that the fast path did not take
  size_t good_cells;     // the items before this cell of the array came before any problem
  bool has_reserved;     // the array has been given room for all the input
  bool has_last;         // the last chunk has been taken in
  bool has_item;         // paused, with the `items` in the array, which may be none
  bool stopped;          // nothing more will be read
  bool has_exceeded;     // it stopped at a limit
  ub_trace trace;
  ub_wanted wanted; // empty unless the run is for `each`
  UB_VEC(ub_wanted_item) items;
};

// `run` is zero but for its heap's host. `array` is open and empty, or NULL. No other run is using `cache`.
void ub_run_open(ub_run *run, const ub_tables *tables, const ub_options *options, uint64_t size, ub_array *array,
                 ub_tag_cache *cache);
// Returns how many bytes it took: all of them, unless it stopped or has an item. After an item, feed it the rest.
size_t ub_run_feed(ub_run *run, ub_text bytes, bool last);
// Parses all that has been fed, without waiting for more of a long token.
void ub_run_catch_up(ub_run *run);
// Frees all that the run holds, whatever state it is in.
void ub_run_free(ub_run *run);

// The position of a cell's offset, if that is still in the window; else line 0.
ub_position ub_run_locate(ub_run *run, uint32_t offset);

// For drivers. The problem is valid until the next is reported.
ub_problem *ub_run_report(ub_run *run, ub_problem_kind kind, ub_position position, const char *format, ...);
ub_problem *ub_run_vreport(ub_run *run, ub_problem_kind kind, ub_position position, const char *format,
                           va_list arguments);
// Reports that a limit is passed, and stops.
void ub_run_exceed(ub_run *run, ub_limit limit, ub_position position);
// Whether more input is sure to come without delay, so that a driver may wait for it.
static inline bool ub_run_has_more_at_hand(const ub_run *run) {
  return run->intake.state == UB_INTAKE_OPEN && run->fed < run->size;
}
// How many problems there were when an item had been read.
static inline size_t ub_run_problems_at(const ub_run *run, const ub_wanted_item *item) {
  return item->cell < run->good_cells ? 0 : run->problems.count;
}
// Whether a new problem would be kept, and so is worth describing in full.
static inline bool ub_run_has_room(const ub_run *run) {
  return run->problems.count < run->options.limits.most[UB_LIMIT_PROBLEMS];
}

extern const ub_driver UB_XML_DRIVER, UB_LR_DRIVER;

#endif
