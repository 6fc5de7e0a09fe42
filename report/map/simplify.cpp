#include "report/map/topology.hpp"

#include <utility>

#include "report/names.hpp"

namespace lapwing::report {
namespace {

// No border moves by more than this share of the diagonal of a ring that it bounds.
constexpr double largest_relative_move = 1.0 / 16;

double squared_distance_to_segment(Vertex point, Vertex from, Vertex to) {
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  const double length2 = dx * dx + dy * dy;
  const double along = length2 > 0 ? ((point.x - from.x) * dx + (point.y - from.y) * dy) / length2 : 0;
  const double nearest = std::clamp(along, 0.0, 1.0);
  return square(from.x + nearest * dx - point.x) + square(from.y + nearest * dy - point.y);
}

// Douglas and Peucker (1973), with a stack in place of recursion.
std::vector<Vertex> douglas_peucker(const std::vector<Vertex>& line, double tolerance) {
  std::vector<Vertex> kept = {line.front()};
  std::vector<std::size_t> ends = {line.size() - 1};
  for (std::size_t from = 0; !ends.empty();) {
    const std::size_t to = ends.back();
    std::size_t farthest = from;
    double largest = tolerance * tolerance;
    for (std::size_t k = from + 1; k < to; ++k) {
      const double distance = squared_distance_to_segment(line[k], line[from], line[to]);
      if (distance > largest) {
        farthest = k;
        largest = distance;
      }
    }
    if (farthest != from) {
      ends.push_back(farthest);
    } else {
      kept.push_back(line[to]);
      ends.pop_back();
      from = to;
    }
  }
  return kept;
}

}  // namespace

void simplify(std::vector<Arc>& arcs, double tolerance, std::size_t budget) {
  std::vector<std::vector<Vertex>> lines(arcs.size());
  for (bool can_coarsen = true; can_coarsen; tolerance *= 2) {
    std::size_t vertices = 0;
    can_coarsen = false;
    for (std::size_t k = 0; k < arcs.size(); ++k) {
      const double limit = arcs[k].smallest_ring * largest_relative_move;
      lines[k] = douglas_peucker(arcs[k].vertices, std::min(tolerance, limit));
      vertices += lines[k].size();
      can_coarsen = can_coarsen || (tolerance < limit && lines[k].size() > 2);
    }
    if (vertices <= budget) break;
  }
  for (std::size_t k = 0; k < arcs.size(); ++k) arcs[k].vertices = std::move(lines[k]);
}

}  // namespace lapwing::report
