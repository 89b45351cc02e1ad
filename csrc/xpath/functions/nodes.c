// Functions on nodes and documents.
#include "xpath/functions/library.h"

static const ub_array *array_of(ub_item node) { return node.document->table->tree.array; }
static ub_tree_node_kind kind_of(ub_item node) { return ub_node_kind_of(ub_node_of(node)); }
static ub_text local_of(ub_item node) { return ub_array_name(array_of(node), ub_node_local(ub_node_of(node))); }
static ub_text uri_of(ub_item node) { return ub_array_name(array_of(node), ub_node_of(node)->ns); }
static ub_item beside(ub_item node, uint32_t other) { return ub_node_item(node.document, other); }

static ub_text prefix_of(ub_item node) {
  if (!ub_node_of(node)->ns) return UB_TEXT("");
  if (ub_text_is(uri_of(node), UB_XML_URI)) return UB_TEXT("xml");
  return ub_array_name(array_of(node), ub_tree_prefix(&node.document->table->tree, ub_node_of(node)->source));
}

static void local_name(ub_query *query, const ub_call *call) {
  ub_push_string(query, ub_has_argument(call, 0) ? local_of(ub_argument(query, call, 0)) : UB_TEXT(""));
}

static void namespace_uri(ub_query *query, const ub_call *call) {
  ub_push(query, ub_text_item(UB_XS_URI, ub_has_argument(call, 0) ? uri_of(ub_argument(query, call, 0)) : UB_TEXT("")));
}

// An array that kept no prefixes takes them from the second argument, which lists URIs, each followed by its prefix.
static void name(ub_query *query, const ub_call *call) {
  ub_text prefix = ub_has_argument(call, 0) ? prefix_of(ub_argument(query, call, 0)) : UB_TEXT("");
  if (ub_has_argument(call, 0) && ub_has_argument(call, 1) && !array_of(ub_argument(query, call, 0))->has_markup) {
    ub_text uri = uri_of(ub_argument(query, call, 0));
    ub_charge(query, call->arguments[1].count);
    for (size_t i = 0; !prefix.length && i + 1 < call->arguments[1].count; i += 2)
      if (ub_text_equal(ub_item_bytes(ub_sequence_at(query, &call->arguments[1], i)), uri))
        prefix = ub_item_bytes(ub_sequence_at(query, &call->arguments[1], i + 1));
  }
  if (!prefix.length) {
    local_name(query, call);
    return;
  }
  ub_begin_text(query);
  ub_add_text(query, prefix);
  ub_add_text(query, UB_TEXT(":"));
  ub_add_text(query, local_of(ub_argument(query, call, 0)));
  ub_push_string(query, ub_end_text(query));
}

static void node_name(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item node = ub_argument(query, call, 0);
  if (local_of(node).length) ub_push(query, ub_qname_item(query, prefix_of(node), local_of(node), uri_of(node)));
}

static void root(ub_query *query, const ub_call *call) {
  if (ub_has_argument(call, 0)) ub_push(query, beside(ub_argument(query, call, 0), 0));
}

static void nilled(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0) || kind_of(ub_argument(query, call, 0)) != UB_TREE_ELEMENT) return;
  const ub_cell *value = ub_node_typed_cell(query, ub_argument(query, call, 0));
  ub_push_boolean(query, value && ub_cell_kind_of(value) == UB_CELL_NULL);
}

// The node after an element's attributes.
static uint32_t after_attributes(ub_query *query, ub_item element) {
  uint32_t node = element.node + 1;
  while (node < ub_node_of(element)->end && kind_of(beside(element, node)) == UB_TREE_ATTRIBUTE) node++;
  ub_charge(query, node - element.node);
  return node;
}

// The attribute of that name, or UB_NONE.
static uint32_t find_attribute(ub_query *query, ub_item element, ub_text local, ub_text uri) {
  for (uint32_t node = element.node + 1, end = after_attributes(query, element); node < end; node++)
    if (ub_text_equal(local_of(beside(element, node)), local) && ub_text_equal(uri_of(beside(element, node)), uri))
      return node;
  return UB_NONE;
}

