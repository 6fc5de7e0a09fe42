#include "lapwing/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "cli/fitting.hpp"
#include "cli/output.hpp"
#include "lapwing/error.hpp"

namespace lapwing::cli {
namespace {

Graph lattice_of_size(const std::string& size) {
  std::vector<int> sides;
  for (const std::string& part : split_list(size, 'x')) {
    const char* end = part.data() + part.size();
    if (std::from_chars(part.data(), end, sides.emplace_back()).ptr != end) sides.back() = 0;
  }
  if (sides.size() != 2 || sides[0] < 1 || sides[1] < 1) {
    throw InputError(fmt::format("`--lattice` takes rows and columns, as in `10x10`, not `{}`", size));
  }
  return Graph::lattice(sides[0], sides[1]);
}

/// An edge list, as --graph reads it.
Table neighbouring_pairs(const Graph& graph) {
  std::vector<std::string> from;
  std::vector<std::string> to;
  for (int area = 0; area < static_cast<int>(graph.size()); ++area) {
    for (const int neighbour : graph.neighbours(area)) {
      from.push_back(graph.ids()[area]);
      to.push_back(graph.ids()[neighbour]);
    }
  }
  return Table({Column("from", from), Column("to", to)});
}

Status run_simulate(const Arguments& arguments) {
  const std::string folder = arguments.required("--out");
  check_output(arguments, "simulate");
  const auto lattice = arguments.text("--lattice");
  if (lattice) arguments.forbid({"--graph", "--map"}, "with `--lattice`");
  const Inputs inputs = read_inputs(arguments);
  Scenario scenario{.formula = arguments.operands().front(),
                    .data = inputs.data,
                    .graph = lattice ? lattice_of_size(*lattice) : inputs.graph,
                    .model = settings<ModelOptions>(arguments),
                    .columns = arguments.texts("--column"),
                    .truth = arguments.assignments("--truth")};
  Result result =
      simulate(scenario, arguments.natural("--seed").value_or(1), arguments.integer("--replicate", 1).value_or(1));
  if (lattice) result.tables.emplace_back("graph", neighbouring_pairs(scenario.graph));
  write_result(result, folder, {.report = false, .command = arguments.command_line()});
  announce(arguments, result);
  return Status::done;
}

}  // namespace

Command simulate_command() {
  OptionGroup model = shown<ModelOptions>();
  std::erase_if(model.options,
                [](const Option& option) { return option.name == "--prior-only" || option.name == "--lookup"; });
  const OptionGroup own = {
      "Simulation",
      {{"--truth", "NAME=VALUE", "a true value; a parameter without one is drawn from its prior", true},
       {"--lattice", "ROWSxCOLUMNS", "areas on a lattice with rook neighbours, which go to graph.csv"},
       {"--column", "\"NAME ~ RULE\"", "generates a column: a number, a distribution, one_of(0, 1) or each(1:10)",
        true},
       {"--seed", "N", "of the random numbers (default: 1)"},
       {"--replicate", "N", "another data set with the same generated columns, as in a study (default: 1)"},
       {"--out", "DIR", "the folder for data.csv and the true values"},
       {"--quiet", "", "prints only warnings and errors"}}};
  return {.name = "simulate",
          .summary = "draws data from a model",
          .description =
              "Draws responses from a model, at true values that you give or at values drawn from the priors, and "
              "stores them with the truth. Without --data it makes a row for each area, with covariates and expected "
              "counts.",
          .example = "lapwing simulate 'y ~ offset(log(e)) + bym2(id)' --lattice 10x10 --truth intercept=0 --out made",
          .operands = formula_operand,
          .groups = {own, data_options(), neighbour_options(), model},
          .run = run_simulate};
}

}  // namespace lapwing::cli
