#include "settings.hpp"

#include <algorithm>

#include "frames.hpp"
#include "geography.hpp"

namespace lapwing::bridge {

std::string Passed::key(std::string_view name) {
  std::string key(name);
  std::ranges::replace(key, '-', '_');
  return key;
}

Table Passed::table(std::string_view name) { return data_from(arguments_, key(name)); }

options::Attachments Passed::attachments(std::string_view name) {
  Arguments given = arguments_.group(key(name));
  options::Attachments named;
  for (const std::string& label : given.names()) {
    const bool is_file = given.required(label).as<Texts>() != nullptr;
    named.emplace_back(label, is_file ? Attachment::file(given.required_text(label)) : data_from(given, label));
  }
  return named;
}

Table data_from(Arguments& arguments, std::string_view name) {
  const Datum& data = arguments.required(name);
  if (!data.as<Texts>()) return table_from(data, name);
  return read_table(arguments.required_text(name), settings<TableOptions>(arguments));
}

Model model_from(Arguments& arguments, const std::string& usual_id) {
  const std::string formula = arguments.required_text("formula");
  Table data = data_from(arguments, "data");
  if (arguments.has("newdata")) data = with_rows_to_predict(data, data_from(arguments, "newdata"), formula);
  const std::string area_column = options::columns_of(formula).area;
  Graph graph = graph_from(arguments, data, area_column.empty() ? usual_id : area_column);
  return {formula, std::move(data), std::move(graph), settings<ModelOptions>(arguments)};
}

FitOptions fit_options_from(Arguments& arguments, const Model& model, const Monitor& monitor) {
  FitOptions options = settings(arguments, FitOptions{.monitor = monitor});
  const Passed passed(arguments);
  options::validate(options, &model.problem(), &passed);
  return options;
}

}  // namespace lapwing::bridge
