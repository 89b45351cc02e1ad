#include "parse/xml/fast/learn.h"

#include "parse/xml/siblings.h"
#include "token/input/vector.h"

enum { LONGEST_ENTRY = 2048 };
enum { FIRST_SCOPE = 1 }; // the prefix xml alone

void ub_fast_open(ub_xml *x) {
  const ub_options *options = &x->run->options;
  ub_tag_cache *cache = x->run->cache;
  x->cache = cache;
  cache->stamp++;
  uint64_t name_length = options->limits.most[UB_LIMIT_NAME_LENGTH];
  if (cache->ignore_namespaces != options->ignore_namespaces || cache->name_length != name_length ||
      cache->lossless != options->lossless) {
    ub_cache_empty(cache);
    cache->ignore_namespaces = options->ignore_namespaces;
    cache->name_length = name_length;
    cache->lossless = options->lossless;
  }
  if (!cache->scopes) cache->scopes = FIRST_SCOPE;
  x->scanner.namespaces.bindings.items->scope = FIRST_SCOPE;
  ub_xml_top(x)->prediction = &cache->root;
  if (options->traces || options->general_only || options->limits.most[UB_LIMIT_ATTRIBUTES] < UB_FAST_ATTRIBUTES)
    return;
  x->fast_path = ub_fast_portable;
#if UB_HAS_AVX2
  if (x->run->intake.kernels->vector) x->fast_path = ub_fast_avx2;
#endif
}

static bool has_room(const ub_xml *x, ub_text bytes) {
  return !ub_cache_is_full(x->cache) && bytes.length <= LONGEST_ENTRY;
}

// The same binding in the same scope gives the same scope, for as long as the cache has room to remember that.
static uint64_t scope_after(ub_xml *x, const ub_binding *binding) {
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  x->scratch.count = 0;
  ub_buffer_format(x->heap, &x->scratch, "%t=%t", ub_binding_prefix(namespaces, binding),
                   ub_binding_uri(namespaces, binding));
  ub_text bytes = ub_buffer_text(&x->scratch);
  ub_known_declaration *known = ub_cache_find(x->cache, UB_CONTEXT_BINDING, binding[-1].scope, bytes);
  if (known) return known->inner_scope;
  uint64_t scope = ++x->cache->scopes;
  if (!has_room(x, bytes)) return scope;
  known = ub_cache_add(x->cache, UB_CONTEXT_BINDING, binding[-1].scope, bytes, sizeof *known);
  known->inner_scope = scope;
  return scope;
}

void ub_learn_prepare(ub_xml *x) {
  if (ub_cache_is_full(x->cache)) {
    ub_cache_empty(x->cache);
    for (size_t i = 0; i < x->frames.count; i++) x->frames.items[i].prediction = &x->cache->spare_prediction;
  }
  // What a tag means under a DTD's attributes holds for no other document, so that gets scopes of its own.
  ub_binding *first = x->scanner.namespaces.bindings.items;
  if (x->scanner.dtd.attributes.count && first->scope == FIRST_SCOPE) first->scope = ++x->cache->scopes;
  ub_binding *last = ub_vec_last(&x->scanner.namespaces.bindings);
  ub_binding *binding = last;
  while (!binding->scope) binding--;
  for (binding++; binding <= last; binding++) binding->scope = scope_after(x, binding);
}

// False if the name is malformed or too long, or its prefix is not declared.
static bool read_name(const ub_xml *x, ub_text raw, bool takes_default, ub_xml_name *name) {
  *name = (ub_xml_name){.raw = raw};
  return raw.length <= x->cache->name_length && ub_split_qname(raw, &name->prefix, &name->local) &&
         ub_xml_resolve_name(&x->scanner, name, takes_default);
}

static ub_xml_name name_of(const ub_xml *x, const ub_tag *tag) {
  ub_xml_name name;
  read_name(x, (ub_text){tag->key.bytes, tag->name_length}, true, &name);
  return name;
}

// Fills in the step of the parent's machine. False if there is none that is sure.
static bool learn_edge(const ub_xml *x, const ub_frame *parent, const ub_xml_name *name, ub_tag *tag) {
  const ub_content *content = parent->content;
  const ub_edge *edge = ub_state_edge(parent->state, ub_xml_find_symbol(x, parent, name));
  if (!edge) return false;
  // The child is read before it is counted, so the counts must have no say in which child it is.
  for (uint32_t i = edge->first_move; content->is_counted && i < edge[1].first_move; i++)
    if (content->machine.moves[i].leaf != edge->leaf) return false;
  tag->target = edge->target;
  tag->counted = content->is_counted ? edge : NULL;
  tag->child = &content->children[edge->leaf];
  tag->ordinal = tag->child->ordinal;
  tag->element = tag->child->element;
  return true;
}

