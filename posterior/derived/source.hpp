#pragma once

#include "mcmc/chains.hpp"
#include "posterior/derived/program.hpp"

namespace lapwing::posterior {

/// Joint draws from a fit of either kind, with a program worked out in each. No draw is kept.
///
/// A sampled fit does not store its field, so its chains are run again with its own settings.
class DrawSource {
 public:
  /// Draws with one `stream` come in a fixed order and never at once, so sums over them do not depend on the threads.
  using Observer = std::function<void(core::Index stream, const Evaluator&)>;

  /// The program must outlive it.
  DrawSource(const Program& program, const Posterior& posterior, const MonteCarloOptions& options);

  /// Whether each stream is a Markov chain. Otherwise the draws are independent.
  bool has_chains() const { return chains_.has_value(); }
  core::Index streams() const { return chains_ ? chains_->size() : grid::JointSampler::streams; }
  /// Takes that many new draws, or a few more.
  void run(core::Index draws, const Observer& observe);
  /// Why the draws may be wrong, or nothing.
  std::string warning() const;

 private:
  const Program& program_;
  Monitor monitor_;
  std::optional<grid::JointSampler> sampler_;
  std::optional<mcmc::Chains> chains_;
  std::vector<core::Random> randoms_;  // for each chain
};

/// Whether a fit's marginals come from MCMC. Throws InputError unless they do or it is nested: "<what> need…".
bool is_sampled(const Posterior& posterior, std::string_view what);

}  // namespace lapwing::posterior
