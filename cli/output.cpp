#include "cli/output.hpp"

#include <fmt/core.h>

#include "cli/terminal.hpp"

namespace lapwing::cli {
namespace {

template <class Stored>
void store_and_announce(const Arguments& arguments, const Stored& stored, const Result& result, const Inputs& inputs) {
  const auto folder = arguments.text("--out");
  if (folder) write_result(stored, *folder, write_settings(arguments, inputs));
  announce(arguments, result);
  if (folder && !arguments.has("--quiet")) {
    const bool has_report = !arguments.has("--no-report");
    print(fmt::format("\nResults are in {}{}\n", *folder, has_report ? "; open report.html there" : ""));
  }
}

}  // namespace

OptionGroup output_options() {
  return {"Output",
          {{"--out", "DIR", "the folder for the result; it replaces an earlier result, and never any other file"},
           {"--no-report", "", "leaves out report.html"}}};
}

void check_output(const Arguments& arguments, std::string_view kind) {
  if (const auto folder = arguments.text("--out")) check_destination(*folder, kind);
}

WriteOptions write_settings(const Arguments& arguments, const Inputs& inputs) {
  return {.report = !arguments.has("--no-report"),
          .map = inputs.map ? &*inputs.map : nullptr,
          .command = arguments.command_line(),
          .read_seconds = inputs.seconds,
          .threads = arguments.integer("--threads", 0).value_or(0)};
}

void announce(const Arguments& arguments, const Result& result) {
  if (!arguments.has("--quiet")) print(options::spelt(result.summary, options::Spelling::flags));
  for (const std::string& warning : result.warnings()) tell("warning", warning);
}

void deliver(const Arguments& arguments, const Result& result, const Inputs& inputs) {
  store_and_announce(arguments, result, result, inputs);
}

void deliver(const Arguments& arguments, const Posterior& posterior, const Inputs& inputs) {
  store_and_announce(arguments, posterior, posterior.result(), inputs);
}

}  // namespace lapwing::cli
