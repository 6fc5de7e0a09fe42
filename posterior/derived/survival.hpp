#pragma once

#include <functional>

#include "core/survival.hpp"
#include "formula/expression.hpp"
#include "posterior/derived/program.hpp"

namespace lapwing::posterior {

/// The time of a call of survival(). Throws InputError if the model has no baseline there.
double survival_time(const core::Problem& problem, const formula::Expression& time);

/// Sets the quantity's root. If the expression calls survival() without a time, that makes it a curve: each group has
/// a row for each of some round times.
void compile_over_times(const core::Problem& problem, const formula::Expression& expression,
                        const std::function<Node(const formula::Expression&)>& compile, DerivedQuantity& quantity);

/// The values of a survival node, interleaved. `risks` holds e^η of each row, without its offset.
core::Vector survival_values(const Node& node, core::View risks, std::span<const core::Survival::Cumulative> baselines,
                             double first_time, int lanes);

}  // namespace lapwing::posterior
