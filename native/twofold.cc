#include "twofold.h"

#include "hardware.h"

namespace dsys {
namespace {

WIDEST_VECTORS __attribute__((flatten)) void addReal(int count, Twofold factor, const Twofold* __restrict x,
                                                     Twofold* __restrict y) {
  for (int i = 0; i < count; i++) y[i] = y[i] + factor * x[i];
}

WIDEST_VECTORS __attribute__((flatten)) void addComplex(int count, TwofoldComplex factor,
                                                        const TwofoldComplex* __restrict x,
                                                        TwofoldComplex* __restrict y) {
  for (int i = 0; i < count; i++) y[i] = y[i] + factor * x[i];
}

}  // namespace

void addMultiple(int count, Twofold factor, const Twofold* x, Twofold* y) { addReal(count, factor, x, y); }

void addMultiple(int count, TwofoldComplex factor, const TwofoldComplex* x, TwofoldComplex* y) {
  addComplex(count, factor, x, y);
}

}  // namespace dsys
