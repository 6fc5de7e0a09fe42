#include "core/kept_states.hpp"

#include <utility>

namespace lapwing::core {

void KeptStates::observe(State state) {
  constexpr double overhead = 32;  // of each state, in numbers
  last_ = std::move(state);
  if (seen_ == 0) first_ = last_.field;
  if (seen_ % stride_ == 0 && size() >= 2 && (size() + 1.0) * (count(first_) + overhead) > most_numbers_) {
    for (Index k = 2; k < size(); k += 2) kept_[k / 2] = std::move(kept_[k]);
    kept_.resize((size() + 1) / 2);
    stride_ *= 2;
  }
  if (seen_++ % stride_ != 0) return;
  std::vector<float> departures(first_.size());
  for (std::size_t j = 0; j < first_.size(); ++j) departures[j] = static_cast<float>(last_.field[j] - first_[j]);
  kept_.push_back({last_.theta, std::move(departures)});
}

KeptStates::State KeptStates::at(Index k) const {
  State state{kept_[k].theta, first_};
  for (std::size_t j = 0; j < first_.size(); ++j) state.field[j] += kept_[k].departures[j];
  return state;
}

}  // namespace lapwing::core
