/* The best attack on a circuit whose leaves have fixed prices. */
#ifndef ADTPF_ATTACK_H
#define ADTPF_ATTACK_H

#include "attack/network.h"
#include "attack/shares.h"

typedef struct Attacker {
  Value *prices;  /* for each node: the caller sets those of the leaves */
  Indices attack; /* after a success, leaves that make the root true, free ones included */
  Context *context;
  Shares *shares; /* one of these two answers */
  Network *network;
} Attacker;

/* The circuit must stay as it is. The memory goes when the context is closed. The second
 * opinion may be NULL. */
Attacker attacker_open(Context *, const Circuit *, const SecondOpinion *);

/* The value of the best attack if that is below `cutoff`, and otherwise IMPOSSIBLE. */
Value best_attack(Attacker *, Value cutoff);
/* The value of an attack of at most `limit`, which need not be the best, or IMPOSSIBLE. */
Value best_attack_within(Attacker *, Value limit);
/* Some attack within the limit, or if there is none, the best below the cutoff. */
Value best_attack_or_within(Attacker *, Value cutoff, Value limit);

#endif
