#include "settings.hpp"

#include <algorithm>

#include "frames.hpp"
#include "geography.hpp"

namespace lapwing::bridge {
namespace {

/// What the data's options say of another table.
TableOptions like_data(const TableOptions& data) {
  return {.encoding = data.encoding,
          .decimal = data.decimal,
          .recodings = data.recodings,
          .dates = data.dates,
          .must_apply = false};
}

}  // namespace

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
  const bool is_main = name == "data";
  if (!data.as<Texts>() && !is_main) return table_from(data, name);
  const TableOptions options = settings(arguments, TableOptions{.must_apply = is_main});
  if (data.as<Texts>()) return read_table(arguments.required_text(name), is_main ? options : like_data(options));
  Table table = tidy_table(table_from(data, name), options);
  for (const std::string& note : arguments.texts("data_notes")) table.add_note(note);
  return table;
}

Table new_rows_from(Arguments& arguments, Arguments inputs) {
  const TableOptions options = settings(arguments, like_data(settings<TableOptions>(inputs)));
  const Datum& rows = arguments.required("newdata");
  return rows.as<Texts>() ? read_table(arguments.required_text("newdata"), options)
                          : tidy_table(table_from(rows, "newdata"), options);
}

Model model_from(Arguments& arguments, const std::string& usual_id) {
  const std::string formula = arguments.required_text("formula");
  Table data = data_from(arguments, "data");
  if (arguments.has("newdata"))
    data = with_rows_to_predict(
        data, tidy_table(data_from(arguments, "newdata"), like_data(settings<TableOptions>(arguments))), formula);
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
