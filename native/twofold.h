// Numbers and matrices in twice the working precision: each is the unevaluated sum of two doubles (Dekker, "A
// floating-point technique for extending the available precision").
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace dsys {

// Its relative rounding, with some room.
constexpr double kTwofoldRounding = 5e-32;

struct Twofold {
  Twofold(double high = 0, double low = 0) : high(high), low(low) {}
  double high, low;
};

inline Twofold renormalized(double high, double low) {
  const double total = high + low;
  return {total, low - (total - high)};
}

inline Twofold operator-(Twofold a) { return {-a.high, -a.low}; }

inline Twofold operator+(Twofold a, Twofold b) {
  const double total = a.high + b.high, share = total - a.high;
  return renormalized(total, (a.high - (total - share)) + (b.high - share) + (a.low + b.low));
}

inline Twofold operator-(Twofold a, Twofold b) { return a + -b; }

inline Twofold operator*(Twofold a, Twofold b) {
  // The compiler could fuse a plain product into the next sum, which would then no longer be exact.
  const double product = __builtin_fma(a.high, b.high, 0.0);
  return renormalized(product, __builtin_fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

inline Twofold operator/(Twofold a, Twofold b) {
  const double first = a.high / b.high;
  return renormalized(first, (a - b * first).high / b.high);
}

inline Twofold squareRoot(Twofold a) {
  const Twofold first = std::sqrt(a.high);
  return first.high > 0 ? renormalized(first.high, (a - first * first).high / (2 * first.high)) : first;
}

inline double magnitude(Twofold a) { return std::abs(a.high); }

// A power of two that brings `size` near 1.
inline double unitFactor(double size) {
  return size > 0 && std::isfinite(size) ? std::ldexp(1.0, -std::max(std::ilogb(size), -1022)) : 1;
}

struct TwofoldComplex {
  TwofoldComplex(Twofold re = {}, Twofold im = {}) : re(re), im(im) {}
  Twofold re, im;
};

inline double magnitude(TwofoldComplex a) { return magnitude(a.re) + magnitude(a.im); }
inline TwofoldComplex operator-(TwofoldComplex a) { return {-a.re, -a.im}; }
inline TwofoldComplex operator+(TwofoldComplex a, TwofoldComplex b) { return {a.re + b.re, a.im + b.im}; }

inline TwofoldComplex operator*(TwofoldComplex a, TwofoldComplex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

inline TwofoldComplex operator/(TwofoldComplex a, TwofoldComplex b) {
  const double unit = unitFactor(magnitude(b));
  const Twofold re = b.re * unit, im = b.im * unit, square = re * re + im * im;
  return a * TwofoldComplex(re / square * unit, -im / square * unit);
}

// y += factor x: the loop that all costly work is cast in.
void addMultiple(int count, Twofold factor, const Twofold* x, Twofold* y);
void addMultiple(int count, TwofoldComplex factor, const TwofoldComplex* x, TwofoldComplex* y);

// Stored by columns.
template <class Number>
struct Grid {
  Grid(int rows, int cols) : rows(rows), cols(cols), data(static_cast<size_t>(rows) * cols) {}
  Grid(int rows, int cols, const double* values) : Grid(rows, cols) {
    for (size_t k = 0; k < data.size(); k++) data[k] = Number(values[k]);
  }
  static Grid identity(int n) {
    Grid result(n, n);
    for (int k = 0; k < n; k++) result(k, k) = Number(1.0);
    return result;
  }
  Number* column(int j) { return data.data() + static_cast<size_t>(j) * rows; }
  const Number* column(int j) const { return data.data() + static_cast<size_t>(j) * rows; }
  Number& operator()(int i, int j) { return column(j)[i]; }
  const Number& operator()(int i, int j) const { return column(j)[i]; }

  int rows, cols;
  std::vector<Number> data;
};

using TwofoldMatrix = Grid<Twofold>;

template <class Number>
Grid<Number> transposed(const Grid<Number>& a) {
  Grid<Number> result(a.cols, a.rows);
  for (int j = 0; j < a.cols; j++)
    for (int i = 0; i < a.rows; i++) result(j, i) = a(i, j);
  return result;
}

// sum + A B.
template <class Number>
Grid<Number> addProduct(Grid<Number> sum, const Grid<Number>& a, const Grid<Number>& b) {
  for (int j = 0; j < b.cols; j++)
    for (int k = 0; k < b.rows; k++)
      if (magnitude(b(k, j)) != 0) addMultiple(a.rows, b(k, j), a.column(k), sum.column(j));
  return sum;
}

template <class Number>
Grid<Number> operator*(const Grid<Number>& a, const Grid<Number>& b) {
  return addProduct(Grid<Number>(a.rows, b.cols), a, b);
}

// Gaussian elimination with row exchanges. Zero entries cost little.
template <class Number>
class Elimination {
 public:
  explicit Elimination(Grid<Number> a) : lu_(std::move(a)), pivots_(lu_.rows) {
    const int n = lu_.rows;
    for (int k = 0; k < n; k++) {
      int& pivot = pivots_[k] = k;
      for (int i = k + 1; i < n; i++)
        if (magnitude(lu_(i, k)) > magnitude(lu_(pivot, k))) pivot = i;
      if ((singular_ = !(magnitude(lu_(pivot, k)) > 0))) return;
      for (int j = 0; j < n; j++) std::swap(lu_(k, j), lu_(pivot, j));
      for (int i = k + 1; i < n; i++)
        if (magnitude(lu_(i, k)) != 0) lu_(i, k) = lu_(i, k) / lu_(k, k);
      for (int j = k + 1; j < n; j++) below(k, lu_.column(j));
    }
  }

  bool isSingular() const { return singular_; }

  Grid<Number> solve(Grid<Number> b) const {
    for (int j = 0; j < b.cols; j++) {
      Number* x = b.column(j);
      for (int k = 0; k < b.rows; k++) std::swap(x[k], x[pivots_[k]]);
      for (int k = 0; k < b.rows; k++) below(k, x);
      for (int k = b.rows - 1; k >= 0; k--)
        if (magnitude(x[k]) != 0) addMultiple(k, -(x[k] = x[k] / lu_(k, k)), lu_.column(k), x);
    }
    return b;
  }

  Grid<Number> solveTransposed(Grid<Number> b) const {
    const Grid<Number> rows = transposed(lu_);
    const int n = b.rows;
    for (int j = 0; j < b.cols; j++) {
      Number* x = b.column(j);
      for (int k = 0; k < n; k++)
        addMultiple(n - k - 1, -(x[k] = x[k] / lu_(k, k)), rows.column(k) + k + 1, x + k + 1);
      for (int k = n - 1; k >= 0; k--) addMultiple(k, -x[k], rows.column(k), x);
      for (int k = n - 1; k >= 0; k--) std::swap(x[k], x[pivots_[k]]);
    }
    return b;
  }

 private:
  void below(int k, Number* x) const {
    if (magnitude(x[k]) != 0) addMultiple(lu_.rows - k - 1, -x[k], lu_.column(k) + k + 1, x + k + 1);
  }

  Grid<Number> lu_;
  std::vector<int> pivots_;
  bool singular_ = false;
};

}  // namespace dsys
