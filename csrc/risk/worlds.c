#include "risk/worlds.h"

Worlds worlds_open(Context *context, const Risk *risk, const Events *events, uint64_t seed) {
  Index count = events->circuit.count;
  Worlds worlds = {context, risk, events, .parents = link_parents(context, &events->circuit),
                   .seed = seed};
  worlds.words = NEW(context, uint64_t, count);
  worlds.queue = NEW(context, Index, count);
  worlds.queued = NEW_ZEROED(context, uint8_t, count);
  for (Index n = 0; n < count; n++)
    if (events->circuit.nodes[n].kind == LEAF) PUSH(context, worlds.leaves, n);
  return worlds;
}

/* Each bit compares a random number with the chance, digit by digit, until all are decided. */
static uint64_t draw(Worlds *worlds, double chance) {
  uint64_t word = 0;
  for (uint64_t open = UINT64_MAX; open && chance > 0;) {
    uint64_t digits = scramble(scramble(worlds->seed++));
    if ((chance *= 2) >= 1) word |= open & ~digits, open &= digits, chance--;
    else open &= ~digits;
  }
  return word;
}

void worlds_draw(Worlds *worlds, uint64_t *draws) {
  const Events *events = worlds->events;
  for (size_t i = 0; i < worlds->leaves.count; i++) {
    Index event = event_of(&events->circuit.nodes[worlds->leaves.at[i]]);
    double chance = events->offered[event] ? worlds->risk->chances[event - FIRST_EVENT]
                                           : events->chances[event];
    draws[i] = event >= events->impacts ? UINT64_MAX : draw(worlds, chance);
  }
  tick(worlds->context, 40 * worlds->leaves.count);
}

static double impact_of(const Events *events, const Node *node) {
  for (Index c = 0; c < (node->kind == LEAF ? 1 : node->count); c++) {
    const Node *leaf = node->kind == LEAF ? node : &events->circuit.nodes[node->children[c]];
    if (leaf->kind == LEAF && event_of(leaf) >= events->impacts)
      return events->chances[event_of(leaf)];
  }
  return 1;
}

Winnings worlds_play(Worlds *worlds, const uint64_t *draws, const uint8_t *bought) {
  const Events *events = worlds->events;
  const Circuit *circuit = &events->circuit;
  for (size_t i = 0; i < worlds->leaves.count; i++) {
    Index n = worlds->leaves.at[i], event = event_of(&circuit->nodes[n]);
    worlds->words[n] =
        events->offered[event] && !bought[event - FIRST_EVENT] ? UINT64_MAX : draws[i];
  }
  derive_words(worlds->context, circuit, worlds->parents, worlds->words, worlds->queue,
               worlds->queued);
  tick(worlds->context, 2 * worlds->leaves.count + worlds->parents.first[circuit->count] / 2);
  Index root;
  Indices outputs = outputs_of(events, &root);
  Winnings won = {0, 0};
  for (size_t i = 0; i < outputs.count; i++) {
    uint64_t word = worlds->words[outputs.at[i]];
    won.any |= word;
    won.sum += count_bits(word) *
               (events->is_loss ? impact_of(events, &circuit->nodes[outputs.at[i]]) : 1);
  }
  return won;
}
