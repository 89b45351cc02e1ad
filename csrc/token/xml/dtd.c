// The document type declaration. Entities and attribute defaults of the internal subset take effect; the rest is only
// checked for form. The first declaration of a name counts, so scanning one twice does no harm.
#include "base/utf8.h"
#include "token/xml/syntax.h"

static const char *public_id(ub_xml_scanner *s, const char *at) {
  ub_text id;
  at = ub_xml_quoted(s, at, &id);
  for (size_t i = 0; i < id.length; i++)
    if (!ub_is_letter(id.at[i]) && !ub_is_digit(id.at[i]) && !strchr(" \r\n-'()+,./:=?;!*#@$_%", id.at[i]))
      return ub_xml_fail_expecting(s, id.at + i, "a character of a public identifier");
  return at;
}

static const char *external_id(ub_xml_scanner *s, const char *at, bool system_optional) {
  ub_text system;
  if (ub_xml_take(s, &at, "PUBLIC")) {
    at = public_id(s, ub_xml_need_blanks(s, at));
    if (at && system_optional && *ub_xml_skip_blanks(at) == '>') return at;
  } else if (!ub_xml_take(s, &at, "SYSTEM")) {
    return ub_xml_fail_expecting(s, at, "SYSTEM or PUBLIC");
  }
  return ub_xml_quoted(s, ub_xml_need_blanks(s, at), &system);
}

static const char *close_declaration(ub_xml_scanner *s, const char *at) {
  return ub_xml_expect(s, ub_xml_skip_blanks(at), ">");
}

const char *ub_xml_doctype(ub_xml_scanner *s, const char *at) {
  s->token_name = "the DOCTYPE";
  ub_xml_name root;
  at = ub_xml_skip_blanks(ub_xml_qname(s, ub_xml_need_blanks(s, at), &root));
  s->dtd.incomplete = at && *at != '[' && *at != '>';
  if (s->dtd.incomplete) at = ub_xml_skip_blanks(external_id(s, at, false));
  if (ub_xml_take(s, &at, "["))
    s->part = UB_XML_IN_SUBSET;
  else
    at = ub_xml_expect(s, at, ">");
  s->dtd.seen = at != NULL;
  return at;
}

static const char *skip_count(const char *at) { return at && (*at == '?' || *at == '*' || *at == '+') ? at + 1 : at; }

// Reads `| name | name )`.
static const char *more_names(ub_xml_scanner *s, const char *at,
                              const char *(*read)(ub_xml_scanner *, const char *, ub_text *)) {
  ub_text name;
  for (at = ub_xml_skip_blanks(at); ub_xml_take(s, &at, "|");)
    at = ub_xml_skip_blanks(read(s, ub_xml_skip_blanks(at), &name));
  return ub_xml_expect(s, at, ")");
}

// Starts inside the first bracket. `scratch` holds the separator of each open group, 0 until it is known.
static const char *element_children(ub_xml_scanner *s, const char *at) {
  ub_buffer *groups = &s->scratch;
  ub_vec_zero(s->heap, groups, 1);
  for (;;) {
    for (at = ub_xml_skip_blanks(at); ub_xml_take(s, &at, "("); at = ub_xml_skip_blanks(at))
      ub_vec_push(s->heap, groups, 0);
    ub_text name;
    at = ub_xml_skip_blanks(skip_count(ub_xml_name_text(s, at, &name)));
    for (; ub_xml_take(s, &at, ")"); at = ub_xml_skip_blanks(skip_count(at)))
      if (--groups->count == 0) return skip_count(at);
    char *separator = ub_vec_last(groups);
    if (!at || (*at != ',' && *at != '|') || (*separator && *separator != *at))
      return ub_xml_fail_expecting(s, at, "the group's separator or )");
    *separator = *at++;
  }
}

static const char *element_content(ub_xml_scanner *s, const char *at) {
  if (ub_xml_take(s, &at, "EMPTY") || ub_xml_take(s, &at, "ANY")) return at;
  at = ub_xml_skip_blanks(ub_xml_expect(s, at, "("));
  if (!ub_xml_take(s, &at, "#PCDATA")) return element_children(s, at);
  at = ub_xml_skip_blanks(at);
  if (ub_xml_take(s, &at, ")*") || ub_xml_take(s, &at, ")")) return at;
  return ub_xml_expect(s, more_names(s, at, ub_xml_name_text), "*");
}

