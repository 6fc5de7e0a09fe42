#include "cli/fitting.hpp"

#include <fmt/core.h>

#include "cli/inputs.hpp"
#include "cli/terminal.hpp"

namespace lapwing::cli {
namespace {

McmcOptions sampler_settings(const Arguments& arguments) {
  McmcOptions mcmc;
  if (const auto name = arguments.text("--sampler")) mcmc.sampler = sampler_named(*name);
  mcmc.chains = arguments.integer("--chains", 1).value_or(mcmc.chains);
  mcmc.draws = arguments.integer("--draws", 1).value_or(mcmc.draws);
  mcmc.warmup = arguments.integer("--warmup", 0);
  mcmc.thin = arguments.integer("--thin", 1).value_or(mcmc.thin);
  mcmc.blocks = arguments.integer("--blocks", 1).value_or(mcmc.blocks);
  mcmc.keep_field = arguments.has("--keep-field");
  mcmc.init = arguments.assignments("--init");
  if (mcmc.sampler != Sampler::gibbs_block) arguments.forbid({"--blocks"}, "without `--sampler gibbs-block`");
  return mcmc;
}

SummaryOptions summary_settings(const Arguments& arguments) {
  SummaryOptions summary;
  summary.level = arguments.number("--level").value_or(summary.level);
  if (arguments.has("--quantiles")) summary.quantiles = arguments.numbers("--quantiles");
  summary.exceed = arguments.number("--exceed").value_or(summary.exceed);
  return summary;
}

}  // namespace

OptionGroup method_options() {
  return {"Method",
          {{"--method", "nested|mode|mcmc|clayton-kaldor|yasui-lele", "how to fit (default: nested)"},
           {"--correction", "ep|none", "none keeps the plain Gaussian approximation at the mode (default: ep)"},
           {"--eta-z", "S[,S...]", "a grid by hand: its step in standardised units, for all axes or for each"},
           {"--eta-pi", "D", "a grid by hand: the drop in log density at which it ends"},
           {"--bootstrap", "N", "replicates behind the classical estimators' standard errors (default: 200)"}}};
}

OptionGroup sampler_options() {
  return {"MCMC",
          {{"--sampler", "block|gibbs-block|gibbs|single-site", "how to move (default: block)"},
           {"--chains", "N", "independent chains (default: 4)"},
           {"--draws", "N", "kept draws in each chain (default: 2000)"},
           {"--warmup", "N", "discarded iterations in each chain (default: what suits the sampler)"},
           {"--thin", "N", "keeps one iteration in N (default: 1)"},
           {"--blocks", "K", "the parts in which gibbs-block updates the field (default: 1)"},
           {"--init", "NAME=VALUE[,VALUE...]", "a starting value for all chains, or one for each", true},
           {"--keep-field", "", "draws.csv also holds fitted[k] for each row"}}};
}

OptionGroup summary_options() {
  return {"Summaries",
          {{"--level", "P", "the mass of the HPD intervals (default: 0.95)"},
           {"--quantiles", "P[,P...]", "the q columns (default: 0.025,0.5,0.975)"},
           {"--exceed", "X", "the threshold of p_exceed, on the scale of fitted.csv (default: 1)"}}};
}

OptionGroup run_options() {
  return {"Running",
          {{"--threads", "N", "results do not depend on it (default: every core)"},
           {"--seed", "N", "of the random numbers (default: 1)"},
           {"--quiet", "", "prints only warnings and errors"}}};
}

std::vector<OptionGroup> fit_option_groups() {
  return {data_options(),    neighbour_options(), model_options(), method_options(),
          sampler_options(), summary_options(),   run_options()};
}

FitOptions fit_settings(const Arguments& arguments) {
  FitOptions options{.summary = summary_settings(arguments),
                     .grid = {.step = arguments.numbers("--eta-z"), .drop = arguments.number("--eta-pi")},
                     .mcmc = sampler_settings(arguments),
                     .monitor = terminal_monitor(arguments)};
  if (const auto name = arguments.text("--method")) options.method = method_named(*name);
  if (const auto name = arguments.text("--correction")) options.correction = correction_named(*name);
  options.bootstrap = arguments.integer("--bootstrap", 0).value_or(options.bootstrap);
  options.threads = arguments.integer("--threads", 0).value_or(options.threads);
  options.seed = arguments.natural("--seed").value_or(options.seed);
  return options;
}

void forbid_idle_options(const Arguments& arguments, Method method) {
  const std::string reason = fmt::format("with `--method {}`", name_of(method));
  if (method != Method::mcmc) arguments.forbid(sampler_options(), reason);
  if (method != Method::nested) arguments.forbid({"--correction", "--eta-z", "--eta-pi"}, reason);
  if (method != Method::clayton_kaldor && method != Method::yasui_lele) arguments.forbid({"--bootstrap"}, reason);
}

}  // namespace lapwing::cli
