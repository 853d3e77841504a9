#pragma once

#include "array.h"

namespace dsys {

// The largest magnitude in a real square matrix once its states have the best units, up to a factor of 16.
double balancedSize(const Array& a);

}  // namespace dsys
