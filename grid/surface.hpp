#pragma once

#include <utility>

#include "core/types.hpp"

namespace lapwing::grid {

using core::Index;
using core::Vector;

/// Asks for the log evidence at one θ.
struct Probe {
  Vector theta;
  /// Earlier points, by id, with weights that sum to 1 (some may be negative, to extrapolate). The latent field starts
  /// from that blend of theirs. A good blend takes one or two sweeps; an empty one starts cold, and takes ten.
  std::vector<std::pair<Index, double>> blend;
  /// The error that may be left in the log evidence. Looser is cheaper.
  double tolerance = 2e-3;
  int most_sweeps = 0;  ///< If positive, the latent field is left unconverged after so many.
  /// For the gradient: each is a pair of θs a small step (about 1e-4 in the caller's coordinate) to either side.
  std::vector<std::pair<Vector, Vector>> differences;
  /// Whether the latent marginals may be mixed over this point. It costs time and memory to keep them.
  bool keep = true;
};

struct Evaluation {
  Index id = -1;  ///< Points are numbered in the order in which they were asked for.
  /// log p(y | θ), without the prior of θ; -∞ where it cannot be computed.
  double log_evidence = -core::infinity;
  /// For each of Probe::differences, the log evidence at its second θ less that at its first, to first order.
  Vector differences;
  bool converged = true;
  /// The conditional means and sds of a few telling latent quantities, the coefficients among them. Between
  /// neighbouring points that matter they must change little, or the mixed marginals are lumpy.
  Vector witness_means;
  Vector witness_sds;
};

/// The evidence as a function of the hyperparameters. What it returns for a probe depends on that probe alone.
class Surface {
 public:
  virtual ~Surface() = default;
  /// Probes are spread over lanes and threads: ask for many at once, at best a multiple of `lanes()`.
  virtual std::vector<Evaluation> evaluate(std::span<const Probe> probes) = 0;
  /// So many probes cost the same as one.
  virtual int lanes() const = 0;
  /// A rough cost of one probe, in seconds on one core, worked out from the problem's size and so repeatable.
  virtual double cost() const = 0;
  /// How many kept probes there is memory for.
  virtual double capacity() const { return core::infinity; }
};

}  // namespace lapwing::grid
