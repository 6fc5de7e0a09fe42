#pragma once

#include <string_view>

#include "core/types.hpp"

// R's functions of numbers, by name. Each finder gives nullptr for a name that is not of its kind.
namespace lapwing::formula {

using Elementary = double (*)(double);
using Pairwise = double (*)(double, double);  ///< Operators too.
using Statistic = double (*)(core::View sorted);

Elementary elementary_named(std::string_view name);
Pairwise pairwise_named(std::string_view name);
Statistic statistic_named(std::string_view name);

/// To the nearest number with that many decimals, and of two as near to the even one, as R's round().
double rounded(double x, double digits);

constexpr double truth(bool condition) { return condition ? 1 : 0; }

}  // namespace lapwing::formula
