#include "studies.hpp"

#include <fmt/core.h>

#include "frames.hpp"
#include "geography.hpp"
#include "lapwing/lapwing.hpp"
#include "operations.hpp"
#include "settings.hpp"

namespace lapwing::bridge {
namespace {

Graph lattice_from(Arguments& arguments) {
  const Numbers sides = arguments.numbers("lattice");
  const auto is_side = [](double side) { return side >= 1 && side < 0x1p31 && side == static_cast<int>(side); };
  if (sides.size() != 2 || !is_side(sides[0]) || !is_side(sides[1])) {
    refuse_argument("lattice", "two whole numbers: the rows and the columns");
  }
  return Graph::lattice(static_cast<int>(sides[0]), static_cast<int>(sides[1]));
}

Table edge_list(const Graph& graph) {
  Texts from;
  Texts to;
  for (int area = 0; area < static_cast<int>(graph.size()); ++area) {
    for (const int neighbour : graph.neighbours(area)) {
      from.push_back(graph.ids()[area]);
      to.push_back(graph.ids()[neighbour]);
    }
  }
  return Table({Column("from", from), Column("to", to)});
}

Source source_from(const Datum& datum, const std::string& label) {
  if (const auto* handle = datum.as<Handle>()) return {.label = label, .fit = (*handle)->posterior()};
  const auto* path = datum.as<Texts>();
  Source source =
      path != nullptr && path->size() == 1 ? read_source(path->front()) : Source{.draws = table_from(datum, label)};
  source.label = label;
  return source;
}

}  // namespace

Datum run_compare(Arguments& arguments, const Monitor& /*monitor*/) {
  const auto* given = arguments.required("sources").as<List>();
  if (given == nullptr || given->names.size() != given->items.size()) refuse_argument("sources", "named");
  std::vector<Source> sources;
  for (std::size_t k = 0; k < given->items.size(); ++k)
    sources.push_back(source_from(given->items[k], given->names[k]));
  CompareOptions options{.split = arguments.integer("split"),
                         .discard = arguments.integer("discard").value_or(0),
                         .parameters = arguments.texts("parameters")};
  if (arguments.has("rename")) {
    Arguments renames = arguments.group("rename");
    for (const std::string& name : renames.names()) options.renames.emplace_back(name, renames.required_text(name));
  }
  arguments.refuse_unread();
  return laid_out({compare(sources, options)});
}

Datum run_study(Arguments& arguments, const Monitor& monitor) {
  const std::string file = arguments.required_text("file");
  Study plan = read_study(file);
  plan.replicates = arguments.integer("replicates").value_or(plan.replicates);
  plan.seed = arguments.natural("seed").value_or(plan.seed);
  for (const std::string& name : arguments.texts("skip")) {
    if (std::erase_if(plan.arms, [&](const Arm& arm) { return arm.name == name; }) > 0) continue;
    throw InputError(fmt::format("`skip` names `{}`, but {} has no such arm", name, file));
  }
  const StudyOptions options{.folder = arguments.text("folder").value_or(""),
                             .threads = arguments.integer("threads").value_or(0),
                             .monitor = monitor};
  arguments.refuse_unread();
  return laid_out({study(plan, options)});
}

Datum run_simulate(Arguments& arguments, const Monitor& /*monitor*/) {
  Scenario scenario{.formula = arguments.required_text("formula"),
                    .data = arguments.has("data") ? data_from(arguments, "data") : Table(),
                    .model = settings<ModelOptions>(arguments),
                    .columns = arguments.texts("column"),
                    .truth = arguments.assignments("truth")};
  const bool on_lattice = arguments.has("lattice");
  scenario.graph = on_lattice ? lattice_from(arguments)
                              : graph_from(arguments, scenario.data, options::columns_of(scenario.formula).area);
  const auto seed = arguments.natural("seed").value_or(1);
  const int replicate = arguments.integer("replicate").value_or(1);
  arguments.refuse_unread();
  Result result = simulate(scenario, seed, replicate);
  if (on_lattice) result.tables.emplace_back("graph", edge_list(scenario.graph));
  return laid_out({std::move(result)});
}

}  // namespace lapwing::bridge
