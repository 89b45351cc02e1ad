// The place of the fast path, and the reading of text and end tags there. Part of loop.h.

typedef struct {
  ub_xml *x;
  ub_array *array;                    // NULL if nothing is being built
  const char *at;                     // the next token
  uintptr_t origin;                   // the address that offset 0 would have
  uintptr_t to_upcoming;              // from a place in the window to the like place in the next piece of input
  uint64_t scope;                     // of the namespaces in force
  ub_frame *frame;                    // the innermost
  const ub_frame *first_plain_parent; // identity constraints must see the children of any before it
  const ub_frame *last_parent;        // no deeper one has room, or leave, for a child
  ub_cell *cell;                      // the next free one
  const ub_cell *cells_end;           // past it there may be no room for an element
  size_t wanted_cells;                // room that a list needed, and lacked
  bool waits;                         // for the rest of a value
  bool begins_holding;                // the tag being read is built only for its assertions
} cursor;

// An element has its attributes, a cell of its own, and perhaps one each for its type, its text and the text before it.
enum { MOST_CELLS = UB_MASKED_ATTRIBUTES + UB_FAST_ATTRIBUTES / 2 + 4 };

// Places in the pool have 32 bits, and only the general code checks for that.
#define MOST_POOLED (UINT32_MAX / 4 * 3)

FAST bool may_build(const cursor *c, const ub_array *array) {
  return array->pool.count <= MOST_POOLED && c->x->run->intake.window.count <= UINT32_MAX / 16;
}

FAST void reserve_cells(cursor *c) {
  ub_array *array = c->array;
  ub_vec_reserve(&array->heap, &array->cells, c->wanted_cells + MOST_CELLS + 8);
  c->cell = array->cells.items + array->cells.count;
  c->cells_end = array->cells.items + array->cells.capacity - MOST_CELLS;
  c->wanted_cells = 0;
}

FAST uint32_t offset_of(const cursor *c, const char *at) { return (uint32_t)((uintptr_t)at - c->origin); }

FAST uint64_t long_offset_of(const cursor *c, const char *at) {
  if (sizeof(uintptr_t) >= sizeof(uint64_t)) return (uintptr_t)at - c->origin;
  const ub_intake *intake = &c->x->run->intake;
  return intake->base + (uint64_t)(at - intake->window.items);
}

FAST size_t depth_of(const cursor *c, const ub_frame *frame) { return (size_t)(frame - c->x->frames.items); }

// Has the next piece of the input come from memory while this one is parsed.
FAST void prefetch(const cursor *c, const char *at) {
  __builtin_prefetch((const void *)((uintptr_t)at + c->to_upcoming), 0, 2); // NOLINT: it may lie outside any object
}

// Finding the end of blanks takes some twenty cycles, for which everything after would wait. So the processor is sent
// ahead with the length that came last time, and the search only has to confirm it.
FAST const char *skip_indent(const char *at, uint8_t *last_length) {
  const char *guessed = at + *last_length, *disguised = guessed, *found = skip_blanks(at);
  __asm__("" : "+r"(disguised)); // or the compiler would see that the result is always `found`
  if (UB_LIKELY(found == disguised)) return guessed;
  *last_length = (uint8_t)(found - at);
  return found;
}

// Returns the place after the comment at `at`, or NULL.
FAST const char *skip_comment(const char *at) {
  const char *end = memcmp(at, "<!--", 4) == 0 ? strstr(at + 4, "--") : NULL;
  return end && end[2] == '>' ? end + 3 : NULL;
}

// Takes a CDATA section or a comment into text. Returns the place after it, or NULL. A text's place is that of its
// first character, which the general code works out if markup comes before it.
FAST const char *unescape_markup(ub_xml *x, const char *at) {
  if (memcmp(at, "<![CDATA[", 9) != 0)
    return x->unescaped.count && !x->run->options.keep_markup ? skip_comment(at) : NULL;
  const char *end = strstr(at + 9, "]]>");
  if (!end || (end == at + 9 && !x->unescaped.count && memcmp(end + 3, "</", 2) != 0)) return NULL;
  ub_buffer_add(x->heap, &x->unescaped, ub_text_between(at + 9, end));
  return end + 3;
}

// Takes whatever a search for the end of a value has stopped at. Returns the place after it, or NULL.
FAST const char *unescape_special(ub_xml *x, const char *at, bool is_text) {
  ub_buffer *value = &x->unescaped;
  uint32_t character = 0;
  if (*at == '&') {
    at = ub_xml_read_character(at, &character);
    if (at) value->count += ub_utf8_put(value->items + value->count, character);
    return at;
  }
  if (*at == '<') return is_text ? unescape_markup(x, at) : NULL;
  if (!*at || memcmp(at, "]]>", 3) == 0) return NULL;
  value->items[value->count++] = (char)(is_text ? *at : ' ');
  return at + 1;
}

// Reads a value that is not as it was written into the padded `unescaped`. Returns the place of its closer, or NULL.
FAST_APART const char *unescape(ub_xml *x, const char *at, char closer) {
  ub_buffer *value = &x->unescaped;
  bool is_text = closer == '<';
  for (value->count = 0; at; at = unescape_special(x, at, is_text)) {
    ub_text plain = ub_text_between(at, is_text ? find_text_end(at) : find_value_end(at, closer));
    ub_vec_reserve(x->heap, value, plain.length + UB_PADDING);
    copy_text(value->items + value->count, plain);
    value->count += plain.length;
    at += plain.length;
    if (*at != closer || (is_text && at[1] == '!')) continue;
    memset(value->items + value->count, 0, UB_PADDING);
    return at;
  }
  return NULL;
}

// Reads text up to a tag. Returns the place of its <, or NULL.
FAST const char *read_text(ub_xml *x, const char *at, ub_text *text) {
  const char *end = find_text_end(at);
  *text = ub_text_between(at, end);
  if (UB_LIKELY(end[0] == '<' && end[1] != '!')) return end;
  end = *end ? unescape(x, at, '<') : NULL;
  *text = ub_buffer_text(&x->unescaped);
  return end;
}

// Reads an attribute's value. Returns the place after its closing quote, or NULL.
FAST const char *read_quoted(ub_xml *x, const char *at, char quote, ub_text *value) {
  const char *end = find_value_end(at, quote);
  *value = ub_text_between(at, end);
  if (UB_LIKELY(*end == quote)) return end + 1;
  end = unescape(x, at, quote);
  *value = ub_buffer_text(&x->unescaped);
  return end ? end + 1 : NULL;
}

// Returns the place after the end tag at `at`, or NULL.
FAST const char *read_end_tag(const char *at, ub_text tag) {
  bool matches = at[1] == '/' && same_bytes(at + 2, tag.at, tag.length) && at[2 + tag.length] == '>';
  return matches ? at + 3 + tag.length : NULL;
}

// Returns the place of the quote after an attribute's name that ends at `at`, or NULL.
FAST const char *find_quote(const char *at) {
  if (*at != '=' && *(at = skip_blanks(at)) != '=') return NULL;
  at = (uint8_t)at[1] > ' ' ? at + 1 : skip_blanks(at + 1);
  return *at == '"' || *at == '\'' ? at : NULL;
}
