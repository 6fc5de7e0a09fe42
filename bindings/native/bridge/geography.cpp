#include "geography.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "frames.hpp"
#include "lapwing/error.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"
#include "settings.hpp"

namespace lapwing::bridge {
namespace {

/// Reads polygons in two dimensions from little-endian well-known binary, as sf and Shapely write it.
class ShapeReader {
 public:
  ShapeReader(std::string_view bytes, std::size_t row) : rest_(bytes), row_(row) {}

  void read_into(Shape& shape) {
    enum : std::uint32_t { polygon = 3, multipolygon = 6, collection = 7 };
    if (take<char>() != 1) refuse();
    const auto type = take<std::uint32_t>();
    if (type != polygon && type != multipolygon && type != collection) refuse();
    auto parts = take<std::uint32_t>();
    if (type == polygon && parts > 0) shape.emplace_back();
    for (; parts > 0; --parts) {
      if (type != polygon) {
        read_into(shape);
        continue;
      }
      Ring& ring = shape.back().emplace_back();
      for (auto points = take<std::uint32_t>(); points > 0; --points) ring.push_back(take<Point>());
    }
  }

 private:
  [[noreturn]] void refuse() const {
    throw InputError(fmt::format("the geometry of row {} is not a polygon; give neighbours with `graph`", row_ + 1));
  }

  template <class T>
  T take() {
    if (rest_.size() < sizeof(T)) refuse();
    T value;
    std::memcpy(&value, rest_.data(), sizeof value);
    rest_.remove_prefix(sizeof value);
    return value;
  }

  std::string_view rest_;
  std::size_t row_;
};

// A frame of areas by years repeats each polygon, and the map takes it once.
Map map_in_memory(Arguments parts, const std::string& id) {
  const Table attributes = table_from(parts.required("attributes"), "map");
  const Column* ids = find_in_any_case(attributes, id);
  if (ids == nullptr)
    throw InputError(fmt::format("the polygons have no column `{}`; name their ids with `map_id`", id));
  const auto& shapes = std::get<List>(parts.required("shapes")).items;
  Map map{.crs = parts.text("crs").value_or(""), .geographic = parts.flag("geographic"), .source = "the polygons"};
  std::unordered_map<std::string, std::string_view> seen;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < ids->size(); ++row) {
    const auto* bytes = shapes.at(row).as<Bytes>();
    const std::string_view shape = bytes == nullptr ? std::string_view() : bytes->content;
    const auto [first, is_new] = seen.emplace(ids->text(row), shape);
    if (first->second != shape) {
      throw InputError(fmt::format("row {} repeats the id `{}` with another polygon; merge the parts of each area",
                                   row + 1, first->first));
    }
    if (!is_new) continue;
    rows.push_back(row);
    map.ids.push_back(first->first);
    ShapeReader(shape, row).read_into(map.shapes.emplace_back());
  }
  map.attributes = attributes.select(rows);
  return map;
}

std::vector<Link> links_from(Arguments& parts) {
  const Numbers from = parts.numbers("from");
  const Numbers to = parts.numbers("to");
  const Numbers weights = parts.numbers("weight");
  if (to.size() != from.size() || weights.size() != from.size()) refuse_argument("graph", "whole: a weight is missing");
  const auto position = [](double k) { return k >= 0 && k < 0x1p31 ? static_cast<int>(k) : -1; };
  std::vector<Link> links(from.size());
  for (std::size_t k = 0; k < links.size(); ++k) links[k] = {position(from[k]), position(to[k]), weights[k]};
  return links;
}

// R counts from 1 only. Python counts from 0, but its data often count from 1, so there they must show which.
int first_number(const Column* areas, int size, int usual) {
  if (usual == 1 || areas == nullptr) return usual;
  const auto ids = areas->numbers();
  if (std::find(ids.begin(), ids.end(), 0) != ids.end()) return 0;
  if (std::find(ids.begin(), ids.end(), size) != ids.end()) return 1;
  throw InputError(
      fmt::format("`graph` does not name its {} areas, and `{}` counts neither from 0 nor up to {}; give the id of "
                  "each area in turn as `graph_ids`",
                  size, areas->name(), size));
}

Graph numbered_graph(int first, int size, const std::vector<Link>& links, Symmetrise rule) {
  Texts ids;
  for (int k = 0; k < size; ++k) ids.push_back(std::to_string(first + k));
  const std::string numbers = fmt::format("{} to {}", first, first + size - 1);
  const std::string source = fmt::format("`graph` (its areas are numbered {}; `graph_ids` can name them)", numbers);
  return Graph(std::move(ids), links, rule, source)
      .with_note(fmt::format("`graph` does not name its areas, so they were taken in order for the ids {}", numbers));
}

}  // namespace

std::optional<Map> map_from(Arguments& arguments, const std::string& usual_id) {
  const Datum* map = arguments.find("map");
  if (map == nullptr) return {};
  const auto id = arguments.text("map_id");
  if (const auto* parts = map->as<List>()) {
    return map_in_memory(Arguments(*parts), id.value_or(usual_id.empty() ? "id" : usual_id));
  }
  return read_map(arguments.required_text("map"), settings<MapOptions>(arguments));
}

Graph graph_from(Arguments& arguments, const Table& data, const std::string& area_column) {
  const Datum* graph = arguments.find("graph");
  if (graph == nullptr) {
    const bool wanted = !area_column.empty() || arguments.has("map_id");
    if (arguments.find("map") == nullptr || !wanted) return {};
    return contiguity(map_from(arguments, area_column).value_or(Map()), settings<ContiguityOptions>(arguments));
  }
  const Symmetrise rule = settings<GraphOptions>(arguments).symmetrise;
  const Datum* given_ids = arguments.find("graph_ids");
  const Texts ids = given_ids == nullptr ? Texts() : ids_from(*given_ids, "graph_ids");
  if (!graph->as<List>()) return read_graph(arguments.required_text("graph"), {.symmetrise = rule, .ids = ids});

  Arguments parts(*graph->as<List>());
  const int size = parts.integer("size").value_or(0);
  const std::vector<Link> links = links_from(parts);
  if (given_ids != nullptr || parts.has("ids")) {
    Texts names = given_ids != nullptr ? ids : ids_from(parts.required("ids"), "graph");
    if (names.size() != size) {
      throw InputError(fmt::format("`graph` has {} areas and {} ids; give one id for each", size, names.size()));
    }
    return {std::move(names), links, rule, "`graph`"};
  }
  const Column* areas = find_in_any_case(data, area_column.empty() ? "id" : area_column);
  return numbered_graph(first_number(areas, size, parts.integer("first").value_or(1)), size, links, rule);
}

}  // namespace lapwing::bridge
