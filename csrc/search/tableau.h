/* A small linear program over variables from 0 to 1, by the dual simplex method on a dense tableau.
 * A search copies the tableau at each node, less the variables that it has fixed. */
#ifndef ADTPF_TABLEAU_H
#define ADTPF_TABLEAU_H

#include "model/context.h"

/* Least costs . x, such that each row of the matrix . x is at least its need. */
typedef struct Program {
  Index rows, columns;
  double *costs;
  VECTOR(double) matrix, needs;
} Program;

enum { AT_ZERO, AT_ONE, FREE };

/* Variable `columns + r` is the slack of row r. The last line of the cells is the objective. */
typedef struct Tableau {
  Index width;                     /* the variables out of the basis that may still move */
  double *cells, *amounts, *moves; /* a move is 1 from the lower bound, and -1 from the upper */
  Index *basic, *outside;
  uint8_t *states; /* by column */
  VECTOR(double) room;
} Tableau;

void tableau_begin(Context *, Tableau *, const Program *);
void tableau_copy(Context *, Tableau *to, const Tableau *from, const Program *);
void tableau_fix(Tableau *, const Program *, Index column, uint8_t side);
/* Pivots until no row is violated or the cost passes `cutoff`. Returns a cost that no solution with
 * the fixed variables can beat. It and `reduced` are worked out afresh from the `duals`, so they
 * hold whatever rounding has done to the tableau. */
double tableau_solve(Context *, Tableau *, const Program *, double cutoff, double *duals,
                     double *reduced);
void tableau_solution(const Tableau *, const Program *, double *x);
/* The fractional column whose branches promise most, and its better side; or NONE. */
Index tableau_branch(const Tableau *, const Program *, uint8_t *side);

#endif
