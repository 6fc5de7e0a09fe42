#pragma once

#include "laplace/approximator.hpp"
#include "laplace/readout.hpp"

namespace lapwing::laplace {

/// The skew that predictors and effects get from sites other than their near ones (readout.hpp). It is small where
/// each area's own count is telling, and is most of the skew where counts are rare and areas share a few parameters.
/// It takes a solve for each site to find exactly, so there are cheaper ways to gauge and to estimate it.
///
/// It works on the batch that an Approximator has just run. Results are by lane, then by output.
class DistantSkew {
 public:
  DistantSkew(const Readout& readout, const core::SystemPlan& plan, Approximator& approximator,
              std::span<const Approximation> batch);

  /// The exact distant skewness of one output in each lane, for one solve.
  Vector of_output(Index output);
  /// Of all outputs, for one solve an observed site.
  std::vector<std::vector<CumulantSums>> exact();
  /// An unbiased estimate for all outputs, for two solves a colour. Sites of one colour are far apart and are pushed
  /// together, each along a cube root of unity ω. As ω³ = 1 while ω and ω² average to zero, the cube of the response is
  /// the sum of their cubes, plus noise.
  std::vector<std::vector<CumulantSums>> probed(Index colours);

 private:
  /// The covariances of all outputs with the sum of the given sites, each weighted by `amplitudes` in units of its own
  /// sd, leaving out near pairs.
  void respond(std::span<const Index> sites, View amplitudes, Vector& response);
  /// The observed sites, in an order in which near ones are mostly near each other.
  std::vector<Index> sites_by_place() const;

  const Readout& readout_;
  const core::SystemPlan& plan_;
  core::System& system_;
  std::span<const Approximation> batch_;
  std::size_t lanes_;
  Vector inverse_sds_;  // of the outputs; this and the next three are interleaved
  Vector near_covariances_;
  Vector field_;
  Vector at_sites_;
  core::SparseMatrix near_of_;  // sites by levels; each value is the number of the pair
};

}  // namespace lapwing::laplace
