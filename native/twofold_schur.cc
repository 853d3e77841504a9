#include "twofold_schur.h"

#include <numeric>

#include "hardware.h"

namespace dsys {
namespace {

using Vector = std::vector<Twofold>;

// Orders the states so that A is block upper triangular. Eigenvalues that the pattern fixes then stay exact.
void permute(TwofoldMatrix& m, int n) {
  Grid<char> reaches(n, n);
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) reaches(i, j) = i == j || m(i, j).high != 0;
  for (int k = 0; k < n; k++)
    for (int j = 0; j < n; j++)
      if (reaches(k, j))
        for (int i = 0; i < n; i++) reaches(i, j) |= reaches(i, k);
  std::vector<std::pair<int, int>> keys(n);
  for (int j = 0; j < n; j++) {
    int first = 0;
    while (!(reaches(first, j) && reaches(j, first))) first++;
    keys[j] = {std::count(reaches.column(j), reaches.column(j) + n, 1), first};
  }
  std::vector<int> order(std::max(m.rows, m.cols));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.begin() + n, [&](int i, int j) { return keys[i] < keys[j]; });
  const TwofoldMatrix given = m;
  for (int j = 0; j < m.cols; j++)
    for (int i = 0; i < m.rows; i++) m(i, j) = given(order[i], order[j]);
}

// Osborne's balancing, by powers of two.
void balance(TwofoldMatrix& m, int n) {
  bool changed = true;
  for (int sweep = 0; changed && sweep < 100 + n; sweep++) {
    changed = false;
    for (int k = 0; k < n; k++) {
      double across = 0, down = 0;
      for (int i = 0; i < n; i++) across += magnitude(m(k, i)), down += magnitude(m(i, k));
      if (!(across > 0 && down > 0) || (across < 4 * down && down < 4 * across)) continue;
      const double factor = unitFactor(std::sqrt(down) / std::sqrt(across) * M_SQRT2);
      for (int i = 0; i < m.rows; i++) m(i, k) = m(i, k) * factor;
      for (int j = 0; j < m.cols; j++) m(k, j) = m(k, j) * (1 / factor);
      changed = true;
    }
  }
}

// I - tau v v', with v[0] = 1, takes the vector that it was made from to `image` times the first unit vector.
struct Reflector {
  explicit Reflector(Vector x) : v(std::move(x)), image(v[0]) {
    while (v.size() > 1 && v.back().high == 0) v.pop_back();
    if (v.size() == 1) return;
    double size = 0;
    for (const Twofold entry : v) size = std::max(size, magnitude(entry));
    const double unit = unitFactor(size);
    Twofold squares;
    for (Twofold& entry : v) entry = entry * unit, squares = squares + entry * entry;
    const Twofold beta = v[0].high > 0 ? -squareRoot(squares) : squareRoot(squares), pivot = v[0] - beta;
    for (Twofold& entry : v) entry = entry / pivot;
    v[0] = 1, tau = -pivot / beta, image = beta / unit;
  }
  Vector v;
  Twofold tau, image;
};

// On the `count` columns from `top` on, which lie `stride` apart.
WIDEST_VECTORS __attribute__((flatten)) void reflectRows(const Reflector& h, Twofold* top, int count,
                                                         size_t stride) {
  const int size = h.v.size();
  for (int j = 0; j < count; j++, top += stride) {
    Twofold total = top[0];
    for (int k = 1; k < size; k++) total = total + h.v[k] * top[k];
    total = total * h.tau;
    top[0] = top[0] - total;
    for (int k = 1; k < size; k++) top[k] = top[k] - total * h.v[k];
  }
}

class Schur {
 public:
  Schur(TwofoldMatrix& m, int n, bool whole) : m_(m), n_(n), whole_(whole), high_(n - 1) {}

  bool run() {
    for (int k = 0; k + 2 < n_; k++) annihilate(k + 1, n_ - k - 1, n_);
    double norm = 0;
    for (int j = 0; j < n_; j++)
      for (int i = 0; i < n_; i++) norm = std::max(norm, magnitude(m_(i, j)));
    for (int steps = 0; high_ >= 0;) {
      // A defective eigenvalue converges slowly, and then has to do with an error relative to the norm.
      const double floor = steps < 100 ? 1e-30 * norm : norm;
      for (low_ = high_; low_ > 0 && !isNegligible(low_, floor);) low_--;
      if (low_ > 0) m_(low_, low_ - 1) = 0;
      if (low_ + 1 < high_) {
        if (++steps > 1000) return false;
        francisStep(steps);
        continue;
      }
      if (low_ < high_) standardize();
      high_ = low_ - 1, steps = 0;
    }
    return true;
  }

 private:
  bool isNegligible(int k, double floor) const {
    return magnitude(m_(k, k - 1)) <=
           kTwofoldRounding * (magnitude(m_(k, k)) + magnitude(m_(k - 1, k - 1)) + floor);
  }

  // The similarity on the states from `first` on, whose columns of A are zero from row `end` on.
  void reflect(const Reflector& h, int first, int end) {
    if (h.v.size() == 1) return;
    const int right = whole_ ? m_.cols : high_ + 1;
    reflectRows(h, &m_(first, first), right - first, m_.rows);
    for (const auto& [from, to] : {std::pair(whole_ ? 0 : low_, end), std::pair(n_, m_.rows)}) {
      work_.assign(to - from, 0);
      for (size_t k = 0; k < h.v.size(); k++)
        addMultiple(to - from, h.v[k], m_.column(first + k) + from, work_.data());
      for (size_t k = 0; k < h.v.size(); k++)
        addMultiple(to - from, -(h.tau * h.v[k]), work_.data(), m_.column(first + k) + from);
    }
  }

