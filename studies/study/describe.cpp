

#include "core/printing.hpp"
#include "studies/study/replicate_fits.hpp"

namespace lapwing::studies {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

std::string figure_text(double value, double error, bool is_share) {
  if (is_share)
    return fmt::format("{:.1f} ({})", 100 * value, std::isnan(error) ? "-" : fmt::format("{:.1f}", 100 * error));
  return fmt::format("{} ({})", brief(value, 3), brief(error, 2));
}

/// One measure, with a line for each arm and a column for each quantity.
std::string measure_lines(const Table& figures, const std::string& title, std::string_view measure, double level = 0) {
  TextRows lines = {{""}};
  for (std::size_t row = 0; row < figures.rows(); ++row) {
    if (figures["measure"].text(row) != measure || (level > 0 && figures["level"].numbers()[row] != level)) continue;
    const std::string arm = figures["arm"].text(row);
    const std::string name = figures["name"].text(row);
    if (lines.back().front() != arm) lines.push_back({arm});
    const std::size_t column = position_of(lines.front(), name);
    if (column == lines.front().size()) lines.front().push_back(name);
    lines.back().resize(lines.front().size(), "-");
    lines.back()[column] = figure_text(figures["value"].numbers()[row], figures["se"].numbers()[row], level > 0);
  }
  for (std::vector<std::string>& line : lines) line.resize(lines.front().size(), "-");
  return lines.size() > 1 ? fmt::format("\n{}\n{}", title, aligned(lines)) : "";
}

std::string arm_lines(const Table& arms) {
  TextRows lines = {{"", "method", "failures", "time a fit"}};
  for (std::size_t row = 0; row < arms.rows(); ++row) {
    const double seconds = arms["seconds"].numbers()[row];
    lines.push_back({arms["arm"].text(row), arms["method"].text(row), arms["failures"].text(row),
                     std::isnan(seconds) ? "-" : brief_time(seconds)});
  }
  return "\nArms\n" + aligned(lines, 2);
}

}  // namespace

std::string describe_study(const Result& result) {
  const Value& record = result.record;
  const Table& figures = result.table("study");
  std::string text = record["title"].is_null() ? "" : record["title"].text() + '\n';
  text += fmt::format("{}\n{} replicates; Monte Carlo standard errors are in brackets\n",
                      record["model"]["formula"].text(), record["replicates"].number());
  for (const Value& each : record["levels"].items()) {
    const double level = each.number();
    text +=
        measure_lines(figures, fmt::format("Coverage of {:g}% HPD intervals, %", 100 * level), "coverage_hpd", level);
    text += measure_lines(result.table("differences"),
                          fmt::format("The same less that of `{}`, paired", record["reference"].text()), "coverage_hpd",
                          level);
  }
  text += measure_lines(figures, "Bias", "bias") + measure_lines(figures, "Mean squared error", "mse");
  return text + arm_lines(result.table("arms")) + paragraph("Notes", record["notes"]);
}

}  // namespace lapwing::studies
