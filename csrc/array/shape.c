#include "array/shape.h"

// Where a level's items come from.
enum { FROM_GROUPS, FROM_CELLS, FROM_LINKS, FROM_MIXED_CELLS, FROM_ONE_KEYED_CELL };
// What a group becomes.
enum { AS_FIRST, AS_LIST, AS_JOINED_TEXT, AS_CONTENT };

void ub_shape_open(ub_shape *shape, ub_heap *heap, const ub_array *array, const ub_cell *start) {
  shape->heap = heap;
  shape->array = array;
  shape->start = start;
  shape->levels.count = shape->groups.count = shape->links.count = 0;
  if (shape->group_of_key.count < ub_array_name_count(array))
    ub_vec_zero(heap, &shape->group_of_key, ub_array_name_count(array));
}

static uint32_t index_of(const ub_shape *shape, const ub_cell *cell) {
  return (uint32_t)(cell - shape->array->cells.items);
}
static const ub_cell *cell_at(const ub_shape *shape, uint32_t index) { return &shape->array->cells.items[index]; }
static uint32_t after(const ub_shape *shape, uint32_t index) {
  return index_of(shape, ub_cell_next(cell_at(shape, index)));
}

static void open_level(ub_shape *shape, uint8_t source, uint32_t next, uint32_t end) {
  ub_vec_push(shape->heap, &shape->levels,
              (ub_shape_level){source, next, end, (uint32_t)shape->groups.count, (uint32_t)shape->links.count});
}

static void add_link(ub_shape *shape, ub_shape_group *group, uint32_t cell) {
  *(group->links == UB_NONE ? &group->links : &shape->links.items[group->last_link].next) =
      (uint32_t)shape->links.count;
  group->last_link = (uint32_t)shape->links.count;
  ub_vec_push(shape->heap, &shape->links, (ub_shape_link){cell, UB_NONE});
}

// A group needs no links until another key comes between two of its cells.
static void join_group(ub_shape *shape, ub_shape_group *group, uint32_t cell) {
  if (group->links == UB_NONE && after(shape, group->last) != cell)
    for (uint32_t earlier = group->first; earlier <= group->last; earlier = after(shape, earlier))
      add_link(shape, group, earlier);
  if (group->links != UB_NONE) add_link(shape, group, cell);
  group->last = cell;
  group->count++;
}

static bool is_indentation(const ub_shape *shape, const ub_cell *record) {
  bool has_children = false;
  ub_each_entry (entry, record) {
    uint32_t flags = ub_array_slot_of(shape->array, entry)->flags;
    if (flags & UB_SLOT_TEXT && ub_cell_kind_of(entry) == UB_CELL_STRING &&
        ub_text_trim(ub_array_text(shape->array, entry)).length)
      return false;
    has_children |= !(flags & (UB_SLOT_TEXT | UB_SLOT_ATTRIBUTE));
  }
  return has_children;
}

static bool has_children(const ub_shape *shape, const ub_cell *record) {
  ub_each_entry (entry, record)
    if (!(ub_array_slot_of(shape->array, entry)->flags & (UB_SLOT_TEXT | UB_SLOT_ATTRIBUTE))) return true;
  return false;
}

// Whether a record's text and children go in #content.
static bool lists_content(const ub_shape *shape, const ub_cell *record, uint32_t flags) {
  if (flags & UB_SLOT_MIXED) return true;
  if (!shape->array->lossless) return false;
  return flags & UB_SLOT_ORDERED || (flags & UB_SLOT_UNDECLARED && has_children(shape, record));
}

static const ub_slot *slot_of_group(const ub_shape *shape, uint32_t group) {
  return ub_array_slot_of(shape->array, cell_at(shape, shape->groups.items[group].first));
}

// Whether a group is of the record being opened, whose groups start at `first`, and has that key.
static bool is_open_group(const ub_shape *shape, uint32_t group, uint32_t first, uint32_t key) {
  return group >= first && group < shape->groups.count && shape->groups.items[group].key == key;
}

// Elements that have their local name as their id, and differ only by namespace.
static bool are_namesakes(const ub_slot *a, const ub_slot *b) {
  return a->name.ns != b->name.ns && a->id == a->name.local && b->id == b->name.local &&
         !((a->flags | b->flags) & UB_SLOT_PUSHED);
}

