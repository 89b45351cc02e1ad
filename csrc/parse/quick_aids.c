#include "parse/quick_aids.h"

enum { LONGEST_PREFIX = 63 };

// Takes the prefix off a name, and returns the number of its namespace; UB_NONE if that is in any doubt.
static uint32_t resolve(const ub_xml *x, ub_text *name, bool takes_default) {
  size_t colon = 0;
  while (colon < name->length && name->at[colon] != ':') colon++;
  bool prefixed = colon < name->length;
  if (!prefixed && !takes_default) return 0;
  if (prefixed && (colon == 0 || colon > LONGEST_PREFIX)) return UB_NONE;
  const ub_binding *binding = ub_namespaces_find(&x->scanner.namespaces, (ub_text){name->at, prefixed ? colon : 0});
  if (prefixed) *name = ub_text_after(*name, colon + 1);
  return binding ? binding->id : prefixed ? UB_NONE : 0;
}

const ub_edge *ub_quick_find_edge(const ub_xml *x, const ub_frame *frame, ub_text tag) {
  uint32_t ns = resolve(x, &tag, true);
  uint32_t symbol =
      ub_name_index_find(&frame->content->symbols, ns, tag, ns != UB_NONE && x->run->options.ignore_namespaces);
  const ub_edge *edge = symbol == UB_NONE ? NULL : ub_state_edge(frame->state, symbol);
  if (!edge || !frame->content->children[edge->leaf].quick) return NULL;
  // The loop reads the child before it counts, so the counts must have no say in which child it is.
  for (uint32_t i = edge->first_move; frame->content->is_counted && i < edge[1].first_move; i++)
    if (frame->content->machine.moves[i].leaf != edge->leaf) return NULL;
  return edge;
}

uint32_t ub_quick_find_attribute(const ub_xml *x, const ub_content *content, ub_text name) {
  uint32_t ns = resolve(x, &name, false);
  return ub_name_index_find(&content->attribute_index, ns, name, false);
}

static const char *add_entity(ub_xml *x, const char *at) {
  static const char *const ENTITIES[] = {"&&amp;", "<&lt;", ">&gt;", "\"&quot;", "'&apos;"};
  for (size_t i = 0; i < UB_COUNT(ENTITIES); i++) {
    size_t length = 0;
    while (ENTITIES[i][length + 1] && ENTITIES[i][length + 1] == at[length]) length++;
    if (ENTITIES[i][length + 1]) continue;
    ub_vec_push(x->heap, &x->scratch, ENTITIES[i][0]);
    return at + length;
  }
  return NULL;
}

const char *ub_quick_unescape(ub_xml *x, const char *at, char closer) {
  x->scratch.count = 0;
  while (at && *at != closer) {
    if (*at == '&')
      at = add_entity(x, at);
    else if (!*at || (closer == '<' ? *at == ']' && at[1] == ']' : *at == '<' || (uint8_t)*at < ' '))
      return NULL;
    else
      ub_vec_push(x->heap, &x->scratch, *at++);
  }
  ub_buffer_pad(x->heap, &x->scratch);
  return at;
}

bool ub_quick_convert(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell) {
  ub_converter *converter = &x->run->converter;
  if (!ub_convert(converter, type, text)) return false;
  if (cell) ub_array_set_atom(x->run->array, cell, converter->atoms.items);
  return true;
}

ub_cell *ub_quick_add_defaults(ub_xml *x, const ub_content *content, uint64_t missing, ub_cell *cell, uint32_t offset) {
  for (; missing; missing &= missing - 1, cell++) {
    const ub_attribute_use *use = &content->attributes[__builtin_ctzll(missing)];
    *cell = (ub_cell){.head = ub_cell_head(use->slot, UB_CELL_NULL), .offset = offset};
    if (!ub_quick_convert(x, use->type, use->attribute->preset, cell)) return NULL;
  }
  // The loop counts on room in the pool for the whole window, and a default is not from there.
  ub_vec_reserve(&x->run->array->heap, &x->run->array->pool, x->run->intake.window.count * 2 + UB_PADDING);
  return cell;
}