// Fills in the declaration and the content. False if the element must have one that it lacks.
static bool learn_content(const ub_xml *x, const ub_frame *parent, const ub_xml_name *name, ub_tag *tag) {
  ub_process process = parent->content ? UB_LAX : UB_SKIP;
  if (tag->child && tag->child->wildcard) process = tag->child->wildcard->process;
  if (process == UB_SKIP) return true;
  if (!tag->element && ub_xml_find_namesake(x, parent->content, name)) return false;
  if (!tag->element) tag->element = ub_xml_find_global(x, name);
  if (!tag->element && process == UB_STRICT) return false;
  tag->content = tag->element ? tag->element->content : x->tables->any_type;
  return true;
}

static ub_route choose_route(const ub_xml *x, const ub_tag *tag) {
  const ub_content *content = tag->content;
  if (!ub_has_only(tag->features, UB_FAST_FEATURES)) return UB_ROUTE_NONE;
  if (tag->is_chosen) return UB_ROUTE_FULL;
  bool is_inert = ub_has_only(tag->features, UB_CONTENT_FEATURE(UB_ANY_CONTENT));
  if (!tag->child && !tag->element && is_inert) return UB_ROUTE_UNDECLARED;
  if (tag->slot == UB_NONE || !ub_has_only(tag->features, UB_PLAIN_FEATURES)) return UB_ROUTE_FULL;
  if (tag->key.context == (uintptr_t)x->tables->document->machine.states) return UB_ROUTE_FULL;
  bool is_bare = tag->key.bytes[tag->name_length] == '>' && !(content->required | content->defaulted) &&
                 ub_has_only(tag->features, UB_BARE_FEATURES);
  if (is_bare && content->kind == UB_ELEMENTS) return UB_ROUTE_OPEN;
  return is_bare && !content->is_table ? UB_ROUTE_VALUE : UB_ROUTE_PLAIN;
}

// Fills in what follows from the content.
static void finish_tag(const ub_xml *x, ub_tag *tag) {
  bool is_declared_here = tag->child && tag->child->element && !ub_xml_key_is_taken(x, tag->child);
  tag->slot = is_declared_here && !tag->is_chosen ? tag->child->slot : UB_NONE;
  tag->type = tag->content ? tag->content->value : NULL;
  tag->features = ub_element_features(x->tables, tag->name.local, tag->element, tag->content);
  if (tag->child) tag->features |= UB_USE_FEATURES(tag->child->flags);
  tag->route = (uint8_t)choose_route(x, tag);
}

ub_tag *ub_learn_tag(ub_xml *x, const ub_frame *parent, ub_text raw) {
  ub_text bytes = {raw.at, raw.length + 1};
  uintptr_t context = ub_tag_context(x, parent);
  ub_tag *tag = ub_cache_find(x->cache, context, ub_current_scope(x), bytes);
  if (tag || !raw.at[raw.length] || !has_room(x, bytes)) return tag;
  tag = ub_cache_add(x->cache, context, ub_current_scope(x), bytes, sizeof *tag);
  tag->name_length = (uint32_t)raw.length;
  tag->route = UB_ROUTE_NONE;
  if (ub_symbols_find(&x->scanner.dtd.element_names, raw) != UB_NONE) return tag; // the DTD has attributes for it
  ub_xml_name name;
  if (!read_name(x, raw, true, &name)) return tag;
  if ((parent->state && !learn_edge(x, parent, &name, tag)) || !learn_content(x, parent, &name, tag)) return tag;
  tag->name =
      tag->element ? tag->element->name : (ub_name){name.ns, ub_symbols_find(&x->run->tables->names, name.local)};
  tag->repeats = ub_xml_repeats(x, parent, &(ub_frame){.child = tag->child, .element = tag->element});
  finish_tag(x, tag);
  return tag;
}

