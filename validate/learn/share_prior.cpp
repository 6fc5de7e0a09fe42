#include "validate/learn/share_prior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/shuffle.hpp"
#include "core/sparse/system.hpp"
#include "core/special.hpp"
#include "lapwing/error.hpp"
#include "model/terms/blocks.hpp"
#include "validate/learn/alternatives.hpp"

namespace lapwing::validate {
namespace {

const core::Block& block_behind(const core::Problem& problem, const core::Effect& effect) {
  return problem.blocks[model::block_holding(problem, effect.map.column[0])];
}

/// The mixing weight of bym2(), or -1.
core::Index mixing_weight_of(const core::Block& block) {
  const auto found =
      std::find_if(block.depends_on.begin(), block.depends_on.end(), [&](core::Index k) { return k != block.scale; });
  return found == block.depends_on.end() ? -1 : *found;
}

/// The log of the sd of one part, which in bym2() has φ or 1 − φ of the variance.
double log_scale_of(const core::Block& block, core::Theta theta, bool is_spatial) {
  const core::Index phi = mixing_weight_of(block);
  const double share = phi < 0 ? 1 : is_spatial ? theta[phi] : 1 - theta[phi];
  return std::log(theta[block.scale]) + std::log(share) / 2;
}

/// The logs of the SDs across areas of draws from a block's own distribution. One that is free to shift is tied down
/// at its pin, which changes no SD.
core::Vector log_spreads(const core::Problem& problem, const core::Block& block, int draws, core::Random& random) {
  const core::Index size = block.size();
  core::Problem alone{.hyperparameters = problem.hyperparameters,
                      .blocks = {block, core::Block{.start = size}},
                      .prior_mean = core::Vector(size),
                      .design = core::SparseMatrix::identity(size),
                      .memo = problem.memo};
  alone.blocks[0].start = 0;
  const core::Vector theta = problem.starting_theta();
  core::Vector weights(size);
  if (!block.proper) weights[block.pins[0]] = model::precision_entries(block, theta)[0];

  const core::SystemPlan plan(alone);
  core::System system(plan, 1);
  system.set_prior(0, theta);
  if (system.factor(weights) != 0)
    throw ComputationError(fmt::format("`{}` cannot be drawn from its prior", block.name));
  core::Vector noise(plan.noise_size());
  core::Vector field(size);
  core::Vector spreads(draws);
  for (double& spread : spreads) {
    random.normals(noise);
    system.colour(noise, field);
    spread = std::log(posterior::sd_across(field));
  }
  return spreads;
}

/// One draw from each of `draws` slices of equal prior mass, in random order.
core::Vector stratified_draws(const core::Prior& prior, int draws, core::Random& random) {
  core::Vector values(draws);
  for (int k = 0; k < draws; ++k) values[k] = prior.from_probit(core::probit((k + 0.5) / draws));
  core::shuffle(values, random);
  return values;
}

}  // namespace

std::optional<SharePrior> SharePrior::of(const Model& model, const posterior::Convolution& term, int draws,
                                         std::uint64_t seed) {
  const core::Problem& problem = model.problem();
  const core::Block& spatial = block_behind(problem, *term.spatial);
  const core::Block& independent = block_behind(problem, *term.independent);
  const std::vector<int>& pieces = model.graph().pieces();
  if (!spatial.proper && *std::max_element(pieces.begin(), pieces.end()) > 0) return {};

  // On a large map the SDs hardly vary, so fewer fields will do.
  const int fields = std::min(draws, std::max(40'000'000 / spatial.size(), 200));
  core::Random random(seed);
  const core::Vector theta = problem.starting_theta();
  const double spatial_scale = log_scale_of(spatial, theta, true);
  const double scales = spatial_scale - log_scale_of(independent, theta, false);
  SharePrior prior;
  prior.draws_ = draws;
  prior.seed_ = seed;
  prior.logits_ = log_spreads(problem, spatial, fields, random);
  const core::Vector others = log_spreads(problem, independent, fields, random);
  for (int k = 0; k < fields; ++k) prior.logits_[k] -= others[k] + scales;

  // The diagonal of the unit precision counts the neighbours, and allows for weights and scaling.
  const core::Vector entries = model::precision_entries(spatial, theta);
  double diagonal = 0;
  for (core::Index i = 0; i < spatial.size(); ++i) diagonal += entries[spatial.pattern.start[i + 1] - 1];
  prior.rule_of_thumb_ratio_ = 0.7 * std::sqrt(diagonal / spatial.size()) * std::exp(spatial_scale);
  return prior;
}

std::optional<Marginal> SharePrior::marginal(const core::Problem& problem, const posterior::Convolution& term) const {
  const core::Block& spatial = block_behind(problem, *term.spatial);
  const core::Block& independent = block_behind(problem, *term.independent);
  // The one sd of bym2() cancels.
  const std::vector<core::Index> deciding = spatial.scale == independent.scale
                                                ? std::vector{mixing_weight_of(spatial)}
                                                : std::vector{spatial.scale, independent.scale};
  core::Random random(seed_, 1);
  std::vector<core::Vector> thetas(draws_, problem.starting_theta());
  for (const core::Index k : deciding) {
    const core::Hyperparameter& each = problem.hyperparameters[k];
    if (each.fixed) continue;
    if (!each.prior->proper()) return {};
    const core::Vector values = stratified_draws(*each.prior, draws_, random);
    for (int draw = 0; draw < draws_; ++draw) thetas[draw][k] = values[draw];
  }
  core::Vector shares;
  for (const core::Vector& theta : thetas) {
    const double scales = log_scale_of(spatial, theta, true) - log_scale_of(independent, theta, false);
    shares.push_back(core::logistic(logits_[shares.size() % logits_.size()] + scales));
  }
  return core::marginal_from_draws(std::move(shares), core::link_onto(0, 1));
}

double SharePrior::exact_ratio() const { return std::exp(-core::marginal_from_draws(logits_).quantile(0.5)); }

Alternative fair_alternative(const core::Problem& problem, const posterior::Convolution& term, double ratio) {
  const core::Block& spatial = block_behind(problem, *term.spatial);
  Alternative fair{.label = "fair"};
  if (const core::Index phi = mixing_weight_of(spatial); phi >= 0) {
    const core::Hyperparameter& weight = problem.hyperparameters[phi];
    const double median = std::round(1000 / (1 + 1 / core::square(ratio))) / 1000;
    if (weight.fixed) {
      fair.fixed.emplace_back(weight.name, median);
    } else {
      fair.priors.push_back(fmt::format("{} ~ beta({:.3g}, 1)", weight.name, std::log(0.5) / std::log(median)));
    }
    return fair;
  }
  add_rescaled(fair, problem.hyperparameters[spatial.scale].name,
               problem.hyperparameters[block_behind(problem, *term.independent).scale], ratio);
  return fair;
}

}  // namespace lapwing::validate
