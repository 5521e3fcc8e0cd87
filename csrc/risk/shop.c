#include "risk/shop.h"

#include "attack/graph.h"

#define BOUND_STEPS 16

static Value price_of(const Shop *shop, Index step) { return shop->risk->model.values[step]; }

Shop shop_open(Risk *risk, Plan *plan, const Events *events, Front *found) {
  Context *context = plan->context;
  Shop shop = {context, risk, plan, .found = found,
               .bought = NEW_ZEROED(context, uint8_t, risk->model.tree->count)};
  Heap heap = {0}; /* the offers go by rising price */
  for (size_t i = 0; i < events->offers.count; i++)
    heap_push_as(context->defender.op, context, &context->defender, &heap,
                 (Entry){price_of(&shop, events->offers.at[i]), events->offers.at[i]});
  while (heap.count)
    PUSH(context, shop.offers, heap_pop_as(context->defender.op, &context->defender, &heap).vertex);
  return shop;
}

static void set(Shop *shop, Index step, bool bought) {
  shop->bought[step] = bought;
  shop->plan->values.at[FIRST_EVENT + step] = bought ? shop->risk->chances[step] : 1;
}

static void set_all(Shop *shop, bool bought) {
  for (size_t i = 0; i < shop->offers.count; i++) set(shop, shop->offers.at[i], bought);
}

static Value spent_on(const Shop *shop) {
  Value spent = EMPTY;
  for (size_t i = 0; i < shop->offers.count; i++)
    if (shop->bought[shop->offers.at[i]])
      spent = combine(&shop->context->defender, spent, price_of(shop, shop->offers.at[i]));
  tick(shop->context, 2 * shop->offers.count);
  return spent;
}

static bool is_news(const Shop *shop, Value spent, double chance) {
  Context *context = shop->context;
  if (spent == IMPOSSIBLE || less(&context->defender, shop->risk->budget, spent)) return false;
  size_t as_good = front_first_above(context, *shop->found,
                                     code_of_chance(chance) - context->attacker.slack - 1);
  return as_good == shop->found->count ||
         less(&context->defender, spent, shop->found->at[as_good].defender);
}

/* `trace` is that of the purchase, or NONE. A point's `right` says that it has been looked around.
 */
static void post(Shop *shop, double chance, Trace trace) {
  Value spent = spent_on(shop);
  if (!is_news(shop, spent, chance)) return;
  bool known = trace != NONE;
  if (!known) trace = 0;
  for (size_t i = 0; !known && i < shop->offers.count; i++)
    if (shop->bought[shop->offers.at[i]])
      trace =
          trace_join(shop->context, shop->risk->traces, trace, trace_of_step(shop->offers.at[i]));
  front_insert(shop->context, shop->found, (Point){spent, code_of_chance(chance), .trace = trace});
  tick(shop->context, shop->found->count);
}

/* The answer is linear in each event, so its slope gives the exact gain. */
static double gain_of(const Shop *shop, const double *slopes, Index step) {
  return slopes[FIRST_EVENT + step] * (1 - shop->risk->chances[step]);
}

static void set_purchase(Shop *shop, Trace trace) {
  set_all(shop, false);
  trace_expand(shop->context, shop->risk->traces, trace, shop->bought);
  for (size_t i = 0; i < shop->offers.count; i++)
    set(shop, shop->offers.at[i], shop->bought[shop->offers.at[i]]);
}

