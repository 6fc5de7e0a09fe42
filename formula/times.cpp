#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "formula/levels.hpp"
#include "lapwing/error.hpp"

namespace lapwing::formula {
namespace {

using core::count;
using core::Index;
using core::Vector;

/// A label split into its numbers and the rest: `2020Q1` is "#Q#" with 2020 and 1, and a plain number is "#".
struct Stamp {
  std::string pattern;
  Vector fields;
};

Stamp stamp_of(const std::string& label) {
  if (const auto number = core::parse_number(label)) return {"#", {*number}};
  Stamp stamp;
  bool in_number = false;
  for (const char c : label) {
    const bool digit = c >= '0' && c <= '9';
    if (digit && !in_number) stamp.fields.push_back(0);
    if (!digit || !in_number) stamp.pattern += digit ? '#' : c;
    if (digit) stamp.fields.back() = 10 * stamp.fields.back() + (c - '0');
    in_number = digit;
  }
  return stamp;
}

/// Days of the Gregorian calendar, with years that start in March so that the leap day comes last.
double day_number(double year, double month, double day) {
  if (month < 3) {
    year -= 1;
    month += 12;
  }
  return 365 * year + std::floor(year / 4) - std::floor(year / 100) + std::floor(year / 400) +
         std::floor((153 * (month - 3) + 2) / 5) + day;
}

/// The places of stamps of one pattern; empty if the pattern is not known.
Vector places_of(const std::vector<Stamp>& stamps) {
  const Vector& model = stamps[0].fields;
  const auto all = [&](const auto& test) {
    return std::ranges::all_of(stamps, [&](const Stamp& stamp) { return test(stamp.fields); });
  };
  const auto each = [&](const auto& place) {
    Vector places;
    for (const Stamp& stamp : stamps) places.push_back(place(stamp.fields));
    return places;
  };
  const auto first = [](const Vector& f) { return f[0]; };
  const auto month = [](const Vector& f) { return 12 * f[0] + f[1]; };
  if (model.size() == 1) return each(first);
  if (model.empty() || model.size() > 3) return {};
  if (model.size() == 2) {
    // Spans of equal length, such as 2007/08 and 1990-1994.
    const auto length = [](const Vector& f) { return std::fmod(f[1] - std::fmod(f[0], 100) + 100, 100); };
    if (all([&](const Vector& f) { return length(f) == length(model); })) return each(first);
  }
  const std::string& pattern = stamps[0].pattern;
  const bool monthly = all([](const Vector& f) { return f[0] >= 1000 && f[1] >= 1 && f[1] <= 12; });
  if (!monthly || pattern.find_first_of("Ww") != std::string::npos) return {};
  if (pattern.find_first_of("Qq") != std::string::npos) return each([](const Vector& f) { return 4 * f[0] + f[1]; });
  if (model.size() == 2 || all([&](const Vector& f) { return f[2] == model[2]; })) return each(month);
  return each([](const Vector& f) { return day_number(f[0], f[1], f[2]); });
}

/// The first row whose label has not the commonest pattern, or -1.
Index odd_row(const Levels& levels, const std::vector<Stamp>& stamps) {
  std::map<std::string, Index> tally;
  for (const Index level : levels.of_row) ++tally[stamps[level].pattern];
  const auto commonest = std::ranges::max_element(tally, {}, [](const auto& entry) { return entry.second; });
  for (Index row = 0; row < count(levels.of_row); ++row) {
    if (stamps[levels.of_row[row]].pattern != commonest->first) return row;
  }
  return -1;
}

/// Sorts levels by their places, and merges those that share one.
Levels placed(const Levels& levels, const Vector& places) {
  Levels times{.positions = places};
  std::ranges::sort(times.positions);
  times.positions.erase(std::unique(times.positions.begin(), times.positions.end()), times.positions.end());
  times.labels.resize(times.positions.size());
  std::vector<Index> moved;
  for (Index level = 0; level < count(places); ++level) {
    moved.push_back(
        static_cast<Index>(std::ranges::lower_bound(times.positions, places[level]) - times.positions.begin()));
    times.labels[moved.back()] = levels.labels[level];
  }
  for (const Index level : levels.of_row) times.of_row.push_back(moved[level]);
  return times;
}

}  // namespace

Levels times_of(const Table& data, const std::string& column) {
  const Column& cells = data[column];
  const Levels levels = levels_by_value(cells);
  std::vector<Stamp> stamps;
  for (const std::string& label : levels.labels) stamps.push_back(stamp_of(label));
  const bool alike = std::ranges::count(stamps, stamps[0].pattern, &Stamp::pattern) == count(stamps);
  Vector places = alike ? places_of(stamps) : Vector();
  if (places.empty() && !cells.levels().empty()) {
    for (const std::string& label : levels.labels) {
      places.push_back(static_cast<double>(std::ranges::find(cells.levels(), label) - cells.levels().begin()));
    }
  }
  if (!places.empty()) return placed(levels, places);
  const Index row = std::max(odd_row(levels, stamps), 0);
  throw InputError(fmt::format(
      "{}: `{}` in column `{}` has no place in time; write every time as a number, or all as 2020-03, 2020Q1 or "
      "2020-03-31",
      data.where(row), cells.text(row), column));
}

std::optional<std::string> gap_note(const std::string& name, const Levels& times) {
  const Vector& at = times.positions;
  double shortest = core::infinity;
  for (Index k = 1; k < count(at); ++k) shortest = std::min(shortest, at[k] - at[k - 1]);
  std::vector<Index> gaps;
  for (Index k = 1; k < count(at); ++k) {
    if (at[k] - at[k - 1] > 1.001 * shortest) gaps.push_back(k);
  }
  if (gaps.empty()) return std::nullopt;
  return fmt::format("`{}` has {} between `{}` and `{}`; times keep their true spacing", name,
                     gaps.size() == 1 ? "a gap" : fmt::format("{} gaps, the first", gaps.size()),
                     times.labels[gaps[0] - 1], times.labels[gaps[0]]);
}

}  // namespace lapwing::formula
