#pragma once

#include "mcmc/summary/pointwise.hpp"
#include "validate/check/interim.hpp"

namespace lapwing::validate {

/// One of the fit's criteria against the exact draws.
struct CriterionTest {
  std::string name;
  Index rows = 0;  ///< That both sums run over. LMPL leaves out those whose exact value the draws cannot give.
  double value = 0;
  double exact = 0;
  double standard_error = 0;  ///< Monte Carlo.
  /// `tolerance` times the criterion's own standard error over the rows, or the floors in Tuning.
  double allowed = 0;
  Status status = Status::undecided;
};

/// Tests DIC, WAIC and LMPL, where the fit has them, once. `groups` are nearly independent sets of draws.
std::vector<CriterionTest> test_criteria(const core::Problem& problem, const Posterior& posterior,
                                         std::span<const mcmc::PointwiseSums> groups, double tolerance,
                                         const Tuning& tuning);

}  // namespace lapwing::validate
