#pragma once

#include "core/problem.hpp"
#include "core/sparse/system.hpp"
#include "mcmc/kernel.hpp"

namespace lapwing::mcmc {

/// One vector for each chain of a kernel, laid out as a System takes them.
class Interleaved {
 public:
  Interleaved(Index size, int lanes) : values_(static_cast<std::size_t>(size) * lanes), lanes_(lanes) {}

  Span all() { return values_; }
  void put(Index lane, View from) {
    for (std::size_t i = 0; i < from.size(); ++i) values_[i * lanes_ + lane] = from[i];
  }
  void get(Index lane, Span to) const {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = values_[i * lanes_ + lane];
  }
  /// to = base + the lane's vector.
  void get_sum(Index lane, View base, Span to) const {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = base[i] + values_[i * lanes_ + lane];
  }
  void add(Index lane, View from) {
    for (std::size_t i = 0; i < from.size(); ++i) values_[i * lanes_ + lane] += from[i];
  }

 private:
  Vector values_;
  int lanes_;
};

/// A System with one chain to a lane, and the vectors that pass through it. Spare lanes idle on harmless values.
struct Workspace {
  /// `theta` is any at which the prior is valid.
  Workspace(const core::SystemPlan& plan, Theta theta, int lanes)
      : design(&plan.problem().design),
        lanes(lanes),
        system(plan, lanes),
        weights(design->rows(), lanes),
        sites(design->rows(), lanes),
        latent(design->columns, lanes),
        noise(plan.noise_size(), lanes) {
    const Vector ones(plan.problem().likelihood.observed, 1);
    for (int lane = 0; lane < lanes; ++lane) {
      system.set_prior(lane, theta);
      weights.put(lane, ones);
    }
  }

  core::LaneSet factor() { return system.factor(weights.all()); }
  /// latent = Aᵀ sites.
  void gather() { core::multiply_transposed(*design, sites.all(), latent.all(), lanes); }
  /// latent ← Σ latent, and sites = A latent.
  void solve() {
    system.solve(latent.all());
    core::multiply(*design, latent.all(), sites.all(), lanes);
  }
  /// latent = B noise, and sites = A latent.
  void colour() {
    system.colour(noise.all(), latent.all());
    core::multiply(*design, latent.all(), sites.all(), lanes);
  }
  /// noise = Bᵀ latent.
  void colour_transposed() { system.colour_transposed(latent.all(), noise.all()); }

  const core::SparseMatrix* design;
  int lanes;
  core::System system;
  Interleaved weights, sites, latent, noise;
};

inline bool contains(core::LaneSet set, Index lane) { return ((set >> static_cast<unsigned>(lane)) & 1U) != 0; }

}  // namespace lapwing::mcmc
