// The attributes of a start tag. Part of loop.h.

// A value that does something, such as claim an ID. That waits until the whole tag has proved good.
typedef struct {
  const ub_type *type;
  ub_text text;
  const ub_attribute *attribute; // NULL for the element's own value
  const char *place;
} effect;

enum { MOST_UNMASKED = UB_FAST_ATTRIBUTES / 2, MOST_EFFECTS = 16 };

// What only some routes need to remember of a tag.
typedef struct {
  bool has_declared; // its namespace declarations and its xsi:type have been taken
  bool is_watched;   // identity constraints may look at it
  bool is_nil;
  size_t unmasked_count, effect_count;
  uint64_t unmasked[MOST_UNMASKED]; // the hashes of the attributes that have no bit
  effect effects[MOST_EFFECTS];
  size_t pooled; // the size of the array's pool before the tag
} tag_notes;

FAST_APART ub_known_attribute *find_attribute(const cursor *c, const ub_tag *tag, const char *name) {
  const char *end = find_name_end(name);
  const char *quote = find_quote(end);
  return quote ? ub_learn_attribute(c->x, tag, ub_text_between(name, quote + 1), (size_t)(end - name)) : NULL;
}

// False if the effect cannot wait: there are too many, or its text is about to be overwritten.
FAST bool note_effect(const cursor *c, tag_notes *notes, effect noted) {
  if (notes->effect_count == MOST_EFFECTS || (noted.attribute && noted.text.at == c->x->unescaped.items)) return false;
  notes->effects[notes->effect_count++] = noted;
  return true;
}

FAST bool has_effect(const tag_notes *notes, ub_features features) {
  return features & (notes->is_watched ? UB_ROLE_FEATURES | UB_FEATURE_KEY_FIELD : UB_ROLE_FEATURES);
}

// Two attributes with one local name may be a mistake, and need keys apart if not.
FAST bool note_unmasked(tag_notes *notes, uint64_t hash) {
  for (size_t i = 0; i < notes->unmasked_count; i++)
    if (notes->unmasked[i] == hash) return false;
  if (notes->unmasked_count == MOST_UNMASKED) return false;
  notes->unmasked[notes->unmasked_count++] = hash;
  return true;
}

FAST uint32_t attribute_slot(const cursor *c, const ub_tag *tag, ub_known_attribute *known, bool building) {
  if (!building || known->slot != UB_NONE) return known->slot;
  if (UB_UNLIKELY(known->array_slot.stamp != c->x->cache->stamp)) ub_learn_attribute_slot(c->x, tag, known);
  return known->array_slot.number;
}

FAST bool is_as_fixed(const ub_known_attribute *known, ub_text value) {
  return UB_LIKELY(!(known->features & UB_DECLARATION_FEATURES(UB_FIXED))) ||
         ub_text_equal(value, known->declaration->value_constraint.text);
}

FAST bool read_nil(const ub_tag *tag, ub_text value, tag_notes *notes) {
  ub_cell truth = {0};
  if (!read_boolean(value, &truth, true) || !tag->element) return false;
  notes->is_nil = truth.integer;
  return (tag->element->flags & (UB_NILLABLE | UB_FIXED)) == UB_NILLABLE;
}

// Takes an attribute of any kind.
FAST bool take_attribute(cursor *c, const ub_tag *tag, ub_known_attribute *known, const char *name, ub_text value,
                         ub_cell **cell, tag_notes *notes, bool building) {
  if (known->kind == UB_ATTRIBUTE_XMLNS) return notes->has_declared;
  if (!known->bit && !note_unmasked(notes, known->local_hash)) return false;
  if (known->kind <= UB_ATTRIBUTE_DECLARED) {
    if (has_effect(notes, known->features) &&
        !note_effect(c, notes, (effect){known->type, value, known->declaration, name}))
      return false;
    return is_as_fixed(known, value) &&
           add_value(c, known->type, value, cell, attribute_slot(c, tag, known, building), name, building);
  }
  if (known->kind == UB_ATTRIBUTE_UNDECLARED) {
    add_string(c, value, cell, attribute_slot(c, tag, known, building), name, building);
    return !has_effect(notes, known->features);
  }
  if (known->kind == UB_ATTRIBUTE_NIL) return read_nil(tag, value, notes);
  return known->kind == UB_ATTRIBUTE_HINT || (known->kind == UB_ATTRIBUTE_TYPE && tag->is_chosen);
}