// Pushes the values of an xml: attribute on a node and its ancestors, the nearest first, up to `most` of them.
static void push_inherited(ub_query *query, ub_item node, ub_text local, size_t most) {
  for (; node.node != UB_NONE && most; node.node = ub_node_of(node)->parent) {
    uint32_t found = find_attribute(query, node, local, UB_TEXT(UB_XML_URI));
    if (found == UB_NONE) continue;
    ub_push_string(query, ub_node_text(query, beside(node, found)));
    most--;
  }
}

static void lang(ub_query *query, const ub_call *call) {
  ub_text wanted = ub_text_argument(query, call, 0);
  size_t start = query->stack.count;
  push_inherited(query, ub_argument(query, call, 1), UB_TEXT("lang"), 1);
  bool is_known = query->stack.count > start;
  ub_text found = is_known ? ub_item_bytes(query->stack.items[start]) : UB_TEXT("");
  if (found.length > wanted.length && found.at[wanted.length] == '-') found.length = wanted.length;
  query->stack.count = start;
  ub_push_boolean(query, is_known && ub_text_equal_any_case(found, wanted));
}

static void base_uri(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item node = ub_argument(query, call, 0);
  size_t start = query->stack.count;
  push_inherited(query, node, UB_TEXT("base"), SIZE_MAX);
  ub_text base = node.document->uri;
  while (query->stack.count > start) {
    ub_text inner = ub_item_bytes(query->stack.items[--query->stack.count]);
    base = base.length ? ub_resolve_uri(query, inner, base) : inner;
  }
  if (base.length) ub_push(query, ub_text_item(UB_XS_URI, base));
}

static void document_uri(ub_query *query, const ub_call *call) {
  if (!ub_has_argument(call, 0)) return;
  ub_item node = ub_argument(query, call, 0);
  if (kind_of(node) == UB_TREE_ROOT && node.document->uri.length)
    ub_push(query, ub_text_item(UB_XS_URI, node.document->uri));
}

// With the variant, it is doc-available.
static void doc(ub_query *query, const ub_call *call) {
  enum { OPENING_STEPS = 500 }; // for the host to find even a document that it has read
  ub_text uri = ub_text_argument(query, call, 0);
  ub_document *found = NULL;
  for (size_t i = 0; i < query->documents.count && uri.length && !found; i++) {
    ub_charge(query, 1);
    ub_document *known = query->documents.items[i];
    if (ub_text_equal(known->name, uri) || ub_text_equal(known->uri, uri)) found = known;
  }
  ub_buffer *reason = ub_begin_text(query);
  if (!found && ub_has_argument(call, 0) && query->open) {
    ub_charge(query, OPENING_STEPS + uri.length);
    found = query->open(query, uri, reason);
    if (found && !found->name.length) found->name = ub_text_copy(&query->heap, uri);
  }
  if (call->variant)
    ub_push_boolean(query, found != NULL);
  else if (found)
    ub_push(query, ub_node_item(found, 0));
  else if (ub_has_argument(call, 0))
    ub_fail(query, "FODC0002", "cannot read \"%v\": %t", uri,
            query->open ? ub_buffer_text(reason) : UB_TEXT("no other document may be opened here"));
}

static bool has_role(ub_query *query, ub_item node, ub_xs role) {
  ub_tree_node_kind kind = kind_of(node);
  if (role == UB_XS_ID && kind == UB_TREE_ATTRIBUTE && ub_text_is(local_of(node), "id") &&
      ub_text_is(uri_of(node), UB_XML_URI))
    return true;
  if (!node.document->is_typed || (kind != UB_TREE_ATTRIBUTE && kind != UB_TREE_ELEMENT) ||
      !ub_node_typed_cell(query, node))
    return false;
  size_t start = query->stack.count;
  ub_push_atoms(query, node);
  bool has = query->stack.count > start && query->stack.items[start].type == role;
  query->stack.count = start;
  return has;
}

