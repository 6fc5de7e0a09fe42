#pragma once

#include "core/types.hpp"

namespace lapwing::formula {

/// The sum of the finite values, bit for bit the same in any order.
double orderless_sum(core::View values);

struct Spread {
  core::Index count = 0;
  double mean = core::not_a_number;
  double sd = core::not_a_number;  ///< With divisor n − 1.
};

/// Of the finite values, and likewise the same in any order.
Spread spread_of(core::View values);

}  // namespace lapwing::formula
