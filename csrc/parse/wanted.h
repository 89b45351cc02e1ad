// What `each` is to give: paths, whose steps are sets of names.
#ifndef UB_PARSE_WANTED_H
#define UB_PARSE_WANTED_H

#include "base/problem.h"

typedef struct {
  ub_text uri, local; // `uri.at` is NULL for any namespace
} ub_wanted_name;

typedef struct {
  UB_VEC(ub_wanted_name) names; // with none, any name will do
} ub_wanted_step;

typedef struct {
  UB_VEC(ub_wanted_step) steps; // of elements; there is at least one
  ub_wanted_step *attribute;    // NULL unless it ends in one
  bool is_anchored;             // its first step is the root
} ub_wanted_path;

typedef UB_VEC(ub_wanted_path) ub_wanted;

// Something to give: a cell of the run's array.
typedef struct {
  uint32_t cell;
  ub_position position; // line 0 if that is not known
} ub_wanted_item;

// Reads what lua/ubnf/grammar/wanted/ writes: words that each end in a zero byte. The first byte of one is `/` to
// start a path and its first step at the root, `.` anywhere, `s` or `@` for a further step, `{` for a namespace, or `n`
// for a name, in the namespace just before it if there is one.
void ub_wanted_read(ub_wanted *wanted, ub_heap *heap, ub_text words);

bool ub_wanted_step_takes(const ub_wanted_step *step, ub_wanted_name name);
// Whether the last element of some path may have that local name.
bool ub_wanted_may_end_in(const ub_wanted *wanted, ub_text local);

// Gives the name of the open element at a depth, which is 1 for the root.
typedef ub_wanted_name ub_name_getter(const void *context, size_t depth);
// Whether the open element at `depth` is the last element of a path.
bool ub_wanted_path_leads_to(const ub_wanted_path *path, ub_name_getter *get_name, const void *context, size_t depth);

#endif
