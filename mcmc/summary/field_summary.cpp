#include "mcmc/summary/field_summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace lapwing::mcmc {
namespace {

constexpr Index tile_width = 32;  // quantities that are folded together

/// Runs task(first, last) over tiles of the quantities.
template <class Task>
void for_tiles(Index quantities, int threads, const Task& task) {
  core::parallel_for((quantities + tile_width - 1) / tile_width, threads,
                     [&](Index tile, int) { task(tile * tile_width, std::min((tile + 1) * tile_width, quantities)); });
}

bool is_linked(const core::MarginalLink& link) { return link.kind != core::MarginalLink::Kind::identity; }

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

FieldSummary::FieldSummary(const Quantities& quantities, Index chains, const Tuning& tuning)
    : quantities_(quantities),
      problem_(quantities.problem()),
      round_length_(std::clamp(tuning.values_per_round / quantities.size(), 4, 64)) {
  const double bytes_each =
      2 * sizeof(Histogram) + (sizeof(double) * round_length_ + 400) * static_cast<double>(chains);
  core::require_memory(bytes_each * quantities.size(), "use fewer chains, or the method `nested`");
  histograms_.resize(quantities.size());
  moments_.resize(quantities.size());
  Held held{.values = Vector(histograms_.size() * round_length_)};
  if (problem_.borders) held.boundaries = held.weights = Vector(problem_.borders->from.size());
  if (problem_.clusters) held.memberships.resize(problem_.clusters->areas.size() * problem_.clusters->groups);
  held_.assign(chains, held);
}

View FieldSummary::observe(Index chain, const State& state) {
  Held& held = held_[chain];
  const Span row = Span(held.values).subspan(held.draws++ * histograms_.size(), histograms_.size());
  quantities_.read(state, row);
  if (problem_.borders) problem_.borders->weights(state.theta, held.weights);
  for (Index k = 0; k < count(held.weights); ++k) held.boundaries[k] += held.weights[k] < 0.5 ? 1 : 0;
  for (Index area = 0; problem_.clusters && area < count(state.labels); ++area) {
    held.memberships[area * problem_.clusters->groups + state.labels[area]] += 1;
  }
  return row;
}

void FieldSummary::fold(int threads) {
  Index draws = 0;
  for (const Held& held : held_) draws += held.draws;
  if (draws == 0) return;
  for_tiles(count(histograms_), threads, [&](Index first, Index last) { fold_tile(first, last, draws); });
  total_ += draws;
  for (Held& held : held_) held.draws = 0;
}

void FieldSummary::fold_tile(Index first, Index last, Index draws) {
  const std::size_t stride = static_cast<std::size_t>(draws) | 8U;  // not a power of two, which would crowd the cache
  Vector values(stride * (last - first));
  std::size_t draw = 0;
  for (const Held& held : held_) {
    for (Index k = 0; k < held.draws; ++k, ++draw) {
      const View row = View(held.values).subspan(k * histograms_.size() + first, last - first);
      for (Index q = 0; q < count(row); ++q) values[q * stride + draw] = row[q];
    }
  }
  for (Index q = first; q < last; ++q) {
    const View own = View(values).subspan((q - first) * stride, draws);
    histograms_[q].add(own);
    const core::MarginalLink link = quantities_.link(q);
    if (!is_linked(link)) continue;
    Moments moments = total_ == 0 ? Moments{core::apply(link, own[0])} : moments_[q];
    for (const double each : own) {
      const double gap = core::apply(link, each) - moments.origin;
      moments.sum += gap;
      moments.squares += square(gap);
    }
    moments_[q] = moments;
  }
}

std::vector<Marginal> FieldSummary::marginals(int threads) const {
  std::vector<Marginal> marginals(histograms_.size());
  for_tiles(count(marginals), threads, [&](Index first, Index last) {
    for (Index q = first; q < last; ++q) {
      const Histogram& histogram = histograms_[q];
      const core::MarginalLink link = quantities_.link(q);
      const auto& [origin, sum, squares] = moments_[q];
      const double variance = std::max(squares - square(sum) / total_, 0.0) / (total_ - 1);
      marginals[q] = is_linked(link) ? histogram.marginal(link, origin + sum / total_, std::sqrt(variance))
                                     : histogram.marginal({}, histogram.mean(), histogram.sd());
    }
  });
  return marginals;
}

void FieldSummary::report(core::Inference& inference) const {
  inference.mean_predictor.resize(problem_.sites());
  for (Index site = 0; site < problem_.sites(); ++site) inference.mean_predictor[site] = histograms_[site].mean();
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
