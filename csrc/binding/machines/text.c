// The machines of a grammar for text.
#include "binding/machines/machines.h"

static void push_rule_name(lua_State *L, const ub_tables *tables, uint32_t rule) {
  ub_lua_push_text(L, ub_tables_name(tables, tables->text->rules[rule].name));
}

static void push_edge(lua_State *L, const ub_tables *tables, uint32_t symbol, const ub_action *action) {
  const ub_lr_tables *t = tables->text;
  lua_newtable(L);
  ub_lua_set_integer(L, "to", (uint64_t)(action->target - t->states));
  ub_lua_set_count(L, &t->machine.moves[action->first_move]);
  if (symbol < t->token_count)
    ub_lua_set_integer(L, "token", symbol);
  else
    ub_lua_set_text(L, "rule", ub_tables_name(tables, t->rules[symbol - t->token_count].name));
  lua_newtable(L);
  for (uint32_t move = action->first_move; move < action->end_move; move++) {
    uint32_t rule = t->leaves[t->machine.moves[move].leaf].rule;
    if (!rule) continue;
    push_rule_name(L, tables, rule);
    lua_pushboolean(L, true);
    lua_rawset(L, -3);
  }
  lua_setfield(L, -2, "advances");
}

static void push_state(lua_State *L, const ub_tables *tables, const ub_lr_state *state) {
  lua_newtable(L);
  for (uint32_t i = 0; i < state->symbol_count + state->listed_count; i++) {
    const ub_action *action = state->actions[i];
    if (!action || !action->target) continue;
    push_edge(L, tables, state->listed_count ? state->listed[i] : state->first_symbol + i, action);
    ub_lua_append(L);
  }
  lua_newtable(L);
  for (uint32_t i = 0; i < state->reduction_count; i++) {
    uint32_t rule = tables->text->point_rules[state->reductions[i].point];
    if (!rule) continue;
    push_rule_name(L, tables, rule);
    ub_lua_append(L);
  }
  lua_setfield(L, -2, "reduces");
}

static void push_tokens(lua_State *L, const ub_lr_tables *t, bool terminals) {
  lua_newtable(L);
  for (uint32_t i = 0; i < t->token_count; i++) {
    lua_newtable(L);
    ub_lua_set_text(L, "shown", t->tokens[i].shown);
    if (terminals && i != UB_END_TOKEN && !t->tokens[i].is_literal) {
      ub_lua_push_regex(L, &t->tokens[i].regex);
      lua_setfield(L, -2, "scanner");
    }
    lua_rawseti(L, -2, i);
  }
}

static void push_mode(lua_State *L, const ub_mode *mode) {
  lua_newtable(L);
  for (uint32_t i = 0; i < mode->token_count; i++) {
    lua_pushinteger(L, mode->tokens[i]);
    ub_lua_append(L);
  }
  if (!mode->dfa.rows) return;
  ub_lua_push_dfa(L, &mode->dfa);
  lua_setfield(L, -2, "scanner");
}

void ub_lua_push_text_machines(lua_State *L, const ub_tables *tables, bool terminals) {
  const ub_lr_tables *t = tables->text;
  ub_heap *heap = ub_lua_scratch(L);
  ub_symbols modes = {0};
  lua_newtable(L);
  push_tokens(L, t, terminals);
  lua_setfield(L, -2, "tokens");
  lua_newtable(L);
  for (uint32_t i = 0; i < t->state_count; i++) {
    push_state(L, tables, &t->states[i]);
    ub_lua_set_integer(L, "mode", ub_lua_number_of(heap, &modes, t->states[i].mode));
    lua_rawseti(L, -2, i);
  }
  lua_setfield(L, -2, "states");
  lua_newtable(L);
  for (uint32_t i = 1; terminals && i <= ub_symbols_count(&modes); i++) {
    push_mode(L, ub_lua_numbered(&modes, i));
    ub_lua_append(L);
  }
  lua_setfield(L, -2, "modes");
}
