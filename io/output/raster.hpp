#pragma once

#include <optional>

#include "core/types.hpp"
#include "lapwing/result.hpp"

namespace lapwing::io {

/// Where the rows of a table lie on a regular grid, which may have holes.
struct Raster {
  struct Axis {
    double first = 0;  ///< The centre of the lowest cell.
    double step = 0;
    core::Index size = 0;
    std::vector<core::Index> of_row;
  };
  Axis x;
  Axis y;
  /// The values of the column, such as the year, that tells apart the rows of one cell; one empty text if none need to
  /// be.
  std::vector<std::string> layers;
  std::vector<core::Index> layer_of_row;
  bool is_lonlat = false;
  int epsg = 0;  ///< 0 if it is not known.
};

/// That of a fit's new rows, if its model has a field over points and they form one.
std::optional<Raster> raster_of(const Result& fit);

/// A GeoTIFF file with a band for each layer and each column of summaries, from `mean` to `p_exceed`.
std::string geotiff(const Raster& raster, const Table& rows);

}  // namespace lapwing::io
