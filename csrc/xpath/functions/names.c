// Functions on QNames, namespaces and URIs.
#include "xpath/functions/library.h"

static void split_name(ub_query *query, ub_text text, ub_text *prefix, ub_text *local) {
  if (!ub_split_qname(text, prefix, local)) ub_fail(query, "FOCA0002", "\"%v\" is not a QName", text);
}

static void make_qname(ub_query *query, const ub_call *call) {
  ub_text uri = ub_text_argument(query, call, 0), prefix, local;
  split_name(query, ub_unicode_argument(query, call, 1), &prefix, &local);
  if (prefix.length && !uri.length) ub_fail(query, "FOCA0002", "the prefix %v needs a namespace", prefix);
  ub_push(query, ub_qname_item(query, prefix, local, uri));
}

enum { PREFIX, LOCAL, URI };

static void qname_part(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_qname name = ub_item_qname(ub_argument(query, call, 0));
  ub_charge_bytes(query, name.written.length);
  if (call->variant == URI) ub_push(query, ub_text_item(UB_XS_URI, name.uri));
  if (call->variant == LOCAL) ub_push(query, ub_text_item(UB_XS_NCNAME, name.local));
  if (call->variant == PREFIX && name.prefix.length) ub_push(query, ub_text_item(UB_XS_NCNAME, name.prefix));
}

static ub_item element_argument(ub_query *query, const ub_call *call, size_t i) {
  ub_item node = ub_argument(query, call, i);
  if (ub_node_kind_of(ub_node_of(node)) != UB_TREE_ELEMENT)
    ub_fail(query, "XPTY0004", "only an element has namespaces");
  return node;
}

// Pushes the prefix and the URI of each declaration around an element, the innermost first.
static void push_declarations(ub_query *query, ub_item element) {
  const ub_tree *tree = &element.document->table->tree;
  ub_push_string(query, UB_TEXT("xml"));
  ub_push_string(query, UB_TEXT(UB_XML_URI));
  for (uint32_t node = element.node; node != UB_NONE; node = element.document->nodes[node].parent) {
    const ub_cell *cell = ub_tree_cell(tree, element.document->nodes[node].source);
    ub_charge(query, 1);
    if (ub_cell_kind_of(cell) != UB_CELL_ARRAY) continue;
    ub_each_entry (entry, cell) {
      const ub_slot *slot = ub_array_slot_of(tree->array, entry);
      if (!(slot->flags & UB_SLOT_ATTRIBUTE)) break;
      ub_charge(query, 1);
      if (!(slot->flags & UB_SLOT_NAMESPACE)) continue;
      ub_push_string(query, ub_array_name(tree->array, slot->name.local));
      ub_push_string(query, ub_array_text(tree->array, entry));
    }
  }
}

// The place of the first declaration of a prefix on the stack, or the stack's top.
static size_t find_declaration(ub_query *query, size_t start, size_t end, ub_text prefix) {
  ub_charge(query, (end - start) / 2);
  while (start < end && !ub_text_equal(ub_item_bytes(query->stack.items[start]), prefix)) start += 2;
  return start;
}

static bool find_namespace(ub_query *query, ub_item element, ub_text prefix, ub_text *uri) {
  size_t start = query->stack.count;
  push_declarations(query, element);
  size_t found = find_declaration(query, start, query->stack.count, prefix);
  *uri = found < query->stack.count ? ub_item_bytes(query->stack.items[found + 1]) : UB_TEXT("");
  query->stack.count = start;
  return uri->length > 0;
}

static void in_scope_prefixes(ub_query *query, const ub_call *call) {
  size_t start = query->stack.count;
  push_declarations(query, element_argument(query, call, 0));
  size_t end = query->stack.count;
  for (size_t i = start; i < end; i += 2) {
    ub_item prefix = query->stack.items[i];
    if (query->stack.items[i + 1].length && find_declaration(query, start, i, ub_item_bytes(prefix)) == i)
      ub_push(query, prefix);
  }
  ub_drop_below(query, start, end);
}

static void namespace_uri_for_prefix(ub_query *query, const ub_call *call) {
  ub_text uri;
  if (find_namespace(query, element_argument(query, call, 1), ub_text_argument(query, call, 0), &uri))
    ub_push(query, ub_text_item(UB_XS_URI, uri));
}

static void resolve_qname(ub_query *query, const ub_call *call) {
  ub_item element = element_argument(query, call, 1);
  ub_text prefix, local, uri;
  if (!ub_has_argument(call, 0)) return;
  split_name(query, ub_unicode_argument(query, call, 0), &prefix, &local);
  if (!find_namespace(query, element, prefix, &uri) && prefix.length)
    ub_fail(query, "FONS0004", "the prefix %v is not declared there", prefix);
  ub_push(query, ub_qname_item(query, prefix, local, uri));
}

// Each part keeps the punctuation that marks it.
typedef struct {
  ub_text scheme, authority, path, query, fragment;
} uri_parts;

