// The functions that expressions in native/routines may use.
#pragma once

#include <cmath>
#include <type_traits>

#include "array.h"
#include "balanced_size.h"

// Unlike given(), this holds even for an array that the chosen options do not read.
#define passed(name) call.has(#name)

namespace dsys {

constexpr double kHuge = 1e300;
constexpr double kEpsilon = 0x1p-52;
constexpr double kRootEpsilon = 0x1p-26;

template <typename First, typename... Rest>
std::common_type_t<First, Rest...> max(First first, Rest... rest) {
  std::common_type_t<First, Rest...> result = first;
  ((result = rest > result ? rest : result), ...);
  return result;
}

template <typename First, typename... Rest>
std::common_type_t<First, Rest...> min(First first, Rest... rest) {
  std::common_type_t<First, Rest...> result = first;
  ((result = rest < result ? rest : result), ...);
  return result;
}

inline Size rows(const Array& array) { return array.rows(); }
inline Size cols(const Array& array) { return array.cols(); }
inline Size length(const Array& array) { return array.length(); }
inline bool given(const Array& array) { return array.given(); }
inline Size ld(const Array& array) { return array.leadingDimension(); }
inline Size capacity(const Array& array) { return array.capacity(); }

// The largest magnitude in a real matrix.
inline double largest(const Array& a) {
  double result = 0;
  for (Size j = 0; j < a.cols(); j++)
    for (Size i = 0; i < a.rows(); i++) result = max(result, std::abs(a(i, j)));
  return result;
}

// Whether the matrix is zero below the given number of subdiagonals.
inline bool isUpperBanded(const Array& a, Size subdiagonals) {
  for (Size j = 0; j < a.cols(); j++)
    for (Size i = j + subdiagonals + 1; i < a.rows(); i++)
      if (!a.isZero(i, j)) return false;
  return true;
}

inline bool isTriangular(const Array& a) { return isUpperBanded(a, 0); }

// Block upper triangular with diagonal blocks of order 1 and 2.
inline bool isQuasiTriangular(const Array& a) {
  for (Size j = 0; j + 2 < a.rows(); j++)
    if (a(j + 1, j) != 0 && a(j + 2, j + 1) != 0) return false;
  return isUpperBanded(a, 1);
}

// Whether each number that is not real is followed by its conjugate.
inline bool isConjugatePaired(const Array& re, const Array& im) {
  for (Size i = 0; i < im.length(); i++) {
    if (im[i] == 0) continue;
    if (i + 1 == im.length() || im[i + 1] != -im[i] || re[i + 1] != re[i]) return false;
    i++;
  }
  return true;
}

// Whether `starts` rises from 0 to `entries`, as the column starts of a sparse matrix do.
inline bool isPartition(const Array& starts, Size entries) {
  for (Size j = 1; j < starts.length(); j++)
    if (starts[j] < starts[j - 1]) return false;
  return starts.length() > 0 && starts[0] == 0 && starts[starts.length() - 1] == entries;
}

}  // namespace dsys
