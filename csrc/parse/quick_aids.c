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

static bool is_plain_value(const ub_type *type) {
  return type->primitive == UB_LIST ? type->item->quick != UB_QUICK_NEVER && !type->pattern && !type->enumeration
                                    : type->quick != UB_QUICK_NEVER;
}

// Whether a child has nothing that only the general code knows of.
static bool is_plain(const ub_xml *x, const ub_child *child) {
  const ub_element *element = child->element;
  const ub_content *content = child->content;
  if (!element || content->is_abstract || element->flags & (UB_ABSTRACT | UB_FIXED) || element->constraint_count ||
      x->tables->watched[child->local] || child->flags & UB_USE_DROPPED || child->local == x->item_name)
    return false;
  if (content->kind == UB_SIMPLE) return is_plain_value(content->value);
  return content->kind < UB_MIXED || (content->kind == UB_MIXED && !(element->flags & UB_HAS_DEFAULT));
}

static const ub_edge *find_edge(const ub_xml *x, const ub_frame *frame, ub_text tag) {
  uint32_t ns = resolve(x, &tag, true);
  uint32_t symbol =
      ub_name_index_find(&frame->content->symbols, ns, tag, ns != UB_NONE && x->run->options.ignore_namespaces);
  const ub_edge *edge = symbol == UB_NONE ? NULL : ub_state_edge(frame->state, symbol);
  if (!edge || !is_plain(x, &frame->content->children[edge->leaf])) return NULL;
  // The loop reads the child before it counts, so the counts must have no say in which child it is.
  for (uint32_t i = edge->first_move; frame->content->is_counted && i < edge[1].first_move; i++)
    if (frame->content->machine.moves[i].leaf != edge->leaf) return NULL;
  return edge;
}

uint32_t ub_quick_find_attribute(const ub_xml *x, const ub_content *content, ub_text name) {
  uint32_t ns = resolve(x, &name, false);
  return ub_name_index_find(&content->attribute_index, ns, name, false);
}

static ub_step choose_step(const ub_frame *frame, const ub_guess *guess) {
  const ub_content *content = guess->child->content;
  const ub_attribute_use *attribute = guess->attribute;
  uint64_t given = attribute ? (uint64_t)1 << (attribute - content->attributes) : 0;
  if (attribute ? attribute->attribute->flags & UB_FIXED : guess->bytes[guess->name_length] != '>') return UB_STEP_ANY;
  if (frame->content->is_counted || (content->required | content->defaulted) & ~given) return UB_STEP_ANY;
  if (content->kind == UB_ELEMENTS)
    return content->is_counted || content->ordinal_count > UB_QUICK_ORDINALS ? UB_STEP_ANY : UB_STEP_OPEN;
  if (content->kind != UB_SIMPLE || content->value->item || guess->child->element->flags & UB_HAS_DEFAULT)
    return UB_STEP_ANY;
  return content->is_table ? UB_STEP_LEAF : UB_STEP_VALUE;
}

// Most tags with attributes start with the same one each time, so its name becomes part of the guess.
static void learn_first_attribute(const ub_xml *x, ub_guess *guess) {
  const char *name = guess->bytes + guess->length, *end = name;
  if (name[-1] != ' ') return;
  while (ub_is_letter(*end) && end - name < LONGEST_PREFIX) end++;
  if (end[0] != '=' || (end[1] != '"' && end[1] != '\'')) return;
  const ub_content *content = guess->child->content;
  uint32_t index = ub_quick_find_attribute(x, content, ub_text_between(name, end));
  if (index == UB_NONE || !content->attributes[index].quick) return;
  guess->attribute = &content->attributes[index];
  guess->length = (uint16_t)(end + 2 - guess->bytes);
}

static void learn_child(const ub_xml *x, const ub_frame *frame, const ub_edge *edge, ub_guess *guess) {
  guess->target = edge->target;
  guess->child = &frame->content->children[edge->leaf];
  guess->type = guess->child->content->value;
  guess->slot = guess->child->slot;
  guess->edge = (uint32_t)(edge - frame->state->edges);
  guess->ordinal = (uint16_t)guess->child->ordinal;
  learn_first_attribute(x, guess);
  guess->step = (uint16_t)choose_step(frame, guess);
}

