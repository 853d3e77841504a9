#include <dmumps_c.h>
#include <zmumps_c.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <type_traits>

#include "failure.h"
#include "sparse_backend.h"

namespace dsys {
namespace {

// MUMPS keeps state in Fortran modules: two calls at once end the process, whichever instance they use.
std::mutex mumpsLock;

enum Job { kStart = -1, kEnd = -2, kAnalyze = 1, kFactor = 2, kSolve = 3 };
constexpr int kDefaultCommunicator = -987654;
constexpr int kMaxRetries = 12;
enum Ordering { kGiven = 1, kMinimumFill = 2, kQuasiDenseMinimumDegree = 6 };
// A row below this share of the scaled matrix is null. It is far below rounding, since how near to singular a
// matrix may be is for the caller to judge.
constexpr double kNullPivot = 1e-30;

// The entries that MUMPS reads, counted from 1, and the ordering that its first analysis found.
struct Triplets {
  int order;
  bool symmetric;
  std::vector<int> rows, cols, positions, ordering;
};

// With such a row, the ordering by minimum fill takes time of order n^2. The limit is the one that AMD uses.
bool hasDenseRow(const Triplets& triplets) {
  std::vector<int> degrees(triplets.order + 1);
  for (const auto* indices : {&triplets.rows, &triplets.cols})
    for (int index : *indices) degrees[index]++;
  return *std::max_element(degrees.begin(), degrees.end()) > 10 * std::sqrt(triplets.order);
}

// Holds one analysis and at most one factorization.
template <typename Handle>
class Instance {
  using Scalar = std::remove_pointer_t<decltype(Handle::a)>;

 public:
  explicit Instance(Triplets& triplets) : triplets_(triplets), values_(triplets.rows.size()) {
    handle_.comm_fortran = kDefaultCommunicator;
    handle_.par = 1;
    handle_.sym = triplets.symmetric ? 2 : 0;
    check(run(kStart));
    for (int stream : {1, 2, 3}) control(stream) = -1;
    control(4) = 0;
    control(8) = 7;    // scale at each factorization, since the values change with the shift
    control(14) = 40;  // per cent of extra room for delayed pivots
    control(24) = 1;   // detect null pivots, which would else all be delayed into one dense front
    handle_.cntl[2] = kNullPivot;
    handle_.n = triplets.order;
    handle_.nnz = static_cast<MUMPS_INT8>(values_.size());
    handle_.irn = triplets.rows.data();
    handle_.jcn = triplets.cols.data();
    handle_.a = values_.data();
  }

  ~Instance() { run(kEnd); }

  bool factor(const double* values) {
    for (size_t k = 0; k < values_.size(); k++)
      values_[k] = reinterpret_cast<const Scalar*>(values)[triplets_.positions[k]];
    int status = analyzed_ ? 0 : analyze();
    if (status >= 0) status = run(kFactor);
    for (int retry = 0; (status == -8 || status == -9) && retry < kMaxRetries; retry++) {
      control(14) *= 2;
      status = run(kFactor);
    }
    if (status == -6 || status == -10) return false;
    check(status);
    return global(28) == 0;
  }

  void solve(double* columns, int count, bool transposed) {
    handle_.rhs = reinterpret_cast<Scalar*>(columns);
    handle_.nrhs = count;
    handle_.lrhs = handle_.n;
    control(9) = transposed ? 0 : 1;
    check(run(kSolve));
  }

  int negativePivots() const {
    return triplets_.symmetric && std::is_same_v<Scalar, double> ? global(12) : -1;
  }

  double operationsPerEntry() const {
    const double entries = global(29) < 0 ? -1e6 * global(29) : global(29);
    return handle_.rinfog[2] / entries;
  }

 private:
  int& control(int number) { return handle_.icntl[number - 1]; }
  int global(int number) const { return handle_.infog[number - 1]; }

