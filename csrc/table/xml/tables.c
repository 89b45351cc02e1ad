#include "table/xml/tables.h"

#include <stdlib.h>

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

int ub_compare_names(const void *first, const void *second) {
  const ub_name *a = first, *b = second;
  if (a->ns != b->ns) return a->ns < b->ns ? -1 : 1;
  return (a->local > b->local) - (a->local < b->local);
}

bool ub_wildcard_admits_name(const ub_wildcard *wildcard, ub_name name) {
  if (!ub_wildcard_admits(wildcard, name.ns)) return false;
  return !wildcard->name_count || !bsearch(&name, wildcard->names, wildcard->name_count, sizeof name, ub_compare_names);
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

bool ub_convert_constraint(ub_converter *converter, const ub_type *type, const ub_value_constraint *constraint) {
  bool (*find_uri)(void *, ub_text, ub_text *) = converter->find_uri;
  void *context = converter->context;
  converter->find_uri = ub_bindings_find_uri;
  converter->context = (void *)constraint->bindings;
  bool good = ub_convert(converter, type, constraint->text);
  converter->find_uri = find_uri;
  converter->context = context;
  return good;
}
