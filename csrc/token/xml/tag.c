// Start tags: their attributes, the namespaces they declare, and the names that follow from those.
#include "base/hash.h"
#include "token/xml/syntax.h"

enum { FEW_ATTRIBUTES = 8, SHORT_URI = 1000, URI_SHARE = 10 };

static bool is_binding(const ub_xml_name *name) {
  return ub_text_is(name->prefix.length ? name->prefix : name->local, "xmlns");
}

static const char *read_attributes(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  uint64_t counts[2] = {0, 0};
  while (at) {
    const char *next = ub_xml_skip_blanks(at);
    token->empty = *next == '/';
    if (*next == '>' || token->empty) return ub_xml_expect(s, next + token->empty, ">");
    if (next == at) return ub_xml_fail_expecting(s, at, "a space, > or />");
    ub_xml_attribute attribute = {.offset = ub_xml_offset(s, next)};
    at = ub_xml_expect(s, ub_xml_skip_blanks(ub_xml_qname(s, next, &attribute.name)), "=");
    at = ub_xml_attribute_value(s, ub_xml_skip_blanks(at), &attribute);
    if (!at) return NULL;
    bool binds = is_binding(&attribute.name);
    ub_limit limit = binds ? UB_LIMIT_NAMESPACES : UB_LIMIT_ATTRIBUTES;
    if (++counts[binds] > s->limits->most[limit]) return ub_xml_fail_limit(s, s->token_start, limit);
    ub_vec_push(s->heap, &s->attributes, attribute);
  }
  return NULL;
}

static bool fail_attribute(ub_xml_scanner *s, const ub_xml_attribute *attribute, const char *format, ub_text name) {
  ub_xml_fail(s, s->token_start, format, name);
  s->problem_offset = attribute->offset;
  return false;
}

// A namespace is part of every name that uses it, so a long one would be charged for many times.
static uint64_t longest_uri(const ub_xml_scanner *s) {
  uint64_t share = s->limits->most[UB_LIMIT_NAME_LENGTH] / URI_SHARE;
  return share < SHORT_URI ? SHORT_URI : share;
}

static bool check_uri_length(ub_xml_scanner *s, ub_text uri) {
  if (uri.length <= longest_uri(s)) return true;
  ub_xml_fail_limit(s, s->token_start, UB_LIMIT_NAME_LENGTH);
  s->problem_text.count = 0;
  ub_buffer_format(s->heap, &s->problem_text, "a namespace is longer than %u bytes (limits.name_length)",
                   longest_uri(s));
  return false;
}

static bool is_reserved(ub_text prefix, ub_text uri) {
  return ub_text_is(prefix, "xmlns") || ub_text_is(uri, UB_XMLNS_URI) ||
         ub_text_is(prefix, "xml") != ub_text_is(uri, UB_XML_URI);
}

bool ub_xml_may_bind(const ub_xml_scanner *scanner, ub_text prefix, ub_text uri) {
  return uri.length <= longest_uri(scanner) && !is_reserved(prefix, uri) && (uri.length || !prefix.length);
}

static bool bind(ub_xml_scanner *s, const ub_xml_attribute *attribute) {
  ub_text prefix = attribute->name.prefix.length ? attribute->name.local : UB_TEXT(""), uri = attribute->value;
  if (!check_uri_length(s, uri)) return false;
  if (is_reserved(prefix, uri))
    return fail_attribute(s, attribute, "%v changes the meaning of the reserved prefix xml or xmlns",
                          attribute->name.raw);
  if (prefix.length && !uri.length)
    return fail_attribute(s, attribute, "the prefix %v cannot be bound to an empty namespace", prefix);
  const ub_binding *old = ub_namespaces_find(&s->namespaces, prefix);
  if (old && old->depth > s->depth)
    return fail_attribute(s, attribute, "the attribute %v is given twice", attribute->name.raw);
  ub_namespaces_bind(s->heap, &s->namespaces, prefix, uri, ub_symbols_find(s->known, uri), s->depth + 1);
  return true;
}

