#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "lapwing/map.hpp"

namespace lapwing::io {

struct Box {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low = {far, far};
  Point high = {-far, -far};

  static Box around(std::span<const Point> points) {
    Box box;
    for (const Point point : points) box.add({point, point});
    return box;
  }
  void add(const Box& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }
  /// The length of the longer side; negative for an empty box.
  double span() const { return std::max(high.x - low.x, high.y - low.y); }
  /// The clear distance to another box along each axis.
  Point gap(const Box& other) const {
    return {std::max({0.0, other.low.x - high.x, low.x - other.high.x}),
            std::max({0.0, other.low.y - high.y, low.y - other.high.y})};
  }
  bool is_within(double distance, const Box& other) const {
    return other.low.x - high.x <= distance && low.x - other.high.x <= distance && other.low.y - high.y <= distance &&
           low.y - other.high.y <= distance;
  }
};

struct Segment {
  Point from;
  Point to;

  Box box() const {
    return {{std::min(from.x, to.x), std::min(from.y, to.y)}, {std::max(from.x, to.x), std::max(from.y, to.y)}};
  }
  double squared_distance(Point point) const;
  /// Whether each has its ends strictly on opposite sides of the other.
  bool crosses(const Segment& other) const;
};

/// By the even-odd rule over all its rings, which gives invalid polygons a meaning too.
bool contains(const Shape& shape, Point point);

/// A few consecutive segments of an area's border. Searching these is far cheaper than searching single segments.
struct Stretch {
  int area = 0;
  std::span<const Point> points;
  Box box;

  std::size_t segments() const { return points.size() - 1; }
  Segment segment(std::size_t k) const { return {points[k], points[k + 1]}; }
};

/// The borders of an area, in stretches that point into its shape.
std::vector<Stretch> stretches_of(const Shape& shape, int area);

/// A hierarchy of bounding boxes over stretches, split at the median of the longer side.
class BorderTree {
 public:
  explicit BorderTree(std::vector<Stretch> stretches);

  const std::vector<Stretch>& stretches() const { return stretches_; }

  /// Calls visit(stretch) for each stretch whose box passes the test. A box must pass if any box inside it does.
  template <class Test, class Visit>
  void search(const Test& test, const Visit& visit) const {
    for (std::size_t at = 0; at < nodes_.size();) {
      const Node& node = nodes_[at];
      if (!test(node.box)) {
        at = node.next;
        continue;
      }
      for (const Stretch& stretch : std::span(stretches_).subspan(node.first, node.count)) {
        if (test(stretch.box)) visit(stretch);
      }
      ++at;
    }
  }

 private:
  /// Nodes lie in depth-first order, and only leaves hold stretches.
  struct Node {
    Box box;
    std::size_t first = 0;
    std::size_t count = 0;
    std::size_t next = 0;  ///< The first node that is not below this one.
  };

  void build(std::size_t first, std::size_t count);

  std::vector<Stretch> stretches_;
  std::vector<Node> nodes_;
};

/// Throws InputError unless there is a shape for each id, and every coordinate is finite.
void check_shapes(const Map& map);

}  // namespace lapwing::io
