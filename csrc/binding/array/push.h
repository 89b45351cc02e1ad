// What others need of push.c.
#ifndef UB_BINDING_ARRAY_PUSH_H
#define UB_BINDING_ARRAY_PUSH_H

#include "binding/binding.h"

// Leaves the arrays from the outermost down to a cell at the start of the store's `path`.
void ub_store_find_path(ub_store *store, uint32_t cell);

#endif