// Where the number of a namesake's group is kept. That is UB_NONE if it has no group yet.
static uint32_t *find_namesake(ub_shape *shape, const ub_slot *slot, uint32_t first) {
  uint32_t number = ub_symbols_add(shape->heap, &shape->namesakes, ub_bytes_of(&slot->name, 1));
  if (number == shape->group_of_namesake.count) ub_vec_push(shape->heap, &shape->group_of_namesake, UB_NONE);
  uint32_t *known = &shape->group_of_namesake.items[number];
  if (!is_open_group(shape, *known, first, slot->id) || slot_of_group(shape, *known)->name.ns != slot->name.ns)
    *known = UB_NONE;
  return known;
}

// Among namesakes, only the one in its parent's namespace has the plain key.
static uint32_t key_uri_of(const ub_slot *slot, const ub_slot *parent) {
  return slot->name.ns == parent->name.ns ? UB_NONE : slot->name.ns;
}

static void add_to_group(ub_shape *shape, const ub_slot *parent, uint32_t first, const ub_slot *slot, uint32_t cell) {
  uint32_t *known = &shape->group_of_key.items[slot->id];
  uint32_t key_uri = UB_NONE;
  bool has_group = is_open_group(shape, *known, first, slot->id);
  if (has_group && UB_UNLIKELY(are_namesakes(slot_of_group(shape, *known), slot))) {
    shape->groups.items[*known].key_uri = key_uri_of(slot_of_group(shape, *known), parent);
    key_uri = key_uri_of(slot, parent);
    known = find_namesake(shape, slot, first);
    has_group = *known != UB_NONE;
  }
  if (has_group) {
    ub_shape_group *group = &shape->groups.items[*known];
    join_group(shape, group, cell);
    if (slot->flags & UB_SLOT_PUSHED && group->use == AS_FIRST) group->use = AS_LIST;
    return;
  }
  *known = (uint32_t)shape->groups.count;
  uint8_t use = slot->flags & UB_SLOT_REPEATS ? AS_LIST : slot->flags & UB_SLOT_TEXT ? AS_JOINED_TEXT : AS_FIRST;
  ub_vec_push(shape->heap, &shape->groups, (ub_shape_group){slot->id, 1, cell, cell, UB_NONE, 0, key_uri, use});
}

static uint32_t open_record(ub_shape *shape, const ub_cell *record) {
  const ub_slot *own = ub_array_slot_of(shape->array, record);
  uint32_t first = (uint32_t)shape->groups.count;
  bool has_content = lists_content(shape, record, own->flags);
  uint32_t ignored = own->flags & UB_SLOT_UNDECLARED && is_indentation(shape, record) ? UB_SLOT_TEXT : 0;
  uint32_t in_content = 0;
  open_level(shape, FROM_GROUPS, first, 0);
  ub_each_entry (entry, record) {
    const ub_slot *slot = ub_array_slot_of(shape->array, entry);
    bool is_nil = slot->flags & UB_SLOT_TEXT && ub_cell_kind_of(entry) == UB_CELL_NULL;
    if (is_nil) has_content = false;
    if (has_content && !(slot->flags & UB_SLOT_ATTRIBUTE))
      in_content++;
    else if (!(slot->flags & ignored))
      add_to_group(shape, own, first, slot, index_of(shape, entry));
  }
  if (has_content)
    ub_vec_push(
        shape->heap, &shape->groups,
        (ub_shape_group){UB_KEY_CONTENT, in_content, index_of(shape, record), 0, UB_NONE, 0, UB_NONE, AS_CONTENT});
  ub_vec_last(&shape->levels)->end = (uint32_t)shape->groups.count;
  return (uint32_t)shape->groups.count - first;
}

static void give_cell(ub_shape *shape, ub_shape_event *event, const ub_cell *cell) {
  event->cell = cell;
  event->kind = UB_SHAPE_VALUE;
  if (ub_cell_kind_of(cell) == UB_CELL_ARRAY && ub_array_slot_of(shape->array, cell)->flags & UB_SLOT_LIST) {
    event->kind = UB_SHAPE_LIST;
    event->count = 0;
    ub_each_entry (entry, cell) event->count++;
    open_level(shape, FROM_CELLS, index_of(shape, cell) + 1, index_of(shape, ub_cell_next(cell)));
  } else if (ub_cell_kind_of(cell) == UB_CELL_ARRAY) {
    event->kind = UB_SHAPE_RECORD;
    event->count = open_record(shape, cell);
  } else if (ub_cell_kind_of(cell) == UB_CELL_LIST) {
    event->kind = UB_SHAPE_LIST;
    event->count = (uint32_t)cell->size - 1;
    open_level(shape, FROM_CELLS, index_of(shape, cell) + 1, index_of(shape, ub_cell_next(cell)));
  }
}

