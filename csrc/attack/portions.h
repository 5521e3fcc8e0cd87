/* A bound on the best attack, from dividing each shared leaf's price among its uses. */
#ifndef ADTPF_PORTIONS_H
#define ADTPF_PORTIONS_H

#include "attack/graph.h"

typedef struct Portions Portions;

Portions *portions_open(Context *);
/* `costs` are those of a walk, and only guide it. */
void portions_begin(Portions *, const Graph *, const Value *costs);
/* Returns a sum that no attack is below. The graph must have an attack. */
Value portions_bound(Portions *);
/* Makes the leaves behind the last bound free, in prices for the graph's vertices. */
void portions_suggest(const Portions *, Value *prices);
/* Moves the portions towards a bound of `target`. False once that has stopped paying. */
bool portions_move(Portions *, Value target);

#endif
