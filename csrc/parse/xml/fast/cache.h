// The tag cache: the bytes of the tags and attributes that the fast path has met, and all that followed from them.
//
// An entry holds for one context, such as a state of the parent's machine, and one scope: a number for the namespace
// bindings in force. The same declarations always give the same scope, so nothing goes stale when bindings change,
// and one cache serves document after document. Each entry also predicts the next, by what came there last time. Bytes
// that equal the prediction need no search for their end, no hashing and no look at namespaces.
#ifndef UB_PARSE_XML_FAST_CACHE_H
#define UB_PARSE_XML_FAST_CACHE_H

#include "table/xml/tables.h"

// The first member of every entry.
typedef struct ub_cache_key {
  const char *bytes; // padded
  uintptr_t context;
  uint64_t scope;
  struct ub_cache_key *next_in_bucket;
  size_t length;
} ub_cache_key;

typedef struct {
  struct ub_tag *tag;
  uint8_t indent; // the blanks before it
} ub_prediction;

// How the fast path takes an element. The first four need nothing but the tag's own entry.
typedef enum {
  UB_ROUTE_VALUE,      // no attributes, and simple content
  UB_ROUTE_OPEN,       // no attributes, and elements inside
  UB_ROUTE_PLAIN,      // either of those, with attributes that are declared and have no effects
  UB_ROUTE_UNDECLARED, // nothing is declared for it
  UB_ROUTE_FULL,
  UB_ROUTE_NONE // the general code must, unless the tag's own declarations give it another meaning
} ub_route;

// A slot that the array holds, not the tables.
typedef struct {
  uint64_t stamp; // the cache's, when `number` was made
  uint32_t number;
} ub_cached_slot;

// Its bytes are an element's name and the byte after that.
typedef struct ub_tag {
  ub_cache_key key;
  uint8_t route;
  bool declares;  // last time it declared namespaces or had xsi:type
  bool is_chosen; // xsi:type chose `content`
  bool repeats;
  uint32_t name_length;
  uint32_t slot; // UB_NONE if `array_slot` has it
  uint32_t ordinal;
  const ub_state *target;    // of the parent's machine; NULL if it has none
  const ub_edge *counted;    // the edge to that, if the machine has counters
  const ub_type *type;       // of its value
  const ub_content *content; // NULL where nothing is checked
  const ub_child *child;
  const ub_element *element;
  ub_prediction next, first_child;
  struct ub_known_attribute *first_attribute;
  ub_features features;
  ub_name name;
  ub_cached_slot array_slot;
  struct {
    uint64_t stamp;
    uint32_t depth, index;
  } siblings; // where those of its name are counted, if the parent's machine does not
  struct ub_known_declaration *first_declaration;
  ub_prediction declared; // the same name in the scope that its own declarations make
} ub_tag;

typedef enum {
  UB_ATTRIBUTE_PLAIN,      // declared here, and it has no effects
  UB_ATTRIBUTE_DECLARED,   // here or globally
  UB_ATTRIBUTE_UNDECLARED, // any text will do
  UB_ATTRIBUTE_HINT,       // xsi:schemaLocation and its like, which mean nothing here
  UB_ATTRIBUTE_NIL,
  UB_ATTRIBUTE_TYPE,
  UB_ATTRIBUTE_XMLNS,
  UB_ATTRIBUTE_REFUSED // left to the general code
} ub_attribute_kind;

// Its bytes run from an attribute's name to its opening quote.
typedef struct ub_known_attribute {
  ub_cache_key key;
  uint8_t kind;
  char quote;
  uint32_t slot; // UB_NONE if `array_slot` has it
  uint64_t bit;  // in the content's masks; 0 if it is not there
  const ub_type *type;
  struct ub_known_attribute *next;
  const ub_attribute *declaration;
  ub_features features;
  uint64_t local_hash; // tells apart those that have no bit
  uint32_t name_length;
  ub_cached_slot array_slot;
} ub_known_attribute;

// Its bytes are a whole namespace declaration.
typedef struct ub_known_declaration {
  ub_cache_key key;
  ub_text prefix, uri;
  uint32_t ns;
  uint64_t inner_scope;
  struct ub_known_declaration *next;
} ub_known_declaration;

// Contexts that are no address. Those of undeclared content are odd.
enum { UB_CONTEXT_DECLARATION = 2, UB_CONTEXT_BINDING = 4 };

// All zeros, but for its heap's host, is an empty cache.
typedef struct ub_tag_cache {
  ub_heap heap;
  UB_VEC(ub_cache_key *) buckets;
  size_t count;
  uint64_t scopes; // numbered so far; a number is never given twice
  uint64_t stamp;  // changes when the array or the run does
  ub_prediction root;
  ub_prediction spare_prediction; // for the frames that the general code opens
  bool ignore_namespaces;         // the options that the entries depend on
  bool lossless;
  uint64_t name_length;
} ub_tag_cache;

// A document can invent names without end. A full cache learns nothing until it has been emptied.
static inline bool ub_cache_is_full(const ub_tag_cache *cache) {
  enum { MOST_BYTES = 4 << 20 };
  return cache->heap.size > MOST_BYTES;
}

// The entry, or NULL.
void *ub_cache_find(const ub_tag_cache *cache, uintptr_t context, uint64_t scope, ub_text bytes);
// Adds an entry of `size` bytes that is zero but for its key.
void *ub_cache_add(ub_tag_cache *cache, uintptr_t context, uint64_t scope, ub_text bytes, size_t size);
// Whoever holds the address of an entry or a prediction must let go of it.
void ub_cache_empty(ub_tag_cache *cache);

#endif
