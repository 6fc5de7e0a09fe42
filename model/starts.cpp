#include "model/starts.hpp"

#include "model/propriety/gram.hpp"

namespace lapwing::model {
namespace {

/// Adds a site's covariates, and then its value of what is regressed on them.
void add_site(Gram& gram, const Problem& problem, Index site, double response, double weight) {
  const SparseMatrix& design = problem.design;
  const Index start = problem.blocks.back().start;
  const auto end = design.column.begin() + design.start[site + 1];
  const auto first = std::lower_bound(design.column.begin() + design.start[site], end, start);
  std::vector<Index> columns(first, end);
  Vector values(design.value.begin() + (first - design.column.begin()), design.value.begin() + design.start[site + 1]);
  columns.push_back(design.columns);
  values.push_back(response);
  gram.add(columns, values, weight, start);
}

/// Regresses the best-fitting predictors of every `stride`-th exact site on the covariates.
template <class Weight>
Gram::Regression regress_guesses(const Problem& problem, Index stride, const Weight& weight_of) {
  Gram gram(problem.blocks.back().size() + 1);
  for (Index site = 0; site < problem.likelihood.exact; site += stride)
    add_site(gram, problem, site, problem.likelihood.guess(site), weight_of(site));
  return gram.regression();
}

/// The sd of the predictors about their weighted regression on the covariates. For counts, that is net of sampling
/// noise, as DerSimonian and Laird (1986) estimate it.
double unexplained_sd(const Problem& problem, double response_scale) {
  const Likelihood& likelihood = problem.likelihood;
  // These sites say too little, or are of too many kinds, for their guesses to be compared.
  if (problem.compound || problem.survival || likelihood.families() > 1) return 0.3 * response_scale;
  const bool gaussian =
      !is_discrete(likelihood.family().support()) || likelihood.family().response() == Response::identity;
  constexpr Index enough = 20'000;
  double total_weight = 0;
  double freedom = -problem.blocks.back().size();
  const auto tallied_weight = [&](Index site) {
    double weight = gaussian ? 1 : likelihood.y[site] + 0.5;
    if (!gaussian && likelihood.support(site) == Support::successes)
      weight *= 1 - weight / (likelihood.largest(site) + 1);
    weight = std::min(weight, 400.0);  // so that a few large counts do not speak for the whole map
    total_weight += weight;
    ++freedom;
    return weight;
  };
  const double residual = regress_guesses(problem, likelihood.exact / enough + 1, tallied_weight).residual;
  if (freedom < 1) return 0.5 * response_scale;
  if (gaussian) return std::max(std::sqrt(residual / freedom), 1e-3 * response_scale);
  const double sd = std::sqrt(std::max(residual - freedom, 0.0) / total_weight);
  // Small counts say little about their own predictors.
  const double least = std::clamp(0.3 * std::sqrt(freedom / total_weight), 0.05, 0.5);
  return std::clamp(sd, least, 3.0);
}

/// x at the maximum of the likelihood over the coefficients alone, by Newton's method with halved steps. Each site
/// counts by the share of its variance that is not the `latent_variance`, so that large counts do not rule it.
Vector plain_fit(const Problem& problem, double latent_variance) {
  const Likelihood& likelihood = problem.likelihood;
  const SparseMatrix& design = problem.design;
  const Index start = problem.blocks.back().start;
  const Vector theta = problem.starting_theta();
  Vector predictors(likelihood.observed);
  Vector values = predictors;
  Vector slopes = predictors;
  Vector curvatures = predictors;
  Vector shares(likelihood.observed, 1.0);
  const auto evaluate = [&](View x) {
    for (Index site = 0; site < likelihood.observed; ++site) predictors[site] = design.row_times(site, x);
    likelihood.derivatives(0, predictors, theta, values, slopes, curvatures);
    return inner(shares, values);
  };
  Vector x(start);
  append(x, regress_guesses(problem, 1, [](Index) { return 1.0; }).slopes);
  evaluate(x);
  shares = mapped(curvatures, [&](double curvature) { return 1 / (1 + latent_variance * std::abs(curvature)); });
  double height = evaluate(x);
  for (int iteration = 0; iteration < 25; ++iteration) {
    Gram gram(count(x) - start + 1);
    for (Index site = 0; site < likelihood.observed; ++site) {
      const double weight = std::max(std::abs(curvatures[site]), 1e-6 * square(slopes[site]) + 1e-200);
      add_site(gram, problem, site, slopes[site] / weight, shares[site] * weight);
    }
    const Vector step = gram.regression().slopes;
    Vector trial = x;
    double gain = -1;
    for (int halvings = 0; halvings < 20 && !(gain >= 0); ++halvings) {
      for (Index j = 0; j < count(step); ++j) trial[start + j] = x[start + j] + std::ldexp(step[j], -halvings);
      gain = evaluate(trial) - height;
    }
    if (!(gain > 1e-6)) break;
    x = trial;
    height += gain;
  }
  return x;
}

/// The root mean square of the weights on the block that an sd scales, such as the covariate of a varying slope.
double typical_weight(const Problem& problem, Index sd) {
  const auto block = std::ranges::find(problem.blocks, sd, &Block::scale);
  if (block == problem.blocks.end()) return 1;
  const SparseMatrix& design = problem.design;
  double squares = 0;
  double loads = 0;
  for (Index e = 0; e < design.entries(); ++e) {
    if (design.column[e] < block->start || design.column[e] >= block->start + block->size()) continue;
    squares += square(design.value[e]);
    ++loads;
  }
  return squares > 0 ? std::sqrt(squares / loads) : 1;
}

}  // namespace

double plausible_start(const Prior& prior, double guess) {
  const bool inside = guess > prior.low() && guess < prior.high();
  if (!prior.proper()) return inside ? guess : prior.low() + 1;
  const double z = std::isnan(guess) ? 0 : prior.to_probit(guess);
  // A wide prior may hold a good guess far out in its tail, but only a narrow one has no density there.
  const bool supported =
      inside && (std::abs(z) < 4 || prior.log_density(guess) > prior.log_density(prior.from_probit(0)) - 20);
  return supported ? guess : prior.from_probit(std::clamp(z, -1.0, 1.0));
}

void tie_sds(Problem& problem, const std::vector<Index>& sds, Index outcomes, double response_scale) {
  if (std::ranges::count(sds, -1) == count(sds) || problem.likelihood.observed == 0) return;
  const Vector x = plain_fit(problem, square(unexplained_sd(problem, response_scale)));
  for (Index k = 0; k < count(sds); ++k) {
    if (sds[k] < 0) continue;
    const Index first = problem.coefficients.rows() - (count(sds) - k) * outcomes;
    double squares = 0;
    for (Index j = first; j < first + outcomes; ++j) squares += square(problem.coefficients.row_times(j, x));
    Hyperparameter& sd = problem.hyperparameters[sds[k]];
    const double size = std::max(std::sqrt(squares / outcomes), 1e-3 * sd.prior->from_probit(0));
    sd.fixed = sd.start = *parse_number(fmt::format("{:.3g}", size));
    sd.prior = nullptr;
    problem.priors.set(sd.name, "fixed at " + number_text(sd.start));
    problem.notes.push_back(fmt::format("`{}` is held at the size of `{}` in a fit without latent terms", sd.name,
                                        problem.coefficient_names[first]));
  }
}

bool is_fitted_exactly(const Problem& problem) {
  const Vector slopes = regress_guesses(problem, 1, [](Index) { return 1.0; }).slopes;
  Vector x(problem.blocks.back().start);
  x.insert(x.end(), slopes.begin(), slopes.end());
  double size = 0;
  double miss = 0;
  for (Index site = 0; site < problem.likelihood.exact; ++site) {
    size = std::max(size, std::abs(problem.likelihood.guess(site)));
    miss = std::max(miss, std::abs(problem.likelihood.guess(site) - problem.design.row_times(site, x)));
  }
  return miss <= 1e-12 * size && problem.likelihood.exact == problem.likelihood.observed;
}

void set_starts(Problem& problem, const std::vector<Index>& sds, double response_scale) {
  if (sds.empty()) return;
  const double share = unexplained_sd(problem, response_scale) / std::sqrt(count(sds));
  for (const Index k : sds) {
    Hyperparameter& parameter = problem.hyperparameters[k];
    parameter.start = plausible_start(*parameter.prior, share / typical_weight(problem, k));
  }
}

}  // namespace lapwing::model
