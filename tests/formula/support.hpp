#pragma once

#include <string>
#include <vector>

#include "lapwing/error.hpp"
#include "model/build.hpp"

namespace lapwing::testing {

using Numbers = std::vector<double>;
using Words = std::vector<std::string>;

inline constexpr double missing = core::not_a_number;

/// The path a - b - c - d, or the like on other ids.
inline Graph path(const Words& ids = {"a", "b", "c", "d"}) {
  std::vector<Link> links;
  for (int k = 1; k < core::count(ids); ++k) {
    links.push_back({k - 1, k});
    links.push_back({k, k - 1});
  }
  return {ids, links};
}

/// The message with which a model is refused; empty if it is built.
inline std::string refusal(const std::string& formula, const Table& data, const ModelOptions& options = {},
                           const Graph& graph = {}) {
  try {
    model::build_problem(formula, data, graph, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

inline std::string joined(const Words& texts) {
  std::string all;
  for (const std::string& text : texts) all += (all.empty() ? "" : " ") + text;
  return all;
}

/// The elements of x at which the reported coefficients are β and the latent terms are zero.
inline Numbers latent_for(const core::Problem& problem, const Numbers& beta) {
  const core::SparseMatrix& map = problem.coefficients;
  Numbers x(problem.latent_size());
  for (core::Index j = map.rows() - 1; j >= 0; --j) {
    x[map.column[map.start[j]]] = (beta[j] - map.row_times(j, x)) / map.value[map.start[j]];
  }
  return x;
}

/// What one unit of a reported coefficient adds to the predictor of each row of the data.
inline Numbers design_column(const core::Problem& problem, core::Index j) {
  Numbers beta(problem.coefficient_names.size());
  beta[j] = 1;
  const Numbers x = latent_for(problem, beta);
  Numbers column;
  for (const core::Index site : problem.site_of_row) column.push_back(problem.design.row_times(site, x));
  return column;
}

}  // namespace lapwing::testing
