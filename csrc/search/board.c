#include "search/board.h"

#include <string.h>

void problem_open(Problem *problem, Context *context, const Circuit *circuit, Board *board,
                  const SecondOpinion *second) {
  *problem = (Problem){context, circuit, board, attacker_open(context, circuit, second), {0}};
  for (Index n = 0; n < circuit->count; n++) {
    const Node *node = &circuit->nodes[n];
    if (node->kind != LEAF) continue;
    problem->attacker.prices[n] = node->options[0].attacker;
    if (node->count > 1) PUSH(context, problem->leaves, n);
  }
}

static Point option_at(const Problem *problem, size_t i, const Index *levels) {
  Index leaf = problem->leaves.at[i];
  return problem->circuit->nodes[leaf].options[levels[leaf]];
}

Value purchase_price(const Problem *problem, const Index *levels) {
  Value spent = EMPTY;
  for (size_t i = 0; i < problem->leaves.count; i++)
    spent = combine(&problem->context->defender, spent, option_at(problem, i, levels).defender);
  return spent;
}

void deploy(Problem *problem, const Index *levels) {
  for (size_t i = 0; i < problem->leaves.count; i++)
    problem->attacker.prices[problem->leaves.at[i]] = option_at(problem, i, levels).attacker;
}

/* Makes room first, so that a point is never on the board without its purchase. */
static bool post(Context *context, Board *board, Value spent, Value value, size_t traces) {
  if (board->purchases.count + traces >= NONE) fail(context, STATUS_MEMORY);
  RESERVE(context, board->purchases, board->purchases.count + traces + 1);
  return front_insert(context, &board->found,
                      (Point){spent, value, {(Index)board->purchases.count}, true});
}

Value post_purchase(Problem *problem, const Index *levels, Value value) {
  Context *context = problem->context;
  Board *board = problem->board;
  Value spent = purchase_price(problem, levels);
  if (value == IMPOSSIBLE) value = board->window.cap;
  if (spent == IMPOSSIBLE || less(&context->defender, board->window.budget, spent) ||
      !post(context, board, spent, value, problem->leaves.count))
    return value;
  Index *purchase = board->purchases.at + board->purchases.count, traces = 0;
  for (size_t i = 0; i < problem->leaves.count; i++)
    if (levels[problem->leaves.at[i]]) purchase[++traces] = option_at(problem, i, levels).trace;
  board->purchases.count += 1 + (size_t)(purchase[0] = traces);
  return value;
}

Value try_purchase(Problem *problem, const Index *levels) {
  deploy(problem, levels);
  return post_purchase(problem, levels,
                       best_attack(&problem->attacker, problem->board->window.cap));
}

Value board_price(Context *context, const Board *board, Value threshold) {
  size_t above = front_first_above(context, board->found, threshold);
  return above < board->found.count ? board->found.at[above].defender
                                    : with_slack(&context->defender, board->window.budget) + 1;
}

static size_t facts_up_to(Context *context, const Board *board, Value threshold) {
  size_t low = 0, high = board->facts.count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (less(&context->attacker, threshold, board->facts.at[middle].threshold)) high = middle;
    else low = middle + 1;
  }
  return low;
}

Value board_floor(Context *context, const Board *board, Value threshold) {
  size_t count = facts_up_to(context, board, threshold);
  return count ? board->facts.at[count - 1].floor : EMPTY;
}

void board_prove(Context *context, Board *board, Value threshold, Value floor) {
  size_t begin = facts_up_to(context, board, threshold), end = begin;
  if (floor <= (begin ? board->facts.at[begin - 1].floor : EMPTY)) return;
  if (begin && !less(&context->attacker, board->facts.at[begin - 1].threshold, threshold)) begin--;
  while (end < board->facts.count && board->facts.at[end].floor <= floor) end++;
  RESERVE(context, board->facts, board->facts.count + 1);
  memmove(board->facts.at + begin + 1, board->facts.at + end,
          (board->facts.count - end) * sizeof(Fact));
  board->facts.at[begin] = (Fact){threshold, floor};
  board->facts.count = board->facts.count + 1 - (end - begin);
}

bool board_is_open(Context *context, const Board *board, Value threshold) {
  return less(&context->attacker, threshold, board->window.cap) &&
         board_floor(context, board, threshold) + context->defender.slack <
             board_price(context, board, threshold);
}

Value board_after(Context *context, const Board *board, Value threshold) {
  size_t above = front_first_above(context, board->found, threshold);
  return above < board->found.count
             ? with_slack(&context->attacker, board->found.at[above].attacker)
             : IMPOSSIBLE;
}

Value board_next_open(Context *context, const Board *board, Value from, Value until) {
  for (; less(&context->attacker, from, until); from = board_after(context, board, from)) {
    tick(context, 40);
    if (board_is_open(context, board, from)) return from;
  }
  return IMPOSSIBLE;
}

void board_absorb(Context *context, Board *board, const Board *other) {
  for (size_t i = 0; i < other->found.count; i++) {
    Point point = other->found.at[i];
    if (!point.right) continue;
    const Index *purchase = other->purchases.at + point.left;
    if (!post(context, board, point.defender, point.attacker, purchase[0])) continue;
    memcpy(board->purchases.at + board->purchases.count, purchase,
           (1 + (size_t)purchase[0]) * sizeof(Index));
    board->purchases.count += 1 + (size_t)purchase[0];
  }
  for (size_t i = 0; i < other->facts.count; i++)
    board_prove(context, board, other->facts.at[i].threshold, other->facts.at[i].floor);
}

void board_copy(Context *context, Board *to, const Board *from) {
  RESERVE(context, to->facts, from->facts.count);
  front_copy(context, &to->found, from->found);
  for (size_t i = 0; i < to->found.count; i++) to->found.at[i].right = false;
  for (size_t i = 0; i < from->facts.count; i++) to->facts.at[i] = from->facts.at[i];
  to->facts.count = from->facts.count;
  to->window = from->window;
  to->purchases.count = 0;
}

Front board_found(Context *context, const Board *board, Traces *traces) {
  Front front = {0};
  front_copy(context, &front, board->found);
  for (size_t i = 0; i < front.count; i++) {
    const Index *purchase = board->purchases.at + front.at[i].left;
    Trace trace = 0;
    for (Index t = 1; t <= purchase[0]; t++)
      trace = trace_join(context, traces, trace, purchase[t]);
    front.at[i].trace = trace;
  }
  return front;
}

void board_bound(Context *context, const Board *board, Front *bound) {
  RESERVE(context, *bound, board->facts.count + 1);
  bound->count = 0;
  Value spent = EMPTY;
  for (size_t i = 0; i <= board->facts.count; i++) {
    Fact fact = i < board->facts.count ? board->facts.at[i] : (Fact){board->window.cap, IMPOSSIBLE};
    Value value = lower_of(&context->attacker, fact.threshold, board->window.cap);
    front_append_as(OP_CUSTOM, context, bound, (Point){.defender = spent, .attacker = value});
    if (fact.floor == IMPOSSIBLE || fact.floor > board->window.budget) break;
    spent =
        fact.floor - context->defender.slack > spent ? fact.floor - context->defender.slack : spent;
  }
}

void board_free(Context *context, Board *board) {
  release(context, board->found.at);
  release(context, board->purchases.at);
  release(context, board->facts.at);
  *board = (Board){0};
}
