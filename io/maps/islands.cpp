#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <set>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "io/maps/geometry.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"

namespace lapwing {
namespace io {
namespace {

/// With x shrunk by `squeeze`, which makes degrees of longitude as long as those of latitude.
double squared_separation(const Stretch& a, const Stretch& b, double squeeze) {
  const auto flat = [&](Point point) { return Point{point.x * squeeze, point.y}; };
  double least = core::infinity;
  for (const auto& [line, corners] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (std::size_t k = 0; k < line->segments(); ++k) {
      const Segment segment = {flat(line->points[k]), flat(line->points[k + 1])};
      for (const Point corner : corners->points) least = std::min(least, segment.squared_distance(flat(corner)));
    }
  }
  return least;
}

/// The area whose border is nearest to the given one, or -1. Ties go to the first id, whatever the order of the file.
int nearest_area(const BorderTree& tree, const std::vector<Stretch>& border, bool geographic, const Graph& graph) {
  int nearest = -1;
  double least = core::infinity;
  for (const Stretch& own : border) {
    const double squeeze = geographic ? std::cos(own.points[0].y * std::numbers::pi / 180) : 1;
    const auto may_be_nearer = [&](const Box& box) {
      const Point gap = own.box.gap(box);
      return core::square(gap.x * squeeze) + core::square(gap.y) <= least;
    };
    tree.search(may_be_nearer, [&](const Stretch& other) {
      if (other.area == own.area) return;
      const double separation = squared_separation(own, other, squeeze);
      const bool tied = nearest >= 0 && separation == least;
      if (tied ? core::label_less(graph.ids()[other.area], graph.ids()[nearest]) : separation < least) {
        least = separation;
        nearest = other.area;
      }
    });
  }
  return nearest;
}

std::vector<Link> links_of(const Graph& graph) {
  std::vector<Link> links;
  for (int area = 0; area < std::ssize(graph); ++area) {
    for (std::size_t k = 0; k < graph.neighbours(area).size(); ++k) {
      links.push_back({area, graph.neighbours(area)[k], graph.weights(area)[k]});
    }
  }
  return links;
}

}  // namespace
}  // namespace io

Graph link_islands(const Graph& graph, const Map& map) {
  io::check_shapes(map);
  std::vector<io::Stretch> borders;
  std::vector<std::vector<io::Stretch>> island_border(graph.size());
  for (std::size_t k = 0; k < map.ids.size(); ++k) {
    const auto area = graph.find(map.ids[k]);
    if (!area) continue;
    const std::vector<io::Stretch> border = io::stretches_of(map.shapes[k], *area);
    borders.insert(borders.end(), border.begin(), border.end());
    if (graph.neighbours(*area).empty()) island_border[*area] = border;
  }
  const io::BorderTree tree(std::move(borders));

  std::vector<Link> links = io::links_of(graph);
  double total_weight = 0;
  for (const Link& link : links) total_weight += link.weight;
  const double weight = links.empty() ? 1 : total_weight / static_cast<double>(links.size());
  std::set<std::pair<int, int>> added;
  std::string pairs;
  for (int island = 0; island < std::ssize(graph); ++island) {
    if (!graph.neighbours(island).empty()) continue;
    const int nearest = io::nearest_area(tree, island_border[island], map.geographic, graph);
    if (nearest < 0) {
      throw InputError(fmt::format(
          "cannot link the island `{}`: the map has no outline for it, or none for another area", graph.ids()[island]));
    }
    if (!added.insert(std::minmax(island, nearest)).second) continue;
    links.insert(links.end(), {{island, nearest, weight}, {nearest, island, weight}});
    if (constexpr std::size_t most = 20; added.size() <= most + 1) {
      pairs += added.size() > most ? ", …" : fmt::format(", `{}` to `{}`", graph.ids()[island], graph.ids()[nearest]);
    }
  }
  if (added.empty()) return graph;

  Graph linked(graph.ids(), std::move(links), Symmetrise::no, graph.source());
  for (const std::string& note : graph.notes()) linked = linked.with_note(note);
  return linked.with_note(fmt::format("added {} from islands to their nearest areas:{}",
                                      core::counted(added.size(), "link"), pairs.substr(1)));
}

}  // namespace lapwing
