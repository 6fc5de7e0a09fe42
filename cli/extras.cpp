#include "cli/extras.hpp"

#include <fmt/core.h>

#include "lapwing/draws.hpp"
#include "lapwing/leave_out.hpp"

namespace lapwing::cli {

OptionGroup extra_options() {
  return {
      "After a nested fit",
      {{"--joint-draws", "N", "draws without MCMC, and from them ranks and predictions; --keep-field keeps the field"},
       {"--combination", "\"NAME = EXPR\"", "summarises a function of the draws, such as fitted[1] / fitted[2]", true},
       {"--keep-likelihood", "", "the joint draws also hold log_lik[k] for each observed row"},
       {"--leave-out", "COLUMN", "predicts each group of rows from the others"},
       {"--leave-out-neighbours", "", "predicts each area without itself and its neighbours"}}};
}

bool wants_joint_draws(const Arguments& arguments) {
  return arguments.has("--joint-draws") || arguments.has("--combination");
}

void check_extras(const Arguments& arguments, Method method) {
  if (method != Method::nested) arguments.forbid(extra_options(), fmt::format("with `--method {}`", name_of(method)));
  if (!wants_joint_draws(arguments)) arguments.forbid({"--keep-likelihood"}, "without `--joint-draws`");
  if (arguments.has("--leave-out")) arguments.forbid({"--leave-out-neighbours"}, "beside `--leave-out`");
}

Posterior with_extras(const Arguments& arguments, const Model& model, Posterior posterior, const FitOptions& options) {
  if (wants_joint_draws(arguments)) {
    posterior = with_draws(model, posterior,
                           {.draws = arguments.integer("--joint-draws", 2).value_or(DrawOptions().draws),
                            .fitted = arguments.has("--keep-field"),
                            .effects = arguments.has("--keep-field"),
                            .log_likelihood = arguments.has("--keep-likelihood"),
                            .combinations = arguments.texts("--combination"),
                            .threads = options.threads,
                            .seed = options.seed,
                            .monitor = options.monitor});
  }
  if (!arguments.has("--leave-out") && !arguments.has("--leave-out-neighbours")) return posterior;
  return with_leave_out(
      model, posterior,
      {.by = arguments.text("--leave-out").value_or(""), .threads = options.threads, .monitor = options.monitor});
}

}  // namespace lapwing::cli
