/* Seeded worlds, 64 to a word. Every purchase meets the same worlds, and was chosen without them,
 * so each mean is unbiased. */
#include "risk/sample.h"

#define MOST_PURCHASES 256
#define MOST_WORLDS (1 << 20)
#define FEWEST_WORLDS 4096
#define MOST_TICKS 3000000000u
#define FEW_HITS 30

typedef struct Sampler {
  Context *context;
  const Risk *risk;
  const Events *events;
  Parents parents;
  uint64_t seed, *draws, *words;
  Index *queue;
  uint8_t *queued;
  double *chances;
} Sampler;

typedef struct Tally {
  Point point;
  uint8_t *bought;
  double sum, smooth, hits;
} Tally;

/* Each bit compares a random number with the chance, digit by digit, until all are decided. */
static uint64_t draw(Sampler *sampler, double chance) {
  uint64_t word = 0;
  for (uint64_t open = UINT64_MAX; open && chance > 0;) {
    uint64_t digits = scramble(scramble(sampler->seed++));
    if ((chance *= 2) >= 1) word |= open & ~digits, open &= digits, chance--;
    else open &= ~digits;
  }
  return word;
}

static double chance_of(const Sampler *sampler, Index event, bool bought) {
  return bought ? sampler->risk->chances[event - FIRST_EVENT] : sampler->events->chances[event];
}

static bool is_bought(const Sampler *sampler, const Tally *tally, Index event) {
  return sampler->events->offered[event] && tally->bought[event - FIRST_EVENT];
}

static double impact_of(const Events *events, const Node *node) {
  for (Index c = 0; c < (node->kind == LEAF ? 1 : node->count); c++) {
    const Node *leaf = node->kind == LEAF ? node : &events->circuit.nodes[node->children[c]];
    if (leaf->kind == LEAF && event_of(leaf) >= events->impacts)
      return events->chances[event_of(leaf)];
  }
  return 1;
}

/* The exact chance given the shared nodes of one world. It sees what is too rare to be hit. */
static double smooth_value(Sampler *sampler, const Tally *tally) {
  const Circuit *circuit = &sampler->events->circuit;
  double *chances = sampler->chances;
  for (Index n = 0; n < circuit->count; n++) {
    const Node *node = &circuit->nodes[n];
    double chance = node->kind == LEAF ? chance_of(sampler, event_of(node),
                                                   is_bought(sampler, tally, event_of(node)))
                                       : node->kind == ALL;
    bool sum = is_sum(sampler->events, n);
    for (Index c = 0; node->kind != LEAF && c < node->count; c++) {
      double child = chances[node->children[c]];
      chance = node->kind == ALL ? chance * child : chance + (sum ? 1 : 1 - chance) * child;
    }
    chances[n] = sampler->parents.first[n + 1] > sampler->parents.first[n] + 1
                     ? (double)(sampler->words[n] & 1)
                     : chance;
  }
  tick(sampler->context, 8 * (uint64_t)circuit->count);
  return chances[root_of(circuit)];
}

static void run_worlds(Sampler *sampler, Tally *tallies, size_t count) {
  const Events *events = sampler->events;
  const Circuit *circuit = &events->circuit;
  Index root;
  Indices outputs = outputs_of(events, &root);
  for (Index n = 0; n < circuit->count; n++) {
    if (circuit->nodes[n].kind != LEAF) continue;
    Index event = event_of(&circuit->nodes[n]);
    sampler->draws[n] = event >= events->impacts
                            ? UINT64_MAX
                            : draw(sampler, chance_of(sampler, event, events->offered[event]));
  }
  for (Tally *tally = tallies; tally < tallies + count; tally++) {
    for (Index n = 0; n < circuit->count; n++) {
      if (circuit->nodes[n].kind != LEAF) continue;
      Index event = event_of(&circuit->nodes[n]);
      sampler->words[n] = events->offered[event] && !is_bought(sampler, tally, event)
                              ? UINT64_MAX
                              : sampler->draws[n];
    }
    derive_words(sampler->context, circuit, sampler->parents, sampler->words, sampler->queue,
                 sampler->queued);
    for (size_t i = 0; i < outputs.count; i++) {
      double hits = 0;
      for (uint64_t word = sampler->words[outputs.at[i]]; word; word &= word - 1) hits++;
      tally->hits += hits;
      tally->sum +=
          hits * (events->is_loss ? impact_of(events, &circuit->nodes[outputs.at[i]]) : 1);
    }
    if (!circuit->cyclic && tally->hits < FEW_HITS)
      tally->smooth += 64 * smooth_value(sampler, tally);
    tick(sampler->context, 3 * (uint64_t)circuit->count);
  }
  tick(sampler->context, 10 * (uint64_t)circuit->count);
}

static void publish(Sampler *sampler, Risk *risk, const Tally *tallies, size_t count,
                    Index worlds) {
  risk->found->count = risk->means->count = 0;
  for (size_t i = 0; i < count; i++) {
    bool rare = !sampler->events->circuit.cyclic && tallies[i].hits < FEW_HITS;
    Point point = tallies[i].point;
    point.attacker = code_of_chance((rare ? tallies[i].smooth : tallies[i].sum) / worlds);
    if (i && point.attacker <= risk->found->at[risk->found->count - 1].attacker +
                                   sampler->context->attacker.slack)
      continue;
    risk->found->at[risk->found->count++] = point;
    risk->means->at[risk->means->count++] =
        (Point){.defender = worlds, .attacker = code_of_chance(tallies[i].sum / worlds)};
  }
}

void sample_purchases(Context *context, Risk *risk, const Events *events, Front purchases) {
  size_t nodes = events->circuit.count,
         count = purchases.count < MOST_PURCHASES ? purchases.count : MOST_PURCHASES;
  Sampler sampler = {context,
                     risk,
                     events,
                     link_parents(context, &events->circuit),
                     0,
                     NEW(context, uint64_t, nodes),
                     NEW(context, uint64_t, nodes),
                     NEW(context, Index, nodes),
                     NEW_ZEROED(context, uint8_t, nodes),
                     NEW(context, double, nodes)};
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
  for (Index worlds = 64; worlds <= most && (worlds <= FEWEST_WORLDS || context->ticks < end);
       worlds += 64) {
    run_worlds(&sampler, tallies, count);
    publish(&sampler, risk, tallies, count, worlds);
    tally(context, COUNT_WORLDS, 64);
  }
}
