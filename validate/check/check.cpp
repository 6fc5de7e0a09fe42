#include "lapwing/check.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "mcmc/summary/convergence.hpp"
#include "options/table.hpp"
#include "posterior/origin.hpp"
#include "validate/check/describe.hpp"
#include "validate/check/tables.hpp"

namespace lapwing {
namespace validate {
namespace {

void require_sound(const CheckOptions& options, const core::Problem& problem) {
  if (!(options.tolerance > 0 && std::isfinite(options.tolerance))) {
    throw InputError(fmt::format("`tolerance` is {}; it must be positive", options.tolerance));
  }
  if (!(options.budget > 0)) throw InputError(fmt::format("`budget` is {}; it must be positive", options.budget));
  if (options.most_draws.value_or(1) < 1) {
    throw InputError(fmt::format("`most_draws` is {}; it must be at least 1", *options.most_draws));
  }
  if (options.mcmc.chains < 2) {
    throw InputError(
        fmt::format("`chains` is {}; a check needs at least 2, to see whether they mix", options.mcmc.chains));
  }
  options::validate({.method = Method::mcmc, .mcmc = options.mcmc, .threads = options.threads}, &problem);
}

bool was_sampled(const Posterior& posterior) {
  return posterior.result().record["method"]["name"].text() == name_of(Method::mcmc);
}

std::vector<std::string> notes_on_check(const Posterior& posterior, const Hypotheses& hypotheses) {
  std::vector<std::string> notes;
  if (was_sampled(posterior)) {
    notes.emplace_back(
        "the fit is itself a sample, so this check, by other chains, measures its Monte Carlo error; more `draws` "
        "reduce that");
  }
  if (!hypotheses.unchecked.empty()) {
    notes.push_back(
        fmt::format("not checked, as the fit gives no continuous distribution that its chains can reach: {}",
                    core::listed(hypotheses.unchecked)));
  }
  return notes;
}

/// Adds the tables "chains" and "draws", and returns the sampler's diagnostics.
Value add_chains(SequentialTest& test, int threads, const Tuning& tuning, Result& result) {
  if (!test.draws) return Value::object();
  core::Inference review;
  mcmc::diagnose_chains(*test.draws, test.seconds, threads, tuning.sampler, review);
  for (auto& table : review.tables) result.tables.push_back(std::move(table));
  result.tables.emplace_back("draws", test.draws->into_table());
  return review.diagnostics.set("acceptance", test.acceptance).set("independent_draws", test.interim.independent);
}

Result result_of(const Posterior& posterior, const Hypotheses& hypotheses, SequentialTest& test,
                 const CheckOptions& options, const Tuning& tuning) {
  const Result& fit = posterior.result();
  const InterimAnalysis& interim = test.interim;
  Result result{.kind = "check"};
  result.tables.emplace_back("check", tests_table(hypotheses, interim));
  result.tables.emplace_back("densities", stated_densities(hypotheses));
  if (!test.criteria.empty()) result.tables.emplace_back("criteria", criteria_table(test.criteria));
  const Value diagnostics = add_chains(test, options.threads, tuning, result);
  for (const char* name : {"parameters", "fitted", "effects"}) result.tables.emplace_back(name, fit.table(name));

  std::vector<std::string> warnings = reservations_about(hypotheses, test);
  for (const std::string& warning : fit.warnings()) warnings.push_back(warning);
  Value& record = result.record;
  record.set("verdict", std::string(name_of(interim.verdict)))
      .set("reason", reason_for(hypotheses, test, options.tolerance));
  record.set("tolerance", options.tolerance).set("bound", interim.bound).set("tail_bound", interim.tail_bound);
  record.set("risk", tuning.risk).set("comparisons", hypotheses.all.size()).set("looks", interim.number);
  record.set("draws", interim.draws).set("conditioned", test.conditioned).set("budget", options.budget);
  record.set("seed", options.seed).set("sampler", test.sampler).set("diagnostics", diagnostics);
  for (const char* key : {"model", "priors", "method", "criteria"}) record.set(key, fit.record[key]);
  record.set("warnings", warnings).set("notes", notes_on_check(posterior, hypotheses));
  record.set("seconds", Value().set("read", 0).set("fit", fit.record["seconds"]["fit"]).set("check", test.seconds));
  result.summary = describe_check(hypotheses, test, record);
  return result;
}

}  // namespace

Check check(const Model& model, const Posterior& posterior, const CheckOptions& options, const Tuning& tuning) {
  posterior::require_fit_of(model, posterior);
  require_sound(options, model.problem());
  const Hypotheses hypotheses = hypotheses_of(model, posterior);
  CheckOptions sampling = options;
  // With the seed of a sampled fit, the chains would repeat the very draws that they are to judge.
  if (was_sampled(posterior)) sampling.seed = ~options.seed;
  SequentialTest test = run_sequential_test(hypotheses, sampling, tuning);
  if (test.interim.obstacle.empty())
    test.criteria = test_criteria(model.problem(), posterior, test.pointwise, options.tolerance, tuning);
  for (const CriterionTest& each : test.criteria) {
    if (each.status == Status::beyond) test.interim.verdict = Verdict::disagree;
  }
  return {test.interim.verdict, test.interim.bound, result_of(posterior, hypotheses, test, options, tuning)};
}

}  // namespace validate

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::undecided) return "undecided";
  return verdict == Verdict::agree ? "agree" : "disagree";
}

Check check(const Model& model, const Posterior& posterior, const CheckOptions& options) {
  return validate::check(model, posterior, options, {});
}

}  // namespace lapwing
