#pragma once

#include <span>

#include "lapwing/posterior.hpp"
#include "lapwing/study.hpp"
#include "studies/simulate/simulator.hpp"

namespace lapwing::studies {

/// The fits of a study, each of one replicate by one arm. Threads may run them at the same time.
class ReplicateFits {
 public:
  /// Throws InputError for whatever would fail every replicate. The plan must outlive it.
  explicit ReplicateFits(const Study& plan);

  const Study& plan() const { return plan_; }
  const Simulator& simulator() const { return simulator_; }
  /// The parameters that are scored, and then "fitted".
  const std::vector<std::string>& quantities() const { return quantities_; }
  /// Of all that the outcomes depend on.
  std::string fingerprint() const;

  /// Either `failure`, a message; or `seconds`, `warnings` and `scores`, by quantity and then by measure.
  Value run(Index arm, int replicate, const Monitor& monitor) const;

 private:
  void choose_quantities();
  void check_arm(const Arm& arm, const Table& data) const;
  Vector score(const Model& model, const Posterior& posterior, const Replicate& truth) const;

  const Study& plan_;
  Simulator simulator_;
  std::vector<std::string> quantities_;
  std::vector<std::size_t> places_;  // Of the scored parameters among the simulator's.
};

/// The tables and record of a study, from the outcomes of its fits, arm after arm.
Result collect_study(const ReplicateFits& fits, std::span<const Value> outcomes);

/// The main figures, for a person to read.
std::string describe_study(const Result& result);

}  // namespace lapwing::studies
