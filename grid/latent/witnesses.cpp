#include "grid/latent/witnesses.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/problem.hpp"

namespace lapwing::grid {
namespace {

/// Of the outputs from `first` up to `last`, that whose mean moves by most sds, and that whose sd changes most.
std::array<Index, 2> most_changed(std::span<const Conditional::Output> from, std::span<const Conditional::Output> to,
                                  Index first, Index last) {
  std::array<Index, 2> found{first, first};
  std::array<float, 2> largest{};
  float widest = 0;
  for (Index k = first; k < last; ++k) widest = std::max(widest, from[k].sd);
  for (Index k = first; k < last; ++k) {
    const Conditional::Output& a = from[k];
    const Conditional::Output& b = to[k];
    const std::array changes{std::abs(a.mean - b.mean), std::abs(a.sd - b.sd)};
    for (const int kind : {0, 1}) {
      if (!(changes[kind] > largest[kind] * (a.sd + b.sd) && a.sd > pinned_sd * widest)) continue;
      largest[kind] = changes[kind] / (a.sd + b.sd);
      found[kind] = k;
    }
  }
  return found;
}

}  // namespace

std::vector<Index> choose_witnesses(const core::Problem& problem,
                                    std::span<const std::span<const Conditional::Output>> points,
                                    std::span<const Index> ends) {
  const Index compared = std::min(core::count(points), 1 + 2 * core::count(problem.free_hyperparameters()));
  std::vector<Index> witnesses;
  Index first = 0;
  for (const Index last : ends) {
    for (Index i = 1; i < compared && first < last; ++i) {
      for (const Index k : most_changed(points[0], points[i], first, last)) witnesses.push_back(k);
    }
    first = last;
  }
  std::sort(witnesses.begin(), witnesses.end());
  witnesses.erase(std::unique(witnesses.begin(), witnesses.end()), witnesses.end());
  return witnesses;
}

}  // namespace lapwing::grid
