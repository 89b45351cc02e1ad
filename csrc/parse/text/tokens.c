// Chooses the next token exactly: each token that a state lists is matched by itself, and the matches are offered to
// the forks, longest first. The driver comes here when the terminal machine of one state cannot decide.
#include "parse/text/parser.h"

// A terminal that runs on far beyond its match leaves a note at each multiple of this, so that no later attempt
// repeats the journey. Without that, tokens such as "a" and "a"* "b" would take quadratic time.
enum { NOTE_SPACING = 64 };

static uint64_t longest_value(const ub_lr_parser *x) { return x->run->options.limits.most[UB_LIMIT_VALUE_LENGTH]; }

static bool is_same_text(const ub_lr_parser *x, const char *a, const char *b, size_t length) {
  if (!x->tables->ignores_case) return *a == *b && memcmp(a, b, length) == 0;
  for (size_t i = 0; i < length; i++)
    if (a[i] != b[i] && !(ub_is_letter(a[i]) && (a[i] ^ UB_CASE_BIT) == b[i])) return false;
  return true;
}

static ub_outcome match_literal(const ub_lr_parser *x, ub_text literal, ub_text rest) {
  size_t shared = literal.length < rest.length ? literal.length : rest.length;
  if (!shared || !is_same_text(x, rest.at, literal.at, shared)) return UB_NO_TOKEN;
  if (rest.length <= literal.length && !x->has_end) return UB_NEEDS_MORE;
  return shared == literal.length ? UB_TOOK : UB_NO_TOKEN;
}

typedef struct {
  uint32_t token, state; // the state is of the DFA, if the terminal has one
  uint64_t start;
  size_t matched, scanned;
  size_t notes_from; // after so many bytes it leaves notes
} scan;

static ub_text note_of(ub_lr_parser *x, const scan *s) {
  const uint64_t words[] = {s->start + s->scanned, (uint64_t)s->token << 32 | s->state};
  x->key.count = 0;
  ub_buffer_add(x->heap, &x->key, ub_bytes_of(words, 2));
  if (!x->tables->tokens[s->token].regex.dfa.rows)
    ub_buffer_add(x->heap, &x->key, ub_bytes_of(x->threads.now.items, x->threads.now.count));
  return ub_buffer_text(&x->key);
}

static bool is_dead_end(ub_lr_parser *x, const scan *s) {
  if (s->scanned > s->notes_from) return !ub_symbols_add_new(x->heap, &x->dead_ends, note_of(x, s));
  return s->start < x->dead_until && ub_symbols_find(&x->dead_ends, note_of(x, s)) != UB_NONE;
}

// Tells whether the terminal could still go on at the end of the window. The input's last newline is part of a match
// only if there is none just before it.
static bool run_terminal(ub_lr_parser *x, scan *s) {
  const ub_regex *regex = &x->tables->tokens[s->token].regex;
  ub_text rest = ub_lr_rest(x, s->start);
  s->state = regex->dfa.start;
  s->matched = s->scanned = 0;
  if (!regex->dfa.rows) {
    ub_threads_begin(x->heap, &x->threads, &regex->nfa);
    ub_threads_add(x->heap, &x->threads, &regex->nfa, regex->start);
  }
  for (const char *at = rest.at; s->scanned < rest.length && s->scanned <= longest_value(x);) {
    uint64_t block = (s->start + s->scanned) / NOTE_SPACING;
    if (regex->dfa.rows)
      s->state = ub_dfa_step(&regex->dfa, s->state, &at);
    else
      ub_threads_step(x->heap, &x->threads, &regex->nfa, ub_utf8_next(&at));
    if (regex->dfa.rows ? !s->state : !x->threads.now.count) return false;
    s->scanned = (size_t)(at - rest.at);
    bool is_needless = x->has_end && s->scanned == rest.length && s->matched && s->matched + 1 == rest.length;
    if ((regex->dfa.rows ? regex->dfa.rows[s->state] : ub_threads_accepted(&x->threads, &regex->nfa)) != UB_NONE)
      s->matched = is_needless ? s->matched : s->scanned;
    else if ((s->start + s->scanned) / NOTE_SPACING != block && is_dead_end(x, s))
      return false;
  }
  return true;
}

