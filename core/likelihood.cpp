#include "core/likelihood.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace lapwing::core {
namespace {

constexpr Index batch_size = Distribution::batch_size;
using Batch = std::array<double, batch_size>;

}  // namespace

void Likelihood::add_family(std::shared_ptr<const Distribution> distribution, Index first_parameter, Index parameters) {
  if (parameters_ == 0 && parameters > 0) first_parameter_ = first_parameter;
  families_.push_back({std::move(distribution), first_parameter_ + parameters_, parameters});
  parameters_ += parameters;
}

Likelihood Likelihood::of_sites(std::span<const Index> sites) const {
  Likelihood part;
  for (const Member& each : families_) part.add_family(each.distribution, each.first_parameter, each.parameters);
  for (const Index site : sites) {
    part.y.push_back(y[site]);
    part.offset.push_back(offset[site]);
    if (site >= exact) part.y_high.push_back(high(site));
    if (!family_of_site.empty()) part.family_of_site.push_back(family_of_site[site]);
  }
  for (std::size_t first = 0; first < known.size(); first += y.size()) {
    for (const Index site : sites) part.known.push_back(known[first + site]);
  }
  part.observed = count(sites);
  part.exact = part.observed - count(part.y_high);
  return part;
}

Given Likelihood::given(Index site, Theta theta) const {
  const Member& own = member(site);
  return {known.empty() ? View() : View(known).subspan(site), y.size(),
          theta.empty() ? View() : theta.subspan(own.first_parameter, own.parameters)};
}

std::vector<Index> Likelihood::response_sites() const {
  std::vector<Index> found;
  for (Index site = 0; site < observed; ++site) {
    if (support(site) != Support::none) found.push_back(site);
  }
  return found;
}

bool Likelihood::is_poisson() const {
  return std::ranges::all_of(families_, [](const Member& each) { return each.distribution->is_poisson(); });
}

bool Likelihood::is_gaussian() const {
  return std::ranges::all_of(families_, [](const Member& each) { return each.distribution->is_gaussian(); });
}

bool Likelihood::is_log_concave() const {
  return std::ranges::all_of(families_, [](const Member& each) { return each.distribution->is_log_concave(); });
}

double Likelihood::bend_length(Theta theta) const {
  double least = infinity;
  for (const auto& [distribution, first, size] : families_) {
    least = std::min(least, distribution->bend_length(theta.subspan(first, size)));
  }
  return least;
}

/// Calls visit(k, eta) for batches of those sites from `first` that have exact responses, where k counts from `first`.
/// A batch has one family. Returns how many sites there are.
template <class Visit>
Index Likelihood::each_exact_batch(Index first, View predictor, const Visit& visit) const {
  const Index sites = std::clamp(exact - first, 0, count(predictor));
  Batch eta;  // NOLINT(*-member-init): filled before it is read
  for (Index k = 0, size = 0; k < sites; k += size) {
    size = std::min(batch_size, sites - k);
    for (Index i = 1; !family_of_site.empty() && i < size; ++i) {
      if (family_of_site[first + k + i] != family_of_site[first + k]) size = i;
    }
    const double* offsets = &offset[first + k];
    for (Index i = 0; i < size; ++i) eta[i] = predictor[k + i] + offsets[i];
    visit(k, View(eta.data(), size));
  }
  return sites;
}

void Likelihood::log_kernel(Index first, View predictor, Theta theta, Span value) const {
  const Index done = each_exact_batch(first, predictor, [&](Index k, View eta) {
    const Index site = first + k;
    family(site).log_kernel(View(y).subspan(site, eta.size()), eta, given(site, theta), value.subspan(k, eta.size()));
  });
  for (Index k = done; k < count(predictor); ++k) profile(first + k, predictor.subspan(k, 1), theta, value.subspan(k));
}

