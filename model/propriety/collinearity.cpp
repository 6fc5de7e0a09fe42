#include "model/propriety/directions.hpp"

#include "model/propriety/gram.hpp"

namespace lapwing::model {

std::vector<Index> coefficients_moved(const Problem& problem, View step) {
  const SparseMatrix& map = problem.coefficients;
  const Index start = problem.blocks.back().start;
  const double largest = largest_size(step);
  std::vector<Index> moved;
  for (Index j = 0; j < map.rows(); ++j) {
    double change = 0;
    double rounding = 1e-4 * largest * std::abs(map.value[map.start[j]]);
    for (Index e = map.start[j]; e < map.start[j + 1] && map.column[e] - start < count(step); ++e) {
      change += map.value[e] * step[map.column[e] - start];
      rounding += 1e-6 * std::abs(map.value[e] * step[map.column[e] - start]);
    }
    if (std::abs(change) > rounding) moved.push_back(j);
  }
  return moved;
}

std::vector<std::string> names_of(const Problem& problem, const std::vector<Index>& coefficients) {
  return mapped(coefficients, [&](Index j) { return problem.coefficient_names[j]; });
}

void check_collinearity(const Problem& problem) {
  const Block& block = problem.blocks.back();
  if (block.size() < 2) return;
  Gram gram(block.size());
  for (Index site = 0; site < problem.sites(); ++site) gram.add(problem.design, site, block.start);
  const std::vector<Vector> dependencies = gram.dependencies();
  if (dependencies.empty()) return;

  const Index last = count(dependencies[0]) - 1;
  std::vector<Index> moved = coefficients_moved(problem, dependencies[0]);
  std::erase(moved, last);
  const std::vector<std::string> others = names_of(problem, moved);
  const std::string& name = problem.coefficient_names[last];
  if (others.size() == 1 && others[0].starts_with("intercept")) {
    throw InputError(
        fmt::format("`{}` is the same in every row, so it is collinear with `{}`; drop it", name, others[0]));
  }
  const std::string shortage =
      block.size() > problem.sites()
          ? fmt::format(" ({} rows cannot determine {} coefficients)", problem.sites(), block.size())
          : "";
  throw InputError(fmt::format("`{}` is a {} of {}, so they are collinear{}; drop one", name,
                               others.size() == 1 ? "multiple" : "weighted sum", listed(others, 30), shortage));
}

}  // namespace lapwing::model
