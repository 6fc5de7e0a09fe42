#include <fmt/core.h>

#include <array>
#include <cmath>
#include <map>

#include "core/strings.hpp"
#include "io/maps/geometry.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"

namespace lapwing {
namespace io {
namespace {

/// The default snapping distance, as a fraction of the width of the median area: 1 cm for areas 1 km across.
constexpr double hairline = 1e-5;

/// How the borders of two areas meet.
struct Contact {
  bool touch = false;
  bool overlap = false;
  Box shared;  ///< Around the lengths of border that run together.

  /// Snapping smears a meeting at a corner over a little length, so a shared border must be longer than that.
  bool satisfies(Contiguity rule, double snap) const {
    return rule == Contiguity::queen ? touch : overlap || shared.span() > 3 * snap;
  }

  void add(const Segment& a, const Segment& b, double snap) {
    const auto is_on = [&](Point point, const Segment& other) { return other.squared_distance(point) <= snap * snap; };
    const std::array ends = {a.from, a.to, b.from, b.to};
    const std::array on = {is_on(a.from, b), is_on(a.to, b), is_on(b.from, a), is_on(b.to, a)};
    Box run;
    for (std::size_t k = 0; k < ends.size(); ++k) {
      if (on[k]) run.add({ends[k], ends[k]});
    }
    if (run.span() < 0) {
      if (a.crosses(b)) touch = overlap = true;
      return;
    }
    touch = true;
    const bool whole_segment = (on[0] && on[1]) || (on[2] && on[3]);
    if (run.span() > (whole_segment ? 0 : snap)) shared.add(run);
  }

  void add(const Stretch& a, const Stretch& b, double snap) {
    for (std::size_t i = 0; i < a.segments(); ++i) {
      const Box box = a.segment(i).box();
      if (!box.is_within(snap, b.box)) continue;
      for (std::size_t j = 0; j < b.segments(); ++j) {
        if (box.is_within(snap, b.segment(j).box())) add(a.segment(i), b.segment(j), snap);
      }
    }
  }
};

double default_snap(const std::vector<Box>& boxes) {
  std::vector<double> widths;
  for (const Box& box : boxes) {
    if (box.span() > 0) widths.push_back(box.span());
  }
  if (widths.empty()) return 0;
  const auto median = widths.begin() + std::ssize(widths) / 2;
  std::ranges::nth_element(widths, median);
  return hairline * *median;
}

void link_both_ways(std::vector<Link>& links, int a, int b) { links.insert(links.end(), {{a, b}, {b, a}}); }

std::vector<Link> border_links(std::span<const Stretch> by_area, Contiguity rule, double snap) {
  const BorderTree tree({by_area.begin(), by_area.end()});
  std::vector<Link> links;
  std::map<int, Contact> contacts;  // of the current area with later ones
  for (std::size_t k = 0; k < by_area.size(); ++k) {
    const Stretch& own = by_area[k];
    tree.search([&](const Box& box) { return own.box.is_within(snap, box); },
                [&](const Stretch& other) {
                  if (other.area <= own.area) return;
                  Contact& contact = contacts[other.area];
                  if (!contact.satisfies(rule, snap)) contact.add(own, other, snap);
                });
    if (k + 1 < by_area.size() && by_area[k + 1].area == own.area) continue;
    for (const auto& [other, contact] : contacts) {
      if (contact.satisfies(rule, snap)) link_both_ways(links, own.area, other);
    }
    contacts.clear();
  }
  return links;
}

/// A town drawn on top of a district that has no hole for it meets no border, but is no island.
void link_enclosed(const Map& map, const std::vector<Box>& boxes, std::vector<Link>& links) {
  std::vector<bool> linked(boxes.size());
  for (const Link& link : links) linked[link.from] = true;
  std::vector<Stretch> outlines;
  for (int area = 0; area < std::ssize(boxes); ++area) {
    if (boxes[area].span() >= 0) outlines.push_back({area, {}, boxes[area]});
  }
  const BorderTree tree(std::move(outlines));
  for (const Stretch& inner : tree.stretches()) {
    if (linked[inner.area]) continue;
    const std::vector<Stretch> border = stretches_of(map.shapes[inner.area], inner.area);
    const auto covers = [&](const Box& box) {
      return box.low.x < inner.box.low.x && box.low.y < inner.box.low.y && box.high.x > inner.box.high.x &&
             box.high.y > inner.box.high.y;
    };
    tree.search(covers, [&](const Stretch& outer) {
      const auto is_inside = [&](const Stretch& part) {
        return std::ranges::all_of(part.points, [&](Point point) { return contains(map.shapes[outer.area], point); });
      };
      if (std::ranges::all_of(border, is_inside)) link_both_ways(links, inner.area, outer.area);
    });
  }
}

}  // namespace
}  // namespace io

Graph contiguity(const Map& map, const ContiguityOptions& options) {
  if (options.snap && (*options.snap < 0 || !std::isfinite(*options.snap))) {
    throw InputError(fmt::format("the option `snap` is a distance of 0 or more, not {}", *options.snap));
  }
  io::check_shapes(map);
  std::vector<io::Stretch> borders;
  std::vector<io::Box> boxes(map.shapes.size());
  for (int area = 0; area < std::ssize(map.shapes); ++area) {
    for (const io::Stretch& stretch : io::stretches_of(map.shapes[area], area)) {
      borders.push_back(stretch);
      boxes[area].add(stretch.box);
    }
  }
  const double usual_snap = io::default_snap(boxes);
  if (const double width = usual_snap / io::hairline; width > 0 && options.snap > 2 * width) {
    throw InputError(fmt::format(
        "the option `snap {}` is more than twice the width of a typical area, {:.3g}; it is in the map's units{}",
        *options.snap, width, map.geographic ? ", which are degrees" : ""));
  }
  std::vector<Link> links = io::border_links(borders, options.rule, options.snap.value_or(usual_snap));
  io::link_enclosed(map, boxes, links);

  Graph graph(map.ids, std::move(links), Symmetrise::no, map.source);
  for (const std::string& note : map.notes) graph = graph.with_note(note);
  const std::size_t islands = describe(graph).islands.size();
  if (2 * islands <= graph.size() || graph.size() < 2) return graph;
  return graph.with_note(
      fmt::format("{} of the {} touch no other; if the map has gaps between areas, close them with the option `snap`",
                  islands, core::counted(graph.size(), "area")));
}

}  // namespace lapwing