// Takes an attribute of the kind that the route expects. At another, the tag takes the full route from now on.
FAST bool take_expected_attribute(cursor *c, ub_tag *tag, ub_known_attribute *known, const char *name, ub_text value,
                                  ub_cell **cell, tag_notes *notes, ub_route route, bool building) {
  if (route == UB_ROUTE_PLAIN && UB_LIKELY(known->kind == UB_ATTRIBUTE_PLAIN))
    return is_as_fixed(known, value) && add_value(c, known->type, value, cell, known->slot, name, building);
  if (route == UB_ROUTE_UNDECLARED && UB_LIKELY(known->kind == UB_ATTRIBUTE_UNDECLARED)) {
    add_string(c, value, cell, attribute_slot(c, tag, known, building), name, building);
    return note_unmasked(notes, known->local_hash);
  }
  tag->route = UB_ROUTE_FULL;
  return false;
}

// Reads from the end of the element's name, and sets the bits of what is given. Returns the place of the tag's > or />,
// or NULL.
FAST const char *read_attributes(cursor *c, ub_tag *tag, const char *at, uint64_t *given, ub_cell **cell,
                                 tag_notes *notes, ub_route route, bool building) {
  for (ub_known_attribute **predicted = &tag->first_attribute; *at != '>' && *at != '/';) {
    const char *name = *at == ' ' && (uint8_t)at[1] > ' ' ? at + 1 : skip_blanks(at);
    if (name == at) return NULL;
    ub_known_attribute *known = *predicted;
    if (UB_UNLIKELY(!known || !same_bytes(name, known->key.bytes, known->key.length))) {
      if (*name == '>' || *name == '/') return name;
      if (!(known = find_attribute(c, tag, name))) return NULL;
      *predicted = known;
    }
    predicted = &known->next;
    ub_text value;
    at = read_quoted(c->x, name + known->key.length, known->quote, &value);
    if (!at || *given & known->bit) return NULL;
    *given |= known->bit;
    bool taken = route == UB_ROUTE_FULL
                     ? take_attribute(c, tag, known, name, value, cell, notes, building)
                     : take_expected_attribute(c, tag, known, name, value, cell, notes, route, building);
    if (!taken) return NULL;
  }
  return at;
}

FAST bool add_default(cursor *c, const ub_attribute_use *use, ub_cell **cell, const char *place) {
  const ub_attribute *attribute = use->attribute;
  if (!(attribute->features & UB_FEATURE_QNAME_DEFAULT))
    return add_value(c, use->type, attribute->value_constraint.text, cell, use->slot, place, true);
  **cell = (ub_cell){.head = ub_cell_head(use->slot, UB_CELL_NULL), .offset = offset_of(c, place)};
  size_t count = ub_convert_constraint(&c->x->run->converter, use->type, &attribute->value_constraint)
                     ? keep_converted(c, *cell)
                     : 0;
  *cell += count;
  return count;
}

// Takes the defaults of the attributes in `missing`, from `*cell` on unless that is NULL. `notes` may be NULL too.
FAST_APART bool add_defaults(cursor *c, const ub_content *content, uint64_t missing, const char *place, ub_cell **cell,
                             tag_notes *notes) {
  if (*cell && c->array->pool.count > MOST_POOLED) return false;
  for (; missing; missing &= missing - 1) {
    const ub_attribute_use *use = &content->attributes[__builtin_ctzll(missing)];
    const ub_attribute *attribute = use->attribute;
    if (notes && has_effect(notes, attribute->features) &&
        (attribute->features & UB_FEATURE_QNAME_DEFAULT ||
         !note_effect(c, notes, (effect){use->type, attribute->value_constraint.text, attribute, place})))
      return false;
    if (*cell && !add_default(c, use, cell, place)) return false;
  }
  return true;
}
