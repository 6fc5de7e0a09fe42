#include "model/points/geometry/nearest.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost 1.74's own geometry includes some.
#include <algorithm>
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/equals.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <tuple>

namespace lapwing::model {
namespace {

using TreePoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
using TreeItem = std::pair<TreePoint, core::Index>;

TreePoint tree_point(const Place& place) { return {place[0], place[1], place[2]}; }

}  // namespace

struct Nearest::Tree {
  boost::geometry::index::rtree<TreeItem, boost::geometry::index::linear<16>> items;
};

Nearest::Nearest(const Places& places) {
  std::vector<TreeItem> items;
  for (const Place& place : places) items.emplace_back(tree_point(place), core::count(items));
  tree_ = std::make_unique<Tree>(Tree{{items.begin(), items.end()}});
}

Nearest::Nearest(Nearest&& other) noexcept = default;
Nearest::~Nearest() = default;

void Nearest::add(const Place& place) { tree_->items.insert({tree_point(place), core::count(tree_->items)}); }

std::vector<Nearest::Found> Nearest::several(const Place& place, core::Index most) const {
  std::vector<TreeItem> items;
  tree_->items.query(boost::geometry::index::nearest(tree_point(place), most), std::back_inserter(items));
  std::vector<Found> found;
  found.reserve(items.size());
  for (const auto& [point, index] : items)
    found.push_back({distance_between(place, {point.get<0>(), point.get<1>(), point.get<2>()}), index});
  std::ranges::sort(found, {}, [](const Found& each) { return std::tuple(each.distance, each.index); });
  return found;
}

// Two places are no further apart than the sum of their distances from a third, so only the outermost need pairing.
double diameter_of(const Places& places) {
  Place centre{};
  for (const Place& place : places) {
    for (int k = 0; k < 3; ++k) centre[k] += place[k] / core::count(places);
  }
  std::vector<std::pair<double, Place>> outward;
  for (const Place& place : places) outward.emplace_back(distance_between(centre, place), place);
  std::ranges::sort(outward, std::greater());
  double diameter = 0;
  for (std::size_t i = 1; i < outward.size(); ++i) {
    for (std::size_t j = 0; j < i && outward[i].first + outward[j].first > diameter; ++j)
      diameter = std::max(diameter, distance_between(outward[i].second, outward[j].second));
  }
  return diameter;
}

}  // namespace lapwing::model
