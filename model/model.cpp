#include "lapwing/model.hpp"

#include "core/memory.hpp"
#include "model/build.hpp"

namespace lapwing {

struct Model::Parts {
  std::string formula;
  Table data;
  Graph graph;
  ModelOptions options;
  core::Problem problem;
};

Model::Model(std::string formula, Table data, Graph graph, ModelOptions options) {
  // Ordering a vast map takes a while, so refuse before it what even the cheapest fit could not hold.
  core::require_memory(2000.0 * static_cast<double>(graph.size()) + 400.0 * static_cast<double>(data.rows()),
                       "fit the map in parts, or use a larger machine");
  formula = model::with_dot_expanded(formula, data, options);
  data = model::with_names_as_in(formula, std::move(data), options);
  core::Problem problem = model::build_problem(formula, data, graph, options);
  parts_ = std::make_shared<const Parts>(
      Parts{std::move(formula), std::move(data), std::move(graph), std::move(options), std::move(problem)});
}

Model::Model(std::string formula, Table data, Graph graph, Family family)
    : Model(std::move(formula), std::move(data), std::move(graph), ModelOptions{.family = family}) {}

const std::string& Model::formula() const { return parts_->formula; }
const Table& Model::data() const { return parts_->data; }
const Graph& Model::graph() const { return parts_->graph; }
const ModelOptions& Model::options() const { return parts_->options; }
const core::Problem& Model::problem() const { return parts_->problem; }

}  // namespace lapwing