static void drop_passed_notes(ub_lr_parser *x) {
  enum { WORTH_DROPPING = 1024 };
  if (x->offset < x->dead_until && ub_symbols_count(&x->dead_ends) < 2 * x->dead_ends_kept + WORTH_DROPPING) return;
  ub_symbols all = x->dead_ends;
  x->dead_ends = (ub_symbols){0};
  for (uint32_t i = 0; i < ub_symbols_count(&all); i++)
    if (ub_load64(ub_symbols_text(&all, i).at) > x->offset)
      ub_symbols_add(x->heap, &x->dead_ends, ub_symbols_text(&all, i));
  ub_symbols_free(x->heap, &all);
  x->dead_ends_kept = ub_symbols_count(&x->dead_ends);
}

static ub_outcome match_terminal(ub_lr_parser *x, ub_candidate *candidate, uint64_t start) {
  scan s = {.token = candidate->token, .start = start, .notes_from = SIZE_MAX};
  bool is_alive = run_terminal(x, &s);
  if (s.scanned > longest_value(x) + (is_alive && x->has_end)) x->forks.breach = UB_LIMIT_VALUE_LENGTH;
  if (is_alive && !x->has_end) return UB_NEEDS_MORE;
  if (s.scanned - s.matched > (size_t)2 * NOTE_SPACING) {
    drop_passed_notes(x);
    if (start + s.scanned > x->dead_until) x->dead_until = start + s.scanned;
    s.notes_from = s.matched;
    run_terminal(x, &s);
  }
  candidate->length = s.matched;
  if (s.matched > longest_value(x)) x->forks.breach = UB_LIMIT_VALUE_LENGTH;
  return s.matched ? UB_TOOK : UB_NO_TOKEN;
}

size_t ub_lr_unfinished_length(ub_lr_parser *x, uint32_t terminal, uint64_t offset) {
  scan s = {.token = terminal, .start = offset, .notes_from = SIZE_MAX};
  uint64_t dead_until = x->dead_until;
  x->dead_until = 0; // a note would end the scan before the place of the error
  run_terminal(x, &s);
  x->dead_until = dead_until;
  return s.matched ? 0 : s.scanned;
}

static bool matches_all(ub_lr_parser *x, uint32_t token, ub_text text) {
  const ub_token *own = &x->tables->tokens[token];
  if (own->is_literal && !x->tables->ignores_case) return ub_text_equal(own->text, text);
  return ub_regex_matches(&own->regex, text, x->heap, &x->threads);
}

bool ub_lr_is_reserved(ub_lr_parser *x, ub_text word) {
  for (uint32_t token = 1; token < x->tables->token_count; token++)
    if (x->tables->tokens[token].is_reserved && matches_all(x, token, word)) return true;
  return false;
}

// A keyword is no token where it only starts a word, and a reserved word is no word.
static ub_outcome match_token(ub_lr_parser *x, ub_candidate *candidate, uint64_t start) {
  const ub_lr_tables *t = x->tables;
  const ub_token *token = &t->tokens[candidate->token];
  ub_outcome outcome = token->is_literal && !t->ignores_case ? match_literal(x, token->text, ub_lr_rest(x, start))
                                                             : match_terminal(x, candidate, start);
  if (outcome != UB_TOOK) return outcome;
  ub_text text = {ub_lr_at(x, start), candidate->length};
  if (candidate->token == t->word) return ub_lr_is_reserved(x, text) ? UB_NO_TOKEN : UB_TOOK;
  if (!token->is_keyword || !matches_all(x, t->word, text)) return UB_TOOK;
  ub_candidate word = {t->word, 0};
  if (match_terminal(x, &word, start) == UB_NEEDS_MORE) return UB_NEEDS_MORE;
  return word.length > text.length ? UB_NO_TOKEN : UB_TOOK;
}

