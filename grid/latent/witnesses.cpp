#include "grid/latent/witnesses.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/problem.hpp"

namespace lapwing::grid {
namespace {

/// Of the outputs from `first` up to `last`, that whose mean moves by most sds, and that whose sd changes most.
std::array<Index, 2> most_changed(const Conditional& from, const Conditional& to, Index first, Index last) {
  std::array<Index, 2> found{first, first};
  std::array<float, 2> largest{};
  for (Index k = first; k < last; ++k) {
    const Conditional::Output& a = from.outputs[k];
    const Conditional::Output& b = to.outputs[k];
    const std::array changes{std::abs(a.mean - b.mean), std::abs(a.sd - b.sd)};
    for (const int kind : {0, 1}) {
      if (!(changes[kind] > largest[kind] * (a.sd + b.sd) && a.sd > 0)) continue;
      largest[kind] = changes[kind] / (a.sd + b.sd);
      found[kind] = k;
    }
  }
  return found;
}

}  // namespace

std::vector<Index> choose_witnesses(const Evidence& evidence, std::span<const Index> ids) {
  const Index compared = std::min(core::count(ids), 1 + 2 * core::count(evidence.problem().free_hyperparameters()));
  std::vector<Index> witnesses;
  Index first = 0;
  for (Index effect = 0; effect <= core::count(evidence.problem().effects); ++effect) {
    const Index last = evidence.readout().first_level(effect);
    for (Index i = 1; i < compared && first < last; ++i) {
      for (const Index k : most_changed(evidence.at(ids[0]), evidence.at(ids[i]), first, last)) witnesses.push_back(k);
    }
    first = last;
  }
  std::sort(witnesses.begin(), witnesses.end());
  witnesses.erase(std::unique(witnesses.begin(), witnesses.end()), witnesses.end());
  return witnesses;
}

}  // namespace lapwing::grid