void Likelihood::derivatives(Index first, View predictor, Theta theta, Span value, Span slope, Span curvature) const {
  const Index done = each_exact_batch(first, predictor, [&](Index k, View eta) {
    const std::size_t size = eta.size();
    family(first + k).derivatives(View(y).subspan(first + k, size), eta, given(first + k, theta),
                                  value.subspan(k, size), slope.subspan(k, size), curvature.subspan(k, size));
  });
  // Differences serve every family's intervals alike.
  const double step = 1e-3 * bend_length(theta);
  for (Index k = done; k < count(predictor); ++k) {
    std::array<double, 3> near{};
    profile(first + k, std::array{predictor[k], predictor[k] + step, predictor[k] - step}, theta, near);
    const auto [centre, above, below] = near;
    value[k] = centre;
    slope[k] = (above - below) / (2 * step);
    curvature[k] = (2 * centre - above - below) / square(step);
  }
}

void Likelihood::profile(Index site, View predictors, Theta theta, Span value) const {
  if (site >= exact) {
    for (Index k = 0; k < count(predictors); ++k) {
      value[k] = weight(site) * log_probability(site, y[site], high(site), predictors[k], theta);
    }
    return;
  }
  const Index kinds = count(known) / sites();
  const Index most = batch_size / std::max(kinds, 1);
  Batch ys, values, eta;  // NOLINT(*-member-init, *-isolate-declaration): filled before they are read
  for (Index k = 0; k < count(predictors); k += most) {
    const Index size = std::min(most, count(predictors) - k);
    std::fill_n(ys.begin(), size, y[site]);
    for (Index kind = 0; kind < kinds; ++kind) std::fill_n(&values[kind * size], size, given(site).value(kind));
    for (Index i = 0; i < size; ++i) eta[i] = predictors[k + i] + offset[site];
    family(site).log_kernel(View(ys.data(), size), View(eta.data(), size),
                            {values, static_cast<std::size_t>(size), given(site, theta).parameters},
                            value.subspan(k, size));
  }
}

double Likelihood::log_constant(Index site, Theta theta) const {
  return site < exact ? family(site).log_constant(y[site], given(site, theta)) : 0;
}

double Likelihood::log_constant(Theta theta) const {
  const bool rows_are_alike =
      families_.size() == 1 && std::ranges::all_of(known, [&](double v) { return v == known[0]; });
  if (exact > 0 && rows_are_alike && is_gaussian()) return exact * log_constant(0, theta);
  // Counts repeat, so remember the constant of each small one.
  Batch remembered;  // NOLINT(*-member-init): filled on the next line
  remembered.fill(not_a_number);
  double sum = 0;
  for (Index site = 0; site < exact; ++site) {
    if (!rows_are_alike || y[site] < 0 || y[site] >= batch_size || y[site] != static_cast<Index>(y[site])) {
      sum += log_constant(site, theta);
      continue;
    }
    double& constant = remembered[static_cast<std::size_t>(y[site])];
    if (std::isnan(constant)) constant = log_constant(site, theta);
    sum += constant;
  }
  return sum;
}

double Likelihood::guess(Index site) const {
  double typical = y[site];
  if (site >= exact && std::isfinite(high(site))) {
    typical = std::isfinite(typical) ? (typical + high(site)) / 2 : high(site);
  }
  return family(site).guess(typical, given(site)) - offset[site];
}

bool Likelihood::is_predictable(Index site) const {
  double sum = offset[site];
  for (std::size_t place = site; place < known.size(); place += y.size()) sum += known[place];
  return !std::isnan(sum) && support(site) != Support::events;
}

Restraint Likelihood::restraint(Index site, Theta theta) const {
  return family(site).restraint(y[site], high(site), given(site, theta));
}

double Likelihood::log_probability(Index site, double low, double high, double predictor, Theta theta) const {
  return family(site).log_probability(low, high, predictor + offset[site], given(site, theta));
}

double Likelihood::saturated(Index site, Theta theta) const {
  return family(site).saturated(y[site], given(site, theta));
}

double Likelihood::draw(Index site, double predictor, Theta theta, Random& random) const {
  return family(site).draw(predictor + offset[site], given(site, theta), random);
}

}  // namespace lapwing::core
