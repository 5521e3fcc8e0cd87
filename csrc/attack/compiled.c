#include "attack/compiled.h"

#include "diagram/order.h"

#define FIRST_TRY 20000000
#define TICKS_PER_NODE 2000 /* ten times what a node costs, so that failed tries cost little */

bool compile_if_due(Context *context, Compiled *compiled, const Circuit *circuit) {
  bool eager = !enabled(context, TECHNIQUE_PATIENCE);
  if (compiled->work < (eager ? 1000 : FIRST_TRY) || compiled->work < compiled->next_try)
    return false;
  compiled->next_try = 3 * compiled->work;
  /* A pass must also be cheaper than the search that it replaces. */
  size_t most = compiled->work / TICKS_PER_NODE,
         per_search = compiled->work / compiled->searches / 4;
  if (most > per_search) most = per_search;
  if (eager) most += 10000;
  if (!buddy_available() || !enabled(context, TECHNIQUE_COMPILE) ||
      most < 2 * (size_t)circuit->count)
    return false;
  Indices order = leaves_depth_first(context, circuit);
  bool built = !buddy_build(context, circuit, order, most, &compiled->diagram);
  release(context, order.at);
  if (!built) return false;
  compiled->values = NEW(context, Value, compiled->diagram.count);
  tally(context, COUNT_COMPILED_NODES, compiled->diagram.count);
  return true;
}

Value compiled_best_attack(Context *context, Compiled *compiled, const Value *prices,
                           Indices *leaves) {
  Diagram diagram = compiled->diagram;
  Value *values = compiled->values;
  values[0] = IMPOSSIBLE;
  values[1] = EMPTY;
  for (Index d = 2; d < diagram.count; d++, tick(context, 3))
    values[d] =
        decide_attack(&context->attacker, values, diagram.at[d], prices[diagram.at[d].leaf]);
  for (Index d = diagram.root; d > 1;) {
    Decision decision = diagram.at[d];
    bool takes = less(&context->attacker, values[d], values[decision.low]);
    if (takes) PUSH(context, *leaves, decision.leaf);
    d = takes ? decision.high : decision.low;
  }
  return values[diagram.root];
}
