#include "grid/hyper/rough.hpp"

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"
#include "grid/hyper/summaries.hpp"

namespace lapwing::grid {
namespace {

constexpr Index splits_in_a_round = 64;

Vector prior_cuts(const core::Hyperparameter& hyperparameter, Index unlisted_cuts) {
  const core::Prior& prior = *hyperparameter.prior;
  Vector cuts{0};
  for (const double step : hyperparameter.steps) {
    if (step <= prior.low() || step >= prior.high()) continue;
    const double probability = core::normal_cdf(prior.to_probit(step));
    // Steps that differ by rounding alone are one.
    if (probability > cuts.back() * (1 + 1e-12) && probability < 1 - 1e-12) cuts.push_back(probability);
  }
  for (Index i = 1; hyperparameter.steps.empty() && i < unlisted_cuts; ++i) cuts.push_back(1.0 * i / unlisted_cuts);
  cuts.push_back(1);
  return cuts;
}

}  // namespace

Partition::Partition(Explorer& explorer, double precision)
    : explorer_(explorer), mode_(find_mode(explorer, explorer.start(), 0, 1)) {
  Box whole{.u = mode_.u};
  for (const Index k : explorer.rough()) {
    cuts_.push_back(prior_cuts(explorer.problem().hyperparameters[k], explorer.tuning().unlisted_cuts));
    whole.ranges.push_back({0, count(cuts_.back()) - 1});
  }
  boxes_.push_back(std::move(whole));
  split({true}, std::min(3 + 2 * count(cuts_), 8));
  mode_ = find_mode(explorer, best().u, best().stratum, 1);

  explorer.announce("scanning the steps", 0);
  const bool exact = cuts_.size() == 1 && has_listed_steps(0);
  if (exact && count(cuts_[0]) <= explorer.affordable(0.5, 128, 4096)) {
    split(std::vector<bool>(boxes_.size(), true), 12);
  }
  const Index most_boxes = exact ? explorer.affordable(3, 512, 8192) : explorer.affordable(0.3, 512, 2048);
  while (count(boxes_) < most_boxes) {
    const std::vector<bool> chosen = worth_splitting(splits_in_a_round);
    if (std::find(chosen.begin(), chosen.end(), true) == chosen.end()) break;
    split(chosen, 1);
  }
  mode_ = find_mode(explorer, best().u, best().stratum, precision);
}

const core::Prior& Partition::prior(Index k) const {
  return *explorer_.problem().hyperparameters[explorer_.rough()[k]].prior;
}

bool Partition::has_listed_steps(Index k) const {
  return !explorer_.problem().hyperparameters[explorer_.rough()[k]].steps.empty();
}

const Partition::Box& Partition::best() const {
  return *std::max_element(boxes_.begin(), boxes_.end(),
                           [](const Box& a, const Box& b) { return a.height < b.height; });
}

Index Partition::widest_axis(const Box& box) const {
  Index widest = -1;
  double most = 0;
  for (Index k = 0; k < count(cuts_); ++k) {
    const auto [first, last] = box.ranges[k];
    if (last - first == 1 || cuts_[k][last] - cuts_[k][first] <= most) continue;
    widest = k;
    most = cuts_[k][last] - cuts_[k][first];
  }
  return widest;
}

std::vector<bool> Partition::worth_splitting(Index most) const {
  const double floor = best().height - explorer_.tuning().split_drop;
  std::vector<std::pair<double, Index>> candidates;
  for (Index i = 0; i < count(boxes_); ++i) {
    const Box& box = boxes_[i];
    // Half the log evidence and all of the log prior mass, so that wide boxes in the tails get their turn.
    if (box.height > floor && widest_axis(box) >= 0)
      candidates.emplace_back(box.height + explorer_.stratum(box.stratum).log_mass, i);
  }
  std::sort(candidates.rbegin(), candidates.rend());
  std::vector<bool> chosen(boxes_.size());
  for (Index i = 0; i < std::min(most, count(candidates)); ++i) chosen[candidates[i].second] = true;
  return chosen;
}

void Partition::split(const std::vector<bool>& chosen, int times) {
  std::vector<Box> whole;
  std::vector<Box> parts;
  for (Index i = 0; i < count(boxes_); ++i) (chosen[i] ? parts : whole).push_back(std::move(boxes_[i]));
  for (int time = 0; time < times; ++time) {
    for (Index i = count(parts) - 1; i >= 0; --i) {
      const Index k = widest_axis(parts[i]);
      if (k < 0) continue;
      Box upper = parts[i];
      parts[i].ranges[k].last = upper.ranges[k].first = (upper.ranges[k].first + upper.ranges[k].last) / 2;
      parts.push_back(std::move(upper));
    }
  }
  measure(parts);
  boxes_ = std::move(whole);
  boxes_.insert(boxes_.end(), parts.begin(), parts.end());
}

void Partition::measure(std::span<Box> boxes) {
  std::vector<Request> requests;
  for (Box& box : boxes) {
    Stratum stratum;
    for (Index k = 0; k < count(cuts_); ++k) {
      const auto [first, last] = box.ranges[k];
      const Index middle = (first + last) / 2;
      stratum.values.push_back(prior(k).from_probit(core::probit((cuts_[k][middle] + cuts_[k][middle + 1]) / 2)));
      stratum.log_mass += std::log(cuts_[k][last] - cuts_[k][first]);
    }
    box.stratum = explorer_.add_stratum(std::move(stratum));
    requests.push_back({.u = box.u, .stratum = box.stratum, .tolerance = 0.02, .gradient = true, .keep = false});
    if (box.point >= 0 && explorer_[box.point].usable()) requests.back().near = {box.point};
  }
  Index index = explorer_.probe(requests);
  for (Box& box : boxes) {
    const Point& point = explorer_[box.point = index++];
    box.height = point.log_density;
    if (!point.usable()) continue;
    // One Newton step, of bounded length, stands in for the search on this stratum.
    const Vector step = times(mode_.covariance, point.gradient);
    const double part = 1 / std::max(std::sqrt(inner(step, step)), 1.0);
    box.height += part * (1 - part / 2) * inner(step, point.gradient);
    for (Index k = 0; k < count(step); ++k) box.u[k] += part * step[k];
  }
}

std::vector<Seed> Partition::seeds() const {
  const double floor =
      std::min(best().height, explorer_.dimension() > 0 ? mode_.log_density : infinity) - explorer_.tuning().seed_drop;
  std::vector<Seed> seeds;
  for (const Box& box : boxes_) {
    if (box.height > floor) seeds.push_back({box.u, box.stratum});
  }
  return seeds;
}

Vector Partition::rough_masses() const {
  const double top = best().height;
  double total = 0;
  for (const Box& box : boxes_) total += std::exp(box.height - top);
  Vector masses(explorer_.strata());
  for (const Box& box : boxes_) masses[box.stratum] = std::exp(box.height - top) / total;
  return masses;
}

Marginal Partition::marginal(Index k, View stratum_masses) const {
  const Vector& cuts = cuts_[k];
  Vector masses(cuts.size() - 1);
  for (const Box& box : boxes_) {
    const auto [first, last] = box.ranges[k];
    const double density = stratum_masses[box.stratum] / (cuts[last] - cuts[first]);
    for (Index i = first; density > 0 && i < last; ++i) masses[i] += density * (cuts[i + 1] - cuts[i]);
  }
  return stepped_marginal(prior(k), cuts, masses);
}

double Partition::unresolved(View stratum_masses) const {
  bool listed = true;
  for (Index k = 0; k < count(cuts_); ++k) listed = listed && has_listed_steps(k);
  double mass = 0;
  for (const Box& box : boxes_) {
    if (!listed || widest_axis(box) >= 0) mass += stratum_masses[box.stratum];
  }
  return mass;
}

}  // namespace lapwing::grid
