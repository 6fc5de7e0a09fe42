#include "lapwing/compare.hpp"

#include "core/printing.hpp"
#include "validate/compare/comparison.hpp"

namespace lapwing {
namespace validate {
namespace {

void compare_fields(const std::vector<Sample>& samples, Comparison& into) {
  const Sample& first = samples[0];
  const auto reference = first.field();
  for (auto sample = samples.begin() + 1; sample != samples.end(); ++sample) {
    if (first.fit != nullptr && sample->fit != nullptr &&
        first.fit->result().table("fitted").rows() != sample->fit->result().table("fitted").rows()) {
      into.notes.push_back(
          fmt::format("the field of `{}` is not compared, as it has another number of rows", sample->label));
      continue;
    }
    double deviation = 0;
    double rows = 0;
    for (const auto& [row, mean] : sample->field()) {
      const auto match = std::lower_bound(reference.begin(), reference.end(), std::pair(row, -core::infinity));
      if (match == reference.end() || match->first != row) continue;
      into.fields.add({sample->label, row, match->second, mean});
      deviation += std::abs(mean - match->second);
      ++rows;
    }
    if (rows > 0)
      into.distances.add({"fitted", sample->label, deviation / rows, core::not_a_number, core::not_a_number});
  }
}

/// A title, and the first rows of a table, whose first two columns are text.
std::string excerpt_of(std::string_view title, const Table* table, const std::vector<std::string>& columns) {
  constexpr std::size_t most_rows = 40;
  if (table == nullptr) return {};
  std::vector<std::vector<std::string>> lines = {columns};
  for (std::size_t row = 0; row < std::min(table->rows(), most_rows); ++row) {
    std::vector<std::string>& cells = lines.emplace_back();
    for (const std::string& name : columns) {
      const Column& column = (*table)[name];
      cells.push_back(column.is_factor() ? column.text(row)
                                         : core::brief(column.numbers()[row], name == "value" ? 6 : 3));
    }
  }
  const std::string rest = table->rows() > most_rows ? fmt::format("  and {} more\n", table->rows() - most_rows) : "";
  return fmt::format("\n{}\n{}{}", title, core::aligned(lines, 2), rest);
}

std::string describe_comparison(const Result& result, const Comparison& found, const std::vector<std::string>& labels) {
  std::string text = fmt::format("Comparison of {}; the first is the reference\n", core::listed(labels, 6));
  text += core::paragraph("Findings", found.findings);
  text += excerpt_of("Model choice, from the best", result.find("ranking"),
                     {"criterion", "source", "value", "difference", "se"});
  text +=
      excerpt_of("Largest ECDF differences, with their Monte Carlo bands; for `fitted`, the mean absolute deviation",
                 result.find("distances"), {"name", "source", "distance", "band"});
  return text + core::paragraph("Notes", found.notes);
}

Result result_of(const Comparison& found, const std::vector<Sample>& samples) {
  Result result{.kind = "compare"};
  const auto add = [&](const char* name, const core::TableBuilder& rows) {
    if (!rows.empty()) result.tables.emplace_back(name, rows.table());
  };
  add("distances", found.distances);
  add("ecdf", found.ecdf);
  add("qq", found.qq);
  add("boxplot", found.boxplot);
  add("depths", found.depths);
  add("dendrogram", found.dendrogram);
  add("fields", found.fields);
  add("ranking", found.ranking);

  const std::vector<std::string> labels = core::mapped(samples, &Sample::label);
  std::string finding;
  for (const std::string& sentence : found.findings) finding += (finding.empty() ? "" : "; ") + sentence;
  result.record.set("sources", labels).set("finding", finding).set("outliers", found.outliers);
  result.record.set("warnings", found.warnings).set("notes", found.notes);
  result.summary = describe_comparison(result, found, labels);
  return result;
}

}  // namespace
}  // namespace validate

Result compare(const std::vector<Source>& sources, const CompareOptions& options) {
  const std::vector<validate::Sample> samples = validate::samples_of(sources, options);
  validate::Comparison found;
  for (const Source& source : sources) core::append(found.notes, source.draws.notes());
  validate::rank_fits(sources, found);
  validate::compare_parameters(samples, options.parameters, found);
  validate::compare_fields(samples, found);
  if (found.distances.empty() && found.ranking.empty()) {
    throw InputError(
        fmt::format("`{}` shares no parameter with the other sources; it has {}, so match them with `rename`",
                    samples[0].label, core::listed(samples[0].parameters())));
  }
  if (!found.outliers.empty()) {
    found.findings.push_back(fmt::format("the functional boxplots single out {}", core::listed(found.outliers)));
  }
  return validate::result_of(found, samples);
}

}  // namespace lapwing
