#include "model/points/meshing.hpp"

#include <numbers>

#include "model/points/geometry/nearest.hpp"
#include "model/points/tuning.hpp"

namespace lapwing::model {
namespace {

/// How long a side should be at each point, given how long it is at a typical location.
class Sizing {
 public:
  Sizing(const Places& locations, double growth) : nearest_(locations), growth_(growth) {
    constexpr Index neighbours = 25;  // With fewer, chance alone would speckle an even scatter with finer zones.
    for (const Place& place : locations) reaches_.push_back(nearest_.several(place, neighbours).back().distance);
    Vector sorted = reaches_;
    std::ranges::sort(sorted);
    typical_reach_ = sorted[sorted.size() / 2];
  }

  /// The posterior resolves lengths that go as the density of the data to the power −¼.
  double side(const Place& place, double typical_side) const {
    const auto [distance, k] = nearest_.one(place);
    const double own = typical_side * std::max(std::sqrt(reaches_[k] / typical_reach_), 1.0 / 16);
    return own + growth_ * std::max(distance - std::min(reaches_[k], 3 * own), 0.0);
  }
  double growth() const { return growth_; }

 private:
  Nearest nearest_;
  double growth_;
  Vector reaches_;  // to each location's furthest neighbour
  double typical_reach_;
};

/// A node of the triangular lattice, in steps along its two axes.
using LatticeNode = std::array<std::int64_t, 2>;

template <class Item>
void sort_without_repeats(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Goes from coarse lattices to fine ones, each of which holds the last. It stops early beyond `most` nodes.
Places graded_nodes(const Sizing& sizing, double typical_side, double radius, Index most) {
  constexpr int finest = 4;  // halvings of the typical side
  const double unit = std::ldexp(typical_side, -finest);
  const auto place_of = [&](const LatticeNode& node) {
    const auto [i, j] = std::pair<double, double>(node[0], node[1]);
    return Place{unit * (i + j / 2), unit * j * std::numbers::sqrt3 / 2, 0};
  };
  std::vector<LatticeNode> kept;
  std::vector<LatticeNode> open = {{0, 0}};
  // The boundary is a hexagon, whose side is the first step doubled.
  const int top = std::clamp(static_cast<int>(std::ceil(std::log2(radius / unit))), 2, 40);
  const std::int64_t bound = std::int64_t{1} << top;
  for (std::int64_t step = bound; step > 0 && count(kept) <= most; step /= 2) {
    std::vector<LatticeNode> candidates;
    for (const auto& [i, j] : open) {
      for (const auto& [di, dj] : {LatticeNode{0, 0}, {1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}})
        candidates.push_back({i + di * step, j + dj * step});
    }
    sort_without_repeats(candidates);
    open.clear();
    const double side = unit * static_cast<double>(step);
    for (const LatticeNode& node : candidates) {
      if (std::max({std::abs(node[0]), std::abs(node[1]), std::abs(node[0] + node[1])}) > bound) continue;
      const double wanted = sizing.side(place_of(node), typical_side);
      if (wanted < std::numbers::sqrt2 * side || step == bound) kept.push_back(node);
      if (wanted < (std::numbers::sqrt2 / 2 + sizing.growth()) * side || step == bound) open.push_back(node);
    }
    sort_without_repeats(kept);
  }
  return mapped(kept, place_of);
}

}  // namespace

Mesh automatic_mesh(const Places& locations, Index nodes) {
  const double diameter = diameter_of(locations);
  // The way out to the boundary takes about 45 / growth² nodes.
  const Sizing sizing(locations, std::min(std::sqrt(45 / (0.25 * nodes)) + 0.1, 1.0));
  double too_short = diameter / nodes;
  double too_long = diameter;
  Places best;
  for (double side = diameter / std::sqrt(nodes); too_long > 1.02 * too_short;) {
    Places found = graded_nodes(sizing, side, point_tuning::mesh_radius * diameter, 2 * nodes);
    const double share = static_cast<double>(found.size()) / nodes;
    (share > 1 ? too_short : too_long) = side;
    if (share <= 1 || best.empty() || (count(best) > nodes && found.size() < best.size())) best = std::move(found);
    if (share <= 1 && share > 0.93) break;
    side *= std::pow(share / 0.97, 0.6);
    if (!(side > too_short && side < too_long)) side = std::sqrt(too_short * too_long);
  }
  return delaunay(std::move(best));
}

}  // namespace lapwing::model