// The entry's key is the value. Its tag is a second entry, which no search finds.
ub_tag *ub_learn_chosen(ub_xml *x, const ub_tag *tag, ub_text value) {
  struct choice {
    ub_cache_key key;
    ub_tag *tag;
  } *choice = ub_cache_find(x->cache, (uintptr_t)&tag->declared, tag->key.scope, value);
  if (choice) return choice->tag;
  if (!has_room(x, value)) return NULL;
  choice = ub_cache_add(x->cache, (uintptr_t)&tag->declared, tag->key.scope, value, sizeof *choice);
  const ub_content *content = ub_xml_find_substitute(x, tag->element, tag->content, value);
  if (!content) return NULL;
  ub_tag *chosen = ub_new(&x->cache->heap, ub_tag, 1);
  *chosen = (ub_tag){.key = tag->key,
                     .is_chosen = true,
                     .repeats = tag->repeats,
                     .name_length = tag->name_length,
                     .ordinal = tag->ordinal,
                     .target = tag->target,
                     .counted = tag->counted,
                     .content = content,
                     .child = tag->child,
                     .element = tag->element,
                     .name = tag->name};
  finish_tag(x, chosen);
  choice->tag = chosen;
  return chosen;
}

// Whether a default, if the document spelt it as the grammar does, would have the same value in this scope.
static bool reads_alike(ub_xml *x, const ub_attribute *attribute) {
  ub_converter *converter = &x->run->converter;
  if (!ub_convert_constraint(&x->run->converter, attribute->type, &attribute->value_constraint)) return false;
  x->scratch.count = 0;
  ub_convert_key(converter, &x->scratch);
  if (!ub_convert(converter, attribute->type, attribute->value_constraint.text)) return false;
  converter->key.count = 0;
  ub_convert_key(converter, &converter->key);
  return ub_text_equal(ub_buffer_text(&x->scratch), ub_buffer_text(&converter->key));
}

static ub_attribute_kind learn_use(ub_xml *x, const ub_content *content, uint32_t index, ub_known_attribute *known) {
  const ub_attribute_use *use = &content->attributes[index];
  known->declaration = use->attribute;
  known->slot = use->slot;
  known->bit = index < UB_MASKED_ATTRIBUTES ? (uint64_t)1 << index : 0;
  known->features = use->attribute->features | UB_USE_FEATURES(use->flags);
  if (known->features & UB_FEATURE_QNAME_DEFAULT && reads_alike(x, use->attribute))
    known->features &= ~UB_FEATURE_QNAME_DEFAULT;
  bool is_plain = known->bit && ub_has_only(known->features, UB_PLAIN_FEATURES);
  return is_plain ? UB_ATTRIBUTE_PLAIN : UB_ATTRIBUTE_DECLARED;
}

static ub_attribute_kind learn_wild(const ub_xml *x, const ub_content *content, const ub_xml_name *name,
                                    ub_known_attribute *known) {
  ub_process process = UB_SKIP;
  if (!ub_xml_admits_attribute(x, content, name, &process)) return UB_ATTRIBUTE_REFUSED;
  if (content->any_attribute && content->any_attribute->dropped) return UB_ATTRIBUTE_REFUSED;
  uint32_t global = ub_name_index_find(&x->tables->global_attributes, name->ns, name->local, false);
  if (process == UB_SKIP || global == UB_NONE) {
    known->features = ub_attribute_name_features(x->tables, ub_symbols_find(&x->run->tables->names, name->local));
    return process == UB_STRICT ? UB_ATTRIBUTE_REFUSED : UB_ATTRIBUTE_UNDECLARED;
  }
  known->declaration = &x->tables->attributes[global];
  known->features = known->declaration->features;
  // Only the general code sees whether it is the element's second ID.
  return known->declaration->type->role == UB_ID ? UB_ATTRIBUTE_REFUSED : UB_ATTRIBUTE_DECLARED;
}

static bool is_xmlns(ub_text name) {
  return name.length >= 5 && memcmp(name.at, "xmlns", 5) == 0 && (name.length == 5 || name.at[5] == ':');
}