static const char *attribute_type(ub_xml_scanner *s, const char *at) {
  static const char *const TYPES[] = {"CDATA", "IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN"};
  for (size_t i = 0; i < UB_COUNT(TYPES); i++)
    if (ub_xml_take(s, &at, TYPES[i])) return at;
  bool notation = ub_xml_take(s, &at, "NOTATION");
  if (notation) at = ub_xml_need_blanks(s, at);
  if (!ub_xml_take(s, &at, "(")) return ub_xml_fail_expecting(s, at, notation ? "(" : "an attribute type");
  ub_text first;
  const char *(*read)(ub_xml_scanner *, const char *, ub_text *) = notation ? ub_xml_name_text : ub_xml_nmtoken;
  return more_names(s, read(s, ub_xml_skip_blanks(at), &first), read);
}

static ub_text padded_copy(ub_heap *heap, ub_text text) {
  char *copy = ub_new(heap, char, text.length + UB_PADDING);
  return (ub_text){memcpy(copy, text.at, text.length), text.length};
}

static ub_text attribute_key(ub_xml_scanner *s, uint32_t owner, ub_text attribute) {
  s->scratch.count = 0;
  ub_buffer_format(s->heap, &s->scratch, "%t%t", ub_bytes_of(&owner, 1), attribute);
  return ub_buffer_text(&s->scratch);
}

static uint32_t declare_owner(ub_xml_scanner *s, ub_text element) {
  ub_dtd *dtd = &s->dtd;
  uint32_t owner = ub_symbols_add(s->heap, &dtd->element_names, element);
  if (owner == dtd->first_defaults.count) {
    ub_vec_push(s->heap, &dtd->first_defaults, UB_NONE);
    ub_vec_push(s->heap, &dtd->last_defaults, UB_NONE);
  }
  return owner;
}

static void declare_attribute(ub_xml_scanner *s, uint32_t owner, ub_xml_attribute *attribute, bool tokenised) {
  ub_dtd *dtd = &s->dtd;
  if (!ub_symbols_add_new(s->heap, &dtd->attribute_names, attribute_key(s, owner, attribute->name.raw))) return;
  ub_dtd_attribute declared = {ub_text_copy(s->heap, attribute->name.raw), {0}, tokenised, UB_NONE, 0};
  uint32_t index = (uint32_t)dtd->attributes.count;
  if (attribute->value.at) {
    if (tokenised) ub_xml_tokenise_value(s, attribute);
    declared.value = padded_copy(s->heap, ub_xml_stored_value(s, attribute));
    uint32_t last = dtd->last_defaults.items[owner];
    *(last == UB_NONE ? &dtd->first_defaults.items[owner] : &dtd->attributes.items[last].next) = index;
    dtd->last_defaults.items[owner] = index;
  }
  ub_vec_push(s->heap, &dtd->attributes, declared);
}

static const char *attribute_list(ub_xml_scanner *s, const char *at) {
  ub_text element;
  at = ub_xml_name_text(s, at, &element);
  uint32_t owner = at ? declare_owner(s, element) : UB_NONE;
  while (at && *ub_xml_skip_blanks(at) != '>') {
    ub_xml_attribute attribute = {0};
    const char *type = ub_xml_need_blanks(s, ub_xml_qname(s, ub_xml_need_blanks(s, at), &attribute.name));
    at = ub_xml_need_blanks(s, attribute_type(s, type));
    s->values.count = 0;
    if (!ub_xml_take(s, &at, "#REQUIRED") && !ub_xml_take(s, &at, "#IMPLIED"))
      at = ub_xml_attribute_value(s, ub_xml_take(s, &at, "#FIXED") ? ub_xml_need_blanks(s, at) : at, &attribute);
    if (at && type) declare_attribute(s, owner, &attribute, *type != 'C');
  }
  return at;
}

// Character references are replaced now; entity references wait until the entity is used.
static const char *entity_value(ub_xml_scanner *s, const char *at) {
  char quote = *at++;
  while (at && *at != quote) {
    if (!*at || *at == '%')
      return ub_xml_fail(s, at, "a parameter entity cannot be used inside a declaration of the internal subset");
    ub_text text = {at, 1}, name = {0};
    const char *next = *at == '&' ? ub_xml_reference(s, at, &text, &name) : at + 1;
    if (next) ub_buffer_add(s->heap, &s->values, name.length ? ub_text_between(at, next) : text);
    at = next;
  }
  return at ? at + 1 : NULL;
}

static ub_text entity_key(ub_xml_scanner *s, bool parameter, ub_text name) {
  s->scratch.count = 0;
  ub_buffer_format(s->heap, &s->scratch, "%s%t", parameter ? "%" : "", name);
  return ub_buffer_text(&s->scratch);
}

