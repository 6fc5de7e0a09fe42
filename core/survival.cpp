#include "core/survival.hpp"

#include <cmath>

#include "core/random.hpp"

namespace lapwing::core {

Survival::Survival(FollowUp follow_up)
    : entry(std::move(follow_up.entry)),
      exit(std::move(follow_up.exit)),
      expected_hazard(std::move(follow_up.expected_hazard)) {
  double first = not_a_number;
  double last = not_a_number;
  for (const double time : entry) first = std::fmin(first, time);
  for (const double time : exit) last = std::fmax(last, time);
  if (!std::isnan(first)) first_time = first;
  if (!std::isnan(last)) last_time = last;
}

Survival::Outcome Survival::draw(Index row, double eta, const Cumulative& cumulative, Random& random) const {
  const double start = entry[row];
  const double threshold = -std::log(random.uniform());
  if (std::isnan(start + eta + expected_hazard[row])) return {};
  const double before = cumulative(start);
  const auto has_happened = [&](double time) {
    return std::exp(eta) * (cumulative(time) - before) + expected_hazard[row] * (time - start) >= threshold;
  };
  const double end = std::fmin(last_time, 1e300);
  if (!has_happened(end)) return {end, 0};
  // Bisection on the log of the wait, which tables must be able to tell from none.
  double low = std::log(std::fmax(1e-8 * start, 1e-300));
  double high = std::log(end - start);
  for (int step = 0; step < 50; ++step) {
    const double middle = (low + high) / 2;
    (has_happened(start + std::exp(middle)) ? high : low) = middle;
  }
  return {start + std::exp(high), 1};
}

}  // namespace lapwing::core
