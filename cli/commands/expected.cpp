#include "lapwing/expected.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cli/inputs.hpp"
#include "cli/terminal.hpp"
#include "lapwing/store.hpp"

namespace lapwing::cli {
namespace {

/// The names in a repeatable option, each of whose values may be a list with commas.
std::vector<std::string> column_names(const Arguments& arguments, std::string_view option, const Table& table) {
  std::vector<std::string> names;
  for (std::string list : arguments.texts(option)) {
    for (std::size_t comma = 0; table.find(list) == nullptr && (comma = list.find(',')) != std::string::npos;) {
      names.push_back(list.substr(0, comma));
      list.erase(0, list.find_first_not_of(' ', comma + 1));
    }
    names.push_back(list);
  }
  return names;
}

Table noted(Table table) {
  for (const std::string& note : table.notes()) tell("note", note);
  for (const std::string& warning : table.warnings()) tell("warning", warning);
  return table;
}

double known_total(const Column& column) {
  double total = 0;
  for (const double number : column.numbers()) total += std::isnan(number) ? 0 : number;
  return total;
}

Status run_expected(const Arguments& arguments) {
  const std::string out = arguments.required("--out");
  const Table rows = noted(read_table(arguments.required("--data"), settings<TableOptions>(arguments)));
  Standardisation standardisation;
  if (arguments.has("--by")) standardisation.by = column_names(arguments, "--by", rows);
  standardisation.strata = column_names(arguments, "--strata", rows);
  standardisation.cases = arguments.text("--cases").value_or(standardisation.cases);
  standardisation.population = arguments.text("--population").value_or(standardisation.population);
  if (const auto file = arguments.text("--reference")) standardisation.reference = noted(read_table(*file));

  const Table counts = noted(expected_counts(rows, standardisation));
  if (standardisation.strata.empty() && counts.rows() < rows.rows()) {
    tell("warning", "without `--strata` one crude rate serves every row, so nothing is standardised");
  }
  write_table(counts, out);
  print(fmt::format("{} rows written to {}: {:.10g} observed, {:.10g} expected\n", counts.rows(), out,
                    known_total(counts["observed"]), known_total(counts["expected"])));
  return Status::done;
}

}  // namespace

Command expected_command() {
  return {
      .name = "expected",
      .summary = "works out expected counts by indirect standardisation",
      .description =
          "Takes a row for each area and stratum. Multiplies each population by its stratum's rate, in "
          "all the areas together or in a reference table, and adds up by area. The result, with the "
          "columns observed and expected, is ready to fit.",
      .example = "lapwing expected --data strata.csv --strata age,sex --out counts.csv",
      .groups = {data_options(),
                 {"Standardisation",
                  {{"--strata", "COLUMN[,COLUMN…]", "what the rates differ by, such as age,sex", true},
                   {"--by", "COLUMN[,COLUMN…]", "what the result has a row for, such as id,year (default: id)", true},
                   {"--cases", "COLUMN", "the observed counts (default: cases)"},
                   {"--population", "COLUMN", "the people or person-years at risk (default: population)"},
                   {"--reference", "FILE", "a table of the strata with a column `rate`, or with cases and population"},
                   {"--out", "FILE", "writes the table there, as CSV"}}}},
      .run = run_expected};
}

}  // namespace lapwing::cli
