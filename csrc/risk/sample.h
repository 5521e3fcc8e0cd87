#ifndef ADTPF_SAMPLE_H
#define ADTPF_SAMPLE_H

#include "risk/events.h"

/* Estimates some of these purchases, which go by price, evenly spread, and overwrites `risk->found`
 * and `risk->means` after each round of worlds. The events must not have been merged. */
void sample_purchases(Context *, Risk *, const Events *, Front purchases);

#endif
