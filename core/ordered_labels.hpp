#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lapwing/error.hpp"

namespace lapwing::core {

/// Says why one of several labels has no place among the others, and what to write instead.
class UnorderedLabel : public InputError {
 public:
  UnorderedLabel(std::size_t position, const std::string& cause) : InputError(cause), label(position) {}
  std::size_t label;  ///< Its position among those given.
};

/// The ages from `low` up to but not including `high`, in years: `5-9` is 5 to 10, and `85+` is 85 to infinity.
struct AgeBand {
  double low = 0;
  double high = 0;
};

/// The band of each of a column's distinct labels, such as `0`, `<1`, `1-4`, `5 to 9 years`, `[10,15)`, `Y15-19` and
/// `85 and over`. If all are plain numbers, each runs up to the next and the last is open. Bands may leave gaps.
/// Throws UnorderedLabel at a label that is no age, or that overlaps another.
std::vector<AgeBand> age_bands(std::span<const std::string> labels);

/// Where labels lie on their axis.
struct LabelOrder {
  std::vector<double> places;  ///< Of each label, in `unit`s from some origin.
  std::string kind;            ///< For messages, such as "ISO weeks". Empty for plain numbers.
  std::string unit;            ///< Such as "month".
  bool cyclic = false;         ///< Whether the labels come round again, as `Jan` does, so that any may be the first.
  bool adjoining = false;      ///< Whether they are spans that leave no gaps, however unequal their lengths.
};

/// Orders a column's distinct labels: numbers, years and spans of them, parts of years, weeks, dates or age bands.
/// The column's `name` settles whether `202003` is a month or a week. Throws UnorderedLabel.
LabelOrder order_labels(std::span<const std::string> labels, std::string_view name = {});

}  // namespace lapwing::core
