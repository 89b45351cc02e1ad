#include "parse/text/glr/agenda.h"

void ub_agenda_start_round(ub_agenda *agenda) {
  agenda->filled = 0;
  agenda->completions.count = agenda->waiting.count = 0;
  if (++agenda->round) return;
  memset(agenda->buckets.items, 0, agenda->buckets.count * sizeof *agenda->buckets.items);
  agenda->round = 1;
}

void ub_agenda_grow(ub_heap *heap, ub_agenda *agenda) {
  ub_agenda_bucket *old = agenda->buckets.items;
  size_t count = agenda->buckets.count;
  memset(&agenda->buckets, 0, sizeof agenda->buckets);
  ub_vec_zero(heap, &agenda->buckets, count ? count * 2 : 64);
  agenda->seed = heap->host.seed;
  for (size_t i = 0; i < count; i++)
    if (old[i].round == agenda->round) *ub_agenda_slot(agenda, old[i].key[0], old[i].key[1], old[i].key[2]) = old[i];
  ub_heap_free(heap, old);
}

// A completion is passed on after all that could be its children: the shorter ones, and the lower rules.
static bool goes_first(const ub_agenda *agenda, uint32_t first, uint32_t second) {
  const ub_completion *a = &agenda->completions.items[first], *b = &agenda->completions.items[second];
  if (a->level != b->level) return a->level > b->level;
  return a->rule != b->rule ? a->rule < b->rule : first > second;
}

uint32_t ub_agenda_add(ub_heap *heap, ub_agenda *agenda, ub_completion completion) {
  uint32_t number = (uint32_t)agenda->completions.count;
  size_t place = agenda->waiting.count;
  ub_vec_push(heap, &agenda->completions, completion);
  ub_vec_push(heap, &agenda->waiting, number);
  uint32_t *waiting = agenda->waiting.items;
  for (; place && goes_first(agenda, number, waiting[(place - 1) / 2]); place = (place - 1) / 2)
    waiting[place] = waiting[(place - 1) / 2];
  return waiting[place] = number;
}

uint32_t ub_agenda_next(ub_agenda *agenda) {
  uint32_t *waiting = agenda->waiting.items;
  size_t count = --agenda->waiting.count, place = 0;
  uint32_t next = waiting[0], last = waiting[count];
  for (size_t child = 1; child < count; place = child, child = 2 * child + 1) {
    child += child + 1 < count && goes_first(agenda, waiting[child + 1], waiting[child]);
    if (goes_first(agenda, last, waiting[child])) break;
    waiting[place] = waiting[child];
  }
  waiting[place] = last;
  agenda->completions.items[next].is_done = true;
  return next;
}
