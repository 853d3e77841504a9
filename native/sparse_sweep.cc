// The refinement follows src/analysis/refined-solve.ts, which serves dense matrices.
#include "sparse_sweep.h"

#include <cmath>

#include "hardware.h"
#include "sparse_kernels.h"

namespace dsys {
namespace {

using Complex = std::complex<double>;
using Columns = std::vector<Complex>;

constexpr int kMaxRefinements = 4;
constexpr double kSettled = 1e-10;

double* partsOf(Columns& x) { return reinterpret_cast<double*>(x.data()); }
double sizeOf(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

// Infinite if some entry is not finite.
double largestPart(const Columns& x) {
  double largest = 0;
  for (Complex z : x) {
    if (!std::isfinite(sizeOf(z))) return INFINITY;
    largest = std::max({largest, std::abs(z.real()), std::abs(z.imag())});
  }
  return largest;
}

class Point {
 public:
  Point(const Pattern& pattern, const Sweep& sweep, int index)
      : pattern_(pattern),
        sweep_(sweep),
        index_(index),
        n_(pattern.order),
        entries_(pattern.rowIndices.size()) {}

  void evaluate(SparseAnalysis& analysis) {
    double* corrections = sweep_.corrections + 2 * static_cast<size_t>(index_);
    corrections[0] = corrections[1] = -1;
    Columns sum(entries_);
    for (int t = 0; t < sweep_.terms; t++)
      for (size_t k = 0; k < entries_; k++) sum[k] += coefficient(t) * sweep_.values[t * entries_ + k];
    const auto factors = std::isfinite(largestPart(sum)) ? analysis.factor(partsOf(sum), true) : nullptr;
    if (!factors) return;

    Columns x(sweep_.b, sweep_.b + n_ * sweep_.inputs);
    factors->solve(partsOf(x), sweep_.inputs, false);
    Columns value = observe(x);
    double uncertainty = INFINITY, sensitivity = 0;
    for (int step = 0; step <= kMaxRefinements; step++) {
      Columns change = residual(x, step > 0);
      if (!std::isfinite(largestPart(change))) return;
      factors->solve(partsOf(change), sweep_.inputs, false);
      const Columns correction = observe(change);
      const double size = largestPart(correction), previous = step == 1 ? INFINITY : uncertainty;
      sensitivity = std::max(sensitivity, uncertainty = size);
      if (size > previous) break;
      for (size_t k = 0; k < x.size(); k++) x[k] += change[k];
      bool isSettled = true;
      for (size_t k = 0; k < value.size(); k++)
        isSettled &= sizeOf(correction[k]) <= kSettled * sizeOf(value[k] += correction[k]);
      if (isSettled || size > previous / 4) break;
    }
    if (!std::isfinite(largestPart(value) + sensitivity)) return;
    std::copy(value.begin(), value.end(), sweep_.results + index_ * value.size());
    corrections[0] = uncertainty, corrections[1] = sensitivity;
  }

 private:
  Complex coefficient(int term) const {
    return sweep_.coefficients[static_cast<size_t>(index_) * sweep_.terms + term];
  }

  Columns observe(const Columns& x) const {
    const size_t p = sweep_.outputs;
    Columns y(p * sweep_.inputs);
    for (size_t c = 0; c < static_cast<size_t>(sweep_.inputs); c++)
      for (size_t j = 0; j < n_; j++)
        for (size_t i = 0; i < p; i++) y[c * p + i] += sweep_.c[j * p + i] * x[c * n_ + j];
    return y;
  }

  Columns residual(Columns& x, bool accurate) const {
    Columns rest(sweep_.b, sweep_.b + x.size()), image(n_), low(accurate ? n_ : 0);
    for (int t = 0; t < sweep_.terms; t++) {
      const SparseView term{pattern_.order, pattern_.order, pattern_.columnStarts.data(),
                            pattern_.rowIndices.data(), sweep_.values + t * entries_};
      const double re = coefficient(t).real(), im = coefficient(t).imag();
      for (size_t start = 0; start < x.size(); start += n_) {
        std::fill(image.begin(), image.end(), 0);
        multiplyComplexColumn(term, partsOf(x) + 2 * start, partsOf(image),
                              accurate ? partsOf(low) : nullptr);
        for (size_t i = 0; i < n_; i++)
          rest[start + i] -= Complex(re * image[i].real() - im * image[i].imag(),
                                     re * image[i].imag() + im * image[i].real());
      }
    }
    return rest;
  }

  const Pattern& pattern_;
  const Sweep& sweep_;
  const int index_;
  const size_t n_, entries_;
};

}  // namespace

void runSweep(SparseAnalysis& analysis, const Pattern& pattern, const Sweep& sweep) {
  const double operations = analysis.isReentrant() ? 100.0 * pattern.rowIndices.size() * sweep.points : 0;
  parallelFor(sweep.points, operations, [&](int k) { Point(pattern, sweep, k).evaluate(analysis); });
}

}  // namespace dsys
