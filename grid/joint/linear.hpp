#pragma once

#include "core/problem.hpp"
#include "lapwing/marginal.hpp"
#include "lapwing/monitor.hpp"

namespace lapwing::grid {

/// Linear functions of x. Columns beyond x stand for the rows of carry(θ), which are themselves linear in x.
struct LinearFunctions {
  core::SparseMatrix map;
  std::function<core::SparseMatrix(core::Theta)> carry;
};

/// Their marginals, mixed over the `grid` of a nested fit. At each point a function takes one solve, which gives its
/// variance and its correlation with every site, and from those its skew (laplace/shape.hpp). Returns none if that
/// would take more than about `most_seconds` of one core, as judged from the problem's size.
std::vector<Marginal> linear_marginals(const core::Problem& problem, const Table& grid,
                                       const LinearFunctions& functions, double most_seconds, int threads,
                                       const Monitor& monitor);

}  // namespace lapwing::grid
