#include "lapwing/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "cli/output.hpp"
#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

CompareOptions compare_settings(const Arguments& arguments) {
  CompareOptions options{.split = arguments.integer("--split", 1),
                         .discard = arguments.integer("--discard", 0).value_or(0),
                         .parameters = arguments.texts("--parameter")};
  for (const std::string& rename : arguments.texts("--rename")) {
    const std::vector<std::string> names = split_list(rename, '=');
    if (names.size() != 2 || names[0].empty() || names[1].empty()) {
      throw InputError(fmt::format("`--rename` takes OLD=NEW, not `{}`", rename));
    }
    options.renames.emplace_back(names[0], names[1]);
  }
  return options;
}

/// Drops the folders with which all the labels start.
void shorten_labels(std::vector<Source>& sources) {
  while (true) {
    const std::string folder = sources[0].label.substr(0, sources[0].label.find('/') + 1);
    const auto is_inside = [&](const Source& source) { return source.label.starts_with(folder); };
    if (folder.empty() || !std::all_of(sources.begin(), sources.end(), is_inside)) return;
    for (Source& source : sources) source.label.erase(0, folder.size());
  }
}

void require_sources_kept(const Arguments& arguments) {
  const auto folder = arguments.text("--out");
  if (!folder) return;
  for (const std::filesystem::path path : arguments.operands()) {
    std::error_code absent;
    const bool is_stored_draws = path.filename() == "draws.csv";
    if (std::filesystem::equivalent(is_stored_draws ? std::filesystem::absolute(path).parent_path() : path, *folder,
                                    absent)) {
      throw InputError(
          fmt::format("`--out` would replace {}, which is being compared; choose another folder", path.string()));
    }
  }
}

Status run_compare(const Arguments& arguments) {
  const CompareOptions options = compare_settings(arguments);
  require_sources_kept(arguments);
  check_output(arguments, "compare");
  std::vector<Source> sources;
  for (const std::string& path : arguments.operands()) sources.push_back(read_source(path));
  shorten_labels(sources);
  deliver(arguments, compare(sources, options));
  return Status::done;
}

}  // namespace

Command compare_command() {
  return {.name = "compare",
          .summary = "compares results or draws, and ranks fitted models",
          .description =
              "Compares the distributions and fields of two or more sources with those of the first. Fits of the same "
              "responses are also ranked by WAIC, DIC, LMPL and marginal likelihood.",
          .example = "lapwing compare results stan.csv --rename 'beta[1]=aff' --out comparison",
          .operands = {"SOURCE", "the folder of a fit or a check, Stan CSV, a CODA index, or a table of draws", 1,
                       std::numeric_limits<int>::max()},
          .groups = {{"Options",
                      {{"--split", "K", "cuts each chain into K sub-chains, and compares those"},
                       {"--discard", "N", "leaves out the first N draws of each chain"},
                       {"--parameter", "NAME", "compares only this (default: all that are shared)", true},
                       {"--rename", "OLD=NEW", "gives a column of draws the name that other sources use", true},
                       {"--quiet", "", "prints only warnings and errors"}}},
                     output_options()},
          .run = run_compare};
}

}  // namespace lapwing::cli
