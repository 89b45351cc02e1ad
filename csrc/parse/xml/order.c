// The order of an element's children: stepping its machine, and finding the way back after a mistake.
#include "parse/xml/xml.h"

const ub_move *ub_xml_count(ub_xml *x, const ub_frame *frame, const ub_edge *edge) {
  const ub_machine *machine = &frame->content->machine;
  ub_words *stack = &x->counter_states;
  size_t first = frame->counter_states, end = stack->count;
  if (end - first == 1 + machine->width && edge[1].first_move - edge->first_move == 1) {
    const ub_move *only = &machine->moves[edge->first_move];
    if (stack->items[first] != only->from || ub_counter_state_obstacle(stack->items + first, machine, only))
      return NULL;
    ub_counter_state_move(stack->items + first, machine, only);
    return only;
  }
  const ub_move *move = ub_counter_states_follow(x->heap, stack, first, end, machine, edge);
  if (!move) return NULL;
  memmove(stack->items + first, stack->items + end, (stack->count - end) * sizeof *stack->items);
  stack->count -= end - first;
  if ((stack->count - first) / (1 + machine->width) > x->run->options.limits.most[UB_LIMIT_FORKS])
    ub_run_exceed(x->run, UB_LIMIT_FORKS, ub_xml_frame_position(x, frame));
  return move;
}

const ub_child *ub_xml_shift(ub_xml *x, ub_frame *frame, uint32_t symbol) {
  const ub_edge *edge = ub_state_edge(frame->state, symbol);
  const ub_move *move = edge && ub_frame_is_counted(frame) ? ub_xml_count(x, frame, edge) : NULL;
  if (!edge || (ub_frame_is_counted(frame) && !move)) return NULL;
  frame->state = edge->target;
  if (frame->flags & UB_FRAME_RECOVERING) {
    frame->recovery.fresh = false;
    frame->recovery.strangers = 0;
  }
  return &frame->content->children[move ? move->leaf : edge->leaf];
}

bool ub_xml_may_end(const ub_xml *x, const ub_frame *frame) {
  if (!ub_frame_is_counted(frame)) return frame->state->final;
  return ub_counter_states_may_end(&x->counter_states, frame->counter_states, x->counter_states.count,
                                   &frame->content->machine);
}

// The shortest way to a state that takes a symbol or, for UB_NONE, may end. Counts are not considered.
typedef struct {
  const ub_state *state; // NULL if there is none
  uint32_t length, first_symbol;
} route;

static bool is_goal(const ub_state *state, uint32_t symbol) {
  return symbol == UB_NONE ? state->final : ub_state_edge(state, symbol) != NULL;
}

// Each misplaced child starts a search, and a machine's edges can be the square of its states, so it may give up.
static route find_route(ub_xml *x, const ub_machine *machine, const ub_state *from, uint32_t symbol) {
  enum { EDGES_PER_STATE = 4, SPARE_EDGES = 20000 };
  if (is_goal(from, symbol)) return (route){from, 0, UB_NONE};
  size_t tried = 0, most = (size_t)machine->state_count * EDGES_PER_STATE + SPARE_EDGES;
  UB_VEC(route) queue = {0};
  route found = {NULL, UB_NONE, UB_NONE};
  ub_vec_zero(x->heap, &x->scratch, machine->state_count);
  ub_vec_push(x->heap, &queue, (route){from, 0, UB_NONE});
  for (size_t i = 0; i < queue.count && !found.state && tried < most; i++) {
    route at = queue.items[i];
    tried += at.state->symbol_count;
    for (uint32_t j = 0; j < at.state->symbol_count && !found.state; j++) {
      const ub_state *next = at.state->edges[j].target;
      if (!next || x->scratch.items[next->number]) continue;
      x->scratch.items[next->number] = 1;
      ub_vec_push(x->heap, &queue, (route){next, at.length + 1, i ? at.first_symbol : at.state->first_symbol + j});
      if (is_goal(next, symbol)) found = *ub_vec_last(&queue);
    }
  }
  ub_vec_free(x->heap, &queue);
  return found;
}

