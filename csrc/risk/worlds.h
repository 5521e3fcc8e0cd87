/* Seeded outcomes of all the events, 64 to a word, and what the attacker wins in them. */
#ifndef ADTPF_WORLDS_H
#define ADTPF_WORLDS_H

#include "risk/events.h"

typedef struct Worlds {
  Context *context;
  const Risk *risk;
  const Events *events; /* which must not have been merged */
  Indices leaves;
  Parents parents;
  uint64_t seed, *words; /* by node */
  Index *queue;
  uint8_t *queued;
} Worlds;

/* What is won in the worlds of one word. */
typedef struct Winnings {
  uint64_t any; /* the worlds in which something is */
  double sum;   /* of its share of the whole impact, over the worlds */
} Winnings;

Worlds worlds_open(Context *, const Risk *, const Events *, uint64_t seed);
/* Draws a word for each of `leaves`, as if every offer were bought. */
void worlds_draw(Worlds *, uint64_t *draws);
Winnings worlds_play(Worlds *, const uint64_t *draws, const uint8_t *bought);

static inline int count_bits(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555u;
  word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
  return (int)(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u >> 56);
}

#endif
