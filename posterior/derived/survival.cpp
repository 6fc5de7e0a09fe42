#include "posterior/derived/survival.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/mixing.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"

namespace lapwing::posterior {
namespace {

using core::count;
using core::Index;
using core::Vector;
using formula::Expression;

const core::Survival& survival_of(const core::Problem& problem) {
  if (!problem.survival) throw InputError("survival() needs the family `weibull` or `cox`");
  return *problem.survival;
}

bool lacks_time(const Expression& node) {
  const bool has_own = std::ranges::count(node.arguments, "", &Expression::keyword) > 0;
  return (node.is_call("survival") && !has_own) || std::ranges::any_of(node.arguments, lacks_time);
}

Expression at_time(Expression node, const std::string& time) {
  for (Expression& argument : node.arguments) argument = at_time(std::move(argument), time);
  if (node.is_call("survival") && std::ranges::count(node.arguments, "", &Expression::keyword) == 0)
    node.arguments.insert(node.arguments.begin(), {Expression::Kind::number, time});
  return node;
}

/// At most 25 multiples of 1, 2 or 5 times a power of ten.
std::vector<std::string> round_times(const core::Survival& survival) {
  if (std::isinf(survival.last_time))
    throw InputError("the data hold no times for a curve; give one, as in survival(5)");
  const double least = (survival.last_time - survival.first_time) / 25;
  const double power = std::pow(10, std::floor(std::log10(least)));
  const double step = power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
  std::vector<std::string> times;
  for (double k = std::ceil(survival.first_time / step - 1e-9); k * step <= survival.last_time * (1 + 1e-12); ++k)
    times.push_back(fmt::format("{:.12g}", k * step));
  return times;
}

}  // namespace

double survival_time(const core::Problem& problem, const Expression& time) {
  const core::Survival& survival = survival_of(problem);
  const double value = formula::constant_of(time);
  const double last = survival.extrapolates ? core::infinity : survival.last_time;
  if (value >= survival.first_time * (1 - 1e-8) && value <= last * (1 + 1e-8)) return value;
  throw InputError(
      fmt::format("the time {:g} is outside the follow-up, which runs from {:g} to {:g}; choose one inside it", value,
                  survival.first_time, survival.last_time));
}

void compile_over_times(const core::Problem& problem, const Expression& expression,
                        const std::function<Node(const Expression&)>& compile, DerivedQuantity& quantity) {
  if (!lacks_time(expression)) {
    quantity.root = compile(expression);
    return;
  }
  const std::vector<std::string> times = round_times(survival_of(problem));
  quantity.root = {.kind = Node::Kind::curve};
  for (const std::string& time : times) quantity.root.parts.push_back(compile(at_time(expression, time)));
  std::vector<std::size_t> groups;
  std::vector<std::string> cells;
  for (Index group = 0; group < quantity.groups; ++group) {
    groups.insert(groups.end(), times.size(), group);
    cells.insert(cells.end(), times.begin(), times.end());
  }
  if (!quantity.labels.columns().empty()) quantity.labels = quantity.labels.select(groups);
  const std::string name = quantity.labels.find("time") == nullptr ? "time" : "survival.time";
  quantity.labels.set({name, std::move(cells)});
  quantity.ordered_columns.insert(quantity.ordered_columns.begin(), name);
  quantity.groups = count(groups);
}

Vector survival_values(const Node& node, core::View risks, std::span<const core::Survival::Cumulative> baselines,
                       double first_time, int lanes) {
  Vector hazards(lanes);
  for (Index lane = 0; lane < count(baselines); ++lane)
    hazards[lane] = baselines[lane](node.time) - baselines[lane](first_time);
  const core::SparseMatrix& map = node.map;
  Vector chances(static_cast<std::size_t>(map.entries()) * lanes);
  for (std::size_t e = 0; e < map.column.size(); ++e) {
    const double* own = &risks[static_cast<std::size_t>(map.column[e]) * lanes];
    for (int lane = 0; lane < lanes; ++lane) chances[e * lanes + lane] = -node.constants[e] * own[lane] * hazards[lane];
  }
  core::apply_to_all(core::Response::exp, chances);
  Vector found(static_cast<std::size_t>(map.rows()) * lanes);
  for (std::size_t row = 0; row < map.rows(); ++row) {
    for (std::size_t e = map.start[row]; e < map.start[row + 1]; ++e) {
      for (int lane = 0; lane < lanes; ++lane) found[row * lanes + lane] += map.value[e] * chances[e * lanes + lane];
    }
  }
  return found;
}

}  // namespace lapwing::posterior