static const ub_move *allowed_move(ub_xml *x, const ub_frame *frame, const ub_edge *edge) {
  size_t end = x->counter_states.count;
  const ub_move *move =
      ub_counter_states_follow(x->heap, &x->counter_states, frame->counter_states, end, &frame->content->machine, edge);
  x->counter_states.count = end;
  return move;
}

static ub_text describe_wildcard(ub_xml *x, const ub_wildcard *wildcard) {
  ub_buffer text = {0};
  ub_buffer_format(x->heap, &text, "any element");
  for (uint32_t i = 0, shown = 0; i < wildcard->count; i++) {
    if (wildcard->excludes && !wildcard->namespaces[i] && wildcard->count > 1) continue;
    ub_buffer_format(x->heap, &text, shown++ ? " or " : wildcard->excludes ? " that is not in " : " in ");
    ub_xml_write_namespace(x, &text, ub_xml_string(x, wildcard->namespaces[i]));
  }
  if (wildcard->name_count) ub_buffer_format(x->heap, &text, " whose name is not excluded");
  return ub_buffer_text(&text);
}

// With `needed_only`, the optional members of an any-order group are left out. `scratch` marks the leaves listed.
static void expect_symbol(ub_xml *x, ub_problem *problem, uint32_t symbol, bool needed_only) {
  const ub_frame *frame = ub_xml_top(x);
  const ub_edge *edge = ub_state_edge(frame->state, symbol);
  const ub_move *move = edge && ub_frame_is_counted(frame) ? allowed_move(x, frame, edge) : NULL;
  if (!edge || (ub_frame_is_counted(frame) && !move)) return;
  if (needed_only && move && move->scope && move->scope->member != UB_NONE && move->scope->min &&
      !move->scope->required)
    return;
  uint32_t leaf = move ? move->leaf : edge->leaf;
  const ub_child *child = &frame->content->children[leaf];
  if (x->scratch.items[leaf] || (child->element && child->element->flags & UB_ABSTRACT)) return;
  x->scratch.items[leaf] = 1;
  ub_problem_expect(x->heap, problem,
                    child->wildcard ? describe_wildcard(x, child->wildcard) : ub_xml_string(x, child->local));
}

static ub_text end_tag_text(ub_xml *x) {
  ub_buffer text = {0};
  ub_buffer_format(x->heap, &text, "</%t>", ub_xml_top(x)->tag);
  return ub_buffer_text(&text);
}

// A long list is cut short in the message, so what is most likely missing goes first.
static void list_expected(ub_xml *x, ub_problem *problem, uint32_t likeliest, bool at_end) {
  enum { SHORT_LIST = 12 };
  const ub_frame *frame = ub_xml_top(x);
  ub_vec_zero(x->heap, &x->scratch, frame->content->child_count);
  if (frame->state->symbol_count > SHORT_LIST) expect_symbol(x, problem, likeliest, at_end);
  for (uint32_t i = 0; i < frame->state->symbol_count; i++)
    expect_symbol(x, problem, frame->state->first_symbol + i, at_end);
  if (x->frames.count > 1 && ub_xml_may_end(x, frame)) ub_problem_expect(x->heap, problem, end_tag_text(x));
}

// The scope whose count stands in the way of an edge, or of the end.
static const ub_scope *find_obstacle(const ub_xml *x, const ub_frame *frame, const ub_edge *edge) {
  if (!ub_frame_is_counted(frame)) return NULL;
  const ub_machine *machine = &frame->content->machine;
  const uint64_t *counter_state = x->counter_states.items + frame->counter_states;
  if (!edge)
    return machine->points[counter_state[0]].final ? ub_counter_state_obstacle(counter_state, machine, NULL) : NULL;
  for (uint32_t i = edge->first_move; i < edge[1].first_move; i++)
    if (machine->moves[i].from == counter_state[0])
      return ub_counter_state_obstacle(counter_state, machine, &machine->moves[i]);
  return NULL;
}