static const char *entity_declaration(ub_xml_scanner *s, const char *at) {
  bool parameter = ub_xml_take(s, &at, "%");
  ub_text name, notation;
  at = ub_xml_need_blanks(s, ub_xml_ncname(s, parameter ? ub_xml_need_blanks(s, at) : at, &name));
  if (!at) return NULL;
  ub_entity entity = {.external = *at != '"' && *at != '\''};
  s->values.count = 0;
  at = entity.external ? external_id(s, at, false) : entity_value(s, at);
  if (at && entity.external && !parameter && ub_is_blank(*at)) {
    at = ub_xml_skip_blanks(at);
    entity.unparsed = ub_xml_take(s, &at, "NDATA");
    if (entity.unparsed) at = ub_xml_ncname(s, ub_xml_need_blanks(s, at), &notation);
  }
  if (close_declaration(s, at) == NULL) return NULL;
  if (ub_symbols_add_new(s->heap, &s->dtd.entity_names, entity_key(s, parameter, name))) {
    entity.text = padded_copy(s->heap, ub_buffer_text(&s->values));
    ub_vec_push(s->heap, &s->dtd.entities, entity);
  }
  return at;
}

static const char *parameter_reference(ub_xml_scanner *s, const char *at) {
  ub_text name;
  const char *after = ub_xml_expect(s, ub_xml_ncname(s, at + 1, &name), ";");
  if (!after) return NULL;
  uint32_t entity = ub_symbols_find(&s->dtd.entity_names, entity_key(s, true, name));
  if (entity == UB_NONE) return ub_xml_fail(s, at, "the parameter entity %%%v; is not declared", name);
  return ub_xml_enter_entity(s, at, after, entity);
}

static const char *declaration(ub_xml_scanner *s, const char *at) {
  ub_text name;
  if (ub_xml_take(s, &at, "<!ENTITY")) return entity_declaration(s, ub_xml_need_blanks(s, at));
  if (ub_xml_take(s, &at, "<!ATTLIST")) return attribute_list(s, ub_xml_need_blanks(s, at));
  if (ub_xml_take(s, &at, "<!ELEMENT"))
    return element_content(s, ub_xml_need_blanks(s, ub_xml_name_text(s, ub_xml_need_blanks(s, at), &name)));
  if (ub_xml_take(s, &at, "<!NOTATION"))
    return external_id(s, ub_xml_need_blanks(s, ub_xml_ncname(s, ub_xml_need_blanks(s, at), &name)), true);
  return ub_xml_fail(s, at, "expected ELEMENT, ATTLIST, ENTITY or NOTATION after <!, or the ] that ends the DOCTYPE");
}

const char *ub_xml_subset_item(ub_xml_scanner *s, const char *at) {
  s->token_name = "the declaration";
  if (ub_is_blank(*at)) return ub_xml_skip_blanks(at);
  if (*at == '%') return parameter_reference(s, at);
  if (ub_xml_take(s, &at, "<!--")) return ub_xml_comment(s, at);
  if (ub_xml_take(s, &at, "<?")) return ub_xml_instruction(s, at);
  if (*at != ']' || s->expansions.count) return close_declaration(s, declaration(s, at));
  at = close_declaration(s, at + 1);
  if (at) s->part = UB_XML_IN_PROLOG;
  return at;
}

const char *ub_xml_apply_dtd(ub_xml_scanner *s, const char *at, ub_text element) {
  ub_dtd *dtd = &s->dtd;
  uint32_t owner = ub_symbols_find(&dtd->element_names, element);
  if (owner == UB_NONE) return at;
  dtd->tags++;
  for (size_t i = 0; i < s->attributes.count; i++) {
    uint32_t index = ub_symbols_find(&dtd->attribute_names, attribute_key(s, owner, s->attributes.items[i].name.raw));
    if (index == UB_NONE) continue;
    dtd->attributes.items[index].seen = dtd->tags;
    if (dtd->attributes.items[index].tokenised) ub_xml_tokenise_value(s, &s->attributes.items[i]);
  }
  for (uint32_t i = dtd->first_defaults.items[owner]; i != UB_NONE; i = dtd->attributes.items[i].next) {
    const ub_dtd_attribute *declared = &dtd->attributes.items[i];
    if (declared->seen == dtd->tags) continue;
    if (!ub_xml_count_expansion(s, at, declared->name.length + declared->value.length + UB_TEXT(" =''").length))
      return NULL;
    ub_xml_attribute added = {
        .name.raw = declared->name, .value = declared->value, .stored = SIZE_MAX, .offset = ub_xml_offset(s, at)};
    ub_split_qname(declared->name, &added.name.prefix, &added.name.local);
    ub_vec_push(s->heap, &s->attributes, added);
  }
  return at;
}
