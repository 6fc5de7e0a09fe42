#include "studies/study/scores.hpp"

namespace lapwing::studies {

std::vector<Measure> measures_at(View levels) {
  std::vector<Measure> measures = {{"bias"}, {"mse"}, {"rmad"}};
  for (const double level : levels) {
    for (const char* name : {"width", "coverage_hpd", "coverage_equal_tail", "miss_low", "miss_high"}) {
      measures.push_back({name, level});
    }
  }
  return measures;
}

Vector scores_of(const Marginal& posterior, double truth, View levels) {
  const double estimate = std::isnan(posterior.mean()) ? posterior.quantile(0.5) : posterior.mean();
  const double error = estimate - truth;
  Vector scores = {error, error * error, std::abs(error / truth)};
  for (const double level : levels) {
    const auto [low, high] = posterior.hpd(level);
    const bool below = truth < posterior.quantile((1 - level) / 2);
    const bool above = truth > posterior.quantile((1 + level) / 2);
    const bool known = !std::isnan(high - low + truth);
    scores.push_back(high - low);
    for (const bool event : {low <= truth && truth <= high, !below && !above, below, above}) {
      scores.push_back(known ? static_cast<double>(event) : not_a_number);
    }
  }
  return scores;
}

void Average::add(double value) {
  if (!std::isfinite(value)) return;
  const double deviation = value - mean_;
  mean_ += deviation / ++count_;
  squares_ += deviation * (value - mean_);
}

double Average::standard_error() const {
  return count_ > 1 ? std::sqrt(squares_ / (count_ - 1) / count_) : not_a_number;
}

}  // namespace lapwing::studies
