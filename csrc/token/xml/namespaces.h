// The namespace bindings in scope: a stack, with a hash table over it.
#ifndef UB_TOKEN_XML_NAMESPACES_H
#define UB_TOKEN_XML_NAMESPACES_H

#include "base/text.h"

#define UB_XML_URI "http://www.w3.org/XML/1998/namespace"
#define UB_XMLNS_URI "http://www.w3.org/2000/xmlns/"
#define UB_XSI_URI "http://www.w3.org/2001/XMLSchema-instance"

typedef struct {
  size_t start, prefix_length, uri_length; // in `bytes`: the prefix, then the URI
  size_t depth;                            // of the element that declared it
  uint32_t id;                             // the URI's number among the grammar's names, or UB_NONE
  uint32_t hash, older;                    // older: the binding that it hides in its bucket, or UB_NONE
  uint64_t scope; // the tag cache's number for the bindings up to this one; 0 until it has given one
} ub_binding;

typedef struct {
  UB_VEC(ub_binding) bindings;
  ub_buffer bytes;
  ub_indexes buckets;
  uint64_t seed;
} ub_namespaces;

void ub_namespaces_bind(ub_heap *heap, ub_namespaces *namespaces, ub_text prefix, ub_text uri, uint32_t id,
                        size_t depth);
// Ends the bindings of elements at `depth` and deeper.
void ub_namespaces_leave(ub_namespaces *namespaces, size_t depth);
// The innermost binding of a prefix, or NULL. The default namespace has the empty prefix.
const ub_binding *ub_namespaces_find(const ub_namespaces *namespaces, ub_text prefix);

static inline ub_text ub_binding_prefix(const ub_namespaces *namespaces, const ub_binding *binding) {
  return (ub_text){namespaces->bytes.items + binding->start, binding->prefix_length};
}

static inline ub_text ub_binding_uri(const ub_namespaces *namespaces, const ub_binding *binding) {
  return (ub_text){namespaces->bytes.items + binding->start + binding->prefix_length, binding->uri_length};
}

#endif