static size_t span_before(ub_text text, size_t from, const char *stops) {
  while (from < text.length && !(text.at[from] && strchr(stops, text.at[from]))) from++;
  return from;
}

static ub_text take(ub_text *text, size_t length) {
  *text = ub_text_after(*text, length);
  return (ub_text){text->at - length, length};
}

static uri_parts parts_of(ub_text text) {
  uri_parts parts;
  size_t colon = span_before(text, 0, ":/?#");
  parts.scheme = take(&text, colon && colon < text.length && text.at[colon] == ':' ? colon + 1 : 0);
  bool has_authority = text.length > 1 && text.at[0] == '/' && text.at[1] == '/';
  parts.authority = take(&text, has_authority ? span_before(text, 2, "/?#") : 0);
  parts.path = take(&text, span_before(text, 0, "?#"));
  parts.query = take(&text, span_before(text, 0, "#"));
  parts.fragment = text;
  return parts;
}

// Appends the segments of a path, acting on those that are dots. What is before `floor` in the buffer stays.
static void add_segments(ub_query *query, size_t floor, ub_text path) {
  ub_buffer *buffer = &query->buffer;
  while (path.length) {
    size_t length = span_before(path, 0, "/");
    ub_text name = {path.at, length}, segment = take(&path, length + (length < path.length));
    if (ub_text_is(name, "..") && buffer->count > floor) {
      do buffer->count--;
      while (buffer->count > floor && buffer->items[buffer->count - 1] != '/');
    } else if (!ub_text_is(name, ".") && !ub_text_is(name, "..")) {
      ub_add_text(query, segment);
    }
  }
}

ub_text ub_resolve_uri(ub_query *query, ub_text reference, ub_text base) {
  uri_parts own = parts_of(reference), outer = parts_of(base);
  ub_charge(query, reference.length + base.length);
  if (own.scheme.length) return reference;
  ub_text folder = UB_TEXT("");
  if (own.authority.length) {
    outer.authority = own.authority;
  } else if (!own.path.length) {
    own.path = outer.path;
    if (!own.query.length) own.query = outer.query;
  } else if (own.path.at[0] != '/') {
    folder = outer.authority.length && !outer.path.length ? UB_TEXT("/") : outer.path;
    while (folder.length && folder.at[folder.length - 1] != '/') folder.length--;
  }
  ub_text *first = folder.length ? &folder : &own.path;
  ub_text root = take(first, first->length && first->at[0] == '/');
  ub_buffer_format(&query->heap, ub_begin_text(query), "%t%t%t", outer.scheme, outer.authority, root);
  size_t floor = query->buffer.count;
  add_segments(query, floor, folder);
  add_segments(query, floor, own.path);
  ub_add_text(query, own.query);
  ub_add_text(query, own.fragment);
  return ub_end_text(query);
}

static void resolve_uri(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_text reference = ub_text_argument(query, call, 0), base = ub_text_argument(query, call, 1);
  if (!ub_is_uri(reference)) ub_fail(query, "FORG0002", "\"%v\" is not a URI", reference);
  if (!parts_of(reference).scheme.length) {
    uri_parts parts = parts_of(base);
    bool is_hierarchic = parts.authority.length || (parts.path.length && parts.path.at[0] == '/');
    if (call->count < 2) ub_fail(query, "FONS0005", "there is no base URI to resolve \"%v\" against", reference);
    if (!ub_is_uri(base) || !parts.scheme.length || !is_hierarchic || parts.fragment.length)
      ub_fail(query, "FORG0002", "\"%v\" cannot be a base URI", base);
  }
  ub_push(query, ub_text_item(UB_XS_URI, ub_resolve_uri(query, reference, base)));
}

const ub_function UB_NAME_FUNCTIONS[] = {
    {"QName", make_qname, 2, {UB_OPTIONAL(STRING), UB_ONE(STRING)}, 0, 0},
    {"prefix-from-QName", qname_part, 1, {UB_OPTIONAL(QNAME)}, 0, PREFIX},
    {"local-name-from-QName", qname_part, 1, {UB_OPTIONAL(QNAME)}, 0, LOCAL},
    {"namespace-uri-from-QName", qname_part, 1, {UB_OPTIONAL(QNAME)}, 0, URI},
    {"in-scope-prefixes", in_scope_prefixes, 1, {UB_ONE(NODE)}, 0, 0},
    {"namespace-uri-for-prefix", namespace_uri_for_prefix, 2, {UB_OPTIONAL(STRING), UB_ONE(NODE)}, 0, 0},
    {"resolve-QName", resolve_qname, 2, {UB_OPTIONAL(STRING), UB_ONE(NODE)}, 0, 0},
    {"resolve-uri", resolve_uri, 1, {UB_OPTIONAL(STRING), UB_ONE(STRING)}, 0, 0},
    {0},
};