static void explain_count(ub_xml *x, ub_problem *problem, const ub_scope *scope) {
  if (!scope) return;
  bool too_few = x->counter_states.items[ub_xml_top(x)->counter_states + 1 + scope->offset] < scope->min;
  if (scope->member != UB_NONE && (too_few || !scope->interleaves)) return;
  ub_buffer_format(x->heap, &problem->message, too_few ? ": at least %u are needed" : ": at most %u may come",
                   too_few ? scope->min : scope->max);
}

static ub_problem *report_child(ub_xml *x, const ub_xml_token *token, uint32_t symbol, uint32_t likeliest) {
  const ub_frame *frame = ub_xml_top(x);
  const ub_content *content = frame->content;
  const char *format =
      x->frames.count == 1 ? "element %v is not allowed as the root" : "element %v is not expected here";
  ub_problem *problem = ub_xml_invalid_at(x, token->offset, format, token->name.local);
  if (problem == &x->run->overflow) return problem;
  uint64_t number = 0;
  for (const ub_child *child = content->children; child < content->children + content->child_count; child++)
    if (child->ordinal && symbol < content->name_count && child->local == content->symbol_names[symbol].local)
      number = x->ordinals.items[frame->ordinals + child->ordinal] + 1;
  ub_buffer_format(x->heap, &problem->path, number ? "/%t[%u]" : "/%t", token->name.local, number);
  ub_xml_set_found(x, problem, token->name.local);
  const ub_edge *edge = ub_state_edge(frame->state, symbol);
  if (edge) explain_count(x, problem, find_obstacle(x, frame, edge));
  list_expected(x, problem, likeliest, false);
  return problem;
}

// Guessing is slow, and serves to keep one mistake to one problem, so it stops when no more are reported.
static uint32_t guess_symbol(const ub_xml *x, const ub_frame *frame, const ub_xml_name *name) {
  uint32_t best = UB_NONE, least = UB_NONE;
  for (uint32_t symbol = 0; symbol < frame->content->declared_count && ub_run_has_room(x->run); symbol++) {
    uint32_t distance = ub_xml_name_distance(x, name, frame->content->symbol_names[symbol]);
    if (distance == UB_NONE) continue;
    distance = distance * 2 + !ub_state_edge(frame->state, symbol);
    if (distance >= least) continue;
    least = distance;
    best = symbol;
  }
  return best;
}

// An unknown child is skipped. If it looks like a slip for one that may come, the machine moves on as if it were that.
static void skip_stranger(ub_xml *x, ub_frame *frame, const ub_xml_token *token, uint32_t symbol) {
  uint32_t meant = guess_symbol(x, frame, &token->name);
  ub_problem *problem = report_child(x, token, symbol, meant);
  bool wrong_namespace =
      meant != UB_NONE && ub_xml_name_distance(x, &token->name, frame->content->symbol_names[meant]) == 0;
  if (!wrong_namespace && !(meant != UB_NONE && problem->expected.count == 1 && ub_state_edge(frame->state, meant)))
    ub_problem_list_expected(x->heap, problem);
  if (meant != UB_NONE) ub_xml_hint_name(x, problem, &token->name, frame->content->symbol_names[meant]);
  const ub_state *before = frame->state;
  if (meant != UB_NONE && ub_xml_shift(x, frame, meant))
    frame->recovery = (ub_recovery){before, UB_NONE, 0, true};
  else
    frame->recovery.strangers++;
}

static const ub_child *jump(ub_frame *frame, const ub_edge *edge) {
  frame->state = edge->target;
  frame->flags |= UB_FRAME_UNCOUNTED;
  frame->recovery.strangers = 0;
  frame->recovery.fresh = false;
  return &frame->content->children[edge->leaf];
}

