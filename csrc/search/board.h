/* What a search knows about the front of one circuit: points found, and limits proved.
 *
 *   attacker |        ,---- found: purchases that really force these values
 *            |   ,----'
 *          t +...|.......   A threshold t asks for the cheapest purchase that leaves the attacker
 *            |---'          more than t. Its `price` is that of the best one found, and its `floor`
 *            +---+------    the most that is proved. It is open while the floor is below the price.
 *              price        With none open, the points found are the front. */
#ifndef ADTPF_BOARD_H
#define ADTPF_BOARD_H

#include "attack/attack.h"

typedef struct Fact {
  Value threshold, floor;
} Fact;

typedef struct Board {
  Window window;
  Front found;        /* a point's `left` is its place in `purchases`; `right` marks it as news */
  Indices purchases;  /* for each, the number of its traces and then the traces */
  VECTOR(Fact) facts; /* rising in both fields */
} Board;

/* A circuit under search. A purchase is an array of `levels`: each leaf's option, by node. */
typedef struct Problem {
  Context *context;
  const Circuit *circuit;
  Board *board;
  Attacker attacker;
  Indices leaves; /* those with a choice of options */
} Problem;

void problem_open(Problem *, Context *, const Circuit *, Board *, const SecondOpinion *);
Value purchase_price(const Problem *, const Index *levels);
/* Sets the attacker's prices to those of the purchase. */
void deploy(Problem *, const Index *levels);
/* Puts a purchase on the board, given its value, and returns that value held to the cap. */
Value post_purchase(Problem *, const Index *levels, Value value);
/* Finds the value of a purchase and puts it on the board. A value at the cap stands for any
 * higher one. Below the cap, `problem->attacker.attack` is the reply. */
Value try_purchase(Problem *, const Index *levels);

/* The rest is for a defender whose values add up. */
/* With no purchase found, the price is the first that does not tie with the budget. */
Value board_price(Context *, const Board *, Value threshold);
Value board_floor(Context *, const Board *, Value threshold);
void board_prove(Context *, Board *, Value threshold, Value floor);
bool board_is_open(Context *, const Board *, Value threshold);
/* The next threshold with another price, or IMPOSSIBLE. */
Value board_after(Context *, const Board *, Value threshold);
/* The first open threshold from `from` and below `until`, or IMPOSSIBLE. */
Value board_next_open(Context *, const Board *, Value from, Value until);

/* Adds the news and the facts of another board. */
void board_absorb(Context *, Board *, const Board *other);
/* Copies the points and the facts, but not the purchases. */
void board_copy(Context *, Board *to, const Board *from);

/* The points found, with their traces. */
Front board_found(Context *, const Board *, Traces *);
/* Overwrites `bound` with pairs that no purchase can beat. */
void board_bound(Context *, const Board *, Front *bound);
void board_free(Context *, Board *);

#endif
