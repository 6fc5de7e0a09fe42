// Uncompressed TIFF 6.0, with the tags of GeoTIFF 1.1 and GDAL's two for names and missing values. GDAL itself is
// optional, and this must work without it.
#include <fmt/core.h>

#include <bit>
#include <cstdint>
#include <limits>

#include "core/lists.hpp"
#include "io/output/raster.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

using TiffShorts = std::vector<std::uint16_t>;
using TiffLongs = std::vector<std::uint32_t>;

template <class Items>
std::string bytes_of(const Items& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(items[0])};
}

/// A file in this machine's byte order. Its tags must come in increasing order.
class TiffFile {
 public:
  /// Returns their offset.
  std::uint32_t append(const std::string& bytes) {
    const std::size_t offset = file_.size();
    if (offset + bytes.size() > 4e9) throw InputError("the grid is too large for a GeoTIFF; predict it in parts");
    file_.append(bytes).resize((file_.size() + 7) / 8 * 8);
    return static_cast<std::uint32_t>(offset);
  }

  void tag(std::uint16_t code, const std::string& text) { add(code, 2, text + '\0'); }
  void tag(std::uint16_t code, const TiffShorts& numbers) { add(code, 3, numbers); }
  void tag(std::uint16_t code, const TiffLongs& numbers) { add(code, 4, numbers); }
  void tag(std::uint16_t code, const core::Vector& numbers) { add(code, 12, numbers); }

  std::string finish() && {
    const auto tags = static_cast<std::uint16_t>(directory_.size() / 12);
    const std::uint32_t offset = append(bytes_of(TiffShorts{tags}) + directory_ + bytes_of(TiffLongs{0}));
    const std::string order = std::endian::native == std::endian::little ? "II" : "MM";
    return std::move(file_.replace(0, 8, order + bytes_of(TiffShorts{42}) + bytes_of(TiffLongs{offset})));
  }

 private:
  template <class Items>
  void add(std::uint16_t code, std::uint16_t type, const Items& items) {
    std::string value = bytes_of(items);
    if (value.size() > 4) value = bytes_of(TiffLongs{append(value)});
    value.resize(4);
    directory_ +=
        bytes_of(TiffShorts{code, type}) + bytes_of(TiffLongs{static_cast<std::uint32_t>(items.size())}) + value;
  }

  std::string file_ = std::string(8, '\0');
  std::string directory_;
};

/// GDAL reads the text of an item as escaped twice.
std::string band_name_item(std::size_t band, const std::string& name) {
  std::string text;
  for (const char letter : name)
    text += letter == '&'   ? "&amp;amp;"
            : letter == '<' ? "&amp;lt;"
            : letter == '>' ? "&amp;gt;"
                            : std::string(1, letter);
  return fmt::format(R"(<Item name="DESCRIPTION" sample="{}" role="description">{}</Item>)", band, text);
}

/// The kind of coordinate system, that a pixel is an area, and the system's code.
TiffShorts geo_keys(const Raster& raster) {
  const std::uint16_t kind = raster.is_lonlat ? 2 : 1;
  const std::uint16_t key = raster.is_lonlat ? 2048 : 3072;
  return {1, 1, 1, 3, 1024, 0, 1, kind, 1025, 0, 1, 1, key, 0, 1, static_cast<std::uint16_t>(raster.epsg)};
}

}  // namespace

std::string geotiff(const Raster& raster, const Table& rows) {
  const auto& [x, y] = std::tie(raster.x, raster.y);
  const std::size_t cells = static_cast<std::size_t>(x.size) * y.size;
  const std::vector<Column>& columns = rows.columns();
  const core::Index last = std::min(core::position_of(columns, "p_exceed", &Column::name), core::count(columns) - 1);
  TiffFile file;
  TiffLongs offsets;
  std::string names;
  for (core::Index layer = 0; layer < core::count(raster.layers); ++layer) {
    for (core::Index k = core::position_of(columns, "mean", &Column::name); k <= last; ++k) {
      std::vector<float> band(cells, std::numeric_limits<float>::quiet_NaN());
      for (std::size_t row = 0; row < rows.rows(); ++row) {
        if (raster.layer_of_row[row] != layer) continue;
        const std::size_t from_top = y.size - 1 - y.of_row[row];
        band[from_top * x.size + x.of_row[row]] = static_cast<float>(columns[k].numbers()[row]);
      }
      const std::string& label = raster.layers[layer];
      names += band_name_item(offsets.size(), columns[k].name() + (label.empty() ? "" : "[" + label + "]"));
      offsets.push_back(file.append(bytes_of(band)));
    }
  }
  const std::size_t bands = offsets.size();
  if (bands > 65535) throw InputError("the grid has too many layers for a GeoTIFF; predict it in parts");
  file.tag(256, TiffLongs(1, x.size));
  file.tag(257, TiffLongs(1, y.size));
  file.tag(258, TiffShorts(bands, 32));  // bits
  file.tag(259, TiffShorts{1});          // no compression
  file.tag(262, TiffShorts{1});          // zero is black
  file.tag(273, offsets);
  file.tag(277, TiffShorts(1, bands));
  file.tag(278, TiffLongs(1, y.size));  // rows in a strip
  file.tag(279, TiffLongs(bands, sizeof(float) * cells));
  file.tag(284, TiffShorts{2});             // one band after another
  file.tag(338, TiffShorts(bands - 1, 0));  // the further bands are no colours
  file.tag(339, TiffShorts(bands, 3));      // floating point
  file.tag(33550, core::Vector{x.step, y.step, 0});
  file.tag(33922, core::Vector{0, 0, 0, x.first - x.step / 2, y.first + (y.size - 0.5) * y.step, 0});  // the top left
  if (raster.epsg != 0) file.tag(34735, geo_keys(raster));
  file.tag(42112, "<GDALMetadata>" + names + "</GDALMetadata>");
  file.tag(42113, std::string("nan"));
  return std::move(file).finish();
}

}  // namespace lapwing::io
