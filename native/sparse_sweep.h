// Transfer function values C K^-1 B for many sums K of the same sparse terms, on several threads.
#pragma once

#include <complex>

#include "sparse_backend.h"

namespace dsys {

struct Sweep {
  int terms, points, inputs, outputs;
  const double* values;                      // for each term, its entries on the pattern
  const std::complex<double>* coefficients;  // terms x points
  const double *b, *c;
  std::complex<double>* results;  // outputs x inputs for each point
  double* corrections;  // for each point the last and the largest correction; -1 where there is no value
};

void runSweep(SparseAnalysis& analysis, const Pattern& pattern, const Sweep& sweep);

}  // namespace dsys
