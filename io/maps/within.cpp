#include <fmt/core.h>

#include "core/strings.hpp"
#include "io/maps/geometry.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"

namespace lapwing {

Table within_areas(const Table& rows, const std::string& x, const std::string& y, const Map& map) {
  io::check_shapes(map);
  std::vector<io::Stretch> stretches;
  for (std::size_t area = 0; area < map.shapes.size(); ++area) {
    for (const io::Stretch& stretch : io::stretches_of(map.shapes[area], static_cast<int>(area)))
      stretches.push_back(stretch);
  }
  const io::BorderTree borders(std::move(stretches));

  // A point is in the areas whose borders a ray to its east crosses an odd number of times. One on a border that two
  // areas share is in just one of them.
  std::vector<std::size_t> kept;
  std::vector<std::string> ids;
  std::vector<int> crossed;
  const std::span<const double> xs = rows[x].numbers();
  const std::span<const double> ys = rows[y].numbers();
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const Point point{map.geographic && xs[row] > 180 ? xs[row] - 360 : xs[row], ys[row]};
    crossed.clear();
    borders.search(
        [&](const io::Box& box) { return box.low.y <= point.y && point.y <= box.high.y && point.x <= box.high.x; },
        [&](const io::Stretch& stretch) {
          for (std::size_t k = 0; k < stretch.segments(); ++k) {
            auto [low, high] = stretch.segment(k);
            if (low.y > high.y) std::swap(low, high);
            if (!(low.y <= point.y && point.y < high.y)) continue;
            if (point.x >= low.x + (point.y - low.y) / (high.y - low.y) * (high.x - low.x)) continue;
            if (std::erase(crossed, stretch.area) == 0) crossed.push_back(stretch.area);
          }
        });
    if (crossed.empty()) continue;
    kept.push_back(row);
    ids.push_back(map.ids[std::ranges::min(crossed)]);
  }
  if (kept.empty()) {
    throw InputError(
        fmt::format("no new row lies in a polygon of the map; give `{}` and `{}` in the map's coordinates", x, y));
  }
  Table inside = rows.select(kept);
  inside.set(Column::factor("area", std::move(ids)));
  if (kept.size() < rows.rows()) {
    inside.add_note(fmt::format("the derived quantities leave out {} of the {}, which no polygon holds",
                                rows.rows() - kept.size(), core::counted(rows.rows(), "new row")));
  }
  return inside;
}

}  // namespace lapwing
