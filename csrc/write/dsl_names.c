#include "write/dsl_names.h"

static bool has_children(const ub_content *content) {
  return content->kind == UB_ELEMENTS || content->kind == UB_MIXED;
}

static const ub_name_entry *find_bare(const ub_name_index *index, ub_text local) {
  const ub_name_entry *found = NULL;
  uint32_t place = ub_name_index_start(index, local), count = 0;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(index, local, &place)); count++) {
    if (!entry->ns) return entry;
    found = entry;
  }
  return count == 1 ? found : NULL;
}

const ub_name_entry *ub_dsl_bare_child(const ub_content *content, ub_text local) {
  return has_children(content) ? find_bare(&content->symbols, local) : NULL;
}

const ub_name_entry *ub_dsl_bare_attribute(const ub_content *content, ub_text local) {
  return content->attribute_count ? find_bare(&content->attribute_index, local) : NULL;
}

const ub_content *ub_dsl_child_content(const ub_tables *tables, ub_dsl_scope *parent, uint32_t ns, ub_text local) {
  const ub_content *content = parent->content;
  uint32_t symbol = has_children(content) ? ub_name_index_find(&content->symbols, ns, local, false) : UB_NONE;
  for (uint32_t i = 0; symbol != UB_NONE && i < content->child_count; i++) {
    uint32_t child = (parent->last_child + i) % content->child_count;
    const ub_element *element = content->children[child].element;
    if (!element || element->name.ns != ns || element->name.local != content->symbol_names[symbol].local) continue;
    parent->last_child = child;
    return element->content;
  }
  uint32_t global = ub_name_index_find(&tables->xml->global_elements, ns, local, false);
  return global == UB_NONE ? tables->xml->any_type : tables->xml->elements[global].content;
}

const ub_type *ub_dsl_attribute_type(const ub_tables *tables, const ub_content *content, uint32_t ns, ub_text local) {
  uint32_t use = content->attribute_count ? ub_name_index_find(&content->attribute_index, ns, local, false) : UB_NONE;
  if (use != UB_NONE) return content->attributes[use].type;
  uint32_t global = ub_name_index_find(&tables->xml->global_attributes, ns, local, false);
  return global == UB_NONE ? NULL : tables->xml->attributes[global].type;
}

static bool derives(const ub_content *type, const ub_content *from) {
  while (type && type != from) type = type->base;
  return type != NULL;
}

const ub_content *ub_dsl_chosen_type(const ub_tables *tables, const ub_content *declared, ub_text local,
                                     bool *ambiguous) {
  const ub_name_index *index = &tables->xml->named_types;
  const ub_content *derived = NULL, *other = NULL;
  uint32_t place = ub_name_index_start(index, local);
  *ambiguous = false;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(index, local, &place));) {
    other = &tables->xml->contents[entry->index];
    if (other->is_abstract || !derives(other, declared)) continue;
    *ambiguous = derived != NULL;
    derived = other;
  }
  return derived ? derived : other;
}
