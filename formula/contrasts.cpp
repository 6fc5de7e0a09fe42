#include "formula/contrasts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/strings.hpp"
#include "formula/evaluate.hpp"

namespace lapwing::formula {
namespace {

constexpr Index most_ordered_levels = 95;  // As in R.

std::string_view without_prefix(std::string_view name) { return name.substr(name.starts_with("contr.") ? 6 : 0); }

Contrasts numbered(std::string kind, Vector values, Index levels) {
  Contrasts contrasts{.kind = std::move(kind), .values = std::move(values)};
  for (Index k = 1; k <= count(contrasts.values) / levels; ++k) contrasts.names.push_back(fmt::format(".{}", k));
  return contrasts;
}

template <class Entry>
Contrasts tabulated(std::string kind, Index levels, const Entry& entry) {
  Vector values;
  for (Index column = 0; column + 1 < levels; ++column) {
    for (Index level = 0; level < levels; ++level) values.push_back(entry(level, column));
  }
  return numbered(std::move(kind), std::move(values), levels);
}

Contrasts polynomial_contrasts(const Expression& factor, Index levels) {
  if (levels > most_ordered_levels) {
    throw InputError(fmt::format("`{}` has {} ordered levels, and polynomial contrasts take {}; use factor() or rw1()",
                                 source_of(factor), levels, most_ordered_levels));
  }
  // Each is x times the last, cleared of all before it; the three-term recurrence loses its digits by degree 30.
  std::vector<Vector> columns = {Vector(levels, 1 / std::sqrt(levels))};
  const auto dot = [](const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  while (count(columns) < levels) {
    Vector next = columns.back();
    for (Index level = 0; level < levels; ++level) next[level] *= level - 0.5 * (levels - 1);
    for (const Vector& earlier : columns) {
      const double along = dot(next, earlier);
      for (Index level = 0; level < levels; ++level) next[level] -= along * earlier[level];
    }
    const double norm = std::sqrt(dot(next, next));
    for (double& entry : next) entry /= norm;
    columns.push_back(std::move(next));
  }
  Contrasts contrasts = tabulated("polynomial", levels, [&](Index level, Index k) { return columns[k + 1][level]; });
  for (Index k = 0; k + 1 < levels; ++k)
    contrasts.names[k] = k < 3 ? fmt::format(".{}", "LQC"[k]) : fmt::format("^{}", k + 1);
  return contrasts;
}

}  // namespace

bool is_contrast_name(std::string_view name) {
  return core::is_one_of(without_prefix(name), {"treatment", "sum", "helmert", "poly", "SAS"});
}

Contrasts contrasts_of(const Expression& factor, Index levels, const Table& data) {
  if (levels < 2 || levels > most_coefficients) return {};  // Refused later, each for its own reason.
  const auto orders = [](const Expression& argument) { return argument.keyword == "ordered" && flag_of(argument); };
  if (factor.is_call("ordered") || factor.is_call("as.ordered") ||
      (factor.is_call("factor") && std::ranges::any_of(factor.arguments, orders))) {
    return polynomial_contrasts(factor, levels);
  }
  if (!factor.is_call("C")) return {};
  const auto arguments = match_arguments(factor, {"object", "contr"}, 1);
  if (arguments[1] == nullptr) return contrasts_of(*arguments[0], levels, data);
  const std::string_view name = arguments[1]->arguments.empty() ? without_prefix(arguments[1]->word) : "";
  if (name == "treatment") return {};
  if (name == "poly") return polynomial_contrasts(factor, levels);
  if (name == "SAS")
    return tabulated("SAS's", levels, [](Index level, Index column) { return level == column ? 1 : 0; });
  if (name == "sum") {
    return tabulated("sum", levels, [&](Index level, Index column) {
      return level == levels - 1 ? -1 : level == column ? 1 : 0;
    });
  }
  if (name == "helmert") {
    return tabulated("Helmert", levels, [](Index level, Index column) {
      return level <= column ? -1 : level == column + 1 ? level : 0;
    });
  }
  Vector values = arguments[1]->is_call("c") ? constants_of(*arguments[1], data) : Vector();
  if (values.empty() || values.size() % levels != 0 ||
      !std::ranges::all_of(values, [](double x) { return std::isfinite(x); })) {
    throw InputError(
        fmt::format("`{}` needs `treatment`, `sum`, `helmert`, `poly` or `SAS`, or else `c(…)` with a number "
                    "for each of the {} levels in each column",
                    source_of(factor), levels));
  }
  return numbered("its own", std::move(values), levels);
}

}  // namespace lapwing::formula
