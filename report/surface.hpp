#pragma once

#include "io/output/raster.hpp"

namespace lapwing::report {

/// New rows on a grid, as the page draws them.
struct Surface {
  Table grid;      ///< One row, with its corner, steps and numbers of cells.
  Table cells;     ///< Their layers, places and summaries.
  int stride = 1;  ///< Of a large grid, one cell in so many each way stands for its neighbours.
};

Surface surface_of(const io::Raster& raster, const Table& rows);

}  // namespace lapwing::report
