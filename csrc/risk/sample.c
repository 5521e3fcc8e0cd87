/* Every purchase meets the same worlds, and was chosen without them, so each mean is unbiased. */
#include "risk/sample.h"

#include "risk/worlds.h"

#define MOST_PURCHASES 256
#define MOST_WORLDS (1 << 20)
#define FEWEST_WORLDS 4096
#define MOST_TICKS 3000000000u
#define FEW_HITS 30

typedef struct Tally {
  Point point;
  uint8_t *bought;
  double sum, smooth, hits;
} Tally;

static double chance_of(const Worlds *worlds, const Tally *tally, Index event) {
  bool bought = worlds->events->offered[event] && tally->bought[event - FIRST_EVENT];
  return bought ? worlds->risk->chances[event - FIRST_EVENT] : worlds->events->chances[event];
}

/* The exact chance given the shared nodes of one world. It sees what is too rare to be hit. */
static double smooth_value(const Worlds *worlds, const Tally *tally, double *chances) {
  const Circuit *circuit = &worlds->events->circuit;
  for (Index n = 0; n < circuit->count; n++) {
    const Node *node = &circuit->nodes[n];
    double chance =
        node->kind == LEAF ? chance_of(worlds, tally, event_of(node)) : node->kind == ALL;
    bool sum = is_sum(worlds->events, n);
    for (Index c = 0; node->kind != LEAF && c < node->count; c++) {
      double child = chances[node->children[c]];
      chance = node->kind == ALL ? chance * child : chance + (sum ? 1 : 1 - chance) * child;
    }
    bool shared = worlds->parents.first[n + 1] > worlds->parents.first[n] + 1;
    chances[n] = shared ? (double)(worlds->words[n] & 1) : chance;
  }
  tick(worlds->context, 8 * (uint64_t)circuit->count);
  return chances[root_of(circuit)];
}

static bool is_rare(const Worlds *worlds, const Tally *tally) {
  return !worlds->events->circuit.cyclic && tally->hits < FEW_HITS;
}

static void publish(const Worlds *worlds, Risk *risk, const Tally *tallies, size_t count,
                    Index played) {
  Front *found = risk->found;
  found->count = 0;
  for (const Tally *tally = tallies; tally < tallies + count; tally++) {
    Point point = tally->point, *last = found->count ? &found->at[found->count - 1] : NULL;
    point.attacker = code_of_chance((is_rare(worlds, tally) ? tally->smooth : tally->sum) / played);
    if (last && point.attacker <= last->attacker + worlds->context->attacker.slack) continue;
    found->count -=
        last && !less(&worlds->context->defender,
                      with_slack(&worlds->context->defender, last->defender), point.defender);
    risk->means->at[found->count] =
        (Point){.defender = played, .attacker = code_of_chance(tally->sum / played)};
    found->at[found->count++] = point;
  }
  risk->means->count = found->count;
}

void sample_purchases(Context *context, Risk *risk, const Events *events, Front purchases) {
  size_t count = purchases.count < MOST_PURCHASES ? purchases.count : MOST_PURCHASES;
  Worlds worlds = worlds_open(context, risk, events, 0);
  uint64_t *draws = NEW(context, uint64_t, worlds.leaves.count);
  double *chances = NEW(context, double, events->circuit.count);
  Tally tallies[MOST_PURCHASES];
  for (size_t i = 0; i < count; i++) {
    tallies[i] = (Tally){purchases.at[i ? i * (purchases.count - 1) / (count - 1) : 0],
                         .bought = NEW_ZEROED(context, uint8_t, risk->model.tree->count)};
    trace_expand(context, risk->traces, tallies[i].point.trace, tallies[i].bought);
  }
  RESERVE(context, *risk->found, count);
  RESERVE(context, *risk->means, count);
  uint64_t end = context->ticks + MOST_TICKS;
  Index most = enabled(context, TECHNIQUE_PATIENCE) ? MOST_WORLDS : FEWEST_WORLDS;
  for (Index played = 64; played <= most && (played <= FEWEST_WORLDS || context->ticks < end);
       played += 64) {
    worlds_draw(&worlds, draws);
    for (Tally *tally = tallies; tally < tallies + count; tally++) {
      Winnings won = worlds_play(&worlds, draws, tally->bought);
      tally->hits += count_bits(won.any);
      tally->sum += won.sum;
      if (is_rare(&worlds, tally)) tally->smooth += 64 * smooth_value(&worlds, tally, chances);
    }
    publish(&worlds, risk, tallies, count, played);
    tally(context, COUNT_WORLDS, 64);
  }
}