bool ub_quick_learn(ub_xml *x, const ub_frame *frame, ub_text tag, ub_guess *guess) {
  if (!tag.at[tag.length] || tag.length >= UB_LONGEST_GUESS) return false;
  const ub_edge *edge = find_edge(x, frame, tag);
  ub_guess learnt = {
      .bytes = tag.at, .length = (uint16_t)(tag.length + 1), .name_length = (uint16_t)tag.length, .step = UB_STEP_ANY};
  if (edge && frame->content->children[edge->leaf].ordinal <= UINT16_MAX) learn_child(x, frame, edge, &learnt);
  learnt.bytes = ub_guesses_keep(&x->guesses, (ub_text){tag.at, learnt.length});
  learnt.key = ub_guess_key(x->guesses.epoch, frame->state);
  *guess = learnt;
  return true;
}

bool ub_quick_learn_name(ub_xml *x, ub_text raw, size_t depth, ub_known_name *known) {
  ub_xml_name name = {.raw = raw, .uri = UB_TEXT("")};
  if (raw.length >= UB_LONGEST_GUESS || raw.length > x->run->options.limits.most[UB_LIMIT_NAME_LENGTH] ||
      !raw.at[raw.length] || !ub_split_qname(raw, &name.prefix, &name.local) || ub_text_is(raw, "xmlns") ||
      (depth && ub_text_equal(name.local, x->item_local)))
    return false;
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  const ub_binding *binding = depth || name.prefix.length ? ub_namespaces_find(namespaces, name.prefix) : NULL;
  if (!binding && name.prefix.length) return false;
  if (binding) {
    name.uri = ub_binding_uri(namespaces, binding);
    name.ns = binding->id;
  }
  uint32_t string = x->run->tables->slots.items[x->tables->text_slot].type;
  uint32_t flags = depth ? UB_SLOT_UNDECLARED | UB_SLOT_REPEATS : UB_SLOT_ATTRIBUTE;
  known->slot = x->building ? ub_xml_make_slot(x, &name, UB_ID_LOCAL, string, flags) : 0;
  known->identity =
      depth ? ub_xml_sibling_index(x, depth, name.local) : (uint32_t)ub_hash(x->heap->host.seed, name.local);
  known->length = (uint32_t)raw.length;
  known->bytes = ub_guesses_keep(&x->guesses, raw);
  return true;
}

// The length of a predefined entity at `at`, or 0.
static size_t read_entity(const char *at, char *meant) {
  static const struct {
    char text[8], meant;
    uint8_t length;
  } ENTITIES[] = {{"&amp;", '&', 5}, {"&lt;", '<', 4}, {"&gt;", '>', 4}, {"&quot;", '"', 6}, {"&apos;", '\'', 6}};
  for (size_t i = 0; i < UB_COUNT(ENTITIES); i++) {
    size_t last = ENTITIES[i].length - 4U;
    *meant = ENTITIES[i].meant;
    if (ub_load32(at) == ub_load32(ENTITIES[i].text) && ub_load32(at + last) == ub_load32(ENTITIES[i].text + last))
      return ENTITIES[i].length;
  }
  return 0;
}

size_t ub_quick_read_special(const char *at, char closer, char *meant) {
  *meant = *at;
  if (*at == '&') return read_entity(at, meant);
  return closer == '<' && at[0] == ']' && at[1] != ']';
}

bool ub_quick_convert(ub_xml *x, const ub_type *type, ub_text text, ub_cell *cell) {
  ub_converter *converter = &x->run->converter;
  if (!ub_convert(converter, type, text)) return false;
  if (cell) ub_array_set_atom(x->run->array, cell, converter->atoms.items);
  return true;
}

bool ub_quick_identify(ub_xml *x, const ub_attribute_use *use, ub_text value, ub_text *new_id, ub_cell *cell) {
  const ub_type *type = use->type;
  if ((type->role != UB_ID && type->role != UB_IDREF) || use->flags & UB_USE_DROPPED ||
      use->attribute->name.ns == x->tables->xsi || ub_text_is(use->local, "xmlns") ||
      !ub_quick_convert(x, type, value, cell))
    return false;
  value = x->run->converter.atoms.items->text;
  bool is_known = ub_symbols_find(&x->keys.ids, value) != UB_NONE;
  if (type->role == UB_IDREF) return is_known || ub_text_equal(value, *new_id);
  if (is_known || new_id->at || x->keys.held + value.length >= x->run->options.limits.most[UB_LIMIT_KEYS]) return false;
  *new_id = value;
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
