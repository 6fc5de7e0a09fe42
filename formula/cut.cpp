#include "formula/cut.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "formula/cells.hpp"
#include "formula/evaluate.hpp"

namespace lapwing::formula {
namespace {

/// Bands of equal width, with the outer ends moved out by a thousandth of the range.
Vector even_breaks(const Vector& values, Index bands) {
  double low = core::infinity;
  double high = -core::infinity;
  for (const double x : values) {
    low = std::fmin(low, x);
    high = std::fmax(high, x);
  }
  Vector breaks;
  for (Index k = 0; k <= bands; ++k) breaks.push_back(low + k * ((high - low) / bands));
  breaks.front() = low - (high - low) / 1000;
  breaks.back() = high + (high - low) / 1000;
  return breaks;
}

/// Breaks that were written out keep every digit. Computed ones get three, or as many as tell them apart.
std::vector<std::string> end_labels(const Vector& breaks, bool written) {
  for (int digits = written ? 17 : 3;; ++digits) {
    std::vector<std::string> ends;
    for (const double at : breaks) {
      const std::string text = digits < 17 ? fmt::format("{:.{}g}", at, digits) : core::number_text(at);
      ends.push_back(std::isfinite(at) ? text : at < 0 ? "-Inf" : "Inf");
    }
    if (digits == 17 || std::ranges::adjacent_find(ends) == ends.end()) return ends;
  }
}

}  // namespace

std::vector<const Expression*> cut_arguments(const Expression& call) {
  return match_arguments(call, {"x", "breaks", "labels", "include.lowest", "right"}, 2);
}

bool cuts_into_codes(const Expression& call) {
  const Expression* labels = cut_arguments(call)[2];
  return labels != nullptr && labels->kind == Expression::Kind::name && cell_truth(labels->word) == 0;
}

Levels bands_of(const Expression& call, const Table& data) {
  const auto arguments = cut_arguments(call);
  const bool closed = arguments[3] != nullptr && flag_of(*arguments[3]);
  const bool right = arguments[4] == nullptr || flag_of(*arguments[4]);
  const Vector values = numbers_of(*arguments[0], data);
  Vector breaks = constants_of(*arguments[1], data);
  if (breaks.size() == 1 && breaks[0] >= 2 && breaks[0] <= most_coefficients) {
    breaks = even_breaks(values, static_cast<Index>(breaks[0]));
  }
  if (std::ranges::any_of(breaks, [](double at) { return std::isnan(at); })) breaks.clear();
  std::ranges::sort(breaks);
  if (breaks.size() < 2 || std::ranges::adjacent_find(breaks) != breaks.end()) {
    throw InputError(fmt::format("`{}` needs a number of bands, or different breaks, as in `cut(x, c(0, 10, Inf))`",
                                 source_of(call)));
  }
  const bool written = arguments[1]->is_call("c") && columns_in(*arguments[1], data).empty();
  const std::vector<std::string> ends = end_labels(breaks, written);
  const Index bands = count(breaks) - 1;
  Levels levels;
  for (Index k = 0; k < bands; ++k) {
    levels.labels.push_back(fmt::format("{}{},{}{}", !right || (closed && k == 0) ? '[' : '(', ends[k], ends[k + 1],
                                        right || (closed && k == bands - 1) ? ']' : ')'));
  }
  for (const double x : values) {
    const auto above = right ? std::ranges::lower_bound(breaks, x) : std::ranges::upper_bound(breaks, x);
    Index band = static_cast<Index>(above - breaks.begin()) - 1;
    if (closed && x == (right ? breaks.front() : breaks.back())) band = right ? 0 : bands - 1;
    levels.of_row.push_back(std::isnan(x) || band == bands ? -1 : band);
  }
  return levels;
}

}  // namespace lapwing::formula
