#include "twofold_deflation.h"

#include <array>
#include <numeric>
#include <random>

namespace dsys {
namespace {

// With three directions, the chance to underestimate a sensitivity a hundredfold is about 1e-6.
constexpr int kDirections = 3;
// What is left of terms that cancel exactly, relative to the largest of them.
constexpr double kResidue = 1e-28;

// A value, its derivatives along a few random relative changes of the data, and the largest term that it was
// made of.
struct Entry {
  Twofold value;
  std::array<double, kDirections> slopes{};
  double terms = 0;

  bool isEmpty() const { return terms == 0; }

  // About the relative change of the data that cancels the value.
  double firmness() const {
    if (!(magnitude(value) > kResidue * terms)) return 0;
    double squares = 0;
    for (const double slope : slopes) squares += (slope / value.high) * (slope / value.high);
    return 1 / std::max(1.0, std::sqrt(squares / kDirections));
  }

  Entry over(const Entry& pivot) const {
    Entry result{value / pivot.value};
    for (int k = 0; k < kDirections; k++)
      result.slopes[k] = (slopes[k] - result.value.high * pivot.slopes[k]) / pivot.value.high;
    result.terms = std::max(terms, magnitude(result.value) * pivot.terms) / magnitude(pivot.value);
    return result;
  }

  void subtract(const Entry& factor, const Entry& x) {
    if (x.isEmpty()) return;
    value = value - factor.value * x.value;
    for (int k = 0; k < kDirections; k++)
      slopes[k] -= factor.value.high * x.slopes[k] + factor.slopes[k] * x.value.high;
    terms = std::max({terms, magnitude(factor.value) * x.terms, factor.terms * magnitude(x.value)});
  }
};

Grid<Entry> withSlopes(const TwofoldMatrix& a, std::minstd_rand& random) {
  Grid<Entry> result(a.rows, a.cols);
  for (size_t k = 0; k < a.data.size(); k++) {
    result.data[k] = {a.data[k], {}, magnitude(a.data[k])};
    for (double& slope : result.data[k].slopes) slope = a.data[k].high * (4.0 * random() / random.max() - 2);
  }
  return result;
}

using Places = std::vector<int>;

class Deflation {
 public:
  Deflation(const TwofoldMatrix& a, const TwofoldMatrix& e, double tolerance)
      : a_(withSlopes(a, random_)),
        e_(withSlopes(e, random_)),
        basis_(TwofoldMatrix::identity(a.rows)),
        rows_(a.rows),
        tolerance_(tolerance) {
    std::iota(rows_.begin(), rows_.end(), 0);
    cols_ = rows_;
  }

  // Row operations that leave at least `least` rows of E empty. Those are the constraints on the states.
  Places findConstraints(size_t least) {
    Places rows = rows_, cols = cols_;
    for (int i, j; rows.size() > least && takePivot(e_, rows, cols, i, j);)
      for (const int other : rows) {
        if (e_(other, j).isEmpty()) continue;
        const Entry factor = e_(other, j).over(e_(i, j));
        for (const int k : cols) e_(other, k).subtract(factor, e_(i, k));
        for (const int k : cols_) a_(other, k).subtract(factor, a_(i, k));
        e_(other, j) = {};
      }
    for (const int i : rows)
      for (const int j : cols) {
        firstDropped_ = std::max(firstDropped_, e_(i, j).firmness());
        e_(i, j) = {};
      }
    return rows;
  }

  // Each constraint removes one state. Fails if they are not independent.
  bool impose(Places constraints) {
    for (int i, j; !constraints.empty();) {
      if (!takePivot(a_, constraints, cols_, i, j)) return false;
      rows_.erase(std::find(rows_.begin(), rows_.end(), i));
      for (const int other : cols_) {
        if (a_(i, other).isEmpty()) continue;
        const Entry factor = a_(i, other).over(a_(i, j));
        for (const int k : rows_) {
          a_(k, other).subtract(factor, a_(k, j));
          e_(k, other).subtract(factor, e_(k, j));
        }
        addMultiple(basis_.rows, -factor.value, basis_.column(j), basis_.column(other));
      }
    }
    return true;
  }

  Deflated result(std::vector<int> nullities) const {
    const int n = cols_.size();
    Deflated finite{{n, n}, {n, n}, {basis_.rows, n}, std::move(nullities), lastKept_, firstDropped_};
    for (int j = 0; j < n; j++) {
      std::copy_n(basis_.column(cols_[j]), basis_.rows, finite.basis.column(j));
      for (int i = 0; i < n; i++) {
        finite.a(i, j) = a_(rows_[i], cols_[j]).value;
        finite.e(i, j) = e_(rows_[i], cols_[j]).value;
      }
    }
    return finite;
  }

 private:
  // The largest entry that counts. Its row and its column leave the lists.
  bool takePivot(const Grid<Entry>& m, Places& rows, Places& cols, int& row, int& col) {
    double best = 0;
    for (const int j : cols)
      for (const int i : rows)
        if (magnitude(m(i, j).value) > best && m(i, j).firmness() > tolerance_)
          best = magnitude(m(row = i, col = j).value);
    if (best == 0) return false;
    lastKept_ = std::min(lastKept_, m(row, col).firmness());
    rows.erase(std::find(rows.begin(), rows.end(), row));
    cols.erase(std::find(cols.begin(), cols.end(), col));
    return true;
  }

  std::minstd_rand random_;
  Grid<Entry> a_, e_;
  TwofoldMatrix basis_;
  Places rows_, cols_;
  double tolerance_, lastKept_ = 1, firstDropped_ = 0;
};

}  // namespace

std::optional<Deflated> deflate(const TwofoldMatrix& a, const TwofoldMatrix& e, double tolerance,
                                const std::vector<int>& nullities) {
  Deflation work(a, e, tolerance);
  std::vector<int> found;
  while (tolerance > 0 || found.size() < nullities.size()) {
    const Places constraints = work.findConstraints(tolerance > 0 ? 0 : nullities[found.size()]);
    if (constraints.empty()) break;
    found.push_back(constraints.size());
    if (!work.impose(constraints)) return std::nullopt;
  }
  if (!(tolerance > 0) && found != nullities) return std::nullopt;
  return work.result(found);
}

}  // namespace dsys
