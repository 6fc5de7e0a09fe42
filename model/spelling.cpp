

#include "core/strings.hpp"
#include "formula/formula.hpp"
#include "model/build.hpp"

namespace lapwing::model {
namespace {

/// Leaves out options such as `name = area` and `raw = T`, whose values are not columns.
void collect_column_names(const Expression& node, std::vector<std::string>& names) {
  const bool is_name = node.kind == Expression::Kind::name;
  if (is_name && is_one_of(node.keyword, {"", "by", "group", "replicate"}) && node.word != "pi")
    names.push_back(node.word);
  for (const Expression& argument : node.arguments) collect_column_names(argument, names);
}

}  // namespace

Table with_names_as_in(const std::string& formula, Table data, const ModelOptions& options) {
  data = with_lookup(std::move(data), options.lookup);
  std::vector<std::string> names;
  collect_column_names(parse_expression(formula), names);
  if (!options.trials.empty()) names.push_back(options.trials);
  const std::vector<Column> given = data.columns();
  for (const std::string& name : names) {
    if (data.find(name) != nullptr || options.borders.find(name) != nullptr) continue;
    const auto alike = [&](const Column& column) { return lower_case(column.name()) == lower_case(name); };
    if (std::ranges::count_if(given, alike) != 1) continue;
    const Column& column = *std::ranges::find_if(given, alike);
    // Where the formula uses both spellings, it means two columns.
    if (std::ranges::count(names, column.name()) > 0) continue;
    data.set(column.renamed(name));
    data.add_note(fmt::format("there is no column `{}`, so `{}` is used", name, column.name()));
  }
  return data;
}

}  // namespace lapwing::model