static void push_words(ub_query *query, ub_text text) {
  ub_charge(query, text.length);
  for (text = ub_text_trim(text); text.length;) {
    size_t length = 0;
    while (length < text.length && !ub_is_blank(text.at[length])) length++;
    ub_push_string(query, (ub_text){text.at, length});
    text = ub_text_trim(ub_text_after(text, length));
  }
}

// The nodes of a document that are IDs, or those that are IDREFs.
static ub_kept *identifiers_of(ub_query *query, ub_item tree, ub_xs role) {
  ub_kept **kept = &tree.document->identifiers[role == UB_XS_IDREF];
  if (*kept) return *kept;
  size_t start = query->stack.count;
  for (ub_item node = beside(tree, 0); node.node < tree.document->nodes[0].end; node.node++) {
    ub_charge(query, 1);
    if (has_role(query, node, role)) ub_push(query, node);
  }
  return *kept = ub_keep_from(query, start);
}

static ub_item document_argument(ub_query *query, const ub_call *call) {
  ub_item tree = beside(ub_argument(query, call, 1), 0);
  if (kind_of(tree) != UB_TREE_ROOT) ub_fail(query, "FODC0001", "this tree has no document at its root");
  return tree;
}

// Pushes the nodes that have a word among their typed values.
static void find_word(ub_query *query, ub_kept *nodes, ub_item word) {
  static const ub_operation CONTEXT = {.code = UB_OP_CONTEXT};
  static const ub_operation *OPERANDS[] = {&CONTEXT};
  static const ub_operation ATOMS = {
      .code = UB_OP_CONVERT, .count = 1, .operands = OPERANDS, .fields = {UB_XS_ANY_ATOMIC, UB_ANY_ITEMS}};
  size_t start = query->stack.count;
  ub_push(query, word);
  ub_look_up(query, nodes, &ATOMS, &(ub_sequence){UB_ON_STACK, 1, .start = start});
  ub_drop_below(query, start, start + 1);
}

// The variant is the type that it looks for. Of several elements with one ID, the first is found.
static void find_by_id(ub_query *query, const ub_call *call) {
  bool wants_ids = call->variant == UB_XS_ID;
  ub_kept *nodes = identifiers_of(query, document_argument(query, call), (ub_xs)call->variant);
  ub_sequence texts = call->arguments[0];
  size_t start = query->stack.count;
  if (query->program->dialect == UB_XPATH_2)
    texts = ub_convert_sequence(query, &texts, UB_XS_STRING, UB_ANY_ITEMS, "id");
  size_t words = query->stack.count;
  for (size_t i = 0; i < texts.count; i++) push_words(query, ub_string_of(query, ub_sequence_at(query, &texts, i)));
  size_t result = query->stack.count;
  for (size_t i = words; i < result; i++) {
    size_t found = query->stack.count;
    find_word(query, nodes, query->stack.items[i]);
    if (!wants_ids || query->stack.count == found) continue;
    ub_item *first = &query->stack.items[found];
    if (kind_of(*first) == UB_TREE_ATTRIBUTE) first->node = ub_node_of(*first)->parent;
    query->stack.count = found + 1;
  }
  ub_drop_below(query, start, result);
  ub_sort_nodes(query, start);
}

static bool have_equal_values(ub_query *query, ub_item a, ub_item b) {
  size_t start = query->stack.count;
  ub_push_atoms(query, a);
  size_t count = query->stack.count - start;
  ub_push_atoms(query, b);
  bool is_equal = query->stack.count - start == 2 * count;
  for (size_t i = start; is_equal && i < start + count; i++)
    is_equal = ub_atoms_are_equal(query, query->stack.items[i], query->stack.items[i + count]);
  query->stack.count = start;
  return is_equal;
}

static bool have_equal_attributes(ub_query *query, ub_item a, ub_item b) {
  uint32_t end = after_attributes(query, a);
  if (end - a.node != after_attributes(query, b) - b.node) return false;
  for (ub_item own = beside(a, a.node + 1); own.node < end; own.node++) {
    uint32_t other = find_attribute(query, b, local_of(own), uri_of(own));
    if (other == UB_NONE || !have_equal_values(query, own, beside(b, other))) return false;
  }
  return true;
}

