#pragma once

#include <cstdint>

#include "core/types.hpp"

namespace lapwing::core {

/// States of one Markov chain, thinned evenly so that their memory does not grow with its length.
class KeptStates {
 public:
  struct State {
    Vector theta;
    Vector field;
  };

  /// It holds fields of `most_numbers` in all, or two if that is more.
  explicit KeptStates(double most_numbers) : most_numbers_(most_numbers) {}

  /// Takes each state of the chain in turn.
  void observe(State state);

  Index size() const { return count(kept_); }
  /// Its field is rounded to about 1e-7 of the chain's spread.
  State at(Index k) const;
  /// Where the chain stopped, exactly.
  const State& last() const { return last_; }

 private:
  struct Kept {
    Vector theta;
    std::vector<float> departures;  // from the first field
  };

  double most_numbers_;
  std::int64_t seen_ = 0;
  std::int64_t stride_ = 1;
  Vector first_;
  State last_;
  std::vector<Kept> kept_;
};

}  // namespace lapwing::core
