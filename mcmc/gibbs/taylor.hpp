#pragma once

#include "mcmc/gibbs/centred.hpp"
#include "mcmc/gibbs/parts.hpp"
#include "mcmc/workspace.hpp"

namespace lapwing::mcmc {

/// Metropolis-Hastings for one part of the field (Rue and Held 2005, section 4.4; Gerber and Furrer 2015). The
/// proposal is the Gaussian that Newton's method makes of the full conditional, in two steps from the current field.
/// For a part that no response sees, that is the full conditional itself.
class TaylorMove {
 public:
  /// What decides one chain's proposal.
  struct Odds {
    double log_target_ratio = 0;
    double log_proposal_ratio = 0;  ///< Of the way back to the way there.
  };

  TaylorMove(const Part& part, const PriorPrecision& any_precision, Index chains, int lanes);

  /// Proposes a step for each chain, whose prior precisions are given.
  std::span<const Odds> propose(std::span<Chain> chains, std::span<const PriorPrecision> precisions);
  /// Takes the step that was proposed to chain k.
  void apply(Index k, State& state) const;

 private:
  /// A step Δ, and the change that it makes to the predictors.
  struct Step {
    Vector latent, sites;
  };
  struct Lane {
    Theta theta;
    Vector entries;    // of the part's prior precision
    Vector gradient;   // of the log prior, at the current field
    Vector predictor;  // at the current field
    Vector weights;    // of the last expansion
    Step mean, proposal;
  };

  void begin(Index k, const State& state, const PriorPrecision& precision);
  core::LaneSet newton_steps();
  double log_likelihood(const Lane& lane, View change);
  double log_proposal_density(Index k, const Step& step);

  const Part& part_;
  std::vector<Lane> lanes_;
  std::vector<Odds> odds_;
  Step none_;
  Workspace work_;
  Vector point_, value_, slope_, gap_, noise_;  // scratch
};

/// `gibbs-block` and `gibbs`: a TaylorMove for each part in turn.
class TaylorKernel final : public CentredKernel {
 public:
  TaylorKernel(const core::Problem& problem, const Adaptation& adaptation, const Parts& parts,
               std::vector<Chain> chains);

 private:
  void update_fields(bool warming) override;

  const Parts& parts_;
  std::vector<TaylorMove> moves_;
};

}  // namespace lapwing::mcmc
