// Values of a transfer function in twice the working precision. Declared in routines/kernels.routines.
#include <cfloat>
#include <complex>

#include "hardware.h"
#include "twofold.h"

namespace dsys {
namespace {

using Complex = std::complex<double>;
using Matrix = Grid<TwofoldComplex>;

struct Realization {
  Matrix a, e, b, c, d;
};

Matrix shiftedPencil(const Realization& system, Complex s) {
  Matrix result = system.a;
  for (size_t k = 0; k < result.data.size(); k++) {
    const Twofold mass = system.e.data[k].re;
    result.data[k] = -result.data[k];
    if (mass.high != 0) result.data[k] = result.data[k] + TwofoldComplex(mass * s.real(), mass * s.imag());
  }
  return result;
}

double largest(const Matrix& a) {
  double size = 0;
  for (const TwofoldComplex& entry : a.data) {
    if (std::isnan(magnitude(entry))) return NAN;
    size = std::max(size, magnitude(entry));
  }
  return size;
}

// The largest entry of |D| + |C| |X| + |Y|' (|B| + (|A| + |s| |E|) |X|).
double firstOrderChange(const Realization& system, double radius, const Matrix& x, const Matrix& y) {
  const auto& [a, e, b, c, d] = system;
  double most = 0;
  std::vector<double> inner(a.rows);
  for (int j = 0; j < x.cols; j++) {
    for (int i = 0; i < a.rows; i++) inner[i] = magnitude(b(i, j));
    for (int k = 0; k < a.rows; k++)
      for (int i = 0; i < a.rows; i++)
        inner[i] += (magnitude(a(i, k)) + radius * magnitude(e(i, k))) * magnitude(x(k, j));
    for (int i = 0; i < c.rows; i++) {
      double total = magnitude(d(i, j));
      for (int k = 0; k < a.rows; k++)
        total += magnitude(c(i, k)) * magnitude(x(k, j)) + magnitude(y(k, i)) * inner[k];
      most = std::max(most, total);
    }
  }
  return most;
}

void sample(const Realization& system, Complex s, Complex* value, double* errors) {
  const Matrix pencil = shiftedPencil(system, s);
  const Elimination<TwofoldComplex> factors(pencil);
  errors[0] = -1;
  if (factors.isSingular()) return;
  Matrix x = factors.solve(system.b), negated = x;
  for (TwofoldComplex& entry : negated.data) entry = -entry;
  const Matrix change = factors.solve(addProduct(system.b, pencil, negated));
  addMultiple(x.data.size(), TwofoldComplex(1.0), change.data.data(), x.data.data());
  const Matrix result = addProduct(system.d, system.c, x);
  const double reach =
      firstOrderChange(system, std::abs(s), x, factors.solveTransposed(transposed(system.c)));
  const double error = largest(system.c * change) + kTwofoldRounding * reach;
  // Otherwise the point is a pole, and rounding alone has kept the pivot from zero.
  if (!std::isfinite(error + largest(result)) || largest(change) > 0.1 * largest(negated)) return;
  for (const TwofoldComplex& entry : result.data) *value++ = {entry.re.high, entry.im.high};
  errors[0] = error;
  errors[1] = DBL_EPSILON / 2 * reach;
}

}  // namespace
}  // namespace dsys

extern "C" void twofold_transfer_(const int* n, const double* a, const int* hasE, const double* e,
                                  const int* m, const double* b, const int* p, const double* c,
                                  const double* d, const int* points, const dsys::Complex* shifts,
                                  dsys::Complex* values, double* errors) {
  using dsys::Matrix;
  const dsys::Realization system{Matrix(*n, *n, a), *hasE ? Matrix(*n, *n, e) : Matrix::identity(*n),
                                 Matrix(*n, *m, b), Matrix(*p, *n, c), Matrix(*p, *m, d)};
  dsys::parallelFor(*points, 20.0 * *n * *n * (*n + *m + *p) * *points, [&](std::ptrdiff_t k) {
    dsys::sample(system, shifts[k], values + k * *p * *m, errors + 2 * k);
  });
}
