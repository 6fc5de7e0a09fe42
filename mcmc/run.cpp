#include "mcmc/run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/parallel.hpp"
#include "lapwing/error.hpp"
#include "mcmc/kept.hpp"
#include "mcmc/summary/convergence.hpp"

namespace lapwing::mcmc {

Run::Run(const core::Problem& problem, const FitOptions& options, const Tuning& tuning, Index kept, Index for_criteria)
    : options_(options),
      tuning_(tuning),
      quantities_(problem),
      draws_(problem, options.mcmc.chains, kept, options.mcmc.keep_field),
      field_(quantities_, options.mcmc.chains, tuning),
      pointwise_(options.mcmc.chains, PointwiseSums(problem, tuning)),
      states_(options.mcmc.chains, core::KeptStates(tuning.kept_numbers / options.mcmc.chains)),
      chains_(problem, options, tuning),
      scorer_(quantities_, options.mcmc.chains, tuning),
      for_criteria_(for_criteria),
      warming_(stopwatch_.lap()) {}

void Run::observe(Index chain, const State& state) {
  draws_.observe(chain, state);
  states_[chain].observe(packed(state));
  if (pointwise_[chain].draws() < for_criteria_) pointwise_[chain].observe(state);
  const View values = field_.observe(chain, state);
  if (estimator_) {
    estimator_->observe(chain, state, values);
  } else if (controlled_) {
    scorer_.learn(chain, state, values);
  }
}

bool Run::advance_to(Index length, Index expected) {
  const Observer observer = [this](Index chain, const State& state) { observe(chain, state); };
  while (length_ < length && !interrupted_) {
    const Index first = length_;
    const Index end = first + std::min(length - first, estimator_ ? tuning_.batch_after(estimator_->draws()) : length);
    while (length_ < end && !interrupted_) {
      if (options_.monitor.progress) options_.monitor.progress({"sampling", 1.0 * length_, 1.0 * expected});
      const Index wanted = std::min(field_.round_length(), end - length_);
      const Index taken = chains_.advance(wanted, observer);
      field_.fold(options_.threads);
      length_ += taken;
      interrupted_ = taken < wanted;
    }
    if (estimator_) estimator_->close(length_ - first);
  }
  return !interrupted_;
}

void Run::use_control_variates() {
  chains_.expose(quantities_);
  controlled_ = true;
}

std::vector<Marginal> Run::marginals() const {
  std::vector<Marginal> marginals = field_.marginals(options_.threads);
  for (Index q = 0; estimator_ && q < count(marginals); ++q) {
    marginals[q] = estimator_->improved(q, marginals[q]);
  }
  return marginals;
}

void Run::measure(Vector probits) {
  if (controlled_ && !estimator_) scorer_.settle();
  const std::vector<Marginal> found = marginals();
  estimator_.emplace(scorer_, found, std::move(probits), controlled_, chains_.size());
}

double Run::error() const {
  return estimator_ ? estimator_->error(1.0 * length_ * chains_.size(), tuning_.error_risk) : core::not_a_number;
}

void Run::report_marginals(core::Inference& inference) const {
  const core::Problem& problem = quantities_.problem();
  std::vector<Marginal> all = marginals();
  const std::vector<Parameter>& parameters = draws_.parameters();
  // Where every draw was kept, and nothing better than counting is known, they are the most exact summary.
  core::parallel_for(controlled_ ? 0 : count(parameters), options_.threads, [&](Index k, int) {
    if (parameters[k].power == 1) all[quantities_.first_parameter() + k] = draws_.marginal(k);
  });
  auto next = std::make_move_iterator(all.begin());
  const auto take = [&](Index size) {
    const auto first = std::exchange(next, next + size);
    return std::vector<Marginal>(first, next);
  };
  inference.fitted = take(problem.sites());
  for (const core::Effect& effect : problem.effects) inference.effects.push_back(take(effect.map.rows()));
  for (const core::Curve& curve : problem.curves) inference.curves.push_back(take(curve.map.rows()));
  inference.hyperparameters.resize(problem.hyperparameters.size());
  for (const Parameter& parameter : parameters) {
    Marginal marginal = *next++;
    if (parameter.kind == Parameter::Kind::coefficient) {
      inference.coefficients.push_back(std::move(marginal));
    } else if (parameter.kind != Parameter::Kind::hyperparameter) {
      inference.others.push_back({parameter.name, std::move(marginal)});
    } else if (parameter.power == 1) {
      inference.hyperparameters[parameter.index] = std::move(marginal);
    }
  }
}

void Run::report_criteria(core::Inference& inference) {
  const Index observed = quantities_.problem().likelihood.observed;
  if (observed == 0) return;
  PointwiseSums& all = pointwise_[0];
  for (Index chain = 1; chain < count(pointwise_); ++chain) all.merge(pointwise_[chain]);
  all.report(inference);
  Index doubtful = 0;
  for (Index site = 0; site < observed; ++site) doubtful += all.can_leave_out(site) ? 0 : 1;
  inference.diagnostics.set("unreliable_cpo", doubtful);
  if (doubtful == 0) return;
  inference.notes.push_back(
      fmt::format("`log_cpo`, `pit` and `lmpl` reweight the draws, which is unreliable for {} of {} responses, and "
                  "makes `lmpl` too "
                  "high; prefer `waic`, or refit with such a response left empty",
                  doubtful, observed));
}

core::Inference Run::finish() {
  if (length_ == 0) throw Interrupted();
  const double sampling = stopwatch_.lap();
  draws_.finish();
  core::Inference inference;
  inference.method = chains_.settings();
  inference.method.set("draws", length_).set("seed", options_.seed);
  if (controlled_) inference.method.set("stored_every", draws_.stride()).set("control_variates", scorer_.controlled());
  if (interrupted_)
    inference.warnings.push_back(fmt::format("the sampler was stopped after {} draws in each chain", length_));
  const Value acceptance = chains_.acceptance();
  if (const double rate = acceptance["field"].number(); rate < tuning_.least_field_acceptance) {
    inference.warnings.push_back(fmt::format(
        "only {:.1f}% of the field's proposals were accepted, so it has hardly moved; {}", 100 * rate,
        options_.mcmc.sampler == Sampler::block ? "raise `warmup` and `thin`"
                                                : "use the sampler `block`, or `gibbs-block` with more `blocks`"));
  }
  Value& diagnostics = inference.diagnostics;
  diagnostics.set("error", error()).set("acceptance", acceptance).set("interrupted", interrupted_);
  diagnose_chains(draws_, warming_ + sampling, options_.threads, tuning_, inference);
  if (diagnostics["max_rhat"].number() > tuning_.greatest_rhat) {
    // Batches cannot see a memory that is as long as the chains. This is 3 standard errors of a 2.5% quantile.
    diagnostics.set("error",
                    std::fmax(diagnostics["error"].number(), 8 / std::sqrt(diagnostics["min_ess_bulk"].number())));
  }
  report_marginals(inference);
  report_criteria(inference);
  field_.report(inference);
  inference.tables.emplace_back("draws", draws_.into_table());
  inference.states = std::make_shared<const std::vector<core::KeptStates>>(std::move(states_));
  inference.stages.set("warmup", warming_).set("sampling", sampling).set("summaries", stopwatch_.lap());
  return inference;
}

}  // namespace lapwing::mcmc
