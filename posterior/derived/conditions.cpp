#include "posterior/derived/conditions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/ordered_labels.hpp"
#include "core/text.hpp"
#include "formula/evaluate.hpp"
#include "formula/functions.hpp"
#include "formula/levels.hpp"
#include "lapwing/error.hpp"

namespace lapwing::posterior {
namespace {

using LevelLabels = std::vector<std::string>;

std::vector<bool> levels_among(const Condition& condition, const LevelLabels& labels, const Table& data) {
  const auto is_same = [](const std::string& label, const std::string& value) {
    return label == value || (core::parse_number(value) && core::parse_number(label) == core::parse_number(value));
  };
  const std::string& given = condition.value;
  LevelLabels values = {given};
  const std::size_t colon = given.find(':');
  const bool is_range = colon != std::string::npos && core::parse_number(given.substr(0, colon));
  if ((given.starts_with("c(") || is_range) && std::ranges::count(labels, given) == 0) {
    values.clear();
    for (const formula::Expression& item : formula::items_of(formula::parse_expression(given), data))
      values.push_back(item.arguments.empty() ? item.word : formula::label_of(item));
  }
  std::vector<bool> chosen(labels.size(), condition.sign == "!=");
  for (const std::string& value : values) {
    bool occurs = false;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (!is_same(labels[k], value)) continue;
      chosen[k] = condition.sign == "=";
      occurs = true;
    }
    if (!occurs)
      throw InputError(fmt::format("`{}` is never `{}`; it has {}", condition.column, value, core::listed(labels)));
  }
  return chosen;
}

/// Ages are in completed years, so `age<=74` and `age<75` both end where the band `70-74` does.
std::vector<bool> bands_beside(const Condition& condition, double age, const LevelLabels& labels) {
  const double cut = condition.sign == "<=" || condition.sign == ">" ? age + 1 : age;
  std::vector<bool> chosen;
  for (const core::AgeBand& band : core::age_bands(labels)) {
    if (band.low < cut && cut < band.high) {
      throw InputError(fmt::format("`{}{}{}` cuts the band `{}` in two; give the age at which a band begins",
                                   condition.column, condition.sign, condition.value, labels[chosen.size()]));
    }
    chosen.push_back((band.low < cut) == condition.sign.starts_with('<'));
  }
  return chosen;
}

std::vector<bool> levels_beside(const Condition& condition, const LevelLabels& labels, const Column& column) try {
  constexpr double oldest = 130;
  const auto number = core::parse_number(condition.value);
  const bool has_numbers = std::ranges::all_of(labels, [](auto& label) { return !!core::parse_number(label); });
  if (number && !has_numbers && *number <= oldest) return bands_beside(condition, *number, labels);
  LevelLabels all = labels;
  if (std::ranges::count(all, condition.value) == 0) all.push_back(condition.value);
  core::Vector places;
  if (number && has_numbers) {
    for (const std::string& label : all) places.push_back(core::parse_number(label).value_or(0));
  } else {
    places = core::order_labels(all, column.name()).places;
  }
  const double cut = places[std::ranges::find(all, condition.value) - all.begin()];
  std::vector<bool> chosen;
  for (std::size_t k = 0; k < labels.size(); ++k)
    chosen.push_back(formula::pairwise_named(condition.sign)(places[k], cut) != 0);
  return chosen;
} catch (const core::UnorderedLabel&) {
  throw InputError(fmt::format("`{}` has no place among {}; list the values, as in `[{}=c(…)]`", condition.value,
                               core::listed(labels, 5), condition.column));
}

}  // namespace

std::vector<bool> rows_meeting(const Condition& condition, const Table& data) {
  const Column& column = data[condition.column];
  const formula::Levels levels = formula::levels_by_value(column);
  const std::vector<bool> chosen = condition.sign == "=" || condition.sign == "!="
                                       ? levels_among(condition, levels.labels, data)
                                       : levels_beside(condition, levels.labels, column);
  std::vector<bool> meets;
  for (const core::Index level : levels.of_row) {
    if (level < 0 && condition.sign != "=")
      throw InputError(fmt::format("{}: `{}` is missing; fill it in", data.where(meets.size()), condition.column));
    meets.push_back(level >= 0 && chosen[level]);
  }
  return meets;
}

}  // namespace lapwing::posterior
