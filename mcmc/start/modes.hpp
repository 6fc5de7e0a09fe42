#pragma once

#include "core/coordinates.hpp"
#include "mcmc/block/mixture.hpp"

namespace lapwing::mcmc {

/// One mode of the hyperparameters' posterior, roughly.
struct Mode {
  LocationScale shape;
  double log_mass = -infinity;
};

/// Where to look for other modes. A prior on a precision can peak at an sd so small that the likelihood has levelled
/// off. Each such sd may then rest at that peak, while the others take up its share of the variation. Empty if no prior
/// is of that kind.
std::vector<LocationScale> mode_search_starts(const core::Problem& problem, const core::Coordinates& coordinates,
                                              const Tuning& tuning);

/// Where to look for funnels, and the axis of each. As an sd goes to 0, another may take up its share of the variation,
/// on a ridge too thin to be met by chance. Each start has one sd far down its prior, beyond the reach of `spread`.
std::vector<std::pair<Index, LocationScale>> funnel_search_starts(const core::Problem& problem,
                                                                  const core::Coordinates& coordinates,
                                                                  const LocationScale& spread, const Tuning& tuning);

/// The distinct modes that have been found.
class Modes {
 public:
  explicit Modes(const Tuning& tuning) : tuning_(tuning) {}

  /// Ignores one that is known, or too slight.
  void add(Mode mode);
  bool holds(View u) const;
  /// Of a mode that matters.
  double least_log_mass() const;
  /// Gives half of a proposal's weight to the modes, if there are several, so that a chain jumps between them.
  Mixture joined_to(const Mixture& proposal) const;

 private:
  const Tuning& tuning_;
  std::vector<Mode> found_;
  double greatest_log_mass_ = -infinity;
};

}  // namespace lapwing::mcmc