static bool is_listed_earlier(const ub_forks *f, uint32_t node, uint32_t token) {
  for (uint32_t other = f->first_head; other < node; other++)
    if (ub_lr_action(f->nodes.items[other].state, token)) return true;
  return false;
}

// Keeps the candidates from `first` on in order, with the best last.
static void add_candidate(ub_lr_parser *x, size_t first, ub_candidate candidate) {
  ub_vec_push(x->heap, &x->candidates, candidate);
  for (ub_candidate *at = ub_vec_last(&x->candidates); at > x->candidates.items + first; at--) {
    if (at[-1].length < candidate.length || (at[-1].length == candidate.length && at[-1].token > candidate.token))
      break;
    at[0] = at[-1];
    at[-1] = candidate;
  }
}

// False if more input is needed. Where whitespace would be skipped, `blank` is its bit.
static bool find_candidates(ub_lr_parser *x, uint64_t start, uint8_t blank) {
  const ub_forks *f = &x->forks;
  size_t first = x->candidates.count;
  for (uint32_t node = f->first_head; node < f->end_head; node++) {
    const ub_mode *mode = f->nodes.items[node].state->mode;
    for (uint32_t i = 0; i < mode->token_count && (!blank || mode->blanks & blank); i++) {
      const ub_token *token = &x->tables->tokens[mode->tokens[i]];
      ub_candidate candidate = {mode->tokens[i], token->text.length};
      if ((blank && !(token->blanks & blank)) || is_listed_earlier(f, node, candidate.token)) continue;
      ub_outcome outcome = match_token(x, &candidate, start);
      if (outcome == UB_NEEDS_MORE) return false;
      if (outcome == UB_TOOK) add_candidate(x, first, candidate);
    }
  }
  return true;
}

static bool offer(ub_lr_parser *x, ub_lexeme *lexeme, ub_candidate candidate) {
  lexeme->token = candidate.token;
  lexeme->end = lexeme->start + candidate.length;
  return x->forks.breach == UB_LIMIT_COUNT && ub_forks_take(x, lexeme);
}

static ub_outcome take(ub_lr_parser *x, ub_lexeme *lexeme, bool is_tentative);

// Takes the longest of some literals after which a token can be used.
static ub_outcome offer_tentatively(ub_lr_parser *x, ub_lexeme *lexeme, size_t first, size_t end) {
  ub_fork_point before = ub_forks_save(&x->forks);
  while (end-- > first) {
    ub_candidate candidate = x->candidates.items[end];
    if (!x->tables->tokens[candidate.token].is_literal || !offer(x, lexeme, candidate)) continue;
    ub_fork_point after = ub_forks_save(&x->forks);
    ub_outcome outcome = take(x, &(ub_lexeme){.gap = lexeme->end, .start = lexeme->end}, true);
    ub_forks_restore(&x->forks, outcome == UB_TOOK ? &after : &before);
    if (outcome == UB_TOOK || outcome == UB_NEEDS_MORE) return outcome;
  }
  return UB_NO_TOKEN;
}

static bool has_literal(const ub_lr_parser *x, size_t first, size_t end) {
  while (first < end && !x->tables->tokens[x->candidates.items[first].token].is_literal) first++;
  return first < end;
}

static ub_outcome offer_candidates(ub_lr_parser *x, ub_lexeme *lexeme, size_t first, bool is_tentative) {
  ub_fork_point before = ub_forks_save(&x->forks);
  for (size_t end = x->candidates.count; end > first; end--) {
    ub_candidate best = x->candidates.items[end - 1];
    if (!offer(x, lexeme, best)) continue;
    if (is_tentative || !x->tables->tokens[best.token].is_literal || !has_literal(x, first, end - 1)) return UB_TOOK;
    ub_forks_restore(&x->forks, &before);
    ub_outcome outcome = offer_tentatively(x, lexeme, first, end);
    return outcome == UB_NO_TOKEN && offer(x, lexeme, best) ? UB_TOOK : outcome;
  }
  return UB_NO_TOKEN;
}

