// What the names of a DSL text stand for. The writer and the reader ask the same questions, and so agree.
#ifndef UB_WRITE_DSL_NAMES_H
#define UB_WRITE_DSL_NAMES_H

#include "table/xml/tables.h"

// An open element.
typedef struct {
  const ub_content *content; // anyType's, if it has no declaration
  uint32_t last_child;       // of the content; the next is most often near it
} ub_dsl_scope;

// The declaration that a name without a namespace means: the only one so called, or else the one in no namespace.
const ub_name_entry *ub_dsl_bare_child(const ub_content *content, ub_text local);
const ub_name_entry *ub_dsl_bare_attribute(const ub_content *content, ub_text local);

const ub_content *ub_dsl_child_content(const ub_tables *tables, ub_dsl_scope *parent, uint32_t ns, ub_text local);
// NULL if the attribute has no declaration.
const ub_type *ub_dsl_attribute_type(const ub_tables *tables, const ub_content *content, uint32_t ns, ub_text local);
// The type that xsi:type means by a local name, or NULL. One that derives from the declared type comes first.
const ub_content *ub_dsl_chosen_type(const ub_tables *tables, const ub_content *declared, ub_text local,
                                     bool *ambiguous);

static inline const ub_type *ub_dsl_value_type(const ub_content *content) {
  return content->kind == UB_SIMPLE ? content->value : NULL;
}

#endif
