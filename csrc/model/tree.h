/* A model as its author wrote it, without names or values. */
#ifndef ADTPF_TREE_H
#define ADTPF_TREE_H

#include "model/context.h"

#define MOST_NODES 100000000

typedef enum { NODE_ATTACK, NODE_DEFENSE, NODE_AND, NODE_OR, NODE_INH } NodeType;

/* The children of node n are children[first[n]] up to children[first[n + 1]]. An INH has the
 * inhibited node first. Once checked, the root is last, and children come before parents except
 * where an edge closes a cycle. */
typedef struct Tree {
  Index count;
  uint8_t *types;
  uint8_t *defends; /* whether the node is the defender's */
  Index *first, *children;
  bool cyclic;
} Tree;

typedef enum { TREE_OK, TREE_NO_MEMORY, TREE_INVALID } TreeVerdict;

/* Copies what `root` reaches into `checked`, in depth-first order. `order` has room for every
 * node of `draft`, and gets the ones copied. A gate with the wrong children is invalid, and so is a
 * cycle unless `draft->cyclic` allows it. */
TreeVerdict tree_check(const Tree *draft, Index root, Tree *checked, Index *order);
bool tree_allocate(Tree *, size_t nodes, size_t edges);
void tree_free(Tree *);

#endif
