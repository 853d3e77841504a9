// Checks JavaScript's calls to the sparse solvers and owns their memory.
#include "sparse_solver.h"

#include <limits>
#include <map>

#include "boundary.h"
#include "call.h"
#include "diagnostics.h"
#include "expressions.h"
#include "sparse_backend.h"
#include "sparse_sweep.h"

namespace dsys {
namespace {

constexpr const char* kName = "sparse solver";
// Above these the factors have dense blocks, on which the multifrontal method is faster.
constexpr double kMaxKluWorkPerEntry = 25, kMaxLdlWorkPerEntry = 130;

Pattern readPattern(Call& call) {
  Array starts(call.env(), "columnStarts", Element::kInteger, false);
  Array indices(call.env(), "rowIndices", Element::kInteger, false);
  call.open(starts, "columnStarts", true);
  call.open(indices, "rowIndices", true);
  for (Array* array : {&starts, &indices}) array->bind(Mode::kIn, {array->length(), 1}, {});
  const Size order = starts.length() - 1;
  if (order < 1 || order > kMaxDimension || !isPartition(starts, indices.length()))
    fail("INVALID_ARGUMENT",
         "columnStarts must rise from 0 to the number of entries, over at least one column");
  indices.requireRange(0, order - 1);

  const auto* start = static_cast<const int*>(starts.data());
  const auto* index = static_cast<const int*>(indices.data());
  for (Size j = 0; j < order; j++)
    for (int k = start[j] + 1; k < start[j + 1]; k++)
      if (index[k] <= index[k - 1]) fail("INVALID_ARGUMENT", "the row indices of column ", j, " must rise");
  return {static_cast<int>(order), {start, start + order + 1}, {index, index + indices.length()}};
}

class SparseSolver : public Napi::ObjectWrap<SparseSolver> {
 public:
  explicit SparseSolver(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    guarded(info.Env(), kName, [&] {
      Call call(info.Env(), info[0]);
      const Pattern& pattern = pattern_ = readPattern(call);
      const char choice = call.option("backend", "AKM").value_or('A');
      const bool symmetric = call.logical("symmetric").value_or(false);
      order_ = pattern.order;
      entries_ = static_cast<Size>(pattern.rowIndices.size());
      if (entries_ > 0 && choice == 'K')
        analysis_ = analyzeWithKlu(pattern, std::numeric_limits<double>::infinity());
      if (entries_ > 0 && choice == 'A' && !symmetric)
        analysis_ = analyzeWithKlu(pattern, kMaxKluWorkPerEntry);
      if (entries_ > 0 && choice == 'A' && symmetric) analysis_ = analyzeForLdl(pattern, kMaxLdlWorkPerEntry);
      if (!analysis_) analysis_ = analyzeWithMumps(pattern, symmetric);
    });
  }

  template <void (SparseSolver::*Body)(Call&)>
  Napi::Value invoke(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), kName, [&] {
      Call call(info.Env(), info[0]);
      (this->*Body)(call);
      return Napi::Value(info.Env(), call.results());
    });
  }

  // Each method reads all its arguments first, since a getter among them may call dispose().
  void factor(Call& call) {
    const bool complex = Call::required(call.logical("complex"), "complex");
    Array values(call.env(), "values", Element::kReal, false);
    call.open(values, "values", true);
    values.bind(Mode::kIn, {complex ? 2 * entries_ : entries_, 1}, {});
    values.requireFinite("NOT_FINITE");
    if (!analysis_) fail("INVALID_ARGUMENT", "it has been disposed");

    std::unique_ptr<SparseFactors> factors =
        analysis_->factor(static_cast<const double*>(values.data()), complex);
    const Size handle = factors ? ++lastHandle_ : 0;
    const int negativeEigenvalues = factors ? factors->negativeEigenvalues() : -1;
    const double cost = factors ? factors->cost() : 0;
    const std::string method = analysis_->method();
    if (factors) held_[handle] = {std::move(factors), complex};
    call.setNumber("handle", static_cast<double>(handle));
    call.setNumber("negativeEigenvalues", negativeEigenvalues);
    call.setNumber("cost", cost);
    call.setArray("method", Napi::String::New(call.env(), method));
  }

