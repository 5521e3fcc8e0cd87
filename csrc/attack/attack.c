#include "attack/attack.h"

Attacker attacker_open(Context *context, const Circuit *circuit, const SecondOpinion *second) {
  Attacker attacker = {.prices = NEW_ZEROED(context, Value, circuit->count), .context = context};
  if (circuit->cyclic) attacker.network = network_open(context, circuit);
  else attacker.shares = shares_open(context, circuit, second);
  return attacker;
}

static Value ask(Attacker *attacker, Value cutoff, Value enough) {
  tally(attacker->context, COUNT_BEST_ATTACKS, 1);
  if (attacker->network)
    return network_attack(attacker->network, attacker->prices, cutoff, enough, &attacker->attack);
  return shares_attack(attacker->shares, attacker->prices, cutoff, &attacker->attack);
}

Value best_attack(Attacker *attacker, Value cutoff) { return ask(attacker, cutoff, EMPTY); }

Value best_attack_or_within(Attacker *attacker, Value cutoff, Value limit) {
  bool stops_early = attacker->network && attacker->context->attacker.op != OP_CUSTOM;
  Value value = stops_early ? IMPOSSIBLE : best_attack_within(attacker, limit);
  return value != IMPOSSIBLE ? value : ask(attacker, cutoff, stops_early ? limit + 1 : EMPTY);
}

Value best_attack_within(Attacker *attacker, Value limit) {
  const Semiring *semiring = &attacker->context->attacker;
  bool exact = semiring->op == OP_CUSTOM || limit == IMPOSSIBLE;
  Value value = exact ? ask(attacker, IMPOSSIBLE, limit) : ask(attacker, limit + 1, limit + 1);
  return less(semiring, limit, value) ? IMPOSSIBLE : value;
}
