#pragma once

#include <optional>

#include "lapwing/learn.hpp"
#include "lapwing/marginal.hpp"
#include "posterior/joint/share.hpp"
#include "validate/names.hpp"

namespace lapwing::validate {

/// The prior of ψ. Each part's SD across areas is its scale, which depends only on θ, times that of a field of unit
/// scale, so one set of such fields serves every prior.
class SharePrior {
 public:
  /// Nothing if a part's distribution leaves its SD undefined.
  static std::optional<SharePrior> of(const Model& model, const posterior::Convolution& term, int draws,
                                      std::uint64_t seed);

  /// Under the priors of `problem`, which is the model's or differs from it only in those. Nothing if one that matters
  /// is improper.
  std::optional<Marginal> marginal(const Problem& problem, const posterior::Convolution& term) const;

  /// The ratio of the spatial part's sd to the independent part's at which ψ has median ½.
  double exact_ratio() const;
  /// The same from SD(u) ≈ σ / (0.7 √n̄), with n̄ the mean number of neighbours (Bernardinelli, Clayton and Montomoli
  /// 1995).
  double rule_of_thumb_ratio() const { return rule_of_thumb_ratio_; }

 private:
  SharePrior() = default;

  Vector logits_;  // of ψ, with both parts at unit scale
  double rule_of_thumb_ratio_ = 0;
  int draws_ = 0;
  std::uint64_t seed_ = 0;
};

/// The setting that puts the spatial part's sd at `ratio` times the independent part's. It is empty if the latter's
/// prior has no scale.
Alternative fair_alternative(const Problem& problem, const posterior::Convolution& term, double ratio);

}  // namespace lapwing::validate
