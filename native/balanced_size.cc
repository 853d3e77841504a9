// The largest geometric mean of the magnitudes along a cycle of a matrix's graph, by Karp's method.
#include "balanced_size.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace dsys {
namespace {

constexpr double kNone = -std::numeric_limits<double>::infinity();

double largestCycleMean(const Array& a) {
  const Size n = a.rows();
  std::vector<double> logs(n * n);
  for (Size j = 0; j < n; j++)
    for (Size i = 0; i < n; i++) logs[i + j * n] = std::log(std::abs(a(i, j)));
  // Column k holds the heaviest walk of k steps that ends at each state.
  std::vector<double> walks(n * (n + 1), kNone);
  std::fill_n(walks.begin(), n, 0.0);
  for (Size k = 0; k < n; k++)
    for (Size j = 0; j < n; j++) {
      const double start = walks[j + k * n];
      double* next = &walks[(k + 1) * n];
      for (Size i = 0; i < n; i++) next[i] = std::max(next[i], start + logs[i + j * n]);
    }
  double best = kNone;
  for (Size i = 0; i < n; i++) {
    const double longest = walks[i + n * n];
    if (longest == kNone) continue;
    double least = -kNone;
    for (Size k = 0; k < n; k++) least = std::min(least, (longest - walks[i + k * n]) / (n - k));
    best = std::max(best, least);
  }
  return std::exp(best);
}

}  // namespace

double balancedSize(const Array& a) {
  double largest = 0, shortCycles = 0;
  for (Size j = 0; j < a.cols(); j++)
    for (Size i = 0; i < a.rows(); i++) {
      largest = std::max(largest, std::abs(a(i, j)));
      shortCycles = std::max(shortCycles, std::sqrt(std::abs(a(i, j))) * std::sqrt(std::abs(a(j, i))));
    }
  // Cycles of one or two steps settle it for most matrices, in O(n^2).
  return largest <= 16 * shortCycles ? largest : largestCycleMean(a);
}

}  // namespace dsys
