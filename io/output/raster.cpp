#include "io/output/raster.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/lists.hpp"
#include "core/text.hpp"

namespace lapwing::io {
namespace {

constexpr double most_cells_for_a_row = 30;  // Rows that fill less of a grid are a scatter.

/// Coordinates may have been rounded, by up to a twentieth of a step.
std::optional<Raster::Axis> even_axis(core::View values) {
  core::Vector sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  const double extent = sorted.back() - sorted.front();
  core::Vector gaps;
  for (std::size_t k = 1; k < sorted.size(); ++k) {
    if (sorted[k] - sorted[k - 1] > 1e-6 * extent) gaps.push_back(sorted[k] - sorted[k - 1]);
  }
  if (gaps.empty()) return {};
  std::ranges::sort(gaps);
  double steps = 0;
  double spanned = 0;
  for (const double gap : gaps) {  // The short gaps say how many steps the long ones are.
    steps += steps == 0 ? 1 : std::round(gap * steps / spanned);
    spanned += gap;
  }
  Raster::Axis axis{sorted.front(), extent / steps, static_cast<core::Index>(steps) + 1};
  for (const double value : values) {
    const double place = (value - axis.first) / axis.step;
    if (std::abs(place - std::round(place)) > 0.05) return {};
    axis.of_row.push_back(static_cast<core::Index>(std::lround(place)));
  }
  return axis;
}

/// Whether the layers, those of a column or just one, leave each row a cell of its own and fill enough of them.
bool set_layers(Raster& raster, const Column* column) {
  const std::size_t rows = raster.x.of_row.size();
  const auto label = [&](std::size_t row) { return column != nullptr ? column->text(row) : std::string(); };
  std::map<std::string, core::Index, decltype(&core::label_less)> places(&core::label_less);
  for (std::size_t row = 0; row < rows; ++row) places.emplace(label(row), 0);
  const double cells = 1.0 * raster.x.size * raster.y.size * core::count(places);
  if (cells > most_cells_for_a_row * static_cast<double>(rows)) return false;
  raster.layers.clear();
  raster.layer_of_row.clear();
  for (auto& [text, place] : places) {
    place = core::count(raster.layers);
    raster.layers.push_back(text);
  }
  std::vector<bool> taken(static_cast<std::size_t>(cells));
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t layer = raster.layer_of_row.emplace_back(places.at(label(row)));
    const std::size_t cell = (layer * raster.y.size + raster.y.of_row[row]) * raster.x.size + raster.x.of_row[row];
    if (taken[cell]) return false;
    taken[cell] = true;
  }
  return true;
}

}  // namespace

std::optional<Raster> raster_of(const Result& fit) {
  const Value& model = fit.record["model"];
  const Table* rows = fit.find("new_rows");
  if (rows == nullptr || rows->rows() < 4 || model["fields"].items().empty()) return {};
  const Value& field = model["fields"].items().front();
  const Column* xs = rows->find(field["x"].text());
  const Column* ys = rows->find(field["y"].text());
  auto x = xs != nullptr ? even_axis(xs->numbers()) : std::nullopt;
  auto y = ys != nullptr ? even_axis(ys->numbers()) : std::nullopt;
  if (!x || !y) return {};
  Raster raster{.x = std::move(*x),
                .y = std::move(*y),
                .is_lonlat = field["lonlat"].flag(),
                .epsg = field["epsg"].is_null() ? 0 : static_cast<int>(field["epsg"].number())};
  if (set_layers(raster, nullptr)) return raster;
  for (const Value& name : model["index_columns"].items()) {
    if (set_layers(raster, rows->find(name.text()))) return raster;
  }
  return {};
}

}  // namespace lapwing::io
