#include "laplace/approximator.hpp"

#include <algorithm>

#include "laplace/interleave.hpp"
#include "laplace/search.hpp"

namespace lapwing::laplace {

using Phase = Search::Phase;

struct Approximator::State {
  State(const core::SystemPlan& plan, int lanes, Correction correction, const Tuning& tuning)
      : problem(plan.problem()),
        lanes(lanes),
        propagates(correction == Correction::ep && !problem.likelihood.is_quadratic()),
        system(plan, lanes),
        searches(lanes, Search(problem, propagates, tuning)),
        at_sites(static_cast<std::size_t>(problem.sites()) * lanes),
        at_field(static_cast<std::size_t>(problem.latent_size()) * lanes),
        field_move(problem.latent_size()),
        predictor_move(problem.sites()) {}

  /// The lanes in use whose search is in a phase.
  core::LaneSet in_phase(Phase phase) const {
    core::LaneSet set = 0;
    for (int lane = 0; lane < used; ++lane) set |= searches[lane].phase() == phase ? 1U << lane : 0;
    return set;
  }
  template <class Visit>
  void each(core::LaneSet set, const Visit& visit) {
    for (int lane = 0; lane < used; ++lane) {
      if ((set >> lane & 1U) != 0) visit(searches[lane], lane);
    }
  }
  /// Spare lanes repeat the first.
  Search& search_in(int lane) { return searches[lane < used ? lane : 0]; }

  void gather(Vector Sites::*part) {
    interleave(lanes, at_sites, [&](int lane) { return (search_in(lane).approximation().sites.*part).data(); });
  }

  void find_means(core::LaneSet set) {
    gather(&Sites::shift);
    core::multiply_transposed(problem.design, at_sites, at_field, lanes);
    const std::size_t first = problem.blocks.back().start;
    each(set, [&](Search& search, int lane) {
      const View shift = search.prior().coefficient_shift();
      for (std::size_t j = 0; j < shift.size(); ++j) at_field[(first + j) * lanes + lane] += shift[j];
    });
    system.solve(at_field);
    core::multiply(problem.design, at_field, at_sites, lanes);
    each(set, [&](Search& search, int lane) {
      take_lane(at_field, lane, lanes, search.approximation().mean);
      take_lane(at_sites, lane, lanes, search.approximation().predictor.mean);
    });
  }

  void find_variances(core::LaneSet set) {
    if (!is_inverted) system.invert();
    is_inverted = true;
    if (set == 0) return;
    system.predictor_variances(at_sites);
    each(set, [&](Search& search, int lane) {
      take_lane(at_sites, lane, lanes, search.approximation().predictor.variance);
    });
  }

  void propagate(core::LaneSet set) {
    find_variances(set);
    each(set, [&](Search& search, int lane) {
      const View push = search.propose();
      if (push.empty()) set &= ~(1U << lane);
      put_lane(push, lane, lanes, at_sites);
    });
    if (set == 0) return;
    core::multiply_transposed(problem.design, at_sites, at_field, lanes);
    system.solve(at_field);
    core::multiply(problem.design, at_field, at_sites, lanes);
    each(set, [&](Search& search, int lane) {
      take_lane(at_field, lane, lanes, field_move);
      take_lane(at_sites, lane, lanes, predictor_move);
      search.propagate(field_move, predictor_move, system.log_determinant(lane));
    });
  }

  /// One factorisation, and one step of every search that is still going. A finished search keeps its sites, so its
  /// lane comes out the same again.
  void sweep(core::LaneSet going) {
    gather(&Sites::precision);
    const core::LaneSet failed = system.factor(at_sites) & going;
    is_inverted = false;
    each(failed, [](Search& search, int) { search.recover(); });
    going &= ~failed;
    if (going == 0) return;
    find_means(going);
    each(going & in_phase(Phase::newton), [](Search& search, int) { search.newton_step(); });
    if (const core::LaneSet set = going & in_phase(Phase::propagation); set != 0) propagate(set);
  }

  const core::Problem& problem;
  int lanes;
  bool propagates;
  core::System system;
  std::vector<Search> searches;
  int used = 0;
  bool is_inverted = false;
  Vector at_sites;  // interleaved scratch
  Vector at_field;
  Vector field_move;  // one lane's scratch
  Vector predictor_move;
};

Approximator::Approximator(const core::SystemPlan& plan, int lanes, Correction correction, const Tuning& tuning)
    : state_(std::make_unique<State>(plan, lanes, correction, tuning)) {}
Approximator::Approximator(Approximator&&) noexcept = default;
Approximator::~Approximator() = default;

int Approximator::lanes() const { return state_->lanes; }
bool Approximator::propagates() const { return state_->propagates; }
core::System& Approximator::system() { return state_->system; }

void Approximator::run(std::span<Approximation> batch) {
  State& state = *state_;
  state.used = core::count(batch);
  for (int lane = 0; lane < state.lanes; ++lane) {
    if (lane < state.used) state.searches[lane].begin(batch[lane]);
    state.system.set_prior(lane, state.search_in(lane).approximation().theta);
  }
  while (const core::LaneSet going = state.in_phase(Phase::newton) | state.in_phase(Phase::propagation)) {
    state.sweep(going);
  }
  core::LaneSet at_mode = 0;
  for (int lane = 0; lane < state.used; ++lane) at_mode |= state.searches[lane].ended_at_mode() ? 1U << lane : 0;
  state.find_variances(at_mode);
  state.each(at_mode, [&](Search& search, int lane) { search.conclude_at_mode(state.system.log_determinant(lane)); });
}

}  // namespace lapwing::laplace
