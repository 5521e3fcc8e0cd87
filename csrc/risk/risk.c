/* The strategy:
 *
 *   little is shared    tables, with more rows each pass until none has to be thinned
 *   otherwise           compile to a plan; buy greedily, look around, then branch and bound
 *   no plan fits        buy greedily on samples, then on a rough plan; sample those purchases anew
 */
#include "risk/risk.h"

#include <math.h>

#include "risk/compile.h"
#include "risk/rehearse.h"
#include "risk/sample.h"
#include "risk/shop.h"
#include "risk/tables.h"

#define MOST_TICKS 20000000000u
#define TURN 1000000000u
#define REHEARSAL 2e9
#define FIRST_ROWS 32
#define FEW_OFFERS 14

/* True if the front is exact. */
static bool widen_tables(Context *context, Risk *risk, const Events *events, size_t *rows,
                         uint64_t end) {
  uint64_t last = 0;
  while (*rows < MOST_POINTS && context->ticks + 4 * last < end) {
    size_t most = *rows *= 2;
    uint64_t before = context->ticks;
    if (pass_tables(context, risk, events, most, false) == COMPLETE) return true;
    pass_tables(context, risk, events, most, true);
    last = context->ticks - before;
  }
  return false;
}

/* Merges by price alone, as the two lists' values are not comparable. */
static Front by_price(Context *context, Front left, Front right) {
  Front all = {0};
  for (size_t l = 0, r = 0; l < left.count || r < right.count;) {
    bool take_right =
        l == left.count ||
        (r < right.count && less(&context->defender, right.at[r].defender, left.at[l].defender));
    Point point = take_right ? right.at[r++] : left.at[l++];
    if (!all.count || all.at[all.count - 1].trace != point.trace) PUSH(context, all, point);
  }
  return all;
}

_Noreturn static void sample(Context *context, Risk *risk, Plan *plan, const Events *merged,
                             const Events *events) {
  Front common = {0}, rare = {0};
  double effort = fmin(REHEARSAL, fmax(context->run->deadline - now(), 0) * 0.4e9);
  if (!enabled(context, TECHNIQUE_PATIENCE)) effort = REHEARSAL / 1000;
  Trace last = enabled(context, TECHNIQUE_REHEARSE)
                   ? rehearse(context, risk, events, (uint64_t)effort, &common)
                   : 0;
  plan_roughly(plan, merged);
  Shop shop = shop_open(risk, plan, events, &rare);
  shop_greedily(&shop, last);
  sample_purchases(context, risk, events, by_price(context, common, rare));
  fail(context, STATUS_SAMPLED);
}

void solve_risk(Context *context, Risk *risk) {
  Run *run = context->run;
  uint64_t end = isfinite(run->deadline) ? UINT64_MAX : MOST_TICKS;
  double start = now();
  run->found = risk->found, run->bound = risk->bound;
  Events events = events_of(context, risk);
  bool patient = enabled(context, TECHNIQUE_PATIENCE);
  Outcome tables = TOO_TANGLED;
  if (!events.circuit.cyclic && enabled(context, TECHNIQUE_TABLES) &&
      (events.offers.count > FEW_OFFERS || !patient))
    tables = pass_tables(context, risk, &events, patient ? FIRST_ROWS : 2, false);
  if (tables == COMPLETE) return;

  Events merged = events_of(context, risk);
  Plan plan = plan_open(context, &merged);
  merge_events(&plan, &merged);
  if (!enabled(context, TECHNIQUE_DIAGRAM) ||
      !compile_plan(&plan, &merged, start + (run->deadline - start) / 2))
    sample(context, risk, &plan, &merged, &events);
  Shop shop = shop_open(risk, &plan, &events, risk->found);
  shop_greedily(&shop, 0);
  if (!events.offers.count) return;
  shop_bound(&shop);
  size_t rows = FIRST_ROWS;
  if (tables == THINNED && widen_tables(context, risk, &events, &rows, context->ticks + TURN))
    return;
  if (events.offers.count > (patient ? FEW_OFFERS : 0)) {
    shop_greedily(&shop, EVERYTHING);
    shop_around(&shop, tables == THINNED ? context->ticks + TURN : end);
  }
  if (tables == THINNED ? !widen_tables(context, risk, &events, &rows, end)
                        : !shop_thoroughly(&shop, end))
    fail(context, STATUS_GAVE_UP);
}