  int analyze() {
    const bool reuse = !triplets_.ordering.empty();
    control(7) = reuse ? kGiven : hasDenseRow(triplets_) ? kQuasiDenseMinimumDegree : kMinimumFill;
    if (reuse) handle_.perm_in = triplets_.ordering.data();
    const int status = run(kAnalyze);
    analyzed_ = status >= 0;
    // After a column permutation the ordering belongs to another pattern.
    if (analyzed_ && !reuse && global(23) == 0)
      triplets_.ordering.assign(handle_.sym_perm, handle_.sym_perm + handle_.n);
    return status;
  }

  int run(Job job) {
    const std::lock_guard<std::mutex> lock(mumpsLock);
    handle_.job = job;
    if constexpr (std::is_same_v<Scalar, double>)
      dmumps_c(&handle_);
    else
      zmumps_c(&handle_);
    return global(1);
  }

  void check(int status) const {
    if (status == -5 || status == -7 || status == -13) throw std::bad_alloc();
    if (status < 0) fail("NATIVE_FAILURE", "MUMPS failed with INFOG = ", status, ", ", global(2));
  }

  Triplets& triplets_;
  std::vector<Scalar> values_;
  Handle handle_{};
  bool analyzed_ = false;
};

// Borrows the idle instance, if there is one, and leaves its own behind: the analysis is then used again.
template <typename Handle>
class MumpsFactors : public SparseFactors {
 public:
  MumpsFactors(std::unique_ptr<Instance<Handle>>& idle, Triplets& triplets)
      : idle_(idle), instance_(idle ? std::move(idle) : std::make_unique<Instance<Handle>>(triplets)) {}

  ~MumpsFactors() override { idle_ = std::move(instance_); }

  bool factor(const double* values) { return instance_->factor(values); }
  void solve(double* columns, int count, bool transposed) override {
    instance_->solve(columns, count, transposed);
  }
  int negativeEigenvalues() const override { return instance_->negativePivots(); }
  double cost() const override { return 25 + instance_->operationsPerEntry() / 8; }

 private:
  std::unique_ptr<Instance<Handle>>& idle_;
  std::unique_ptr<Instance<Handle>> instance_;
};

class MumpsAnalysis : public SparseAnalysis {
 public:
  MumpsAnalysis(const Pattern& pattern, bool symmetric)
      : triplets_{pattern.order, symmetric, {}, {}, {}, {}} {
    for (int j = 0; j < pattern.order; j++)
      for (int k = pattern.columnStarts[j]; k < pattern.columnStarts[j + 1]; k++) {
        if (symmetric && pattern.rowIndices[k] < j) continue;
        triplets_.rows.push_back(pattern.rowIndices[k] + 1);
        triplets_.cols.push_back(j + 1);
        triplets_.positions.push_back(k);
      }
  }

  std::unique_ptr<SparseFactors> factor(const double* values, bool complex) override {
    if (triplets_.rows.empty()) return nullptr;
    return complex ? factorWith(idleComplex_, values) : factorWith(idleReal_, values);
  }

  const char* method() const override { return triplets_.symmetric ? "mumps-ldl" : "mumps-lu"; }

 private:
  template <typename Handle>
  std::unique_ptr<SparseFactors> factorWith(std::unique_ptr<Instance<Handle>>& idle, const double* values) {
    auto factors = std::make_unique<MumpsFactors<Handle>>(idle, triplets_);
    if (!factors->factor(values)) return nullptr;
    return factors;
  }

  Triplets triplets_;
  std::unique_ptr<Instance<DMUMPS_STRUC_C>> idleReal_;
  std::unique_ptr<Instance<ZMUMPS_STRUC_C>> idleComplex_;
};

}  // namespace

std::unique_ptr<SparseAnalysis> analyzeWithMumps(const Pattern& pattern, bool symmetric) {
  return std::make_unique<MumpsAnalysis>(pattern, symmetric);
}

}  // namespace dsys