static const ub_state *after_displaced(const ub_frame *frame) {
  const ub_edge *edge = ub_frame_is_counted(frame) ? NULL : ub_state_edge(frame->state, frame->recovery.displaced);
  return edge ? edge->target : NULL;
}

// The child, if its being out of place follows from the last mistake: it came after one that came too early.
static const ub_child *follow_up(ub_frame *frame, uint32_t symbol) {
  ub_recovery *recovery = &frame->recovery;
  const ub_edge *edge = after_displaced(frame) ? ub_state_edge(after_displaced(frame), symbol) : NULL;
  if (edge && symbol != recovery->displaced) {
    recovery->displaced = UB_NONE;
    return jump(frame, edge);
  }
  edge = recovery->before ? ub_state_edge(recovery->before, symbol) : NULL;
  if (!edge) return NULL;
  recovery->before = recovery->fresh ? NULL : edge->target;
  return recovery->fresh ? jump(frame, edge) : &frame->content->children[edge->leaf];
}

static ub_frame *start_recovery(ub_xml *x) {
  ub_frame *frame = ub_xml_top(x);
  if (!(frame->flags & UB_FRAME_RECOVERING)) frame->recovery = (ub_recovery){.displaced = UB_NONE};
  frame->flags |= UB_FRAME_RECOVERING;
  return frame;
}

static bool has_wildcard(const ub_content *content) {
  for (uint32_t i = 0; i < content->child_count; i++)
    if (content->children[i].wildcard) return true;
  return false;
}

const ub_child *ub_xml_recover(ub_xml *x, const ub_xml_token *token, uint32_t symbol) {
  ub_frame *frame = start_recovery(x);
  const ub_machine *machine = &frame->content->machine;
  bool named = symbol < frame->content->name_count;
  const ub_child *child = named ? follow_up(frame, symbol) : NULL;
  if (child) return child;
  bool is_stranger = !named && (!has_wildcard(frame->content) || guess_symbol(x, frame, &token->name) != UB_NONE);
  route ahead = is_stranger ? (route){0} : find_route(x, machine, frame->state, symbol);
  route anywhere = ahead.state || !named ? ahead : find_route(x, machine, machine->states, symbol);
  if (!anywhere.state) {
    skip_stranger(x, frame, token, symbol);
    return NULL;
  }
  const ub_edge *edge = ub_state_edge(anywhere.state, symbol);
  if (ahead.state && ahead.length && ahead.length <= frame->recovery.strangers) return jump(frame, edge);
  bool again = (frame->recovery.fresh || frame->recovery.before) && frame->recovery.displaced == symbol;
  if (!again) ub_problem_list_expected(x->heap, report_child(x, token, symbol, ahead.first_symbol));
  const ub_state *before = frame->state;
  bool moves = ahead.state && edge->target != before;
  if (moves) jump(frame, edge);
  // A child whose place has been passed may be the first of several, which then follow it in order.
  frame->recovery = ahead.state ? (ub_recovery){moves ? before : NULL, symbol, 0, true}
                                : (ub_recovery){edge->target, symbol, 0, false};
  return &frame->content->children[edge->leaf];
}

void ub_xml_recover_end(ub_xml *x, uint64_t offset) {
  ub_frame *frame = start_recovery(x);
  route rest = find_route(x, &frame->content->machine, frame->state, UB_NONE);
  if ((after_displaced(frame) && after_displaced(frame)->final) ||
      (frame->recovery.strangers && rest.length <= frame->recovery.strangers))
    return;
  ub_problem *problem = ub_xml_invalid_at(x, offset, "element %v ends too early", ub_frame_local(frame));
  if (problem == &x->run->overflow) return;
  problem->found = end_tag_text(x);
  explain_count(x, problem, find_obstacle(x, frame, NULL));
  list_expected(x, problem, rest.first_symbol, true);
  ub_problem_list_expected(x->heap, problem);
}
