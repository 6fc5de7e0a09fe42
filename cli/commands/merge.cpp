#include "lapwing/merge.hpp"

#include <fmt/core.h>

#include "cli/output.hpp"
#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

Status run_merge(const Arguments& arguments) {
  const MergeOptions options =
      settings(arguments, MergeOptions{.threads = arguments.integer("--threads", 0).value_or(0)});
  check_output(arguments, "fit");
  std::vector<Posterior> fits;
  for (const std::string& folder : arguments.operands()) {
    std::error_code absent;
    if (std::filesystem::equivalent(folder, arguments.text("--out").value_or(""), absent)) {
      throw InputError(fmt::format("`--out` would replace {}, which is being merged; choose another folder", folder));
    }
    fits.push_back(read_posterior(folder));
  }
  deliver(arguments, merge(fits, options), {});
  return Status::done;
}

}  // namespace

Command merge_command() {
  OptionGroup own = shown<MergeOptions>();
  own.options.insert(own.options.end(), {{"--threads", "N", "results do not depend on it (default: every core)"},
                                         {"--quiet", "", "prints only warnings and errors"}});
  return {.name = "merge",
          .summary = "mixes fits, for multiple imputation or model averaging",
          .description = "Mixes the posteriors of stored fits of the same rows, with equal, given or stacking weights.",
          .example = "lapwing merge with_bym2 with_leroux --stacking --out averaged",
          .operands = {"DIR", "the folders of the fits", 2, 10000},
          .groups = {own, output_options()},
          .run = run_merge};
}

}  // namespace lapwing::cli
