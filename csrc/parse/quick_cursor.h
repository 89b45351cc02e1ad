// The place of the quick loop, and the reading of values and end tags there. Part of quick_loop.h.

typedef struct {
  ub_xml *x;
  const char *at;              // the next token
  uintptr_t origin;            // the address that offset 0 would have
  uintptr_t to_upcoming;       // from a place in the window to the like place in the next piece of input
  ub_frame *frame;             // the innermost
  const ub_frame *last_parent; // no deeper one has room, or leave, for a child
  ub_cell *cell;               // the next free one
  const ub_cell *cells_end;    // past it there may be no room for an element
} cursor;

QUICK uint32_t offset_of(const cursor *c, const char *at) { return (uint32_t)((uintptr_t)at - c->origin); }

QUICK uint64_t long_offset_of(const cursor *c, const char *at) {
  if (sizeof(uintptr_t) >= sizeof(uint64_t)) return (uintptr_t)at - c->origin;
  const ub_intake *intake = &c->x->run->intake;
  return intake->base + (uint64_t)(at - intake->window.items);
}

// Has the next piece of the input come from memory while this one is parsed.
QUICK void prefetch(const cursor *c, const char *at) {
  __builtin_prefetch((const void *)((uintptr_t)at + c->to_upcoming), 0, 2); // NOLINT: it may lie outside any object
}

// Finding the end of blanks takes some twenty cycles, for which everything after would wait. So the processor is sent
// ahead with the length that came last time, and the search only has to confirm it.
QUICK const char *skip_indent(const char *at, uint8_t *last_length) {
  const char *guessed = at + *last_length, *disguised = guessed, *found = skip_blanks(at);
  __asm__("" : "+r"(disguised)); // or the compiler would see that the result is always `found`
  if (UB_LIKELY(found == disguised)) return guessed;
  *last_length = (uint8_t)(found - at);
  return found;
}

// Reads a value that holds entities or brackets into the padded `scratch`. Returns the place of its closer, or NULL.
QUICK_APART const char *unescape(ub_xml *x, const char *at, char closer) {
  ub_buffer *scratch = &x->scratch;
  for (scratch->count = 0;;) {
    ub_text plain = ub_text_between(at, closer == '<' ? find_text_end(at) : find_value_end(at, closer));
    ub_vec_reserve(x->heap, scratch, plain.length + 1 + UB_PADDING);
    copy_text(scratch->items + scratch->count, plain);
    scratch->count += plain.length;
    at += plain.length;
    if (*at == closer) break;
    size_t length = ub_quick_read_special(at, closer, &scratch->items[scratch->count++]);
    if (!length) return NULL;
    at += length;
  }
  memset(scratch->items + scratch->count, 0, UB_PADDING);
  return at;
}

// Reads text up to a <, or an attribute's value up to its quote. Returns the place after that closer, or NULL.
QUICK const char *read_value(ub_xml *x, const char *at, char closer, bool is_text, ub_text *value) {
  const char *end = is_text ? find_text_end(at) : find_value_end(at, closer);
  *value = ub_text_between(at, end);
  if (UB_LIKELY(*end == closer)) return end + 1;
  end = unescape(x, at, closer);
  *value = ub_buffer_text(&x->scratch);
  return end ? end + 1 : NULL;
}

// Returns the place after the end tag whose / is at `at`, or NULL.
QUICK const char *read_end_tag(const char *at, ub_text tag) {
  return *at == '/' && same_bytes(at + 1, tag.at, tag.length) && at[1 + tag.length] == '>' ? at + 2 + tag.length : NULL;
}

// A cheap hash of a name and the byte after it. Its high bits are the good ones.
QUICK uint32_t hash_name(ub_text name, uint64_t context) {
  uint64_t ends = name.length < 3
                      ? (uint8_t)name.at[0] | (uint32_t)(uint8_t)name.at[name.length] << 8
                      : ub_load32(name.at + (name.length - 3) / 2) << 32 | ub_load32(name.at + name.length - 3);
  return (uint32_t)((ends + name.length + (context << 7)) * 0x9E3779B97F4A7C15U >> 32);
}
