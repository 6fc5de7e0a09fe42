#include "io/maps/geojson.hpp"

#include <nlohmann/json.hpp>
#include <unordered_map>
#include <utility>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

constexpr std::string_view wgs84 =
    R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],)"
    R"(AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],)"
    R"(UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],)"
    R"(AUTHORITY["EPSG","4326"]])";

/// Builds a layer from the parser's events. Returning false from one gives the file up.
class GeoJsonEvents final : public nlohmann::json_sax<nlohmann::json> {
 public:
  std::optional<Layer> finish() {
    if (!collection_) return std::nullopt;
    for (Layer::Field& field : layer_.fields) field.cells.resize(layer_.shapes.size());
    return std::move(layer_);
  }

  bool null() override { return place() != Place::coordinates && place() != Place::features; }
  bool boolean(bool value) override { return scalar(value ? "1" : "0"); }
  bool number_integer(std::int64_t value) override { return whole(value); }
  bool number_unsigned(std::uint64_t value) override { return whole(value); }
  bool number_float(double value, const std::string& /*text*/) override {
    return place() == Place::coordinates ? coordinate(value) : scalar(core::number_text(value));
  }
  bool string(std::string& value) override { return scalar(value); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool key(std::string& name) override {
    key_ = name;
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    switch (place()) {
      case Place::outside:
        return enter(Place::collection);
      case Place::collection:
        return enter(key_ == "crs" ? Place::crs : Place::ignored);
      case Place::crs:
        return enter(Place::crs);
      case Place::features:
        layer_.feature_ids.push_back(std::ssize(layer_.shapes));
        layer_.shapes.emplace_back();
        return enter(Place::feature);
      case Place::feature:
        return enter(key_ == "geometry" ? Place::geometry : key_ == "properties" ? Place::properties : Place::ignored);
      case Place::ignored:
        return enter(Place::ignored);
      default:
        return false;
    }
  }

  bool start_array(std::size_t /*size*/) override {
    switch (place()) {
      case Place::collection:
        return enter(key_ == "features" ? Place::features : Place::ignored);
      case Place::geometry:
        point_depth_ = 0;
        return enter(key_ == "coordinates" ? Place::coordinates : Place::ignored);
      case Place::coordinates:
        return enter(Place::coordinates);
      case Place::feature:
      case Place::ignored:
        return enter(Place::ignored);
      default:
        return false;
    }
  }

  bool end_object() override {
    places_.pop_back();
    return true;
  }

  bool end_array() override {
    const bool valid = place() != Place::coordinates || close_coordinates();
    places_.pop_back();
    return valid;
  }

  bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                   const nlohmann::json::exception& /*why*/) override {
    return false;
  }

 private:
  enum class Place { outside, collection, crs, features, feature, properties, geometry, coordinates, ignored };

  Place place() const { return places_.back(); }

  bool enter(Place inner) {
    places_.push_back(inner);
    return places_.size() < 32;
  }

  template <class Integer>
  bool whole(Integer value) {
    if (place() == Place::coordinates) return coordinate(static_cast<double>(value));
    if (place() != Place::feature || key_ != "id") return scalar(std::to_string(value));
    layer_.feature_ids.back() = static_cast<long long>(value);
    return true;
  }

  bool scalar(const std::string& value) {
    switch (place()) {
      case Place::collection:
        collection_ = collection_ || (key_ == "type" && value == "FeatureCollection");
        return true;
      case Place::crs:
        return value == "name" || value.ends_with(":CRS84") || value.ends_with(":4326");
      case Place::feature:
        return key_ != "id" || attribute(value, false);
      case Place::properties:
        return attribute(value, true);
      case Place::geometry:
        return key_ != "type" || core::is_one_of(value, {"Polygon", "MultiPolygon"});
      case Place::ignored:
        return true;
      default:
        return false;
    }
  }

  /// A feature's own `id` serves as the attribute of that name, unless its properties have one.
  bool attribute(const std::string& value, bool overrides) {
    const auto [found, added] = field_named_.try_emplace(key_, layer_.fields.size());
    if (added) layer_.fields.push_back({key_});
    if (layer_.fields.size() * layer_.shapes.size() > limits::cells / 10) return false;
    std::vector<std::string>& cells = layer_.fields[found->second].cells;
    cells.resize(layer_.shapes.size());
    if (overrides || cells.back().empty()) cells.back() = value;
    return true;
  }

  bool coordinate(double value) {
    if (point_depth_ == 0) point_depth_ = places_.size();
    if (places_.size() != point_depth_) return false;
    if (axis_ == 0) ring_.push_back({value, 0});
    if (axis_ == 1) ring_.back().y = value;
    ++axis_;
    return true;
  }

  /// Numbers lie in points, points in rings and rings in polygons, however deep the numbers were found.
  bool close_coordinates() {
    const std::size_t depth = places_.size();
    if (depth == point_depth_) return std::exchange(axis_, 0) >= 2;
    const bool outermost = places_[depth - 2] == Place::geometry;
    if (depth + 1 == point_depth_ && !outermost && !ring_.empty()) {
      if (ring_.front().x != ring_.back().x || ring_.front().y != ring_.back().y) ring_.push_back(ring_.front());
      polygon_.push_back(ring_);
      ring_.clear();
      return true;
    }
    if (depth + 2 == point_depth_ && !polygon_.empty()) {
      layer_.shapes.back().push_back(std::exchange(polygon_, {}));
      return true;
    }
    return depth + 3 == point_depth_ && outermost;
  }

  Layer layer_{.crs = std::string(wgs84), .geographic = true};
  std::unordered_map<std::string, std::size_t> field_named_;
  std::vector<Place> places_ = {Place::outside};
  std::string key_;
  bool collection_ = false;
  std::size_t point_depth_ = 0;  // the size of places_ inside a point; 0 until the geometry's first number
  int axis_ = 0;
  Ring ring_;
  Polygon polygon_;
};

}  // namespace

std::optional<Layer> read_plain_geojson(std::string_view text) {
  GeoJsonEvents events;
  if (!nlohmann::json::sax_parse(text.begin(), text.end(), &events)) return std::nullopt;
  return events.finish();
}

}  // namespace lapwing::io
