#include "validate/learn/analysis.hpp"

#include "core/printing.hpp"
#include "posterior/joint/extend.hpp"

namespace lapwing::validate {
namespace {

constexpr double notable_shift = 0.5;  // posterior sds

std::string median_and_interval(const Table& pairs, std::size_t row, const std::string& side) {
  const auto figure = [&](const char* part) { return brief(pairs[side + part].numbers()[row], 3); };
  if (pairs[side + "_median"].is_missing(row)) return "-";
  return fmt::format("{} ({}, {})", figure("_median"), figure("_low"), figure("_high"));
}

std::string overlap_lines(const Table& pairs, const std::string& label) {
  std::vector<std::vector<std::string>> lines = {{"", "prior", "posterior", "overlap", "identified"}};
  for (std::size_t row = 0; row < pairs.rows(); ++row) {
    if (pairs["prior"].text(row) != label) continue;
    const double shared = pairs["overlap"].numbers()[row];
    lines.push_back({pairs["name"].text(row), median_and_interval(pairs, row, "prior"),
                     median_and_interval(pairs, row, "posterior"),
                     std::isnan(shared) ? "-" : fmt::format("{:.0f}%", 100 * shared), pairs["identified"].text(row)});
  }
  return aligned(lines);
}

/// A line for each quantity, and a column for each set of priors.
std::string sensitivity_lines(const Table& pairs, const std::vector<std::string>& labels) {
  std::vector<std::vector<std::string>> lines = {{""}};
  append(lines[0], labels);
  for (std::size_t row = 0; row < pairs.rows(); ++row) {
    const std::string name = pairs["name"].text(row);
    auto line = std::find_if(lines.begin(), lines.end(), [&](const auto& cells) { return cells[0] == name; });
    if (line == lines.end()) {
      line = lines.emplace(line, labels.size() + 1, "-");
      line->front() = name;
    }
    (*line)[1 + position_of(labels, pairs["prior"].text(row))] = brief(pairs["posterior_median"].numbers()[row], 3);
  }
  return aligned(lines);
}

}  // namespace

std::string sensitivity_finding(const Table& pairs) {
  if (pairs.rows() == 0 || pairs["prior"].text(0) == pairs["prior"].text(pairs.rows() - 1)) return {};
  std::vector<std::string> moved;
  for (std::size_t row = 0; row < pairs.rows(); ++row) {
    if (std::abs(pairs["shift"].numbers()[row]) > notable_shift) add_once(moved, pairs["name"].text(row));
  }
  return fmt::format("the other priors move {} by more than half a posterior sd",
                     moved.empty() ? "no median" : "the median of " + listed(moved));
}

std::string describe_learning(const Result& result) {
  const Value& record = result.record;
  const Table& pairs = result.table("learn");
  const std::vector<std::string>& labels = record["alternatives"].keys();
  std::string text = fmt::format("{}\n\nMedians, with {:g}% intervals\n{}", record["model"]["formula"].text(),
                                 100 * record["level"].number(), overlap_lines(pairs, labels[0]));
  if (labels.size() > 1) {
    std::vector<std::vector<std::string>> settings;
    for (std::size_t k = 1; k < labels.size(); ++k) {
      settings.push_back({labels[k], record["alternatives"][labels[k]].text()});
    }
    text += fmt::format("\nOther priors\n{}\nPosterior medians: {}\n{}", aligned(settings, 2), record["finding"].text(),
                        sensitivity_lines(pairs, labels));
  }
  if (const Table* fair = result.find("fair")) {
    text += "\nFair priors, which centre psi on one half\n" + posterior::table_lines(*fair);
  }
  if (const Table* mixing = result.find("mixing")) {
    text += "\nSingle-site chains from different starts\n" + posterior::table_lines(*mixing);
  }
  return text + paragraph("Notes", record["notes"]);
}

}  // namespace lapwing::validate
