// Eigenvalues and Schur forms of regular pencils in twice the working precision. Declared in
// routines/kernels.routines.
#include <complex>

#include "twofold_deflation.h"
#include "twofold_schur.h"

namespace dsys {
namespace {

using Complex = std::complex<double>;

void readEigenvalues(const TwofoldMatrix& t, int n, Complex* values) {
  for (int k = 0; k < n; k += blockSize(t, n, k)) {
    values[k] = t(k, k).high;
    if (blockSize(t, n, k) == 1) continue;
    const auto root = [](Twofold x) { return squareRoot(x.high < 0 ? -x : x); };
    values[k].imag((root(t(k, k + 1)) * root(t(k + 1, k))).high);
    values[k + 1] = std::conj(values[k]);
  }
}

bool divide(const TwofoldMatrix& e, std::initializer_list<TwofoldMatrix*> sides) {
  const Elimination<Twofold> factors(e);
  if (factors.isSingular()) return false;
  for (TwofoldMatrix* side : sides) *side = factors.solve(*side);
  return true;
}

}  // namespace
}  // namespace dsys

using dsys::TwofoldMatrix;

extern "C" void twofold_eigenvalues_(const int* n, const double* a, const int* hasE, const double* e,
                                     const double* tolerance, const int* steps, const int* nullities,
                                     int* order, dsys::Complex* values, int* found, double* lastKept,
                                     double* firstDropped) {
  *order = -1;
  TwofoldMatrix t(*n, *n, a);
  if (*hasE) {
    auto finite = dsys::deflate(t, TwofoldMatrix(*n, *n, e), *tolerance, {nullities, nullities + *steps});
    if (!finite || !dsys::divide(finite->e, {&finite->a})) return;
    std::copy(finite->nullities.begin(), finite->nullities.end(), found);
    *lastKept = finite->lastKept, *firstDropped = finite->firstDropped;
    t = std::move(finite->a);
  }
  if (!dsys::toSchurForm(t, t.rows, false)) return;
  dsys::readEigenvalues(t, *order = t.rows, values);
}

extern "C" void twofold_schur_(const int* n, const double* givenA, const int* hasE, const double* givenE,
                               const int* m, const double* givenB, const int* p, const double* givenC,
                               const int* steps, const int* nullities, const int* order, double* high,
                               double* low, dsys::Complex* values, int* failed) {
  *failed = 1;
  TwofoldMatrix a(*n, *n, givenA), b(*n, *m, givenB), c(*p, *n, givenC);
  if (*hasE) {
    TwofoldMatrix e(*n, *n, givenE);
    if (*steps > 0) {
      const std::vector<int> counts(nullities, nullities + *steps);
      const auto right = dsys::deflate(a, e, 0, counts),
                 left = dsys::deflate(transposed(a), transposed(e), 0, counts);
      if (!right || !left) return;
      const TwofoldMatrix w = transposed(left->basis), &v = right->basis;
      a = w * (a * v), e = w * (e * v), b = w * b, c = c * v;
    }
    if (!dsys::divide(e, {&a, &b})) return;
  }
  if (a.rows != *order) return;
  TwofoldMatrix system(*order + *p, *order + *m);
  for (int j = 0; j < *order; j++) {
    std::copy_n(a.column(j), *order, system.column(j));
    std::copy_n(c.column(j), *p, system.column(j) + *order);
  }
  for (int j = 0; j < *m; j++) std::copy_n(b.column(j), *order, system.column(*order + j));
  if (!dsys::toSchurForm(system, *order, true)) return;
  dsys::readEigenvalues(system, *order, values);
  for (const dsys::Twofold entry : system.data) *high++ = entry.high, *low++ = entry.low;
  *failed = 0;
}

extern "C" void twofold_decouple_(const int* n, const int* groups, const int* rows, const int* cols,
                                  double* high, const double* low, int* failed) {
  TwofoldMatrix system(*rows, *cols);
  for (size_t k = 0; k < system.data.size(); k++) system.data[k] = {high[k], low[k]};
  *failed = !dsys::decouple(system, *n, groups);
  for (const dsys::Twofold entry : system.data) *high++ = entry.high;
}