static ub_outcome take_here(ub_lr_parser *x, ub_lexeme *lexeme, uint8_t blank, bool is_tentative) {
  size_t first = x->candidates.count;
  uint64_t work = x->forks.work;
  ub_outcome outcome =
      find_candidates(x, lexeme->start, blank) ? offer_candidates(x, lexeme, first, is_tentative) : UB_NEEDS_MORE;
  x->candidates.count = first;
  if (outcome == UB_NEEDS_MORE && x->forks.breach == UB_LIMIT_COUNT) x->forks.work = work; // it will be done again
  return outcome;
}

const char *ub_lr_find_text(const ub_lr_parser *x, ub_text within, ub_text wanted) {
  for (; x->tables->ignores_case && within.length >= wanted.length; within = ub_text_after(within, 1))
    if (is_same_text(x, within.at, wanted.at, wanted.length)) return within.at;
  for (const char *at; (at = memchr(within.at, wanted.at[0], within.length));) {
    within = ub_text_after(within, (size_t)(at - within.at));
    if (within.length < wanted.length) break;
    if (memcmp(at, wanted.at, wanted.length) == 0) return at;
    within = ub_text_after(within, 1);
  }
  return NULL;
}

ub_outcome ub_lr_find_comment(ub_lr_parser *x, uint64_t offset, size_t *length) {
  const ub_lr_tables *t = x->tables;
  ub_text rest = ub_lr_rest(x, offset);
  if (!t->opens_comment[(uint8_t)rest.at[0]]) return UB_NO_TOKEN;
  for (const ub_comment *comment = t->comments; comment < t->comments + t->comment_count; comment++) {
    ub_outcome outcome = match_literal(x, comment->opener, rest);
    if (outcome == UB_NO_TOKEN) continue;
    if (outcome == UB_NEEDS_MORE) return outcome;
    const char *closer = ub_lr_find_text(x, ub_text_after(rest, comment->opener.length),
                                         comment->closer.length ? comment->closer : UB_TEXT("\n"));
    *length = closer ? (size_t)(closer - rest.at) + comment->closer.length : rest.length;
    if (*length > longest_value(x)) x->forks.breach = UB_LIMIT_VALUE_LENGTH;
    return closer ? UB_TOOK : x->has_end ? UB_OPEN_COMMENT : UB_NEEDS_MORE;
  }
  return UB_NO_TOKEN;
}

// The input always ends with a newline, which counts only where the grammar cannot do without it.
static ub_outcome take(ub_lr_parser *x, ub_lexeme *lexeme, bool is_tentative) {
  for (uint64_t end = ub_intake_end(&x->run->intake); x->forks.breach == UB_LIMIT_COUNT;) {
    if (lexeme->start >= end && !x->has_end) return UB_NEEDS_MORE;
    bool at_last_newline = x->has_end && lexeme->start + 1 == end;
    if (lexeme->start >= end || (at_last_newline && !x->last_line_is_blank)) {
      if (offer(x, lexeme, (ub_candidate){UB_END_TOKEN, 0})) return UB_TOOK;
      if (!at_last_newline) break;
    }
    size_t skipped = 1;
    ub_outcome outcome = ub_lr_find_comment(x, lexeme->start, &skipped);
    if (outcome == UB_NO_TOKEN) {
      uint8_t blank = x->tables->skips_blanks ? ub_blank_bit(*ub_lr_at(x, lexeme->start)) : 0;
      outcome = take_here(x, lexeme, blank, is_tentative);
      if (outcome != UB_NO_TOKEN || !(blank || at_last_newline)) return outcome;
    } else if (outcome != UB_TOOK) {
      return outcome;
    }
    if (x->forks.breach == UB_LIMIT_COUNT) lexeme->start += skipped;
  }
  return UB_NO_TOKEN;
}

ub_outcome ub_lr_take_token(ub_lr_parser *x, ub_lexeme *lexeme) { return take(x, lexeme, false); }
