/* Searches among purchases, each of which a plan values. All add their points to one front. */
#ifndef ADTPF_SHOP_H
#define ADTPF_SHOP_H

#include "risk/plan.h"

typedef struct Shop {
  Context *context;
  Risk *risk;
  Plan *plan;
  Indices offers;
  Front *found;
  uint8_t *bought; /* by step */
} Shop;

Shop shop_open(Risk *, Plan *, const Events *, Front *found);
#define EVERYTHING NONE
/* Adds to a purchase by gain for the price; or from EVERYTHING, sells by loss for the price. */
void shop_greedily(Shop *, Trace from);
/* Tries each point with one defense more or less, until none is new or `end` ticks have passed. */
void shop_around(Shop *, uint64_t end);
/* Overwrites the bound: no budget does better than all the defenses that each fit in it. */
void shop_bound(Shop *);
/* Branch and bound, after which the front is exact. False if `end` ticks pass first. */
bool shop_thoroughly(Shop *, uint64_t end);

#endif
