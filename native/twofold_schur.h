// Similarities in twice the working precision. Each works on the leading n rows and columns of [A B; C D].
#pragma once

#include "twofold.h"

namespace dsys {

// Makes A a real Schur form with standardized blocks, after a permutation and a scaling. Without `whole`,
// only the diagonal blocks are right. Fails if the QR iteration does not converge.
bool toSchurForm(TwofoldMatrix& system, int n, bool whole);

// Removes the couplings in a Schur form between eigenvalues of different `groups`. Fails if two groups share
// one.
bool decouple(TwofoldMatrix& system, int n, const int* groups);

// 1 or 2: the size of the diagonal block that begins in row k.
inline int blockSize(const TwofoldMatrix& t, int n, int k) {
  return k + 1 < n && t(k + 1, k).high != 0 ? 2 : 1;
}

}  // namespace dsys
