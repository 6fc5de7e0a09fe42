#include "report/map/topology.hpp"

#include <cstdint>
#include <unordered_map>
#include <utility>

#include "report/names.hpp"

namespace lapwing::report {
namespace {

// A ring without its repeated last point.
using Loop = std::vector<Vertex>;

struct Bounds {
  Point low = {infinity, infinity};
  Point high = {-infinity, -infinity};

  void include(const Ring& ring) {
    for (const Point point : ring) {
      low = {std::min(low.x, point.x), std::min(low.y, point.y)};
      high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    }
  }
};

class Snapper {
 public:
  Snapper(const std::vector<Shape>& shapes, int resolution) {
    for_each_ring(shapes, [&](const Ring& ring) { bounds_.include(ring); });
    const double side = std::max(bounds_.high.x - bounds_.low.x, bounds_.high.y - bounds_.low.y);
    if (side > 0) scale_ = resolution / side;
  }

  Vertex extent() const { return scale_ > 0 ? snap({bounds_.high.x, bounds_.low.y}) : Vertex{}; }

  // Empty if the ring shrinks to a point or a line.
  Loop loop(const Ring& ring) const {
    Loop loop;
    for (const Point point : ring) loop.push_back(snap(point));
    loop.erase(std::unique(loop.begin(), loop.end()), loop.end());
    if (loop.size() > 1 && loop.front() == loop.back()) loop.pop_back();
    if (loop.size() < 3) loop.clear();
    return loop;
  }

  double diagonal(const Ring& ring) const {
    Bounds box;
    box.include(ring);
    return scale_ * std::hypot(box.high.x - box.low.x, box.high.y - box.low.y);
  }

 private:
  Vertex snap(Point point) const {
    return {static_cast<int>(std::lround((point.x - bounds_.low.x) * scale_)),
            static_cast<int>(std::lround((bounds_.high.y - point.y) * scale_))};
  }

  Bounds bounds_;
  double scale_ = 0;
};

using Edge = std::pair<Vertex, Vertex>;

struct VertexHash {
  std::size_t operator()(Vertex vertex) const {
    return (static_cast<std::uint64_t>(vertex.x) << 32 | static_cast<std::uint32_t>(vertex.y)) * 0x9E3779B97F4A7C15;
  }
  std::size_t operator()(const Edge& edge) const { return (*this)(edge.first) * 31 + (*this)(edge.second); }
};

// A junction is a vertex that two rings pass with different neighbours: there, borders meet or part.
class Junctions {
 public:
  void add(const Loop& loop) {
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Edge sides = std::minmax(loop[(k + loop.size() - 1) % loop.size()], loop[(k + 1) % loop.size()]);
      Passage& first = passages_.try_emplace(loop[k], Passage{sides}).first->second;
      first.junction = first.junction || first.sides != sides;
    }
  }
  bool contains(Vertex vertex) const { return passages_.at(vertex).junction; }

 private:
  struct Passage {
    Edge sides;
    bool junction = false;
  };
  std::unordered_map<Vertex, Passage, VertexHash> passages_;
};

// Cuts loops at the junctions. No arc branches, so its first edge identifies it.
class ArcCutter {
 public:
  ArcCutter(const Junctions& junctions, std::vector<Arc>& arcs) : junctions_(junctions), arcs_(arcs) {}

  Topology::Ring cut(Loop loop, double diagonal) {
    auto start = std::find_if(loop.begin(), loop.end(), [&](Vertex v) { return junctions_.contains(v); });
    // An enclave and the hole that it fills have no junction, and must agree on where to start.
    if (start == loop.end()) start = std::min_element(loop.begin(), loop.end());
    std::rotate(loop.begin(), start, loop.end());
    loop.push_back(loop.front());

    Topology::Ring ring;
    auto from = loop.begin();
    for (auto to = from + 1; to != loop.end(); ++to) {
      if (to + 1 != loop.end() && !junctions_.contains(*to)) continue;
      ring.push_back(share({from, to + 1}, diagonal));
      from = to;
    }
    return ring;
  }

 private:
  int share(std::vector<Vertex> vertices, double diagonal) {
    const auto [known, is_new] = by_first_edge_.try_emplace({vertices[0], vertices[1]}, count(arcs_));
    const int index = known->second;
    if (is_new) {
      by_first_edge_.try_emplace({vertices.back(), vertices[vertices.size() - 2]}, ~index);
      arcs_.push_back({std::move(vertices), diagonal});
    }
    Arc& arc = arcs_[index < 0 ? ~index : index];
    arc.smallest_ring = std::min(arc.smallest_ring, diagonal);
    return index;
  }

  const Junctions& junctions_;
  std::vector<Arc>& arcs_;
  std::unordered_map<Edge, int, VertexHash> by_first_edge_;
};

}  // namespace

Topology topology_of(const std::vector<Shape>& shapes, int resolution) {
  const Snapper snapper(shapes, resolution);
  Junctions junctions;
  for_each_ring(shapes, [&](const Ring& ring) { junctions.add(snapper.loop(ring)); });

  Topology topology{.extent = snapper.extent()};
  ArcCutter cutter(junctions, topology.arcs);
  for (const Shape& shape : shapes) {
    Topology::Shape& parts = topology.shapes.emplace_back();
    for (const Polygon& polygon : shape) {
      Topology::Polygon rings;
      for (const Ring& ring : polygon) {
        Loop loop = snapper.loop(ring);
        if (!loop.empty()) rings.push_back(cutter.cut(std::move(loop), snapper.diagonal(ring)));
      }
      if (!rings.empty()) parts.push_back(std::move(rings));
    }
  }
  return topology;
}

}  // namespace lapwing::report
