/* The best attack on any circuit, cycles included. */
#ifndef ADTPF_NETWORK_H
#define ADTPF_NETWORK_H

#include "attack/graph.h"

typedef struct Network Network;

Network *network_open(Context *, const Circuit *);
/* The value of the best attack below `cutoff`, or IMPOSSIBLE; or of any that is below `enough`.
 * `attack` is overwritten with its leaves, free ones included. */
Value network_attack(Network *, const Value *prices, Value cutoff, Value enough, Indices *attack);

#endif
