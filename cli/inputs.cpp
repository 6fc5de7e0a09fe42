#include "cli/inputs.hpp"

#include <fmt/core.h>

#include <chrono>

#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"

namespace lapwing::cli {
namespace {

char single_character(const Arguments& arguments, std::string_view option) {
  const std::string text = arguments.text(option).value_or("");
  if (text == "tab" || text == "\\t") return '\t';
  if (text.size() > 1) throw InputError(fmt::format("`{}` takes one character, not `{}`", option, text));
  return text.empty() ? '\0' : text.front();
}

Symmetrise symmetrise_setting(const Arguments& arguments) {
  const auto rule = arguments.text("--symmetrise");
  if (!rule) return Symmetrise::no;
  if (rule == "either") return Symmetrise::either;
  return rule == "both" ? Symmetrise::both : Symmetrise::binary;
}

void forbid_idle_readers(const Arguments& arguments) {
  if (!arguments.has("--data")) arguments.forbid({"--delimiter", "--decimal", "--sheet"}, "without `--data`");
  if (!arguments.has("--map")) arguments.forbid({"--map-id", "--layer", "--contiguity", "--snap"}, "without `--map`");
  if (arguments.has("--graph")) {
    arguments.forbid({"--contiguity", "--snap"}, "when `--graph` gives the neighbours");
  } else {
    arguments.forbid({"--symmetrise"}, "without `--graph`");
  }
}

}  // namespace

OptionGroup data_options() {
  return {"Data",
          {{"--data", "FILE", "the table, one row an observation: CSV, TSV, a workbook or a map's attributes"},
           {"--encoding", "NAME", "of the data, such as windows-1250 (default: detected)"},
           {"--delimiter", "CHAR", "between cells: one character, or tab (default: detected)"},
           {"--decimal", "CHAR", "the decimal mark, . or , (default: detected)"},
           {"--sheet", "NAME", "of a workbook that has several"}}};
}

OptionGroup neighbour_options() {
  return {"Neighbours",
          {{"--graph", "FILE", "neighbours, matched to the data by id: GAL, GWT, INLA, WinBUGS, MatrixMarket or CSV"},
           {"--symmetrise", "either|both|binary",
            "mends a graph: link a pair if either lists the other, or only if both do; binary is either, with every "
            "weight 1"},
           {"--map", "FILE", "polygons; they give the neighbours without --graph, and the data without --data"},
           {"--map-id", "COLUMN", "the map's attribute that holds the ids (default: id)"},
           {"--layer", "NAME", "of a map file that has several"},
           {"--contiguity", "queen|rook", "neighbours share a point, or a stretch of border (default: queen)"},
           {"--snap", "DISTANCE", "borders this close, in the map's units, meet (default: hairline gaps only)"}}};
}

OptionGroup model_options() {
  return {"Model",
          {{"--family", "poisson|binomial|gaussian|negbin|zip", "the distribution of the response (default: poisson)"},
           {"--trials", "COLUMN", "the trials of a binomial response; without it the response is 0 or 1"},
           {"--prior", "\"NAME ~ DIST\"", "a prior; the name `coefficients` stands for all but the intercept", true},
           {"--fix", "NAME=VALUE", "holds a hyperparameter", true},
           {"--constraint", "EQUATION", "on the levels of a term, such as \"iid[a] + iid[b] = 0\"", true},
           {"--borders", "FILE", "values on borders, for dissimilarity(): two ids, then the values"},
           {"--prior-only", "", "ignores the responses; every prior must be proper or fixed"},
           {"--drop-incomplete", "", "leaves out rows with a missing covariate"}}};
}

TableOptions table_settings(const Arguments& arguments) {
  return {.encoding = arguments.text("--encoding").value_or(""),
          .delimiter = single_character(arguments, "--delimiter"),
          .decimal = single_character(arguments, "--decimal"),
          .sheet = arguments.text("--sheet").value_or("")};
}

GraphOptions graph_settings(const Arguments& arguments) { return {.symmetrise = symmetrise_setting(arguments)}; }

ModelOptions model_settings(const Arguments& arguments) {
  ModelOptions options{.family = family_named(arguments.text("--family").value_or("poisson")),
                       .trials = arguments.text("--trials").value_or(""),
                       .priors = arguments.texts("--prior"),
                       .constraints = arguments.texts("--constraint"),
                       .prior_only = arguments.has("--prior-only"),
                       .drop_incomplete = arguments.has("--drop-incomplete")};
  for (const auto& [name, values] : arguments.assignments("--fix")) {
    if (values.size() > 1)
      throw InputError(fmt::format("`--fix` takes one value for `{}`, with a decimal point", name));
    options.fixed.emplace_back(name, values.front());
  }
  if (const auto file = arguments.text("--borders")) options.borders = read_table(*file);
  return options;
}

Inputs read_inputs(const Arguments& arguments, const std::vector<std::string>& graph_ids) {
  forbid_idle_readers(arguments);
  const auto start = std::chrono::steady_clock::now();
  const TableOptions table = table_settings(arguments);
  const auto data = arguments.text("--data");
  Inputs inputs;
  if (data) inputs.data = read_table(*data, table);
  if (const auto file = arguments.text("--map")) {
    inputs.map = read_map(*file, {.id = arguments.text("--map-id").value_or(""),
                                  .layer = arguments.text("--layer").value_or(""),
                                  .encoding = data ? "" : table.encoding});
    if (!data) inputs.data = inputs.map->attributes;
  }
  if (const auto file = arguments.text("--graph")) {
    GraphOptions options = graph_settings(arguments);
    options.ids = graph_ids;
    if (!data && !inputs.map) options.encoding = table.encoding;
    inputs.graph = read_graph(*file, options);
  } else if (inputs.map) {
    const Contiguity rule = arguments.text("--contiguity") == "rook" ? Contiguity::rook : Contiguity::queen;
    inputs.graph = contiguity(*inputs.map, {.rule = rule, .snap = arguments.number("--snap")});
  }
  inputs.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return inputs;
}

Inputs read_inputs_with_data(const Arguments& arguments) {
  if (!arguments.has("--data") && !arguments.has("--map")) {
    throw InputError("there are no data; give `--data FILE`, or a `--map FILE` that has attributes");
  }
  return read_inputs(arguments);
}

Model model_from(const Arguments& arguments, const Inputs& inputs) {
  return {arguments.operands().front(), inputs.data, inputs.graph, model_settings(arguments)};
}

}  // namespace lapwing::cli
