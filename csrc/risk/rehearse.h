#ifndef ADTPF_REHEARSE_H
#define ADTPF_REHEARSE_H

#include "risk/events.h"

/* Finds good purchases by sampling, in about this many ticks, for as long as wins are not too rare.
 * Their values are too hopeful to report. Returns the last purchase of the greedy search. */
Trace rehearse(Context *, Risk *, const Events *, uint64_t effort, Front *purchases);

#endif
