// The elements and attributes that `each` wants.
#include "parse/xml/xml.h"

// The tables do not have every namespace, so the name's prefix is looked up as it stood at that depth.
static ub_text uri_at(const ub_xml *x, size_t depth) {
  const ub_frame *frame = &x->frames.items[depth];
  if (ub_frame_name(frame).ns != UB_NONE) return ub_xml_string(x, ub_frame_name(frame).ns);
  size_t local_length = ub_frame_local(frame).length;
  ub_text prefix = {frame->tag.at, local_length < frame->tag.length ? frame->tag.length - local_length - 1 : 0};
  const ub_namespaces *namespaces = &x->scanner.namespaces;
  const ub_binding *binding = ub_namespaces_find(namespaces, prefix);
  while (binding && (binding->depth > depth || !ub_text_equal(ub_binding_prefix(namespaces, binding), prefix)))
    binding = binding->older == UB_NONE ? NULL : &namespaces->bindings.items[binding->older];
  return binding ? ub_binding_uri(namespaces, binding) : prefix;
}

static ub_wanted_name name_at(const void *xml, size_t depth) {
  const ub_xml *x = xml;
  return (ub_wanted_name){uri_at(x, depth), ub_frame_local(&x->frames.items[depth])};
}

static bool leads_here(const ub_xml *x, const ub_wanted_path *path) {
  return ub_wanted_path_leads_to(path, name_at, x, x->frames.count - 1);
}

bool ub_xml_is_wanted(const ub_xml *x, bool for_attributes) {
  const ub_wanted *wanted = &x->run->wanted;
  for (size_t i = 0; i < wanted->count; i++)
    if ((wanted->items[i].attribute != NULL) == for_attributes && leads_here(x, &wanted->items[i])) return true;
  return false;
}

static bool is_wanted_attribute(const ub_xml *x, const ub_slot *slot) {
  const ub_wanted *wanted = &x->run->wanted;
  ub_wanted_name name = {ub_array_name(x->run->array, slot->name.ns), ub_array_name(x->run->array, slot->name.local)};
  for (const ub_wanted_path *path = wanted->items; path < wanted->items + wanted->count; path++)
    if (path->attribute && ub_wanted_step_takes(path->attribute, name) && leads_here(x, path)) return true;
  return false;
}

// All of them are built, defaults too, and then the wanted ones are picked.
void ub_xml_give_attributes(ub_xml *x) {
  ub_run *run = x->run;
  x->building = true;
  ub_xml_attributes(x);
  x->building = false;
  ub_array_close(run->array, 0);
  ub_each_entry (entry, run->array->cells.items) {
    if (!is_wanted_attribute(x, ub_array_slot_of(run->array, entry))) continue;
    uint32_t cell = (uint32_t)(entry - run->array->cells.items);
    ub_vec_push(x->heap, &run->items, (ub_wanted_item){cell, ub_run_locate(run, ub_array_offset(run->array, entry))});
  }
  run->has_item = true;
}
