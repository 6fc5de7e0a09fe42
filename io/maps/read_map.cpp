#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/maps/geometry.hpp"
#include "io/maps/layers.hpp"
#include "lapwing/error.hpp"

namespace lapwing {
namespace io {
namespace {

bool could_be_ids(const Column& column) {
  std::unordered_set<std::string> seen = {""};
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!seen.insert(column.text(row)).second) return false;
  }
  return true;
}

[[noreturn]] void refuse_id_choice(const Map& map, const std::string& wanted) {
  std::vector<std::string> names;
  std::vector<std::string> unique;
  for (const Column& column : map.attributes.columns()) {
    names.push_back(column.name());
    if (could_be_ids(column)) unique.push_back(column.name());
  }
  std::string offer =
      "it has no attributes (a shapefile keeps them in its .dbf file), but `fid` takes its features' own numbers";
  if (!names.empty()) offer = "it has " + core::listed(names, 20);
  if (!unique.empty()) offer = "those that differ for every area are " + core::listed(unique, 12);
  throw InputError(fmt::format("{} has no attribute `{}`; name the one that holds the ids with the option `map-id`: {}",
                               map.source, wanted, offer));
}

/// Shapefiles put names in capitals, so letter case is overlooked unless it tells two attributes apart.
const Column* find_attribute(const Table& attributes, const std::string& name) {
  if (const Column* exact = attributes.find(name)) return exact;
  const auto matches = [&](const Column& column) { return core::lower_case(column.name()) == core::lower_case(name); };
  if (std::ranges::count_if(attributes.columns(), matches) != 1) return nullptr;
  return &*std::ranges::find_if(attributes.columns(), matches);
}

void set_ids(Map& map, const std::string& wanted, const std::vector<long long>& feature_ids) {
  const Column* column = find_attribute(map.attributes, wanted);
  if (column == nullptr && core::lower_case(wanted) != "fid") refuse_id_choice(map, wanted);
  for (std::size_t row = 0; row < feature_ids.size(); ++row) {
    map.ids.push_back(column == nullptr ? std::to_string(feature_ids[row]) : column->text(row));
    if (map.ids.back().empty()) {
      throw InputError(
          fmt::format("{}: feature {} has no `{}`; fill it in, remove the feature, or choose another attribute with "
                      "the option `map-id`",
                      map.source, row + 1, wanted));
    }
  }
}

/// The attributes of merged features. Numbers on which the parts differ, such as their sizes, become missing. Text on
/// which they differ shows that they are not one area.
Table merged_attributes(const Map& map, const std::vector<std::size_t>& area_of, std::size_t areas) {
  Table merged;
  for (const Column& column : map.attributes.columns()) {
    std::vector<std::string> cells;
    cells.reserve(areas);
    for (std::size_t row = 0; row < area_of.size(); ++row) {
      if (area_of[row] == cells.size()) cells.push_back(column.text(row));
      std::string& cell = cells[area_of[row]];
      if (cell == column.text(row)) continue;
      if (!column.is_numeric()) {
        throw InputError(
            fmt::format("{}: several features have the id `{}` but differ in `{}` ({} and {}); choose a "
                        "unique attribute with the option `map-id`, or dissolve them",
                        map.source, map.ids[row], column.name(), core::excerpt(cell), core::excerpt(column.text(row))));
      }
      cell.clear();
    }
    merged.set({column.name(), std::move(cells)});
  }
  merged.set_source(map.source);
  return merged;
}

/// Some maps hold each island of an area as a feature of its own.
void merge_repeated_ids(Map& map) {
  std::unordered_map<std::string_view, std::size_t> first;
  std::vector<std::size_t> area_of;
  for (const std::string& id : map.ids) area_of.push_back(first.try_emplace(id, first.size()).first->second);
  if (first.size() == map.ids.size()) return;

  map.attributes = merged_attributes(map, area_of, first.size());
  std::vector<std::string> ids(first.size());
  std::vector<Shape> shapes(first.size());
  std::vector<int> parts(first.size());
  std::vector<std::string> repeated;
  for (std::size_t row = 0; row < area_of.size(); ++row) {
    const std::size_t area = area_of[row];
    ids[area] = map.ids[row];
    std::ranges::move(map.shapes[row], std::back_inserter(shapes[area]));
    if (++parts[area] == 2) repeated.push_back(ids[area]);
  }
  map.ids = std::move(ids);
  map.shapes = std::move(shapes);
  map.notes.push_back(
      fmt::format("{}: merged the features that share an id, for {}", map.source, core::listed(repeated, 5)));
}

void note_empty_shapes(Map& map) {
  std::vector<std::string> empty;
  for (std::size_t area = 0; area < map.ids.size(); ++area) {
    if (map.shapes[area].empty()) empty.push_back(map.ids[area]);
  }
  if (!empty.empty())
    map.notes.push_back(fmt::format("{}: there is no polygon for {}", map.source, core::listed(empty, 5)));
}

}  // namespace
}  // namespace io

Map read_map(const std::filesystem::path& file, const MapOptions& options) {
  const io::InputFile input = io::identify(file);
  io::Layer layer =
      input.format == io::Format::map ? io::read_layer(input, options, true) : io::read_wkt_layer(input, options);
  if (std::ranges::all_of(layer.shapes, &Shape::empty)) {
    throw InputError(file.string() + " holds no polygons; a map of points or lines has no borders to go by");
  }
  io::RawTable attributes = io::attributes_of(std::move(layer.fields), file.string());
  io::apply_agency_conventions(attributes);
  io::clean_cells(attributes, 0);
  Map map{.shapes = std::move(layer.shapes),
          .attributes = io::to_table(std::move(attributes)),
          .crs = std::move(layer.crs),
          .geographic = layer.geographic,
          .source = file.string()};
  map.notes = map.attributes.notes();
  io::set_ids(map, options.id.empty() ? "id" : options.id, layer.feature_ids);
  io::merge_repeated_ids(map);
  io::note_empty_shapes(map);
  io::check_shapes(map);

  // GeoJSON is longitude and latitude by definition, but many files hold metres without saying so.
  io::Box extent;
  for (const Shape& shape : map.shapes) {
    for (const Polygon& polygon : shape) extent.add(io::Box::around(polygon.front()));
  }
  constexpr double slack = 1;
  if (map.geographic &&
      (std::max(-extent.low.y, extent.high.y) > 90 + slack || std::max(-extent.low.x, extent.high.x) > 360 + slack)) {
    map.geographic = false;
    map.crs.clear();
  }
  return map;
}

}  // namespace lapwing
