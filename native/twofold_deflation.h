// Takes the infinite eigenvalues out of a square pencil A - sE, by elimination in twice the working
// precision.
#pragma once

#include <optional>

#include "twofold.h"

namespace dsys {

struct Deflated {
  // The pencil of the finite eigenvalues, and a basis of their right deflating subspace.
  TwofoldMatrix a, e, basis;
  // Entry k counts the infinite Jordan blocks of more than k states.
  std::vector<int> nullities;
  // Relative changes of the data's entries: the least that cancels a pivot, and the most that an entry left
  // out needs.
  double lastKept, firstDropped;
};

// With a positive `tolerance`, an entry counts as zero if that relative change of each entry of the data can
// cancel it, whatever the units. Otherwise `nullities` are imposed. Gives nothing if the pencil turns out to
// be singular.
std::optional<Deflated> deflate(const TwofoldMatrix& a, const TwofoldMatrix& e, double tolerance,
                                const std::vector<int>& nullities);

}  // namespace dsys