static ub_attribute_kind learn_kind(ub_xml *x, const ub_content *content, ub_text raw, ub_known_attribute *known) {
  ub_xml_name name;
  if (is_xmlns(raw)) return UB_ATTRIBUTE_XMLNS;
  if (!read_name(x, raw, false, &name)) return UB_ATTRIBUTE_REFUSED;
  known->local_hash = ub_hash(x->heap->host.seed, name.local);
  if (x->cache->lossless && name.ns == x->tables->xsi && ub_text_is(name.local, "type")) return UB_ATTRIBUTE_REFUSED;
  if (!content) return UB_ATTRIBUTE_UNDECLARED;
  if (ub_xml_is_instruction(x, &name)) {
    if (ub_text_is(name.local, "type")) return UB_ATTRIBUTE_TYPE;
    return ub_text_is(name.local, "nil") ? UB_ATTRIBUTE_NIL : UB_ATTRIBUTE_HINT;
  }
  uint32_t use = ub_name_index_find(&content->attribute_index, name.ns, name.local, x->cache->ignore_namespaces);
  ub_attribute_kind kind = use == UB_NONE ? learn_wild(x, content, &name, known) : learn_use(x, content, use, known);
  return ub_has_only(known->features, UB_FAST_FEATURES) ? kind : UB_ATTRIBUTE_REFUSED;
}

ub_known_attribute *ub_learn_attribute(ub_xml *x, const ub_tag *tag, ub_text bytes, size_t name_length) {
  // Elements of one type share their attributes. Where the type says nothing, the element's name predicts better.
  const ub_content *content = tag->content;
  uintptr_t context = content && content->attribute_count ? (uintptr_t)content : (uintptr_t)tag;
  ub_known_attribute *known = ub_cache_find(x->cache, context, tag->key.scope, bytes);
  if (known || !has_room(x, bytes)) return known;
  known = ub_cache_add(x->cache, context, tag->key.scope, bytes, sizeof *known);
  known->quote = bytes.at[bytes.length - 1];
  known->name_length = (uint32_t)name_length;
  known->slot = UB_NONE;
  known->kind = (uint8_t)learn_kind(x, content, (ub_text){bytes.at, name_length}, known);
  known->type = known->declaration ? known->declaration->type : NULL;
  return known;
}

ub_known_declaration *ub_learn_declaration(ub_xml *x, ub_text bytes, ub_text name, ub_text uri) {
  uint64_t scope = ub_current_scope(x);
  ub_known_declaration *known = ub_cache_find(x->cache, UB_CONTEXT_DECLARATION, scope, bytes);
  if (known) return known;
  ub_text prefix = ub_text_after(name, name.length > 5 ? 6 : 5);
  bool is_good = name.length <= x->cache->name_length && (name.length == 5 || ub_is_ncname(prefix));
  if (!has_room(x, bytes) || !is_good || !ub_xml_may_bind(&x->scanner, prefix, uri)) return NULL;
  known = ub_cache_add(x->cache, UB_CONTEXT_DECLARATION, scope, bytes, sizeof *known);
  known->prefix = (ub_text){known->key.bytes + (prefix.at - bytes.at), prefix.length};
  known->uri = (ub_text){known->key.bytes + (uri.at - bytes.at), uri.length};
  known->ns = ub_symbols_find(&x->run->tables->names, uri);
  const ub_binding *old = ub_namespaces_find(&x->scanner.namespaces, prefix);
  bool binds_nothing_new = old && ub_text_equal(ub_binding_uri(&x->scanner.namespaces, old), uri);
  known->inner_scope = binds_nothing_new ? scope : ++x->cache->scopes;
  return known;
}

void ub_learn_tag_slot(ub_xml *x, const ub_frame *parent, ub_tag *tag) {
  ub_xml_name name = name_of(x, tag);
  ub_frame frame = {.child = tag->child, .element = tag->element, .content = tag->content};
  tag->array_slot = (ub_cached_slot){x->cache->stamp, ub_xml_element_slot(x, parent, &frame, &name, tag->is_chosen)};
}

void ub_learn_attribute_slot(ub_xml *x, const ub_tag *tag, ub_known_attribute *attribute) {
  ub_xml_name name;
  read_name(x, (ub_text){attribute->key.bytes, attribute->name_length}, false, &name);
  attribute->array_slot = (ub_cached_slot){
      x->cache->stamp, ub_xml_wild_attribute_slot(x, tag->content, &name, attribute->declaration, false)};
}

void ub_learn_siblings(ub_xml *x, ub_tag *tag, uint32_t depth) {
  ub_frame frame = {.tag = {tag->key.bytes, tag->name_length}};
  tag->siblings.index = ub_xml_sibling_index(x, depth, ub_frame_local(&frame));
  tag->siblings.depth = depth;
  tag->siblings.stamp = x->cache->stamp;
}
