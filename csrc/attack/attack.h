/* The best attack on a circuit whose leaves have fixed prices. */
#ifndef ADTPF_ATTACK_H
#define ADTPF_ATTACK_H

#include "model/circuit.h"

/* Another method for prices that add up, which takes turns on a question that proves slow. */
typedef struct SecondOpinion {
  void *(*open)(Context *, const Circuit *, const Value *prices);
  /* Searches below `cutoff` for about this many ticks, and says whether it has finished. */
  bool (*search)(Context *, void *state, Value cutoff, uint64_t ticks);
  /* The best attack found, or IMPOSSIBLE. Its leaves that are not free are appended. */
  Value (*result)(Context *, void *state, Indices *leaves);
  void (*close)(Context *, void *state);
} SecondOpinion;

typedef struct Attacker {
  Value *prices;  /* for each node: the caller sets those of the leaves */
  Indices attack; /* after a success, leaves that make the root true, free ones included */
  struct AttackSearch *search;
} Attacker;

/* The circuit must stay as it is. The memory goes when the context is closed. The second
 * opinion may be NULL. */
Attacker attacker_open(Context *, const Circuit *, const SecondOpinion *);

/* The value of the best attack if that is below `cutoff`, and otherwise IMPOSSIBLE. */
Value best_attack(Attacker *, Value cutoff);
/* The same for attacks of at most `limit`. */
Value best_attack_within(Attacker *, Value limit);

#endif
