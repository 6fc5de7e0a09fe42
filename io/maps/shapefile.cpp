// Polygons and their attributes, as the ESRI Shapefile Technical Description (1998) gives them.

#include "io/maps/shapefile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/strings.hpp"
#include "io/formats/byte_reader.hpp"
#include "io/formats/zip.hpp"
#include "io/maps/dbase.hpp"
#include "io/maps/geometry.hpp"
#include "io/output/file.hpp"

namespace lapwing::io {
namespace {

constexpr std::size_t shapefile_header = 100;

/// Plain, with heights, or with measures.
bool is_polygon_type(std::uint64_t type) { return type == 5 || type == 15 || type == 25; }

/// Twice the area, and positive if the ring runs clockwise.
double clockwise_area(const Ring& ring) {
  double area = 0;
  for (std::size_t k = 1; k < ring.size(); ++k) {
    area += (ring[k].x - ring[k - 1].x) * (ring[k].y + ring[k - 1].y - 2 * ring[0].y);
  }
  return area;
}

/// By the vote of three corners, since a hole may touch its outline.
bool surrounds(const Shape& outline, const Ring& hole) {
  int inside = 0;
  for (std::size_t k = 0; k < 3; ++k) inside += contains(outline, hole[k * (hole.size() - 1) / 3]) ? 1 : 0;
  return inside >= 2;
}

/// Outlines run clockwise. Any other ring is a hole in the smallest that surrounds it, or an outline if none does.
Shape sorted_into_polygons(std::vector<Ring> rings) {
  struct Outline {
    Shape shape;
    Box box;
    double area;
    std::vector<Ring> holes;
  };
  std::vector<Outline> outlines;
  std::vector<Ring> others;
  for (Ring& ring : rings) {
    const double area = clockwise_area(ring);
    const Box box = Box::around(ring);
    if (area > 0) {
      outlines.push_back({Shape(1, Polygon(1)), box, area});
      outlines.back().shape[0][0] = std::move(ring);
    } else {
      others.push_back(std::move(ring));
    }
  }
  Shape unattached;
  for (Ring& ring : others) {
    Outline* owner = nullptr;
    const Box box = Box::around(ring);
    for (Outline& outline : outlines) {
      const bool smaller = owner == nullptr || outline.area < owner->area;
      if (smaller && outline.box.is_within(0, box) && surrounds(outline.shape, ring)) owner = &outline;
    }
    (owner != nullptr ? owner->holes : unattached.emplace_back()).push_back(std::move(ring));
  }
  Shape shape;
  for (Outline& outline : outlines) {
    std::ranges::move(outline.holes, std::back_inserter(shape.emplace_back(std::move(outline.shape[0]))));
  }
  std::ranges::move(unattached, std::back_inserter(shape));
  return shape;
}

Shape shape_in(std::string_view record) {
  LittleEndian in(record);
  if (!is_polygon_type(in.whole(4))) return {};
  in.take(4 * sizeof(double));
  const std::size_t parts = in.whole(4);
  const std::size_t points = in.whole(4);
  LittleEndian starts(in.take(4 * parts));
  LittleEndian coordinates(in.take(2 * sizeof(double) * points));
  std::vector<Ring> rings;
  if (parts > 0 && starts.whole(4) != 0) fail_as_damaged();
  for (std::size_t part = 1, next = 0; part <= parts; ++part) {
    const std::size_t end = part < parts ? starts.whole(4) : points;
    if (end < next) fail_as_damaged();
    Ring ring;
    for (; next < end; ++next) ring.push_back({coordinates.real(), coordinates.real()});
    if (ring.empty()) continue;
    if (ring.front().x != ring.back().x || ring.front().y != ring.back().y) ring.push_back(ring.front());
    rings.push_back(std::move(ring));
  }
  return sorted_into_polygons(std::move(rings));
}

/// The records of a .shp file. An editor may leave them out of order and with gaps, so its `index` is followed if there
/// is one. Places and lengths count pairs of bytes.
std::vector<std::string_view> shape_records(std::string_view shapes, const std::optional<std::string>& index) {
  const std::string_view listed = index ? *index : shapes;
  const std::size_t length = 2 * BigEndian(listed, 24).whole(4);
  if (BigEndian(shapes).whole(4) != 9994 || length > listed.size()) fail_as_damaged();
  std::vector<std::string_view> records;
  for (std::size_t at = shapefile_header; at < length;) {
    BigEndian record(shapes, (index ? 2 * BigEndian(listed, at).whole(4) : at) + 4);
    records.push_back(record.take(2 * record.whole(4)));
    at += 8 + (index ? 0 : records.back().size());
  }
  return records;
}

class Shapefiles final : public LayerSource {
 public:
  Shapefiles(const InputFile& file, std::optional<ZipArchive> archive, std::vector<std::string> paths,
             std::string encoding)
      : file_(file), archive_(std::move(archive)), paths_(std::move(paths)), encoding_(std::move(encoding)) {}

