#include <klu.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "failure.h"
#include "sparse_backend.h"

namespace dsys {
namespace {

// U may be this many times larger than the matrix, column by column: one step of refinement makes up for
// that.
constexpr double kMaxGrowth = 1e6;

[[noreturn]] void failWith(const klu_common& common) {
  if (common.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc();
  fail(common.status == KLU_TOO_LARGE ? "TOO_LARGE" : "NATIVE_FAILURE", "KLU failed with status ",
       common.status);
}

class KluFactors : public SparseFactors {
 public:
  KluFactors(klu_symbolic* symbolic, klu_numeric* numeric, const klu_common& common, bool complex)
      : symbolic_(symbolic), numeric_(numeric), common_(common), complex_(complex) {}

  ~KluFactors() override { (complex_ ? klu_z_free_numeric : klu_free_numeric)(&numeric_, &common_); }

  void solve(double* columns, int count, bool transposed) override {
    const int n = symbolic_->n;
    const int solved = complex_ && transposed
                           ? klu_z_tsolve(symbolic_, numeric_, n, count, columns, 0, &common_)
                       : complex_   ? klu_z_solve(symbolic_, numeric_, n, count, columns, &common_)
                       : transposed ? klu_tsolve(symbolic_, numeric_, n, count, columns, &common_)
                                    : klu_solve(symbolic_, numeric_, n, count, columns, &common_);
    if (!solved) failWith(common_);
  }

  // The reciprocal of the pivot growth. It is 0 after an overflow.
  double steadiness(Pattern& pattern, const double* values) {
    (complex_ ? klu_z_rgrowth : klu_rgrowth)(pattern.columnStarts.data(), pattern.rowIndices.data(),
                                             const_cast<double*>(values), symbolic_, numeric_, &common_);
    return common_.rgrowth > 0 ? common_.rgrowth : 0;
  }

  double cost() const override {
    (complex_ ? klu_z_flops : klu_flops)(symbolic_, numeric_, &common_);
    return 15 + common_.flops / (static_cast<double>(numeric_->lnz) + numeric_->unz + numeric_->nzoff);
  }

 private:
  klu_symbolic* symbolic_;
  klu_numeric* numeric_;
  mutable klu_common common_;
  bool complex_;
};

class KluAnalysis : public SparseAnalysis {
 public:
  explicit KluAnalysis(const Pattern& pattern) : pattern_(pattern) {
    klu_defaults(&common_);
    // The default of 0.001 suits circuits; pencils with constraints need firmer pivoting.
    common_.tol = 0.05;
    symbolic_ =
        klu_analyze(pattern_.order, pattern_.columnStarts.data(), pattern_.rowIndices.data(), &common_);
    if (symbolic_ == nullptr) failWith(common_);
  }

  ~KluAnalysis() override {
    klu_free_symbolic(&symbolic_, &common_);
    klu_free_symbolic(&forAnyPivots_, &common_);
  }

  double workPerEntry() const {
    // KLU counts the entries of each block in 32 bits, and a count beyond those comes out negative.
    const double* counts = symbolic_->Lnz;
    if (std::any_of(counts, counts + symbolic_->nblocks, [](double count) { return count < 0; }))
      return INFINITY;
    return symbolic_->est_flops / (symbolic_->lnz + symbolic_->unz);
  }

  // Pivots that each pass the threshold can still grow without bound together. Then the largest are taken,
  // in one ordering and if need be in the other, since even those grow in some.
  std::unique_ptr<SparseFactors> factor(const double* values, bool complex) override {
    klu_symbolic* first = hasWeakDiagonal(values, complex) ? orderingForAnyPivots() : symbolic_;
    auto best = attempt(first, common_.tol, values, complex);
    if (!best) return nullptr;
    double steadiness = best->steadiness(pattern_, values);
    for (int retry = 0; retry < 2 && steadiness * kMaxGrowth < 1; retry++) {
      auto other = attempt(retry == 0 ? orderingForAnyPivots() : symbolic_, 1, values, complex);
      if (!other) return nullptr;
      const double found = other->steadiness(pattern_, values);
      if (found > steadiness) best = std::move(other), steadiness = found;
    }
    return best;
  }

  const char* method() const override { return "klu"; }
  bool isReentrant() const override { return true; }

 private:
  std::unique_ptr<KluFactors> attempt(klu_symbolic* symbolic, double threshold, const double* values,
                                      bool complex) {
    klu_common common = common_;
    common.tol = threshold;
    klu_numeric* numeric =
        (complex ? klu_z_factor : klu_factor)(pattern_.columnStarts.data(), pattern_.rowIndices.data(),
                                              const_cast<double*>(values), symbolic, &common);
    if (numeric != nullptr) return std::make_unique<KluFactors>(symbolic, numeric, common, complex);
    if (common.status != KLU_SINGULAR) failWith(common);
    return nullptr;
  }

  // Whether many of the pivots that the ordering counts on fail KLU's test. The factors could then fill up,
  // as those of a mechanical model in first-order form do at low frequencies.
  bool hasWeakDiagonal(const double* values, bool complex) const {
    const auto sizeAt = [&](size_t k) {
      return complex ? std::abs(values[2 * k]) + std::abs(values[2 * k + 1]) : std::abs(values[k]);
    };
    const auto& [order, starts, rows] = pattern_;
    std::vector<double> units(order, 1e-300);
    for (size_t k = 0; k < rows.size(); k++) units[rows[k]] = std::max(units[rows[k]], sizeAt(k));
    int weak = 0;
    for (int place = 0; place < order; place++) {
      double pivot = 0, largest = 0;
      const int column = symbolic_->Q[place];
      for (int k = starts[column]; k < starts[column + 1]; k++) {
        const double size = sizeAt(k) / units[rows[k]];
        largest = std::max(largest, size);
        if (rows[k] == symbolic_->P[place]) pivot = size;
      }
      weak += pivot < common_.tol * largest;
    }
    return weak > order / 4;
  }

  // COLAMD bounds the fill whichever rows become pivots.
  klu_symbolic* orderingForAnyPivots() {
    const std::lock_guard<std::mutex> held(lock_);
    klu_common common = common_;
    common.ordering = 1;
    if (forAnyPivots_ == nullptr)
      forAnyPivots_ =
          klu_analyze(pattern_.order, pattern_.columnStarts.data(), pattern_.rowIndices.data(), &common);
    if (forAnyPivots_ == nullptr) failWith(common);
    return forAnyPivots_;
  }

  std::mutex lock_;
  klu_symbolic* forAnyPivots_ = nullptr;
  Pattern pattern_;
  klu_common common_;
  klu_symbolic* symbolic_;
};

}  // namespace

std::unique_ptr<SparseAnalysis> analyzeWithKlu(const Pattern& pattern, double maxWorkPerEntry) {
  auto analysis = std::make_unique<KluAnalysis>(pattern);
  if (analysis->workPerEntry() > maxWorkPerEntry) return nullptr;
  return analysis;
}

}  // namespace dsys
