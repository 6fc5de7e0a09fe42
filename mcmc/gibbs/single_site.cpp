#include "mcmc/gibbs/single_site.hpp"

#include "mcmc/gibbs/subspace.hpp"

namespace lapwing::mcmc {
namespace {

// The best for a random walk in one Gaussian dimension (Gelman, Roberts and Gilks 1996).
constexpr double best_scale = 2.4;
constexpr double best_acceptance = 0.44;

}  // namespace

SingleSiteKernel::SingleSiteKernel(const core::Problem& problem, const Adaptation& adaptation,
                                   std::vector<Chain> chains)
    : CentredKernel(problem, adaptation, std::move(chains)),
      directions_(subspace_of(problem).directions),
      scales_(size(), Vector(directions_.rows(), best_scale)),
      log_likelihood_(problem.likelihood.observed),
      trial_(log_likelihood_),
      trial_values_(log_likelihood_) {
  const core::SparseMatrix columns = problem.design.transposed();
  std::vector<core::Entry> entries;
  for (Index d = 0; d < directions_.rows(); ++d) {
    for (Index e = directions_.start[d]; e < directions_.start[d + 1]; ++e) {
      const Index element = directions_.column[e];
      for (Index f = columns.start[element]; f < columns.start[element + 1]; ++f) {
        if (columns.column[f] >= problem.likelihood.observed) break;
        entries.push_back({d, columns.column[f], directions_.value[e] * columns.value[f]});
      }
    }
  }
  loads_ = core::SparseMatrix::from_entries(directions_.rows(), problem.likelihood.observed, entries);

  CentredSites central;
  adaptation.sites.at(adaptation.spread.centre(), adaptation.coordinates.theta(adaptation.spread.centre()), central);
  information_.resize(loads_.rows());
  for (Index d = 0; d < loads_.rows(); ++d) {
    for (Index e = loads_.start[d]; e < loads_.start[d + 1]; ++e) {
      information_[d] += square(loads_.value[e]) * central.precision[loads_.column[e]];
    }
  }
}

void SingleSiteKernel::update_fields(bool warming) {
  const double gain = warming ? 1 / std::sqrt(10 + ++adaptations_) : 0;
  const double after_acceptance = std::exp(gain * (1 - best_acceptance));
  const double after_refusal = std::exp(-gain * best_acceptance);
  for (Index k = 0; k < size(); ++k) {
    Chain& chain = chains()[k];
    const View predictor = View(chain.state.predictor).first(log_likelihood_.size());
    problem().likelihood.log_kernel(0, predictor, chain.state.theta, log_likelihood_);
    for (Index d = 0; d < directions_.rows(); ++d) {
      const double curvature = precisions()[k].curvature(directions_, d);
      const double step = scales_[k][d] * chain.random.normal() / std::sqrt(curvature + information_[d]);
      scales_[k][d] *= move(d, step, curvature, k) ? after_acceptance : after_refusal;
    }
  }
}

bool SingleSiteKernel::move(Index direction, double step, double curvature, Index k) {
  Chain& chain = chains()[k];
  State& state = chain.state;
  double log_ratio = -0.5 * curvature * square(step);
  for (Index e = directions_.start[direction]; e < directions_.start[direction + 1]; ++e) {
    log_ratio += step * directions_.value[e] * precisions()[k].gradient(directions_.column[e], state.x);
  }
  const Index first = loads_.start[direction];
  const Index sites = loads_.start[direction + 1] - first;
  const auto site = [&](Index i) { return loads_.column[first + i]; };
  for (Index i = 0; i < sites; ++i) trial_[i] = state.predictor[site(i)] + step * loads_.value[first + i];
  for (Index begin = 0, end = 1; begin < sites; begin = end++) {  // a run of consecutive sites at a time
    while (end < sites && site(end) == site(end - 1) + 1) ++end;
    problem().likelihood.log_kernel(site(begin), View(trial_).subspan(begin, end - begin), state.theta,
                                    Span(trial_values_).subspan(begin, end - begin));
  }
  for (Index i = 0; i < sites; ++i) log_ratio += trial_values_[i] - log_likelihood_[site(i)];
  if (!chain.accepts(Move::field, log_ratio)) return false;

  for (Index e = directions_.start[direction]; e < directions_.start[direction + 1]; ++e) {
    state.x[directions_.column[e]] += step * directions_.value[e];
  }
  for (Index i = 0; i < sites; ++i) {
    state.predictor[site(i)] = trial_[i];
    log_likelihood_[site(i)] = trial_values_[i];
  }
  return true;
}

}  // namespace lapwing::mcmc