  /// A name that two layers share is replaced by their paths in the archive.
  std::vector<std::string> names() override {
    const auto stem = [](const std::string& path) { return std::filesystem::path(path).stem().string(); };
    std::vector<std::string> names;
    for (const std::string& path : paths_) {
      names.push_back(std::ranges::count(paths_, stem(path), stem) > 1 ? path : stem(path));
    }
    return names;
  }

  bool may_hold_polygons(int layer) override {
    return is_polygon_type(LittleEndian(part(layer, ".shp").value_or(""), 32).whole(4));
  }

  Layer read(int index, bool with_shapes) override {
    const auto attributes = part(index, ".dbf");
    const auto shapes = with_shapes ? part(index, ".shp") : std::nullopt;
    DbaseTable table = attributes ? read_dbase(*attributes, encoding_, part(index, ".cpg").value_or("")) : DbaseTable();
    Layer& layer = table.layer;
    if (!shapes) return std::move(layer);
    const std::vector<std::string_view> records = shape_records(*shapes, part(index, ".shx"));
    if (!attributes) {
      layer.feature_ids.resize(records.size());
      std::iota(layer.feature_ids.begin(), layer.feature_ids.end(), 0);
    } else if (records.size() != table.records) {
      throw std::runtime_error(fmt::format("it has {} but its .dbf file has {}; export the map again",
                                           core::counted(records.size(), "shape"),
                                           core::counted(table.records, "row")));
    }
    for (const long long record : layer.feature_ids) layer.shapes.push_back(shape_in(records[record]));
    layer.crs = core::trimmed(part(index, ".prj").value_or(""));
    const std::string system = core::lower_case(layer.crs);
    layer.geographic = system.find("geogc") != std::string::npos && system.find("projc") == std::string::npos;
    return std::move(layer);
  }

 private:
  /// One of the files of a layer, whose extension may be in capitals.
  std::optional<std::string> part(int layer, std::string extension) const {
    if (!archive_ && extension == file_.extension && extension_of(file_.path) != ".shx") return file_.bytes();
    const std::string& path = paths_.at(layer);
    const std::string stem = path.substr(0, path.size() - extension_of(path).size());
    for (int pass = 0; pass < 2; ++pass) {
      const std::string name = stem + extension;
      if (archive_ && archive_->has(name)) return archive_->bytes_of(name);
      if (std::error_code absent; !archive_ && std::filesystem::is_regular_file(name, absent)) return file_bytes(name);
      for (char& letter : extension) letter = letter == '.' ? letter : static_cast<char>(letter - 'a' + 'A');
    }
    return std::nullopt;
  }

  const InputFile& file_;
  std::optional<ZipArchive> archive_;
  std::vector<std::string> paths_;
  std::string encoding_;
};

}  // namespace

std::unique_ptr<LayerSource> open_shapefiles(const InputFile& file, const std::string& encoding) {
  if (file.extension == ".shp" || file.extension == ".dbf") {
    return std::make_unique<Shapefiles>(file, std::nullopt, std::vector{file.name()}, encoding);
  }
  if (file.extension != ".zip") return nullptr;
  ZipArchive archive(file.bytes());
  std::vector<std::string> paths;
  for (const std::string& member : archive.members()) {
    if (!is_map_extension(extension_of(member))) continue;
    if (extension_of(member) != ".shp") return nullptr;
    paths.push_back(member);
  }
  return std::make_unique<Shapefiles>(file, std::move(archive), std::move(paths), encoding);
}

}  // namespace lapwing::io
