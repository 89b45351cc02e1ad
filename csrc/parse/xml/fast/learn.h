// Makes the entries of the tag cache, by asking the general code what a name means.
// Those that return an entry find it if it is there, and give NULL if the cache is full or the text has no use.
#ifndef UB_PARSE_XML_FAST_LEARN_H
#define UB_PARSE_XML_FAST_LEARN_H

#include "parse/xml/fast/fast.h"

// The context of the tags in a frame. Undeclared names are counted by depth, so that is part of theirs.
static inline uintptr_t ub_tag_context(const ub_xml *x, const ub_frame *parent) {
  if (parent->state) return (uintptr_t)parent->state;
  return (uintptr_t)(parent - x->frames.items) << 2 | (parent->content ? 3 : 1);
}

static inline uint64_t ub_current_scope(const ub_xml *x) { return ub_vec_last(&x->scanner.namespaces.bindings)->scope; }

// Empties a full cache, and numbers the scopes that the general code has opened.
void ub_learn_prepare(ub_xml *x);
ub_tag *ub_learn_tag(ub_xml *x, const ub_frame *parent, ub_text name);
// The tag as it is with that value of xsi:type.
ub_tag *ub_learn_chosen(ub_xml *x, const ub_tag *tag, ub_text value);
ub_known_attribute *ub_learn_attribute(ub_xml *x, const ub_tag *tag, ub_text bytes, size_t name_length);
// `name` and `uri` lie in `bytes`.
ub_known_declaration *ub_learn_declaration(ub_xml *x, ub_text bytes, ub_text name, ub_text uri);

// These renew the parts of an entry that hold for one array or one run.
void ub_learn_tag_slot(ub_xml *x, const ub_frame *parent, ub_tag *tag);
void ub_learn_attribute_slot(ub_xml *x, const ub_tag *tag, ub_known_attribute *attribute);
void ub_learn_siblings(ub_xml *x, ub_tag *tag, uint32_t depth);

#endif
