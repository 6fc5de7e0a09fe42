#include "io/maps/geometry.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/types.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

/// Positive if the point lies to the left of the segment's line.
double side_of(const Segment& line, Point point) {
  return (line.to.x - line.from.x) * (point.y - line.from.y) - (line.to.y - line.from.y) * (point.x - line.from.x);
}

}  // namespace

double Segment::squared_distance(Point point) const {
  const Point step = {to.x - from.x, to.y - from.y};
  const double along = (point.x - from.x) * step.x + (point.y - from.y) * step.y;
  const double squared_length = core::square(step.x) + core::square(step.y);
  if (along > 0 && along < squared_length) return core::square(side_of(*this, point)) / squared_length;
  const Point end = along <= 0 ? from : to;
  return core::square(point.x - end.x) + core::square(point.y - end.y);
}

bool Segment::crosses(const Segment& other) const {
  return side_of(*this, other.from) * side_of(*this, other.to) < 0 && side_of(other, from) * side_of(other, to) < 0;
}

bool contains(const Shape& shape, Point point) {
  bool inside = false;
  for (const Polygon& polygon : shape) {
    for (const Ring& ring : polygon) {
      for (std::size_t k = 1; k < ring.size(); ++k) {
        const bool rises = ring[k].y > point.y;
        if (rises == (ring[k - 1].y > point.y)) continue;
        if ((side_of({ring[k - 1], ring[k]}, point) > 0) == rises) inside = !inside;
      }
    }
  }
  return inside;
}

std::vector<Stretch> stretches_of(const Shape& shape, int area) {
  constexpr std::size_t most_segments = 8;
  std::vector<Stretch> stretches;
  for (const Polygon& polygon : shape) {
    for (const Ring& ring : polygon) {
      for (std::size_t first = 0; first + 1 < ring.size(); first += most_segments) {
        const auto points = std::span(ring).subspan(first, std::min(most_segments + 1, ring.size() - first));
        stretches.push_back({area, points, Box::around(points)});
      }
    }
  }
  return stretches;
}

BorderTree::BorderTree(std::vector<Stretch> stretches) : stretches_(std::move(stretches)) {
  build(0, stretches_.size());
}

void BorderTree::build(std::size_t first, std::size_t count) {
  constexpr std::size_t leaf_size = 8;
  const auto members = std::span(stretches_).subspan(first, count);
  Box box;
  for (const Stretch& stretch : members) box.add(stretch.box);
  const std::size_t node = nodes_.size();
  nodes_.push_back({box, first, count <= leaf_size ? count : 0});
  if (count > leaf_size) {
    const auto axis = box.high.x - box.low.x >= box.span() ? &Point::x : &Point::y;
    const auto centre = [&](const Stretch& stretch) { return stretch.box.low.*axis + stretch.box.high.*axis; };
    std::ranges::nth_element(members, members.begin() + std::ssize(members) / 2, {}, centre);
    build(first, count / 2);
    build(first + count / 2, count - count / 2);
  }
  nodes_[node].next = nodes_.size();
}

void check_shapes(const Map& map) {
  const std::string source = map.source.empty() ? "the map" : map.source;
  if (map.shapes.size() != map.ids.size()) {
    throw InputError(fmt::format("{} has {} ids but {} shapes", source, map.ids.size(), map.shapes.size()));
  }
  const auto is_finite = [](Point point) { return std::isfinite(point.x) && std::isfinite(point.y); };
  for (std::size_t area = 0; area < map.shapes.size(); ++area) {
    for (const Polygon& polygon : map.shapes[area]) {
      if (std::ranges::all_of(polygon, [&](const Ring& ring) { return std::ranges::all_of(ring, is_finite); }))
        continue;
      throw InputError(
          fmt::format("{}: area `{}` has a coordinate that is not a finite number", source, map.ids[area]));
    }
  }
}

}  // namespace lapwing::io
