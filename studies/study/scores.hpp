#pragma once

#include <string_view>

#include "lapwing/marginal.hpp"
#include "studies/names.hpp"

namespace lapwing::studies {

/// A figure of a study: the mean over replicates of one score.
struct Measure {
  std::string_view name;
  double level = not_a_number;  ///< Of the interval, if it is about one.
};

std::vector<Measure> measures_at(View levels);

/// How one posterior stands to the truth, for each of measures_at(levels); NaN where that cannot be said.
Vector scores_of(const Marginal& posterior, double truth, View levels);

/// A mean and its standard error, from the values that are finite (Welford's recurrence).
class Average {
 public:
  void add(double value);
  int count() const { return count_; }
  double mean() const { return count_ > 0 ? mean_ : not_a_number; }
  double standard_error() const;

 private:
  int count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace lapwing::studies
