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
  DistantSkew(const Readout& readout, const Readout::Reading& reading, const core::SystemPlan& plan,
              core::System& system, std::span<const Approximation> batch);

  /// The exact distant skewness of some outputs, by output and then by lane, for one solve each.
  std::vector<Vector> of_outputs(std::span<const Index> outputs);
  /// Of all outputs, for one solve an observed site.
  std::vector<std::vector<CumulantSums>> exact();

  struct Estimate {
    std::vector<std::vector<CumulantSums>> sums;
    /// For each lane, the most that any output's skewness is likely to be out by chance. The imaginary parts of the
    /// cubes are that noise alone.
    Vector noise;
  };
  /// An estimate for all outputs, for two solves a colour. Sources (sources.hpp) of one colour are far apart and are
  /// pushed together, each along a cube root of unity ω. As ω³ = 1 while ω and ω² average to zero, the cube of the
  /// response is the sum of their cubes, plus noise. It is unbiased if each source is one site. A pool acts as one site
  /// at its mean.
  Estimate probed(const core::SparseMatrix& sources, Index colours);

 private:
  /// With one approximation the lanes take different right-hand sides, and with several they all take the same.
  template <class Fill, class Solve, class Use>
  void each_side(Index sides, const Fill& fill, const Solve& solve, const Use& use);
  /// From the pushes on the sites, the covariances of all outputs with their sum, leaving out near pairs.
  void respond();
  double inverse_sd(Index output, Index point) const { return inverse_sds_[point][output]; }

  const Readout& readout_;
  const Readout::Reading& reading_;
  const core::SystemPlan& plan_;
  core::System& system_;
  std::span<const Approximation> batch_;
  std::vector<Vector> inverse_sds_;
  Vector field_, pushes_, response_;  // in `wide` lanes
  std::vector<char> is_pushed_;
};

}  // namespace lapwing::laplace
