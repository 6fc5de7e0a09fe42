#include "grid/hyper/simplex.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lapwing::grid {

core::Vector simplex_maximum(const std::function<double(const core::Vector&)>& function, const core::Vector& start,
                             double tolerance, int evaluations) {
  struct Corner {
    core::Vector at;
    double height;
  };
  const std::size_t size = start.size();
  // The point a fraction of the way from one to another.
  const auto corner = [&](core::Vector from, const core::Vector& to, double fraction) {
    for (std::size_t k = 0; k < size; ++k) from[k] += fraction * (to[k] - from[k]);
    --evaluations;
    const double height = function(from);
    return Corner{std::move(from), std::isnan(height) ? -core::infinity : height};
  };
  std::vector<Corner> corners = {corner(start, start, 0)};
  for (std::size_t k = 0; k < size; ++k) {
    core::Vector step = start;
    step[k] += 1;
    corners.push_back(corner(start, step, 1));
  }
  while (true) {
    std::ranges::stable_sort(corners, std::greater(), &Corner::height);
    const Corner& best = corners.front();
    Corner& worst = corners.back();
    core::Vector centre(size);
    double width = 0;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t k = 0; k < size; ++k) {
        centre[k] += corners[i].at[k] / static_cast<double>(size);
        width = std::max(width, std::abs(corners[i + 1].at[k] - best.at[k]));
      }
    }
    if (width <= tolerance || evaluations <= 0) return best.at;
    const Corner reflected = corner(centre, worst.at, -1);
    if (reflected.height > best.height) {
      const Corner expanded = corner(centre, worst.at, -2);
      worst = expanded.height > reflected.height ? expanded : reflected;
    } else if (reflected.height > corners[size - 1].height) {
      worst = reflected;
    } else if (const Corner contracted = corner(centre, worst.at, reflected.height > worst.height ? -0.5 : 0.5);
               contracted.height > std::max(reflected.height, worst.height)) {
      worst = contracted;
    } else {
      for (std::size_t i = 1; i <= size; ++i) corners[i] = corner(best.at, corners[i].at, 0.5);
    }
  }
}

}  // namespace lapwing::grid
