#include "posterior/joint/extend.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/printing.hpp"
#include "core/problem.hpp"
#include "lapwing/error.hpp"

namespace lapwing::posterior {

Table grid_of(const Model& model, const Posterior& posterior, std::string_view what) {
  require_fit_of(model, posterior);
  const std::string& method = posterior.result().record["method"]["name"].text();
  if (method != name_of(Method::nested)) {
    throw InputError(fmt::format("{} need a fit by the method `nested`, and this one is by `{}`", what, method));
  }
  if (model.problem().free_hyperparameters().empty()) return Table({Column("weight", core::Vector{1})});
  return posterior.result().table("grid");
}

Table row_labels(const Result& fit) {
  const Table& fitted = fit.table("fitted");
  Table labels({fitted["row"]});
  for (const Value& name : fit.record["model"]["index_columns"].items()) labels.set(fitted[name.text()]);
  return labels;
}

void put_table(Result& result, const std::string& name, Table table) {
  std::erase_if(result.tables, [&](const auto& each) { return each.first == name; });
  result.tables.emplace_back(name, std::move(table));
}

void add_warning(Result& result, const std::string& warning) {
  std::vector<std::string> warnings = result.warnings();
  if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) warnings.push_back(warning);
  result.record.set("warnings", warnings);
}

std::string table_lines(const Table& table) {
  std::vector<std::vector<std::string>> lines(table.rows() + 1);
  std::size_t texts = 0;
  for (const Column& column : table.columns()) {
    texts += column.has_text() ? 1 : 0;
    lines[0].push_back(column.name() == "name" ? "" : column.name());
    for (std::size_t row = 0; row < table.rows(); ++row) {
      lines[row + 1].push_back(column.has_text() ? column.text(row) : core::brief(column.numbers()[row]));
    }
  }
  return core::aligned(lines, texts);
}

}  // namespace lapwing::posterior
