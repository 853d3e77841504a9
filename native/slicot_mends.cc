// Faults inside SLICOT 5.9 that no check of arguments can prevent. The linker's --wrap, set in
// manifest.json, sends the library's own calls of X to __wrap_X; __real_X is the original.
#include <cstddef>
#include <cstring>
#include <functional>
#include <memory>
#include <new>

namespace {

// TG01LY takes one stair after another out of the finite part, and calls DTRCON on each to see that the
// pencil is regular. For a singular pencil a stair can be wider than what is left, and it would go on outside
// its arrays.
thread_local int* finiteOrderLeft = nullptr;

// TG01FD starts the workspace of DTZRZF and DORMRZ inside their scalar factors when A22 has a higher rank
// than E.
class WorkspaceApart {
 public:
  WorkspaceApart(double* work, int length, const double* tau, int reflectors) : work_(work) {
    const std::less<const double*> before;
    if (length < 1 || before(work, tau) || !before(work, tau + reflectors)) return;
    // No exception may pass through Fortran. A length of 0 makes the routine refuse instead.
    own_.reset(new (std::nothrow) double[length]);
    if (own_) work_ = own_.get();
    failed_ = !own_;
  }

  double* data() const { return work_; }
  int* length(int* given) { return failed_ ? &none_ : given; }

 private:
  double* work_;
  std::unique_ptr<double[]> own_;
  bool failed_ = false;
  int none_ = 0;
};

}  // namespace

extern "C" {

using Any = void*;

void __real_tg01ly_(Any, Any, Any, Any, Any, int*, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any, Any,
                    Any, Any, Any, Any, Any, Any, Any, Any, Any);
void __real_dtrcon_(Any, Any, Any, int*, Any, Any, double*, Any, Any, Any, size_t, size_t, size_t);
void __real_dtzrzf_(int*, Any, Any, Any, double*, double*, int*, Any);
void __real_dormrz_(Any, Any, Any, Any, int*, Any, Any, Any, double*, Any, Any, double*, int*, Any, size_t,
                    size_t);

void __wrap_tg01ly_(Any compq, Any compz, Any n, Any m, Any p, int* ranke, Any rnka22, Any a, Any lda, Any e,
                    Any lde, Any b, Any ldb, Any c, Any ldc, Any q, Any ldq, Any z, Any ldz, Any nf,
                    Any niblck, Any iblck, Any tol, Any iwork, Any dwork, Any ldwork, Any info) {
  int left = *ranke;
  finiteOrderLeft = &left;
  __real_tg01ly_(compq, compz, n, m, p, ranke, rnka22, a, lda, e, lde, b, ldb, c, ldc, q, ldq, z, ldz, nf,
                 niblck, iblck, tol, iwork, dwork, ldwork, info);
  finiteOrderLeft = nullptr;
}

void __wrap_dtrcon_(Any norm, Any uplo, Any diag, int* n, Any a, Any lda, double* rcond, Any work, Any iwork,
                    Any info, size_t normLength, size_t uploLength, size_t diagLength) {
  __real_dtrcon_(norm, uplo, diag, n, a, lda, rcond, work, iwork, info, normLength, uploLength, diagLength);
  if (finiteOrderLeft != nullptr && (*finiteOrderLeft -= *n) < 0) *rcond = 0;
}

// TG01GD moves a block up within its own array by DLACPY, whose loop has been compiled to a memcpy.
void __real_dlacpy_(const char*, int*, int*, double*, int*, double*, int*, size_t);
void __wrap_dlacpy_(const char* uplo, int* m, int* n, double* a, int* lda, double* b, int* ldb,
                    size_t length) {
  if (std::strchr("UuLl", *uplo) != nullptr) return __real_dlacpy_(uplo, m, n, a, lda, b, ldb, length);
  for (std::ptrdiff_t j = 0; j < *n && *m > 0; j++)
    std::memmove(b + j * *ldb, a + j * *lda, *m * sizeof(double));
}

// In discrete time MB01WD reads the other triangle of T too, where AB09IY has left old workspace.
void __real_mb01wd_(Any, const char*, Any, Any, int*, Any, Any, Any, Any, Any, Any, double*, int*, Any,
                    size_t, size_t, size_t, size_t);
void __wrap_mb01wd_(Any dico, const char* uplo, Any trans, Any hess, int* n, Any alpha, Any beta, Any r,
                    Any ldr, Any a, Any lda, double* t, int* ldt, Any info, size_t dicoLength,
                    size_t uploLength, size_t transLength, size_t hessLength) {
  const bool upper = *uplo == 'U' || *uplo == 'u';
  for (std::ptrdiff_t j = 0; j < *n; j++)
    for (std::ptrdiff_t i = j + 1; i < *n; i++) t[upper ? i + j * *ldt : j + i * *ldt] = 0;
  __real_mb01wd_(dico, uplo, trans, hess, n, alpha, beta, r, ldr, a, lda, t, ldt, info, dicoLength,
                 uploLength, transLength, hessLength);
}

void __wrap_dtzrzf_(int* m, Any n, Any a, Any lda, double* tau, double* work, int* lwork, Any info) {
  WorkspaceApart apart(work, *lwork, tau, *m);
  __real_dtzrzf_(m, n, a, lda, tau, apart.data(), apart.length(lwork), info);
}

void __wrap_dormrz_(Any side, Any trans, Any m, Any n, int* k, Any l, Any a, Any lda, double* tau, Any c,
                    Any ldc, double* work, int* lwork, Any info, size_t sideLength, size_t transLength) {
  WorkspaceApart apart(work, *lwork, tau, *k);
  __real_dormrz_(side, trans, m, n, k, l, a, lda, tau, c, ldc, apart.data(), apart.length(lwork), info,
                 sideLength, transLength);
}
}
