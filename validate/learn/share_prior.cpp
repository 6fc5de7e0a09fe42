#include "validate/learn/share_prior.hpp"

#include "core/marginal.hpp"
#include "core/normal.hpp"
#include "core/shuffle.hpp"
#include "core/sparse/system.hpp"
#include "core/special.hpp"
#include "model/terms/blocks.hpp"
#include "validate/learn/alternatives.hpp"

namespace lapwing::validate {
namespace {

const Block& block_behind(const Problem& problem, const Effect& effect) {
  return problem.blocks[model::block_holding(problem, effect.map.column[0])];
}

/// The mixing weight of bym2(), or -1.
Index mixing_weight_of(const Block& block) {
  const auto found =
      std::find_if(block.depends_on.begin(), block.depends_on.end(), [&](Index k) { return k != block.scale; });
  return found == block.depends_on.end() ? -1 : *found;
}

/// The log of the sd of one part, which in bym2() has φ or 1 − φ of the variance.
double log_scale_of(const Block& block, Theta theta, bool is_spatial) {
  const Index phi = mixing_weight_of(block);
  const double share = phi < 0 ? 1 : is_spatial ? theta[phi] : 1 - theta[phi];
  return std::log(theta[block.scale]) + std::log(share) / 2;
}

/// The logs of the SDs across areas of draws from a block's own distribution. One that is free to shift is tied down
/// at its pin, which changes no SD.
Vector log_spreads(const Problem& problem, const Block& block, int draws, Random& random) {
  const Index size = block.size();
  Problem alone{.hyperparameters = problem.hyperparameters,
                .blocks = {block, Block{.start = size}},
                .prior_mean = Vector(size),
                .design = SparseMatrix::identity(size),
                .memo = problem.memo};
  alone.blocks[0].start = 0;
  const Vector theta = problem.starting_theta();
  Vector weights(size);
  if (!block.proper) weights[block.pins[0]] = model::precision_entries(block, theta)[0];

  const SystemPlan plan(alone);
  System system(plan, 1);
  system.set_prior(0, theta);
  if (system.factor(weights) != 0)
    throw ComputationError(fmt::format("`{}` cannot be drawn from its prior", block.name));
  Vector noise(plan.noise_size());
  Vector field(size);
  Vector spreads(draws);
  for (double& spread : spreads) {
    random.normals(noise);
    system.colour(noise, field);
    spread = std::log(posterior::sd_across(field));
  }
  return spreads;
}

/// One draw from each of `draws` slices of equal prior mass, in random order.
Vector stratified_draws(const Prior& prior, int draws, Random& random) {
  Vector values(draws);
  for (int k = 0; k < draws; ++k) values[k] = prior.from_probit(probit((k + 0.5) / draws));
  shuffle(values, random);
  return values;
}

}  // namespace

std::optional<SharePrior> SharePrior::of(const Model& model, const posterior::Convolution& term, int draws,
                                         std::uint64_t seed) {
  const Problem& problem = model.problem();
  const Block& spatial = block_behind(problem, *term.spatial);
  const Block& independent = block_behind(problem, *term.independent);
  const std::vector<int>& pieces = model.graph().pieces();
  if (!spatial.proper && *std::max_element(pieces.begin(), pieces.end()) > 0) return {};

  // On a large map the SDs hardly vary, so fewer fields will do.
  const int fields = std::min(draws, std::max(40'000'000 / spatial.size(), 200));
  Random random(seed);
  const Vector theta = problem.starting_theta();
  const double spatial_scale = log_scale_of(spatial, theta, true);
  const double scales = spatial_scale - log_scale_of(independent, theta, false);
  SharePrior prior;
  prior.draws_ = draws;
  prior.seed_ = seed;
  prior.logits_ = log_spreads(problem, spatial, fields, random);
  const Vector others = log_spreads(problem, independent, fields, random);
  for (int k = 0; k < fields; ++k) prior.logits_[k] -= others[k] + scales;

  // The diagonal of the unit precision counts the neighbours, and allows for weights and scaling.
  const Vector entries = model::precision_entries(spatial, theta);
  double diagonal = 0;
  for (Index i = 0; i < spatial.size(); ++i) diagonal += entries[spatial.pattern.start[i + 1] - 1];
  prior.rule_of_thumb_ratio_ = 0.7 * std::sqrt(diagonal / spatial.size()) * std::exp(spatial_scale);
  return prior;
}

std::optional<Marginal> SharePrior::marginal(const Problem& problem, const posterior::Convolution& term) const {
  const Block& spatial = block_behind(problem, *term.spatial);
  const Block& independent = block_behind(problem, *term.independent);
  // The one sd of bym2() cancels.
  const std::vector<Index> deciding = spatial.scale == independent.scale
                                          ? std::vector{mixing_weight_of(spatial)}
                                          : std::vector{spatial.scale, independent.scale};
  Random random(seed_, 1);
  std::vector<Vector> thetas(draws_, problem.starting_theta());
  for (const Index k : deciding) {
    const Hyperparameter& each = problem.hyperparameters[k];
    if (each.fixed) continue;
    if (!each.prior->proper()) return {};
    const Vector values = stratified_draws(*each.prior, draws_, random);
    for (int draw = 0; draw < draws_; ++draw) thetas[draw][k] = values[draw];
  }
  Vector shares;
  for (const Vector& theta : thetas) {
    const double scales = log_scale_of(spatial, theta, true) - log_scale_of(independent, theta, false);
    shares.push_back(logistic(logits_[shares.size() % logits_.size()] + scales));
  }
  return marginal_from_draws(std::move(shares), link_onto(0, 1));
}

double SharePrior::exact_ratio() const { return std::exp(-marginal_from_draws(logits_).quantile(0.5)); }

Alternative fair_alternative(const Problem& problem, const posterior::Convolution& term, double ratio) {
  const Block& spatial = block_behind(problem, *term.spatial);
  Alternative fair{.label = "fair"};
  if (const Index phi = mixing_weight_of(spatial); phi >= 0) {
    const Hyperparameter& weight = problem.hyperparameters[phi];
    const double median = std::round(1000 / (1 + 1 / square(ratio))) / 1000;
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
