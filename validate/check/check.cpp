#include "lapwing/check.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "lapwing/error.hpp"
#include "mcmc/summary/review.hpp"
#include "posterior/check_options.hpp"
#include "validate/check/tables.hpp"
#include "validate/check/wording.hpp"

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
  posterior::check_options({.method = Method::mcmc, .mcmc = options.mcmc, .threads = options.threads}, problem);
}

bool was_sampled(const Posterior& posterior) {
  return posterior.result().record["method"]["name"].text() == name_of(Method::mcmc);
}

std::vector<std::string> notes_on_check(const Posterior& posterior, const Claims& claims) {
  std::vector<std::string> notes;
  if (was_sampled(posterior)) {
    notes.emplace_back(
        "the fit is itself a sample, so this check, by other chains, measures its Monte Carlo error; more `draws` "
        "reduce that");
  }
  if (!claims.unchecked.empty()) {
    notes.push_back(fmt::format("not checked, as the fit gives no distribution: {}", core::listed(claims.unchecked)));
  }
  return notes;
}

/// Adds the tables "chains" and "draws", and returns the sampler's diagnostics.
Value add_chains(Trial& trial, int threads, Result& result) {
  if (!trial.draws) return Value::object();
  core::Inference review;
  mcmc::review_chains(*trial.draws, trial.seconds, threads, review);
  for (auto& table : review.tables) result.tables.push_back(std::move(table));
  result.tables.emplace_back("draws", trial.draws->into_table());
  return review.diagnostics.set("acceptance", trial.acceptance).set("independent_draws", trial.look.independent);
}

Result result_of(const Posterior& posterior, const Claims& claims, Trial& trial, const CheckOptions& options) {
  const Result& fit = posterior.result();
  const Look& look = trial.look;
  Result result{.kind = "check"};
  result.tables.emplace_back("check", claims_table(claims, look));
  result.tables.emplace_back("densities", claimed_densities(claims));
  const Value diagnostics = add_chains(trial, options.threads, result);
  for (const char* name : {"parameters", "fitted", "effects"}) result.tables.emplace_back(name, fit.table(name));

  std::vector<std::string> warnings = reservations_about(claims, trial);
  for (const std::string& warning : fit.warnings()) warnings.push_back(warning);
  Value& record = result.record;
  record.set("verdict", std::string(name_of(look.verdict))).set("reason", reason_for(claims, trial, options.tolerance));
  record.set("tolerance", options.tolerance).set("bound", look.bound).set("tail_bound", look.tail_bound);
  record.set("risk", check_risk).set("comparisons", claims.all.size()).set("looks", look.number);
  record.set("draws", look.draws).set("conditioned", trial.conditioned).set("budget", options.budget);
  record.set("seed", options.seed).set("sampler", trial.sampler).set("diagnostics", diagnostics);
  for (const char* key : {"model", "priors", "method", "criteria"}) record.set(key, fit.record[key]);
  record.set("warnings", warnings).set("notes", notes_on_check(posterior, claims));
  record.set("seconds", Value().set("read", 0).set("fit", fit.record["seconds"]["fit"]).set("check", trial.seconds));
  result.summary = describe_check(claims, trial, record);
  return result;
}

}  // namespace
}  // namespace validate

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::undecided) return "undecided";
  return verdict == Verdict::agree ? "agree" : "disagree";
}

Check check(const Model& model, const Posterior& posterior, const CheckOptions& options) {
  validate::require_sound(options, model.problem());
  const validate::Claims claims = validate::claims_of(model.problem(), posterior);
  CheckOptions sampling = options;
  // With the seed of a sampled fit, the chains would repeat the very draws that they are to judge.
  if (validate::was_sampled(posterior)) sampling.seed = ~options.seed;
  validate::Trial trial = validate::run_trial(model.problem(), claims, sampling);
  return {trial.look.verdict, trial.look.bound, validate::result_of(posterior, claims, trial, options)};
}

}  // namespace lapwing
