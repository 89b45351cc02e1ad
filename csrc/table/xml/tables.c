#include "table/xml/tables.h"

void ub_name_index_open(ub_heap *heap, ub_name_index *index, size_t most) {
  size_t size = 1;
  while (size <= most * 2) size *= 2;
  *index = (ub_name_index){ub_new(heap, ub_name_entry, size), (uint32_t)size - 1, heap->host.seed};
}

void ub_name_index_add(ub_name_index *index, uint32_t ns, ub_text local, uint32_t value) {
  uint32_t place = ub_name_index_start(index, local);
  while (index->entries[place & index->mask].local.at) place++;
  index->entries[place & index->mask] = (ub_name_entry){local, ns, value};
}

uint32_t ub_name_index_find(const ub_name_index *index, uint32_t ns, ub_text local, bool any_ns) {
  if (!index->entries) return UB_NONE;
  uint32_t place = ub_name_index_start(index, local), found = UB_NONE;
  for (const ub_name_entry *entry; (entry = ub_name_index_next(index, local, &place));) {
    if (entry->ns == ns) return entry->index;
    if (any_ns && found == UB_NONE) found = entry->index;
  }
  return found;
}

bool ub_wildcard_admits(const ub_wildcard *wildcard, uint32_t ns) {
  uint32_t low = 0, high = wildcard->count;
  while (low < high) {
    uint32_t middle = (low + high) / 2;
    if (wildcard->namespaces[middle] < ns)
      low = middle + 1;
    else
      high = middle;
  }
  return (low < wildcard->count && wildcard->namespaces[low] == ns) != wildcard->excludes;
}

uint32_t ub_content_other_symbol(const ub_content *content, uint32_t ns) {
  uint32_t symbol = content->name_count;
  while (symbol + 1 < content->symbol_count && content->symbol_names[symbol].ns != ns) symbol++;
  return symbol;
}

ub_features ub_default_features(uint32_t flags, const ub_type *type) {
  if (!(flags & (UB_HAS_DEFAULT | UB_FIXED))) return 0;
  if (!type) return UB_FEATURE_MIXED_DEFAULT;
  bool has_names = type->features & (UB_PRIMITIVE_FEATURE(UB_QNAME) | UB_PRIMITIVE_FEATURE(UB_NOTATION));
  return has_names ? UB_FEATURE_QNAME_DEFAULT : 0;
}

ub_features ub_element_features(const ub_xml_tables *xml, uint32_t local, const ub_element *element,
                                const ub_content *content) {
  if (!content) return 0;
  ub_features features = content->features;
  if (element) features |= element->features | ub_default_features(element->flags, content->value);
  if (xml->in_paths && local != UB_NONE && xml->in_paths[local].ends_element_path) features |= UB_FEATURE_CONSTRAINTS;
  return features;
}

ub_features ub_attribute_name_features(const ub_xml_tables *xml, uint32_t local) {
  bool is_named = xml->in_paths && local != UB_NONE && xml->in_paths[local].ends_attribute_path;
  return is_named || xml->any_in_paths.ends_attribute_path ? UB_FEATURE_KEY_FIELD : 0;
}

bool ub_xml_tables_find_uri(void *context, ub_text prefix, ub_text *uri) {
  const ub_tables *tables = context;
  for (uint32_t i = 0; i < tables->xml->prefix_count; i++) {
    if (!ub_text_equal(ub_tables_name(tables, tables->xml->prefixes[i].local), prefix)) continue;
    *uri = ub_tables_name(tables, tables->xml->prefixes[i].ns);
    return true;
  }
  return false;
}