void shop_greedily(Shop *shop, Trace trace) {
  const Semiring *defender = &shop->context->defender;
  bool selling = trace == EVERYTHING;
  if (selling) set_all(shop, true);
  else set_purchase(shop, trace);
  for (;;) {
    double chance = plan_value(shop->plan), highest = 0;
    post(shop, chance, trace);
    if (!shop->offers.count || (chance == 0 && !selling)) return;
    const double *slopes = plan_slopes(shop->plan);
    Value spent = spent_on(shop);
    Index best = NONE;
    for (size_t i = 0; i < shop->offers.count; i++) {
      Index step = shop->offers.at[i];
      Value price = price_of(shop, step);
      if (shop->bought[step] != selling ||
          (!selling && less(defender, shop->risk->budget, combine(defender, spent, price))))
        continue;
      double ratio =
          (selling ? -1 : 1) * gain_for_price(defender, gain_of(shop, slopes, step), price);
      if (best == NONE || ratio > highest) highest = ratio, best = step;
    }
    if (best == NONE) return;
    set(shop, best, !selling);
    if (!selling) trace = trace_join(shop->context, shop->risk->traces, trace, trace_of_step(best));
  }
}

static void look_around(Shop *shop, Point point, uint64_t end) {
  Context *context = shop->context;
  set_purchase(shop, point.trace);
  double chance = plan_value(shop->plan);
  const double *slopes = plan_slopes(shop->plan);
  for (size_t i = 0; i < shop->offers.count && context->ticks < end; i++, tick(context, 60)) {
    Index step = shop->offers.at[i];
    bool had = shop->bought[step];
    double gain = gain_of(shop, slopes, step);
    set(shop, step, !had);
    Value spent = context->defender.op != OP_SUM
                      ? spent_on(shop)
                      : point.defender + (had ? -1 : 1) * price_of(shop, step);
    if (is_news(shop, spent, had ? chance + gain : chance - gain))
      post(shop, plan_value(shop->plan),
           had ? NONE : trace_join(context, shop->risk->traces, point.trace, trace_of_step(step)));
    set(shop, step, had);
  }
}

/* Strides spread the effort over the whole front. */
void shop_around(Shop *shop, uint64_t end) {
  for (bool fresh = true; fresh;) {
    fresh = false;
    for (size_t p = 0; p < shop->found->count; p++, tick(shop->context, 2)) {
      if (shop->context->ticks >= end) return;
      if (shop->found->at[p].right) continue;
      shop->found->at[p].right = fresh = true;
      look_around(shop, shop->found->at[p], end);
      p += shop->found->count / 64;
    }
  }
}

void shop_bound(Shop *shop) {
  Front bound = {0};
  size_t count = shop->offers.count, stride = count / BOUND_STEPS + 1, next = 0;
  set_all(shop, false);
  for (Value price = EMPTY;; price = price_of(shop, shop->offers.at[next])) {
    size_t least = price == EMPTY ? 0 : next + stride;
    while (next < count && (next < least || !less(&shop->context->defender, price,
                                                  price_of(shop, shop->offers.at[next]))))
      set(shop, shop->offers.at[next++], true);
    front_insert(shop->context, &bound,
                 (Point){.defender = price, .attacker = code_of_chance(plan_value(shop->plan))});
    if (next == count) break;
  }
  release(shop->context, shop->risk->bound->at);
  *shop->risk->bound = bound;
}

/* The dearest offer is decided first, and those still open count as bought and free. Buying one
 * leaves that bound's chance as it is. */
bool shop_thoroughly(Shop *shop, uint64_t end) {
  Context *context = shop->context;
  size_t count = shop->offers.count, open = count;
  Value *spent = NEW(context, Value, count + 1);
  double *chances = NEW(context, double, count + 1);
  set_all(shop, true);
  spent[open] = EMPTY;
  chances[open] = plan_value(shop->plan);
  for (; context->ticks < end; tick(context, 60)) {
    bool promising = is_news(shop, spent[open], chances[open]);
    if (promising && open--) {
      spent[open] =
          combine(&context->defender, spent[open + 1], price_of(shop, shop->offers.at[open]));
      chances[open] = chances[open + 1];
      continue;
    }
    if (promising) post(shop, chances[open = 0], NONE);
    for (; open < count && !shop->bought[shop->offers.at[open]]; open++)
      set(shop, shop->offers.at[open], true);
    if (open == count) return true;
    set(shop, shop->offers.at[open], false);
    spent[open] = spent[open + 1];
    chances[open] = plan_value(shop->plan);
  }
  return false;
}