// Binds the namespace declarations and takes them out of the attributes.
static bool bind_all(ub_xml_scanner *s, ub_xml_token *token) {
  size_t kept = 0;
  for (size_t i = 0; i < s->attributes.count; i++) {
    ub_xml_attribute *attribute = &s->attributes.items[i];
    attribute->value = ub_xml_stored_value(s, attribute);
    if (!is_binding(&attribute->name))
      s->attributes.items[kept++] = *attribute;
    else if (!bind(s, attribute))
      return false;
  }
  // The DTD's defaults may have added to what was written.
  if (kept > s->limits->most[UB_LIMIT_ATTRIBUTES]) return ub_xml_fail_limit(s, s->token_start, UB_LIMIT_ATTRIBUTES);
  if (s->attributes.count - kept > s->limits->most[UB_LIMIT_NAMESPACES])
    return ub_xml_fail_limit(s, s->token_start, UB_LIMIT_NAMESPACES);
  token->binds = kept < s->attributes.count;
  s->attributes.count = kept;
  return true;
}

bool ub_xml_resolve_name(const ub_xml_scanner *s, ub_xml_name *name, bool takes_default) {
  const ub_binding *binding =
      name->prefix.length || takes_default ? ub_namespaces_find(&s->namespaces, name->prefix) : NULL;
  name->uri = binding ? ub_binding_uri(&s->namespaces, binding) : UB_TEXT("");
  name->ns = binding ? binding->id : 0;
  if (binding || !name->prefix.length) return true;
  name->uri = ub_text_is(name->prefix, "xsi") ? UB_TEXT(UB_XSI_URI) : name->prefix;
  name->ns = ub_symbols_find(s->known, name->uri);
  return s->any_prefix;
}

static bool is_repeat(ub_xml_scanner *s, size_t index) {
  const ub_xml_name *name = &s->attributes.items[index].name;
  if (s->attributes.count > FEW_ATTRIBUTES) {
    if (index == 0) ub_symbols_free(s->heap, &s->seen);
    uint64_t hash = ub_hash(ub_hash(s->heap->host.seed, name->uri), name->local);
    if (ub_symbols_add_new(s->heap, &s->seen, ub_bytes_of(&hash, 1))) return false;
  }
  for (size_t i = 0; i < index; i++) {
    const ub_xml_name *other = &s->attributes.items[i].name;
    if (ub_text_equal(name->local, other->local) && ub_text_equal(name->uri, other->uri)) return true;
  }
  return false;
}

const char *ub_xml_start_tag(ub_xml_scanner *s, const char *at, ub_xml_token *token) {
  static const char UNDECLARED[] =
      "the namespace prefix %v is not declared; declare it with xmlns, or ignore namespaces";
  s->token_name = "the start tag";
  s->attributes.count = s->values.count = 0;
  const char *end = read_attributes(s, ub_xml_qname(s, at + 1, &token->name), token);
  if (!end || (s->dtd.attributes.count && !ub_xml_apply_dtd(s, at, token->name.raw)) || !bind_all(s, token))
    return NULL;
  if (!ub_xml_resolve_name(s, &token->name, true)) return ub_xml_fail(s, at, UNDECLARED, token->name.prefix);
  for (size_t i = 0; i < s->attributes.count; i++) {
    ub_xml_attribute *attribute = &s->attributes.items[i];
    if (!ub_xml_resolve_name(s, &attribute->name, false) &&
        !fail_attribute(s, attribute, UNDECLARED, attribute->name.prefix))
      return NULL;
    if (is_repeat(s, i) && !fail_attribute(s, attribute, "the attribute %v is given twice", attribute->name.raw))
      return NULL;
  }
  if (s->depth >= s->limits->most[UB_LIMIT_DEPTH]) return ub_xml_fail_limit(s, at, UB_LIMIT_DEPTH);
  s->depth++;
  s->part = UB_XML_IN_ROOT;
  token->kind = UB_XML_START;
  return end;
}
