#include "parse/wanted.h"

static ub_wanted_step *add_step(ub_wanted_path *path, ub_heap *heap) {
  ub_vec_push(heap, &path->steps, (ub_wanted_step){0});
  return ub_vec_last(&path->steps);
}

void ub_wanted_read(ub_wanted *wanted, ub_heap *heap, ub_text words) {
  ub_wanted_step *step = NULL;
  ub_text uri = {NULL, 0};
  words = ub_text_copy(heap, words);
  for (const char *end; words.length > 1 && (end = memchr(words.at + 1, 0, words.length - 1));) {
    char kind = words.at[0];
    ub_text text = ub_text_between(words.at + 1, end);
    words = ub_text_after(words, text.length + 2);
    if (kind == '/' || kind == '.' || !step) {
      ub_vec_push(heap, wanted, (ub_wanted_path){.is_anchored = kind == '/'});
      step = add_step(ub_vec_last(wanted), heap);
    } else if (kind == 's') {
      step = add_step(ub_vec_last(wanted), heap);
    } else if (kind == '@') {
      step = ub_new(heap, ub_wanted_step, 1);
      ub_vec_last(wanted)->attribute = step;
    } else if (kind == 'n') {
      ub_vec_push(heap, &step->names, (ub_wanted_name){uri, text});
    }
    uri = kind == '{' ? text : (ub_text){NULL, 0};
  }
}

bool ub_wanted_step_takes(const ub_wanted_step *step, ub_wanted_name name) {
  for (size_t i = 0; i < step->names.count; i++) {
    const ub_wanted_name *own = &step->names.items[i];
    if (ub_text_equal(own->local, name.local) && (!own->uri.at || !name.uri.at || ub_text_equal(own->uri, name.uri)))
      return true;
  }
  return !step->names.count;
}

bool ub_wanted_may_end_in(const ub_wanted *wanted, ub_text local) {
  for (size_t i = 0; i < wanted->count; i++)
    if (ub_wanted_step_takes(ub_vec_last(&wanted->items[i].steps), (ub_wanted_name){.local = local})) return true;
  return false;
}

bool ub_wanted_path_leads_to(const ub_wanted_path *path, ub_name_getter *get_name, const void *context, size_t depth) {
  size_t count = path->steps.count;
  if (depth < count || (path->is_anchored && depth > count)) return false;
  for (size_t up = 0; up < count; up++)
    if (!ub_wanted_step_takes(&path->steps.items[count - 1 - up], get_name(context, depth - up))) return false;
  return true;
}
