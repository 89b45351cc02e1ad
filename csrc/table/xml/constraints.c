// The identity constraints of a packed grammar, and the index that finds their selectors by the last step.
#include "table/xml/unpack.h"

static void unpack_path(ub_unpacker *u, ub_path *path) {
  path->descends = ub_unpack_word(u);
  path->attribute = ub_unpack_word(u);
  path->count = ub_unpack_count(u);
  if (path->attribute > path->count) ub_unpack_damaged(u);
  path->steps = ub_new(u->heap, ub_name, path->count);
  for (uint32_t i = 0; i < path->count; i++) {
    path->steps[i].ns = ub_unpack_optional(u, ub_symbols_count(&u->tables->names));
    path->steps[i].local = ub_unpack_optional(u, ub_symbols_count(&u->tables->names));
  }
}

static void unpack_selector(ub_unpacker *u, ub_selector *selector) {
  selector->source = ub_unpack_string(u);
  selector->count = ub_unpack_count(u);
  selector->paths = ub_new(u->heap, ub_path, selector->count);
  for (uint32_t i = 0; i < selector->count; i++) unpack_path(u, &selector->paths[i]);
}

static ub_name_in_paths *entry_of(ub_xml_tables *xml, uint32_t local) {
  return local == UB_NONE ? &xml->any_in_paths : &xml->in_paths[local];
}

static uint32_t last_element_name(const ub_path *path) {
  uint32_t steps = path->count - path->attribute;
  return steps ? path->steps[steps - 1].local : UB_NONE;
}

// How far below its start a path may end.
static uint32_t depth_of(const ub_path *path) { return path->descends ? UB_NONE : path->count - path->attribute; }

static void deepen(uint32_t *depth, uint64_t reached) {
  if (reached > *depth) *depth = reached < UB_NONE ? (uint32_t)reached : UB_NONE;
}

// `start` is how far below the constraint's element the path may start.
static void index_path(ub_xml_tables *xml, ub_constraint *constraint, const ub_path *path, uint32_t start) {
  uint32_t last = last_element_name(path);
  entry_of(xml, last)->ends_element_path = true;
  if (path->attribute) entry_of(xml, path->steps[path->count - 1].local)->ends_attribute_path = true;
  if (last == UB_NONE && depth_of(path)) deepen(&constraint->wild_depth, (uint64_t)start + depth_of(path));
}

static void index_constraint(ub_xml_unpacker *x, ub_constraint *constraint) {
  uint32_t selected_depth = 0;
  for (uint32_t i = 0; i < constraint->selector.count; i++) {
    const ub_path *path = &constraint->selector.paths[i];
    index_path(x->xml, constraint, path, 0);
    deepen(&selected_depth, depth_of(path));
    ub_name_in_paths *entry = entry_of(x->xml, last_element_name(path));
    ub_selector_path *link = ub_new(x->u->heap, ub_selector_path, 1);
    *link = (ub_selector_path){constraint, path, entry->selectors};
    entry->selectors = link;
  }
  for (const ub_selector *field = constraint->fields; field < constraint->fields + constraint->field_count; field++) {
    for (uint32_t i = 0; i < field->count; i++) {
      index_path(x->xml, constraint, &field->paths[i], selected_depth);
      deepen(&constraint->field_depth, depth_of(&field->paths[i]));
    }
  }
}

static void unpack_constraint(ub_xml_unpacker *x, ub_constraint *constraint) {
  ub_unpacker *u = x->u;
  constraint->number = (uint32_t)(constraint - x->constraints);
  constraint->kind = ub_unpack_below(u, UB_CONSTRAINT_KINDS);
  constraint->name = ub_unpack_string(u);
  if (constraint->kind == UB_KEYREF) {
    ub_constraint *referred = &x->constraints[ub_unpack_below(u, x->constraint_count)];
    constraint->referred = referred;
    constraint->next_referrer = referred->first_referrer;
    referred->first_referrer = constraint;
  }
  unpack_selector(u, &constraint->selector);
  constraint->field_count = ub_unpack_count(u);
  constraint->fields = ub_new(u->heap, ub_selector, constraint->field_count);
  for (uint32_t i = 0; i < constraint->field_count; i++) unpack_selector(u, &constraint->fields[i]);
}

void ub_unpack_constraints(ub_xml_unpacker *x) {
  x->xml->constraint_count = x->constraint_count;
  if (!x->constraint_count) return;
  x->xml->in_paths = ub_new(x->u->heap, ub_name_in_paths, ub_symbols_count(&x->u->tables->names));
  for (uint32_t i = 0; i < x->constraint_count; i++) unpack_constraint(x, &x->constraints[i]);
  // Backwards, so that each list of selectors ends up in the order of the grammar.
  for (uint32_t i = x->constraint_count; i; i--) index_constraint(x, &x->constraints[i - 1]);
}