// Walks a subtree in document order, past attributes, comments and processing instructions.
typedef struct {
  ub_item node;
  uint32_t end;
  size_t depth;
} walker;

static bool walk_on(ub_query *query, walker *w, bool goes_in) {
  uint32_t open = goes_in ? w->node.node : ub_node_of(w->node)->parent;
  w->depth += goes_in;
  w->node.node = goes_in ? w->node.node + 1 : ub_node_of(w->node)->end;
  for (; w->node.node < w->end; w->node.node++) {
    ub_charge(query, 1);
    if (kind_of(w->node) != UB_TREE_ELEMENT && kind_of(w->node) != UB_TREE_TEXT) continue;
    for (; open != ub_node_of(w->node)->parent; w->depth--) open = w->node.document->nodes[open].parent;
    return true;
  }
  return false;
}

// Two trees are equal if their walks meet equal nodes at equal depths.
bool ub_nodes_are_equal(ub_query *query, ub_item a, ub_item b) {
  walker left = {a, ub_node_of(a)->end, 0}, right = {b, ub_node_of(b)->end, 0};
  for (;;) {
    a = left.node;
    b = right.node;
    if (kind_of(a) != kind_of(b) || left.depth != right.depth) return false;
    if (!ub_text_equal(local_of(a), local_of(b)) || !ub_text_equal(uri_of(a), uri_of(b))) return false;
    bool goes_in = kind_of(a) <= UB_TREE_ELEMENT && !ub_node_typed_cell(query, a) && !ub_node_typed_cell(query, b);
    if (!have_equal_attributes(query, a, b) || (!goes_in && !have_equal_values(query, a, b))) return false;
    bool has_more = walk_on(query, &left, goes_in);
    if (has_more != walk_on(query, &right, goes_in)) return false;
    if (!has_more) return true;
  }
}

enum { PLAIN = UB_GIVES_NO_NUMBER, OF_CONTEXT = UB_GIVES_NO_NUMBER | UB_DEFAULTS_TO_CONTEXT };

const ub_function UB_NODE_FUNCTIONS[] = {
    {"name", name, 1, {UB_OPTIONAL(NODE)}, OF_CONTEXT, 0},
    {"name with prefixes", name, 2, {UB_OPTIONAL(NODE), UB_ANY(STRING)}, PLAIN, 0}, // only the planner can call this
    {"local-name", local_name, 1, {UB_OPTIONAL(NODE)}, OF_CONTEXT, 0},
    {"namespace-uri", namespace_uri, 1, {UB_OPTIONAL(NODE)}, OF_CONTEXT, 0},
    {"node-name", node_name, 1, {UB_OPTIONAL(NODE)}, PLAIN, 0},
    {"root", root, 1, {UB_OPTIONAL(NODE)}, OF_CONTEXT, 0},
    {"nilled", nilled, 1, {UB_OPTIONAL(NODE)}, PLAIN, 0},
    {"lang", lang, 2, {UB_OPTIONAL(STRING), UB_ONE(NODE)}, OF_CONTEXT, 0},
    {"base-uri", base_uri, 1, {UB_OPTIONAL(NODE)}, OF_CONTEXT, 0},
    {"document-uri", document_uri, 1, {UB_OPTIONAL(NODE)}, PLAIN, 0},
    {"doc", doc, 1, {UB_OPTIONAL(STRING)}, PLAIN, false},
    {"doc-available", doc, 1, {UB_OPTIONAL(STRING)}, PLAIN, true},
    {"id", find_by_id, 2, {UB_ANY(ITEM), UB_ONE(NODE)}, OF_CONTEXT, UB_XS_ID},
    {"idref", find_by_id, 2, {UB_ANY(ITEM), UB_ONE(NODE)}, OF_CONTEXT, UB_XS_IDREF},
    {0},
};
