#include "model/propriety/propriety.hpp"

#include "model/starts.hpp"
#include "model/terms/blocks.hpp"

// As an sd σ → 0 the likelihood levels off, so the posterior has the prior's tail. As σ → ∞ it falls like σ^-d, where d
// counts the dimensions of the effect that the data hold, less the flat directions that can stand in for them. Those
// directions then spread like σ, and inherit its tail.

namespace lapwing::model {
namespace {

/// How the likelihood behaves as an sd grows.
struct Decay {
  double power = -infinity;       // d
  std::vector<Index> confounded;  // coefficients
};

/// A site's first element of a block, which stands for its level, and the weight on it.
struct Loading {
  Index level = -1;
  double weight = 0;
};

Loading loading_on(const Block& block, const SparseMatrix& design, Index site) {
  for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
    const Index level = design.column[e] - block.start;
    if (level >= 0 && level < block.size() && design.value[e] != 0) return {level, design.value[e]};
  }
  return {};
}

/// For each level that the data hold both ways, one of its sites; -1 for the others.
std::vector<Index> held_levels(const Block& block, const SparseMatrix& design,
                               const std::vector<Restraint>& restraints) {
  std::vector<Restraint> holds(block.size(), {false, false});
  std::vector<Index> sites(block.size(), -1);
  for (Index site = 0; site < count(restraints); ++site) {
    const auto [level, weight] = loading_on(block, design, site);
    if (level < 0) continue;
    const auto [floor, ceiling] = restraints[site];
    holds[level].floor = holds[level].floor || (weight > 0 ? floor : ceiling);
    holds[level].ceiling = holds[level].ceiling || (weight > 0 ? ceiling : floor);
    if (holds[level].both()) sites[level] = site;
  }
  return sites;
}

/// Adds row `site` less `ratio` times row `other`.
void add_contrast(Gram& gram, const SparseMatrix& rows, Index site, Index other, double ratio) {
  SparseMatrix contrast;
  Index e = rows.start[site];
  Index f = rows.start[other];
  const auto column_at = [&](Index entry, Index row) {
    return entry < rows.start[row + 1] ? rows.column[entry] : rows.columns;
  };
  for (Index column = 0; (column = std::min(column_at(e, site), column_at(f, other))) < rows.columns;) {
    const double own = column_at(e, site) == column ? rows.value[e++] : 0;
    const double difference = own - (column_at(f, other) == column ? ratio * rows.value[f++] : 0);
    if (std::abs(difference) > 1e-12 * std::abs(own)) contrast.add(column, difference);
  }
  gram.add(contrast.column, contrast.value);
}

Decay decay_of_block(const Problem& problem, const Block& block, const Directions& flat,
                     const std::vector<Restraint>& restraints) {
  const std::vector<Index> held = held_levels(block, problem.design, restraints);
  // However wide the effect is, contrasts within its levels still hold the flat directions.
  Gram within = flat.constrained_gram();
  for (Index site = 0; site < count(restraints); ++site) {
    const auto [level, weight] = loading_on(block, problem.design, site);
    if (level < 0) {
      within.add(flat.predictors(), site);
    } else if (held[level] >= 0 && held[level] != site) {
      add_contrast(within, flat.predictors(), site, held[level],
                   weight / loading_on(block, problem.design, held[level]).weight);
    }
  }
  const std::vector<Vector> confounded = flat.free_in(within);
  const Index dimensions = count(held) - static_cast<Index>(std::ranges::count(held, -1)) - count(confounded);
  if (dimensions >= block.rank) return {static_cast<double>(block.rank)};  // its constraints keep the two apart
  Decay decay{static_cast<double>(dimensions)};
  for (const Vector& direction : confounded) append(decay.confounded, flat.moved_by(direction).coefficients);
  return decay;
}

Decay decay_of(const Problem& problem, Index sd, const Directions& flat, const std::vector<Restraint>& restraints) {
  if (problem.likelihood.depends_on(sd)) {
    return {static_cast<double>(std::ranges::count_if(restraints, &Restraint::both) - flat.dimension()),
            problem.blocks.back().pins};
  }
  Decay fastest;
  for (const Block& block : problem.blocks) {
    if (block.scale != sd && !contains(block.depends_on, sd)) continue;
    Decay decay = decay_of_block(problem, block, flat, restraints);
    // Several sds of one block share its dimensions.
    const auto sds = std::ranges::count_if(block.depends_on, [&](Index k) { return problem.hyperparameters[k].is_sd; });
    if (sds > 1) decay.power /= static_cast<double>(sds);
    if (decay.power > fastest.power) fastest = std::move(decay);
  }
  return fastest;
}

/// Whether x has room to fit every exact response, so that the likelihood levels off as the noise vanishes.
bool is_saturated(const Problem& problem) {
  const SparseMatrix& design = problem.design;
  const Block& coefficients = problem.blocks.back();
  std::vector<bool> loaded(coefficients.start);
  Index patterns = 0;  // Sites that load alike are neighbours in the order.
  std::vector<std::pair<Index, double>> previous;
  std::vector<std::pair<Index, double>> loads;
  for (Index site = 0; site < problem.likelihood.exact; ++site) {
    loads.clear();
    for (Index e = design.start[site]; e < design.start[site + 1] && design.column[e] < coefficients.start; ++e) {
      loads.emplace_back(design.column[e], design.value[e]);
      loaded[design.column[e]] = true;
    }
    if (loads != previous) ++patterns;
    std::swap(loads, previous);
  }
  const auto elements = static_cast<Index>(std::ranges::count(loaded, true));
  return std::min(patterns, elements) + coefficients.size() >= problem.likelihood.exact;
}

/// If the coefficients leave no residual, the likelihood grows like r^-(n − p) as every sd shrinks by a factor r.
/// Whether the priors fall too slowly to hold that.
bool can_collapse_together(const Problem& problem) {
  double power = 0;
  for (const Hyperparameter& each : problem.hyperparameters) {
    if (each.is_sd) power += each.fixed ? infinity : each.prior->tails().at_zero + 1;
  }
  return power <= problem.likelihood.exact - problem.blocks.back().size();
}

void set_sd_tails(Problem& problem, Index sd, const Directions& flat, const std::vector<Restraint>& restraints) {
  Hyperparameter& parameter = problem.hyperparameters[sd];
  Prior::Tails& tails = parameter.tails;
  const auto improper = [&](std::string_view cause) {
    return InputError(fmt::format("the posterior is improper: under `{}`, {}", parameter.prior->text(), cause));
  };
  if (problem.likelihood.depends_on(sd) && std::isfinite(tails.at_zero)) {
    const bool saturated = is_saturated(problem);
    if ((!saturated || can_collapse_together(problem)) && is_fitted_exactly(problem)) {
      throw improper(
          "the noise shrinks to nothing, since the coefficients fit the response exactly; check the response, or fix "
          "the noise with the option `fix`");
    }
    if (!saturated) tails.at_zero = infinity;
  }
  if (tails.at_zero <= -1) {
    throw improper(
        fmt::format("infinite mass lies near `{}` = 0, which the data cannot rule out; give it a proper prior, such as "
                    "`pc(1, 0.01)`",
                    parameter.name));
  }
  if (std::isinf(tails.at_infinity)) return;
  const Decay decay = decay_of(problem, sd, flat, restraints);
  tails.at_infinity += decay.power;
  if (tails.at_infinity <= 1) {
    throw improper(
        fmt::format("`{}` can grow without bound, since the data hold too few of its levels{}; give it a prior with a "
                    "light tail, such as `pc(1, 0.01)`",
                    parameter.name, decay.confounded.empty() ? "" : " beyond what the flat coefficients take up"));
  }
  for (const Index j : decay.confounded)
    problem.coefficient_moments[j] = std::min(problem.coefficient_moments[j], tails.at_infinity - 1);
}

/// 1ᵀQ1: the precision of a shift of the whole block.
double shift_precision(const Block& block, Theta theta) {
  const Vector entries = precision_entries(block, theta);
  double sum = 0;
  for (Index row = 0; row < block.size(); ++row) {
    for (Index e = block.pattern.start[row]; e < block.pattern.start[row + 1]; ++e)
      sum += (block.pattern.column[e] == row ? 1 : 2) * entries[e];
  }
  return sum;
}

/// A field such as car() turns intrinsic as ε, a parameter's distance from its upper end, goes to 0: its mean has
/// variance ∝ 1/εᵃ, and so have flat coefficients that can cancel it. If the prior is ∝ ε^(b−1), and m further
/// directions go flat but are held by the data, the posterior is ∝ ε^(b−1+am/2), and moments are infinite from order
/// 2b/a + m.
void limit_moments_at_boundary(Problem& problem, const Block& block, Index k, const Directions& flat) {
  const Prior& prior = *problem.hyperparameters[k].prior;
  constexpr double closer = 100;
  Vector near = problem.starting_theta();
  Vector nearer = near;
  near[k] = prior.high() - 1e-6 * (prior.high() - prior.low());
  nearer[k] = prior.high() - (prior.high() - near[k]) / closer;
  const auto power = [](double log_ratio) { return std::round(1000 * log_ratio / std::log(closer)) / 1000; };
  Vector further = near;  // At the nearer point ε² is lost in rounding.
  further[k] = prior.high() - (prior.high() - near[k]) * closer;
  const double a = std::floor(0.1 + power(std::log(shift_precision(block, further) / shift_precision(block, near))));
  if (!(a >= 1)) return;

  SparseMatrix basis = flat.basis();
  for (Index i = 0; i < block.size(); ++i) basis.add(block.start + i, 1);
  basis.end_row();
  const Directions with_shift(problem, std::move(basis));
  const double b = 1 + power(prior.log_density(near[k]) - prior.log_density(nearer[k]));
  const double going_flat = std::round(2 / a * power(block.log_normaliser(near) - block.log_normaliser(nearer)));
  for (const Vector& direction : with_shift.unseen()) {
    const std::vector<Index> moved = with_shift.moved_by(direction).coefficients;
    const double order = 2 * b / a + std::max(going_flat - count(moved), 0.0);
    for (const Index j : moved) problem.coefficient_moments[j] = std::min(problem.coefficient_moments[j], order);
  }
}

}  // namespace

void set_tails(Problem& problem, const Directions& flat, const std::vector<Restraint>& restraints) {
  for (const Index k : problem.free_hyperparameters()) {
    const Hyperparameter& parameter = problem.hyperparameters[k];
    if (parameter.is_sd) {
      set_sd_tails(problem, k, flat, restraints);
      continue;
    }
    if (!parameter.prior->proper()) {
      throw InputError(fmt::format(
          "the posterior would be improper: the data do not bound `{}`; give it a proper prior in place of `flat`",
          parameter.name));
    }
    if (std::isinf(parameter.prior->high() - parameter.prior->low()) || problem.blocks.back().proper) continue;
    for (const Block& block : problem.blocks) {
      const bool can_shift = block.pins.empty() && block.constraints.rows() == 0;
      if (can_shift && contains(block.depends_on, k)) limit_moments_at_boundary(problem, block, k, flat);
    }
  }
}

}  // namespace lapwing::model