  // Of `count` entries from the subdiagonal of row `first` down, leaves only the first.
  void annihilate(int first, int count, int end) {
    Twofold* x = &m_(first, first - 1);
    const Reflector h(Vector(x, x + count));
    std::fill_n(x, count, 0);
    x[0] = h.image;
    reflect(h, first, end);
  }

  void francisStep(int steps) {
    // The shifts are the eigenvalues of [a b; c d]. All is in units that keep products in range.
    const double unit =
        unitFactor(magnitude(m_(low_ + 1, low_)) + magnitude(m_(low_, low_) - m_(high_, high_)));
    const auto at = [&](int i, int j) { return m_(i, j) * unit; };
    Twofold a = at(high_ - 1, high_ - 1), b = at(high_ - 1, high_), c = at(high_, high_ - 1),
            d = at(high_, high_);
    if (steps % 10 == 0) {
      const double size = (magnitude(c) + magnitude(at(high_ - 1, high_ - 2))) * (1 + 0.01 * steps);
      a = d = d + 0.75 * size, b = -0.4375 * size, c = size;
    }
    const Twofold corner = at(low_, low_), below = at(low_ + 1, low_);
    reflect(
        Reflector({(corner - a) * (corner - d) - b * c + at(low_, low_ + 1) * below,
                   below * ((corner - a) + (at(low_ + 1, low_ + 1) - d)), below * at(low_ + 2, low_ + 1)}),
        low_, std::min(low_ + 3, high_) + 1);
    for (int k = low_ + 1; k < high_; k++)
      annihilate(k, std::min(3, high_ - k + 1), std::min(k + 3, high_) + 1);
  }

  // A block of two states becomes triangular, or for a complex pair gets equal diagonal entries.
  void standardize() {
    const int k = low_;
    const Twofold gap = (m_(k, k) - m_(k + 1, k + 1)) * 0.5;
    const double unit = unitFactor(magnitude(gap) + magnitude(m_(k, k + 1)) + magnitude(m_(k + 1, k)));
    const Twofold p = gap * unit, b = m_(k, k + 1) * unit, c = m_(k + 1, k) * unit, square = p * p + b * c;
    const auto away = [](Twofold x, Twofold size) { return x.high < 0 ? x - size : x + size; };
    if (square.high >= 0) {
      reflect(Reflector({away(p, squareRoot(square)), c}), k, k + 2);
      m_(k + 1, k) = 0;
      return;
    }
    const Twofold mean = (b + c) * 0.5;
    if (p.high != 0) reflect(Reflector({away(mean, squareRoot(mean * mean + p * p)), -p}), k, k + 2);
    m_(k, k) = m_(k + 1, k + 1) = (m_(k, k) + m_(k + 1, k + 1)) * 0.5;
    // Rounding may have made the pair real.
    if (m_(k + 1, k).high != 0 && m_(k, k + 1).high * std::copysign(1.0, m_(k + 1, k).high) >= 0)
      standardize();
  }

  TwofoldMatrix& m_;
  int n_;
  bool whole_;
  // The rows of the block that is being worked on.
  int low_ = 0, high_;
  Vector work_;
};

}  // namespace

bool toSchurForm(TwofoldMatrix& system, int n, bool whole) {
  for (const Twofold entry : system.data)
    if (!std::isfinite(entry.high)) return false;
  permute(system, n);
  balance(system, n);
  return Schur(system, n, whole).run();
}

bool decouple(TwofoldMatrix& m, int n, const int* groups) {
  std::vector<int> starts;
  for (int j = 0; j < n; starts.push_back(j), j += blockSize(m, n, j))
    for (auto above = starts.rbegin(); above != starts.rend(); ++above) {
      const int i = *above, rows = blockSize(m, n, i), cols = blockSize(m, n, j);
      if (groups[i] == groups[j]) continue;
      // Tii X - X Tjj = -Tij, as one linear system.
      TwofoldMatrix equation(rows * cols, rows * cols), side(rows * cols, 1);
      for (int c = 0; c < cols; c++)
        for (int r = 0; r < rows; r++) {
          const int place = r + c * rows;
          side(place, 0) = -m(i + r, j + c);
          for (int k = 0; k < rows; k++) equation(place, k + c * rows) = m(i + r, i + k);
          for (int k = 0; k < cols; k++)
            equation(place, r + k * rows) = equation(place, r + k * rows) - m(j + k, j + c);
        }
      const Elimination<Twofold> factors(equation);
      if (factors.isSingular()) return false;
      const TwofoldMatrix x = factors.solve(side);
      for (int c = 0; c < cols; c++)
        for (int r = 0; r < rows; r++) {
          const Twofold factor = x(r + c * rows, 0);
          m(i + r, j + c) = 0;
          if (factor.high == 0) continue;
          addMultiple(i, factor, m.column(i + r), m.column(j + c));
          addMultiple(m.rows - n, factor, m.column(i + r) + n, m.column(j + c) + n);
          for (int k = j + cols; k < m.cols; k++) m(i + r, k) = m(i + r, k) - factor * m(j + c, k);
        }
    }
  return true;
}

}  // namespace dsys
