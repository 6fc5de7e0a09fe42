// What the block sampler's Gaussian says of each linear quantity, for the control variates of estimate/scorer.hpp.

#include <algorithm>
#include "mcmc/block/block.hpp"
#include "mcmc/quantities.hpp"

namespace lapwing::mcmc {

void BlockKernel::expose(const Quantities& quantities) {
  quantities_ = &quantities;
  const core::SparseMatrix& map = quantities.map();
  variance_map_ = {};
  std::vector<std::pair<Index, double>> terms;
  for (Index row = 0; row < map.rows(); ++row) {
    terms.clear();
    bool known = quantities.is_mapped(problem_.sites() + row);
    for (Index e = map.start[row]; known && e < map.start[row + 1]; ++e) {
      for (Index f = map.start[row]; f <= e; ++f) {
        terms.emplace_back(adaptation_.plan.slot(map.column[e], map.column[f]),
                           (e == f ? 1 : 2) * map.value[e] * map.value[f]);
        known = known && terms.back().first >= 0;
      }
    }
    if (!known) terms.clear();
    std::sort(terms.begin(), terms.end());
    for (const auto& [slot, weight] : terms) {
      variance_map_.add(slot, weight);
      variance_map_.columns = std::max(variance_map_.columns, slot + 1);
    }
    variance_map_.end_row();
  }
  mapped_.resize(static_cast<std::size_t>(map.rows()) * work_.lanes);
}

void BlockKernel::find_gaussian_parts() {
  const core::SparseMatrix& map = quantities_->map();
  const Index sites = problem_.sites();
  // Takes the predictors' figures from the workspace's sites, and the others' from `mapped_`.
  const auto collect = [&](Vector GaussianParts::*part) {
    for (Index k = 0; k < size(); ++k) {
      Vector& to = chains()[k].state.gaussian.*part;
      to.resize(quantities_->linear());
      work_.sites.get(k, Span(to).first(sites));
      for (Index row = 0; row < map.rows(); ++row) to[sites + row] = mapped_[row * work_.lanes + k];
    }
  };
  for (Index k = 0; k < size(); ++k) find_residual_slopes(k, chains()[k].state.predictor, 1);
  work_.gather();
  work_.solve();
  core::multiply(map, work_.latent.all(), mapped_, work_.lanes);
  collect(&GaussianParts::residual);

  work_.system.invert();
  work_.system.predictor_variances(work_.sites.all());
  core::multiply(variance_map_, work_.system.covariances(), mapped_, work_.lanes);
  collect(&GaussianParts::variance);

  for (Index k = 0; k < size(); ++k) {
    State& state = chains()[k].state;
    state.gaussian.mean = lanes_[k].point.mean_predictor;
    state.gaussian.mean.resize(quantities_->linear());
    core::multiply(map, lanes_[k].point.mean, Span(state.gaussian.mean).subspan(sites));
    std::swap(state.proposals, lanes_[k].proposals);
  }
}

}  // namespace lapwing::mcmc