static void give_joined_text(ub_shape *shape, ub_shape_event *event, const ub_shape_group *group) {
  shape->joined.count = 0;
  for (uint32_t i = group->first; i <= group->last; i = after(shape, i)) {
    char room[UB_NUMBER_SIZE];
    if (ub_array_slot_of(shape->array, cell_at(shape, i))->id == group->key)
      ub_buffer_add(shape->heap, &shape->joined, ub_array_print(shape->array, cell_at(shape, i), room));
  }
  event->kind = UB_SHAPE_TEXT;
  event->text = ub_buffer_text(&shape->joined);
}

static void give_group(ub_shape *shape, ub_shape_event *event, ub_shape_group group) {
  *event = (ub_shape_event){.kind = UB_SHAPE_LIST, .key = group.key, .key_uri = group.key_uri, .count = group.count};
  if (group.use == AS_CONTENT)
    open_level(shape, FROM_MIXED_CELLS, group.first + 1, after(shape, group.first));
  else if (group.use == AS_LIST && group.links != UB_NONE)
    open_level(shape, FROM_LINKS, group.links, UB_NONE);
  else if (group.use == AS_LIST)
    open_level(shape, FROM_CELLS, group.first, after(shape, group.last));
  else if (group.use == AS_JOINED_TEXT && group.count > 1)
    give_joined_text(shape, event, &group);
  else
    give_cell(shape, event, cell_at(shape, group.first));
}

// False if the item is not part of the data here.
static bool give_item(ub_shape *shape, ub_shape_event *event, ub_shape_level *level) {
  uint32_t item = level->next;
  if (level->source == FROM_GROUPS) {
    level->next++;
    give_group(shape, event, shape->groups.items[item]);
    return true;
  }
  level->next = level->source == FROM_LINKS ? shape->links.items[item].next : after(shape, item);
  const ub_cell *cell = cell_at(shape, level->source == FROM_LINKS ? shape->links.items[item].cell : item);
  const ub_slot *slot = ub_array_slot_of(shape->array, cell);
  if (level->source == FROM_ONE_KEYED_CELL) event->key = slot->id;
  if (level->source != FROM_MIXED_CELLS || slot->flags & UB_SLOT_TEXT) {
    give_cell(shape, event, cell);
  } else if (!(slot->flags & UB_SLOT_ATTRIBUTE)) {
    *event = (ub_shape_event){.kind = UB_SHAPE_RECORD, .key = UB_KEY_NONE, .count = 1};
    open_level(shape, FROM_ONE_KEYED_CELL, item, level->next);
  } else {
    return false;
  }
  return true;
}

void ub_shape_next(ub_shape *shape, ub_shape_event *event) {
  event->key = UB_KEY_NONE;
  event->key_uri = UB_NONE;
  if (shape->start) {
    give_cell(shape, event, shape->start);
    shape->start = NULL;
    return;
  }
  event->kind = UB_SHAPE_DONE;
  if (!shape->levels.count) return;
  ub_shape_level *level = ub_vec_last(&shape->levels);
  while (level->next != level->end)
    if (give_item(shape, event, level)) return;
  shape->groups.count = level->first_group;
  shape->links.count = level->first_link;
  shape->levels.count--;
  event->kind = UB_SHAPE_END;
}

ub_text ub_shape_key(ub_shape *shape, const ub_shape_event *event) {
  if (event->key == UB_KEY_CONTENT) return UB_TEXT("#content");
  ub_text name = ub_array_name(shape->array, event->key);
  if (event->key_uri == UB_NONE) return name;
  shape->key.count = 0;
  ub_buffer_format(shape->heap, &shape->key, "{%t}%t", ub_array_name(shape->array, event->key_uri), name);
  return ub_buffer_text(&shape->key);
}
