#include <fmt/core.h>

#include "cli/command.hpp"
#include "cli/terminal.hpp"
#include "lapwing/read.hpp"
#include "lapwing/store.hpp"

namespace lapwing::cli {
namespace {

Status run_report(const Arguments& arguments) {
  std::optional<Map> map;
  if (const auto file = arguments.text("--map")) {
    map = read_map(*file, settings<MapOptions>(arguments));
  } else {
    arguments.forbid({"--map-id", "--layer"}, "without `--map`");
  }
  const std::filesystem::path page = redraw_report(arguments.operands().front(), map ? &*map : nullptr);
  if (!arguments.has("--quiet")) print(fmt::format("{}\n", page.string()));
  return Status::done;
}

}  // namespace

Command report_command() {
  return {.name = "report",
          .summary = "draws the report of a stored result",
          .description = "Draws report.html for a stored result of any kind, and prints its path.",
          .example = "lapwing report results --map areas.shp --map-id id",
          .operands = {"DIR", "the folder of the result"},
          .groups = {{"Options", shown<MapOptions>(
                                     {{"--quiet", "", "prints only errors"},
                                      {"--map", "FILE", "polygons, in place of any that were stored with the result"}})
                                     .options}},
          .run = run_report};
}

}  // namespace lapwing::cli
