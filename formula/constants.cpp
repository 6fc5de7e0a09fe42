#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/basis.hpp"
#include "formula/evaluate.hpp"
#include "formula/functions.hpp"

namespace lapwing::formula {
namespace {

constexpr double longest_vector = 10'000;

/// Whether it may give other than one number.
bool is_vector(const Expression& node) {
  if (node.kind == Expression::Kind::call) return core::is_one_of(node.word, {"c", "seq", "quantile", "range"});
  return node.is_operation(":") || std::ranges::any_of(node.arguments, is_vector);
}

Vector sequence(const Expression& node, double from, double step, double steps) {
  steps = std::floor(steps + 1e-10);
  if (!(steps >= 0 && steps < longest_vector)) {
    throw InputError(fmt::format("`{}` must give from 1 to {} numbers", source_of(node), longest_vector));
  }
  Vector values = {from};
  for (Index k = 1; k <= steps; ++k) values.push_back(from + k * step);
  return values;
}

Vector stepped(const Expression& call, const Table& data) {
  const auto arguments = match_arguments(call, {"from", "to", "by", "length.out"}, 2);
  const double from = single_number(*arguments[0], data);
  const double to = single_number(*arguments[1], data);
  if (arguments[3] != nullptr) {
    if (arguments[2] != nullptr) throw InputError(fmt::format("`{}` gives too much; drop `by`", source_of(call)));
    const double steps = std::ceil(single_number(*arguments[3], data)) - 1;
    Vector values = sequence(call, from, (to - from) / steps, steps);
    if (steps > 0) values.back() = to;
    return values;
  }
  const double step = arguments[2] != nullptr ? single_number(*arguments[2], data) : to < from ? -1 : 1;
  Vector values = sequence(call, from, step, (to - from) / step);
  values.back() = step > 0 ? std::min(values.back(), to) : std::max(values.back(), to);
  return values;
}

Vector quantiles_of(const Expression& node, const Table& data) {
  const Expression call = without_keyword(without_keyword(node, "na.rm"), "names");
  const bool range = call.word == "range";
  const auto arguments = range ? match_arguments(call, {"x"}, 1) : match_arguments(call, {"x", "probs"}, 1);
  Vector known = numbers_of(*arguments[0], data);
  std::erase_if(known, [](double x) { return std::isnan(x); });
  std::ranges::sort(known);
  Vector values = range                     ? Vector{0, 1}
                  : arguments[1] == nullptr ? Vector{0, 0.25, 0.5, 0.75, 1}
                                            : constants_of(*arguments[1], data);
  for (double& value : values) {
    if (known.empty() || !(value >= 0 && value <= 1)) {
      throw InputError(fmt::format("`{}` needs some values, and probabilities from 0 to 1", source_of(node)));
    }
    value = sorted_quantile(known, value);
  }
  return values;
}

/// Entry by entry, with a single number going with each.
Vector combined(const Expression& node, const Table& data) {
  Vector left = constants_of(node.arguments[0], data);
  if (node.is_operation("(", 1) || node.is_operation("+", 1)) return left;
  Vector right = node.arguments.size() == 1 ? std::exchange(left, {0}) : constants_of(node.arguments[1], data);
  if (left.size() == 1) left.resize(right.size(), left[0]);
  if (right.size() == 1) right.resize(left.size(), right[0]);
  const Pairwise apply = pairwise_named(node.word);
  if (apply == nullptr || left.size() != right.size()) {
    throw InputError(fmt::format("`{}` is not arithmetic on vectors of one length", source_of(node)));
  }
  std::ranges::transform(left, right, left.begin(), apply);
  return left;
}

}  // namespace

double single_number(const Expression& expression, const Table& data) {
  const Vector values = is_vector(expression) ? constants_of(expression, data) : numbers_of(expression, data);
  if (values.empty() || std::ranges::count(values, values[0]) != count(values)) {
    throw InputError(fmt::format("`{}` stands where one number is needed", source_of(expression)));
  }
  return values[0];
}

Vector constants_of(const Expression& expression, const Table& data) {
  if (!is_vector(expression)) return {single_number(expression, data)};
  if (expression.is_call("seq")) return stepped(expression, data);
  if (expression.is_operation(":")) return stepped({Expression::Kind::call, "seq", expression.arguments}, data);
  if (expression.kind == Expression::Kind::operation) return combined(expression, data);
  if (!expression.is_call("c")) return quantiles_of(expression, data);
  Vector all;
  for (const Expression& item : expression.arguments) {
    const Vector values = constants_of(item, data);
    all.insert(all.end(), values.begin(), values.end());
  }
  return all;
}

std::vector<Expression> items_of(const Expression& expression, const Table& data) {
  if (!is_vector(expression)) return {expression};
  std::vector<Expression> items;
  if (expression.is_call("c")) {
    for (const Expression& item : expression.arguments) {
      std::ranges::move(items_of(item, data), std::back_inserter(items));
    }
    return items;
  }
  for (const double value : constants_of(expression, data)) {
    items.push_back({Expression::Kind::number, core::number_text(value)});
  }
  return items;
}

}  // namespace lapwing::formula
