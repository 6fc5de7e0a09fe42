#include "validate/check/scorer.hpp"

#include <algorithm>
#include <array>

#include "core/marginal.hpp"
#include "validate/check/node_masses.hpp"

namespace lapwing::validate {
namespace {

constexpr Index nodes_per_panel = 3;
constexpr std::array<double, nodes_per_panel> legendre_nodes = {0.1127016653792583, 0.5, 0.8872983346207417};
constexpr std::array<double, nodes_per_panel> legendre_weights = {5.0 / 18, 8.0 / 18, 5.0 / 18};
constexpr double panel_reach = 4;  // in probits of the fit's marginal; a draw beyond it is counted
/// A normal density that gives no node more of its mass than this spans a panel in under 1.7 sds, over which the rule
/// errs by 1e-4.
constexpr double greatest_node_share = 0.3;

}  // namespace

Scorer::Scorer(const core::Problem& problem, const Hypotheses& hypotheses, Index chains)
    : problem_(problem), hypotheses_(hypotheses), scratch_(chains, Scratch{ConditionalPrior(problem)}) {
  for (const Quantity& quantity : hypotheses.quantities) {
    const bool conditioned = quantity.site >= 0 && scratch_[0].prior.covers(quantity.site);
    panels_.push_back(conditioned ? panels_for(quantity) : Panels{});
  }
}

Scorer::Panels Scorer::panels_for(const Quantity& quantity) const {
  Panels panels{core::argument_at(*quantity.marginal, -panel_reach),
                core::argument_at(*quantity.marginal, panel_reach)};
  const auto hypotheses = std::span(hypotheses_.all).subspan(quantity.first, quantity.end - quantity.first);
  const auto inside = [&](double end) { return std::clamp(end, panels.low, panels.high); };
  Vector edges = {panels.low, panels.high};
  for (const Hypothesis& hypothesis : hypotheses)
    edges.insert(edges.end(), {inside(hypothesis.low), inside(hypothesis.high)});
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

  for (Index k = 1; k < count(edges); ++k) {
    for (Index node = 0; node < nodes_per_panel; ++node) {
      panels.nodes.push_back(std::lerp(edges[k - 1], edges[k], legendre_nodes[node]));
      panels.weights.push_back((edges[k] - edges[k - 1]) * legendre_weights[node]);
    }
  }
  const core::Likelihood& likelihood = problem_.likelihood;
  if (quantity.site >= likelihood.observed) {
    panels.log_likelihood.assign(panels.nodes.size(), 0);
  } else if (likelihood.parameters() == 0) {
    panels.log_likelihood.resize(panels.nodes.size());
    likelihood.profile(quantity.site, panels.nodes, {}, panels.log_likelihood);
  }
  const auto edge_of = [&](double end) {
    return static_cast<Index>(std::lower_bound(edges.begin(), edges.end(), inside(end)) - edges.begin());
  };
  for (const Hypothesis& hypothesis : hypotheses)
    panels.spans.emplace_back(edge_of(hypothesis.low), edge_of(hypothesis.high));
  return panels;
}

Index Scorer::conditioned() const {
  const auto has_nodes = [](const Panels& panels) { return !panels.nodes.empty(); };
  return static_cast<Index>(std::count_if(panels_.begin(), panels_.end(), has_nodes));
}

// The distribution is also conditioned on lying within the panels, so cutting off its tails is no approximation.
bool Scorer::integrate(Index site, const Panels& panels, const mcmc::State& state, Scratch& scratch) const {
  if (panels.nodes.empty() || state.predictor[site] <= panels.low || state.predictor[site] > panels.high) return false;
  const ConditionalPrior::Normal prior = scratch.prior.at(site, state);
  if (!(prior.variance > 0)) return false;
  Vector& masses = scratch.masses;
  masses.resize(panels.nodes.size());
  if (panels.log_likelihood.empty()) problem_.likelihood.profile(site, panels.nodes, state.theta, masses);
  const View log_likelihood = panels.log_likelihood.empty() ? masses : panels.log_likelihood;
  const double heaviest = node_masses(panels.nodes, panels.weights, log_likelihood, prior.mean, prior.variance, masses);

  Vector& below = scratch.below;
  below.resize(masses.size() / nodes_per_panel + 1);
  double total = 0;
  for (std::size_t panel = 1, node = 0; panel < below.size(); ++panel, node += nodes_per_panel) {
    below[panel] = total += masses[node] + masses[node + 1] + masses[node + 2];
  }
  return heaviest < greatest_node_share * total;
}

void Scorer::score(Index chain, const mcmc::State& state, Span sums, Span squares) {
  Scratch& scratch = scratch_[chain];
  scratch.prior.set(state);
  const auto add = [&](Index hypothesis, double score) {
    sums[hypothesis] += score;
    squares[hypothesis] += score * score;
  };
  for (Index k = 0; k < count(panels_); ++k) {
    const Quantity& quantity = hypotheses_.quantities[k];
    if (integrate(quantity.site, panels_[k], state, scratch)) {
      const double scale = 1 / scratch.below.back();
      Index hypothesis = quantity.first;
      for (const auto& [from, to] : panels_[k].spans)
        add(hypothesis++, scale * (scratch.below[to] - scratch.below[from]));
      continue;
    }
    const double value = quantity.site >= 0 ? state.predictor[quantity.site] : quantity.parameter.of(problem_, state);
    for (Index hypothesis = quantity.first; hypothesis < quantity.end; ++hypothesis) {
      add(hypothesis,
          static_cast<double>((hypotheses_.all[hypothesis].low < value) & (value <= hypotheses_.all[hypothesis].high)));
    }
  }
}

}  // namespace lapwing::validate