  void solve(Call& call) {
    const Size handle = handleOf(call);
    const bool transposed = call.logical("transposed").value_or(false);
    Array columns(call.env(), "b", find(handle).complex ? Element::kComplex : Element::kReal, true);
    call.open(columns, "b", true);
    const Shape shape{order_, columns.cols()};
    columns.bind(Mode::kInOut, shape, {});
    columns.requireFinite("NOT_FINITE");
    if (shape.cols > 0)
      find(handle).factors->solve(static_cast<double*>(columns.data()), static_cast<int>(shape.cols),
                                  transposed);
    call.setArray("x", columns.result(shape, true));
  }

  void sweep(Call& call) {
    Array terms(call.env(), "terms", Element::kReal, true), b(call.env(), "b", Element::kReal, true);
    Array c(call.env(), "c", Element::kReal, true),
        corrections(call.env(), "corrections", Element::kReal, true);
    Array coefficients(call.env(), "coefficients", Element::kComplex, true);
    Array values(call.env(), "values", Element::kComplex, true);
    call.open(terms, "terms", true);
    call.open(coefficients, "coefficients", true);
    call.open(b, "b", true);
    call.open(c, "c", true);
    const Size count = terms.cols(), points = coefficients.cols(), inputs = b.cols(), outputs = c.rows();
    if (inputs == 0) fail("INVALID_ARGUMENT", "b must have a column");
    const Shape results{outputs, inputs * points};
    values.bind(Mode::kOut, results, {});
    corrections.bind(Mode::kOut, {2, points}, {});
    terms.bind(Mode::kIn, {entries_, count}, {});
    coefficients.bind(Mode::kIn, {count, points}, {});
    b.bind(Mode::kIn, {order_, inputs}, {});
    c.bind(Mode::kIn, {outputs, order_}, {});
    for (const Array* array : {&terms, &coefficients, &b, &c}) array->requireFinite("NOT_FINITE");
    if (!analysis_) fail("INVALID_ARGUMENT", "it has been disposed");
    const auto reals = [](const Array& array) { return static_cast<double*>(array.data()); };
    const auto complexes = [](const Array& array) {
      return static_cast<std::complex<double>*>(array.data());
    };
    runSweep(*analysis_, pattern_,
             {static_cast<int>(count), static_cast<int>(points), static_cast<int>(inputs),
              static_cast<int>(outputs), reals(terms), complexes(coefficients), reals(b), reals(c),
              complexes(values), reals(corrections)});
    call.setArray("values", values.result(results, true));
    call.setArray("corrections", corrections.result({2, points}, true));
  }

  void release(Call& call) { held_.erase(handleOf(call)); }

  void dispose(Call&) {
    held_.clear();
    analysis_.reset();
    pattern_ = {};
  }

 private:
  struct Held {
    std::unique_ptr<SparseFactors> factors;
    bool complex;
    CountedFactorization counted{};
  };

  static Size handleOf(Call& call) { return Call::required(call.integer("handle"), "handle"); }

  Held& find(Size handle) {
    const auto found = held_.find(handle);
    if (found == held_.end()) fail("INVALID_ARGUMENT", "these factors have been released");
    return found->second;
  }

  Pattern pattern_;
  Size order_ = 0;
  Size entries_ = 0;
  Size lastHandle_ = 0;
  // In this order, so that the factors are destroyed before their analysis.
  std::unique_ptr<SparseAnalysis> analysis_;
  std::map<Size, Held> held_;
};

}  // namespace

Napi::Function defineSparseSolver(Napi::Env env) {
  using Solver = SparseSolver;
  return Solver::DefineClass(env, "SparseSolver",
                             {Solver::InstanceMethod("factor", &Solver::invoke<&Solver::factor>),
                              Solver::InstanceMethod("solve", &Solver::invoke<&Solver::solve>),
                              Solver::InstanceMethod("sweep", &Solver::invoke<&Solver::sweep>),
                              Solver::InstanceMethod("release", &Solver::invoke<&Solver::release>),
                              Solver::InstanceMethod("dispose", &Solver::invoke<&Solver::dispose>)});
}

}  // namespace dsys
