#include "mcmc/summary/field_summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/sparse/lanes.hpp"
#include "core/special.hpp"

namespace lapwing::mcmc {
namespace {

constexpr Index tile_width = 32;  // quantities that are folded together

Index quantities_of(const core::Problem& problem) {
  Index quantities = problem.sites();
  for (const core::Effect& effect : problem.effects) quantities += effect.map.rows();
  for (const core::Curve& curve : problem.curves) quantities += curve.map.rows();
  return quantities;
}

/// Runs task(first, last) over tiles of the quantities.
template <class Task>
void for_tiles(Index quantities, int threads, const Task& task) {
  core::parallel_for((quantities + tile_width - 1) / tile_width, threads,
                     [&](Index tile, int) { task(tile * tile_width, std::min((tile + 1) * tile_width, quantities)); });
}

double respond(core::Response response, double predictor) {
  if (response == core::Response::identity) return predictor;
  return response == core::Response::exp ? std::exp(predictor) : core::logistic(predictor);
}

Table cluster_table(const core::Clusters& clusters, View probabilities) {
  std::vector<Vector> columns(clusters.groups);
  Vector likeliest;
  Vector greatest;
  for (; !probabilities.empty(); probabilities = probabilities.subspan(clusters.groups)) {
    const View own = probabilities.first(clusters.groups);
    for (Index k = 0; k < clusters.groups; ++k) columns[k].push_back(own[k]);
    const auto top = std::max_element(own.begin(), own.end());
    likeliest.push_back(static_cast<double>(top - own.begin() + 1));
    greatest.push_back(*top);
  }
  Table table({{"area", clusters.areas}, {"group", likeliest}, {"probability", greatest}});
  for (Index k = 0; k < clusters.groups; ++k) table.set({fmt::format("probability[{}]", k + 1), columns[k]});
  return table;
}

}  // namespace

FieldSummary::FieldSummary(const core::Problem& problem, Index chains, const Tuning& tuning)
    : problem_(problem),
      tuning_(tuning),
      round_length_(std::clamp(tuning.values_per_round / quantities_of(problem), 4, 64)) {
  const double bytes_each = sizeof(Histogram) + sizeof(double) * round_length_ * static_cast<double>(chains);
  core::require_memory(
      bytes_each * quantities_of(problem) + sizeof(SiteCriteria) * static_cast<double>(problem.sites()),
      "use fewer chains, or the method `nested`");
  histograms_.resize(quantities_of(problem));
  fitted_.resize(problem.sites());
  criteria_.resize(problem.likelihood.observed);
  Held held{.values = Vector(histograms_.size() * round_length_), .thetas = std::vector<Vector>(round_length_)};
  if (problem.borders) held.boundaries = held.weights = Vector(problem.borders->from.size());
  if (problem.clusters) held.memberships.resize(problem.clusters->areas.size() * problem.clusters->groups);
  held_.assign(chains, held);
}

void FieldSummary::observe(Index chain, const State& state) {
  Held& held = held_[chain];
  Span row = Span(held.values).subspan(held.draws * histograms_.size());
  held.thetas[held.draws++] = state.theta;
  const auto take = [&](Index size) { return std::exchange(row, row.subspan(size)).first(size); };
  std::copy(state.predictor.begin(), state.predictor.end(), take(problem_.sites()).begin());
  for (const core::Effect& effect : problem_.effects) {
    const Span levels = take(effect.map.rows());
    core::multiply(effect.map, state.x, levels);
    if (!effect.weight) continue;
    const double weight = effect.weight(state.theta);
    for (Index k = 0; k < count(levels); ++k) levels[k] += weight * effect.weighted_map.row_times(k, state.x);
  }
  for (const core::Curve& curve : problem_.curves) core::multiply(curve.map, state.x, take(curve.map.rows()));

  if (problem_.borders) problem_.borders->weights(state.theta, held.weights);
  for (Index k = 0; k < count(held.weights); ++k) held.boundaries[k] += held.weights[k] < 0.5 ? 1 : 0;
  if (!problem_.clusters) return;
  for (Index area = 0; area < count(state.labels); ++area) {
    held.memberships[area * problem_.clusters->groups + state.labels[area]] += 1;
  }
}

void FieldSummary::fold(int threads) {
  std::vector<View> parameters;  // the families', at each draw
  for (const Held& held : held_) {
    for (Index k = 0; k < held.draws; ++k) parameters.push_back(problem_.likelihood.parameters_in(held.thetas[k]));
  }
  if (parameters.empty()) return;
  for_tiles(count(histograms_), threads, [&](Index first, Index last) { fold_tile(first, last, parameters); });
  total_ += count(parameters);
  for (Held& held : held_) held.draws = 0;
}

void FieldSummary::fold_tile(Index first, Index last, std::span<const View> parameters) {
  const core::Likelihood& likelihood = problem_.likelihood;
  const std::size_t draws = parameters.size();
  const std::size_t stride = draws | 8U;  // not a power of two, which would crowd the cache
  const Index observed = std::clamp(likelihood.observed, first, last) - first;
  Vector values(stride * (last - first));
  Vector log_likelihoods(stride * observed);
  std::array<double, tile_width> kernels{};
  std::array<double, tile_width> constants{};
  std::size_t draw = 0;
  for (const Held& held : held_) {
    for (Index k = 0; k < held.draws; ++k, ++draw) {
      const View row = View(held.values).subspan(k * histograms_.size() + first, last - first);
      for (Index q = 0; q < count(row); ++q) values[q * stride + draw] = row[q];
      if (observed == 0) continue;
      likelihood.log_kernel(first, row.first(observed), held.thetas[k], Span(kernels).first(observed));
      if (draw == 0 || !std::ranges::equal(parameters[draw], parameters[draw - 1])) {
        for (Index q = 0; q < observed; ++q) constants[q] = likelihood.log_constant(first + q, held.thetas[k]);
      }
      for (Index q = 0; q < observed; ++q) log_likelihoods[q * stride + draw] = kernels[q] + constants[q];
    }
  }
  for (Index q = 0; q < last - first; ++q) {
    const View own = View(values).subspan(q * stride, draws);
    Histogram& histogram = histograms_[first + q];
    histogram.add(own);
    if (first + q < problem_.sites()) fold_fitted(first + q, own);
    if (q >= observed) continue;
    criteria_[first + q].add(own, View(log_likelihoods).subspan(q * stride, draws), parameters, histogram.mean(),
                             histogram.sd());
  }
}

void FieldSummary::fold_fitted(Index site, View predictors) {
  const core::Response response = problem_.likelihood.response(site);
  Moments moments = total_ == 0 ? Moments{respond(response, predictors[0])} : fitted_[site];
  for (const double predictor : predictors) {
    const double gap = respond(response, predictor) - moments.origin;
    moments.sum += gap;
    moments.squares += square(gap);
  }
  fitted_[site] = moments;
}

void FieldSummary::report(core::Inference& inference, int threads) const {
  std::vector<Marginal> marginals(histograms_.size());
  for_tiles(count(marginals), threads, [&](Index first, Index last) {
    for (Index q = first; q < last; ++q) {
      const Histogram& histogram = histograms_[q];
      if (q >= problem_.sites()) {
        marginals[q] = histogram.marginal({}, histogram.mean(), histogram.sd());
        continue;
      }
      const auto& [origin, sum, squares] = fitted_[q];
      const double variance = std::max(squares - square(sum) / total_, 0.0) / (total_ - 1);
      marginals[q] = histogram.marginal(core::link_of(problem_.likelihood.response(q)), origin + sum / total_,
                                        std::sqrt(variance));
    }
  });
  auto next = std::make_move_iterator(marginals.begin());
  const auto take = [&](Index size) {
    const auto first = std::exchange(next, next + size);
    return std::vector<Marginal>(first, next);
  };
  inference.fitted = take(problem_.sites());
  for (const core::Effect& effect : problem_.effects) inference.effects.push_back(take(effect.map.rows()));
  for (const core::Curve& curve : problem_.curves) inference.curves.push_back(take(curve.map.rows()));
  for (Index site = 0; site < problem_.sites(); ++site) inference.mean_predictor.push_back(histograms_[site].mean());
  report_criteria(inference);
  report_counts(inference);
}

void FieldSummary::report_criteria(core::Inference& inference) const {
  if (criteria_.empty()) return;
  Index doubtful = 0;
  for (Index site = 0; site < count(criteria_); ++site) {
    criteria_[site].report(problem_.likelihood, site, inference.pointwise);
    doubtful += criteria_[site].can_leave_out(tuning_) ? 0 : 1;
  }
  inference.diagnostics.set("unreliable_cpo", doubtful);
  if (doubtful == 0) return;
  inference.notes.push_back(
      fmt::format("`log_cpo`, `pit` and `lmpl` reweight the draws, which is unreliable for {} of {} responses, and "
                  "makes `lmpl` too high; prefer {}",
                  doubtful, criteria_.size(), problem_.clusters ? "`waic`" : "those of the method `nested`"));
}

void FieldSummary::report_counts(core::Inference& inference) const {
  const auto shares = [&](Vector Held::*counts) {
    Vector sum((held_[0].*counts).size());
    for (const Held& held : held_)
      std::transform(sum.begin(), sum.end(), (held.*counts).begin(), sum.begin(), std::plus());
    for (double& each : sum) each /= total_;
    return sum;
  };
  inference.boundary_probabilities = shares(&Held::boundaries);
  if (problem_.clusters)
    inference.tables.emplace_back("clusters", cluster_table(*problem_.clusters, shares(&Held::memberships)));
}

}  // namespace lapwing::mcmc
