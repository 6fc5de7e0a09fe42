#include "model/offsets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.hpp"
#include "formula/sums.hpp"
#include "lapwing/error.hpp"

namespace lapwing::model {
namespace {

/// The Poisson deviance of the counts about the offsets, with an intercept.
double deviance_about(const Vector& offsets, const Vector& counts) {
  const double top = std::ranges::max(offsets);
  Vector terms;
  for (const double offset : offsets) terms.push_back(std::exp(offset - top));
  const double intercept = std::log(orderless_sum(counts) / orderless_sum(terms)) - top;
  for (Index row = 0; row < count(counts); ++row) {
    terms[row] = counts[row] > 0 ? counts[row] * (std::log(counts[row]) - offsets[row] - intercept) : 0;
  }
  return 2 * orderless_sum(terms);
}

bool takes_log(const Expression& node) {
  return (node.kind == Expression::Kind::call && node.word.starts_with("log")) ||
         std::ranges::any_of(node.arguments, takes_log);
}

/// Such as `0.5 * x`, which is how a coefficient is held at a value.
bool is_held_coefficient(const Expression& node) {
  return node.is_operation("*") && (names_in(node.arguments[0]).empty() || names_in(node.arguments[1]).empty());
}

}  // namespace

std::optional<std::string> offset_doubt(const Expression& offset, View values, View total, View counts) {
  const std::string source = source_of(offset);
  if (offset.is_call("log10") || offset.is_call("log2")) {
    return fmt::format("`offset({})` is not on the scale of the predictor, which is the natural log; use log()",
                       source);
  }
  const bool logged = offset.is_call("log") && offset.arguments.size() == 1;
  if (takes_log(offset) && !logged) return {};
  const std::string cure = fmt::format("expected counts and populations enter as `offset(log({}))`", source);
  const auto exceeds = [&](double limit) { return std::ranges::any_of(values, [=](double x) { return x > limit; }); };
  std::optional<std::string> too_large;
  if (!logged && exceeds(30))
    too_large = fmt::format("`offset({})` is far too large for the log scale; {}", source, cure);
  if (is_held_coefficient(offset)) return too_large;

  Vector observed;
  Vector own;
  Vector given;
  Vector other;  // With a log put in, or taken off.
  for (Index row = 0; row < count(counts); ++row) {
    if (std::isnan(counts[row]) || !std::isfinite(total[row]) || (!logged && values[row] == 0 && counts[row] == 0))
      continue;
    if (!logged && values[row] <= 0) return too_large;
    observed.push_back(counts[row]);
    own.push_back(values[row]);
    given.push_back(total[row]);
    other.push_back(total[row] - values[row] + (logged ? std::exp(values[row]) : std::log(values[row])));
  }
  const double events = orderless_sum(observed);
  if (!(events > 0) || !std::ranges::all_of(other, [](double x) { return std::isfinite(x); })) return too_large;
  const double as_given = deviance_about(given, observed);
  const double otherwise = deviance_about(other, observed);
  // Twice the deviance is more than extra-Poisson variation explains, and 10 more than chance does.
  const bool far_better = as_given > 2 * otherwise + 10;
  if (logged) {
    // An expected count that is small and varies little can fit better unlogged by chance, so the name must agree.
    const std::string name = lower_case(source_of(offset.arguments[0]));
    if (!far_better || !(name.find("log") != std::string::npos || name.starts_with("ln") || name == "offset"))
      return {};
    return fmt::format("`offset({})` seems to take the log of a log: the counts follow `offset({})` far better", source,
                       source_of(offset.arguments[0]));
  }
  // Means that differ by factors of millions may leave no fit to carry a warning.
  if (far_better && exceeds(15)) {
    throw InputError(
        fmt::format("`offset({0})` lacks its log, which the counts follow far better; {1}. If it is meant as "
                    "it stands, write `offset(1 * {0})`",
                    source, cure));
  }
  if (too_large) return too_large;
  // Expected counts that vary little fit as well either way, but give themselves away by their total.
  const bool adds_up = std::abs(std::log(orderless_sum(own) / events)) < std::log(1.5) && otherwise < as_given + 2;
  const std::string name = lower_case(source);
  if (!far_better && (!adds_up || name.starts_with("log") || name.starts_with("ln"))) return {};
  return fmt::format("`offset({})` seems to lack its log, as {}; {}", source,
                     far_better ? "the counts follow that far better" : "it adds up to about the observed total", cure);
}

}  // namespace lapwing::model
