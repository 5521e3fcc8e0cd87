#include "search/search.h"

#include "search/dual.h"

static void choose_and_run(Context *context, void *argument) {
  Problem *problem = argument;
  Board *board = problem->board;
  problem_open(problem, context, problem->circuit, board, &by_covering);
  Index *levels = NEW_ZEROED(context, Index, problem->circuit->count);
  try_purchase(problem, levels);
  if (!problem->leaves.count) return;

  /* Nothing costs more than everything, or does better. */
  for (size_t i = 0; i < problem->leaves.count; i++)
    levels[problem->leaves.at[i]] = problem->circuit->nodes[problem->leaves.at[i]].count - 1;
  board->window.budget =
      lower_of(&context->defender, board->window.budget, purchase_price(problem, levels));
  board->window.cap = try_purchase(problem, levels);

  Op op = context->defender.op;
  if (op == OP_MAX && enabled(context, TECHNIQUE_SWEEP)) sweep(problem);
  else if (op == OP_SUM && (enabled(context, TECHNIQUE_COVER) ||
                            enabled(context, TECHNIQUE_RELAX) || enabled(context, TECHNIQUE_WEIGH)))
    race(problem);
  else follow(problem);
}

/* The search has a context of its own, so that all its memory goes at once. The board has to
 * outlast it, and so its three blocks move over. */
void search(Context *context, const Circuit *circuit, Board *board) {
  Context *own = context_open_child(context);
  Problem problem = {.circuit = circuit, .board = board};
  Status status = attempt(own, choose_and_run, &problem);
  context->run->found = context->run->bound = NULL;
  adopt(context, board->found.at);
  adopt(context, board->purchases.at);
  adopt(context, board->facts.at);
  context_close_child(context, own);
  if (status) fail(context, status);
}
