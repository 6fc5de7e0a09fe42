#include "report/surface.hpp"

#include "report/names.hpp"

namespace lapwing::report {

Surface surface_of(const io::Raster& raster, const Table& rows) {
  constexpr double most_cells = 50'000;
  const int stride = static_cast<int>(std::ceil(std::sqrt(static_cast<double>(rows.rows()) / most_cells)));
  const auto& [x, y] = std::tie(raster.x, raster.y);
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    if (x.of_row[row] % stride == 0 && y.of_row[row] % stride == 0) kept.push_back(row);
  }
  std::ranges::stable_sort(kept, {}, [&](std::size_t row) { return raster.layer_of_row[row]; });

  Surface surface{.stride = stride};
  const auto describe = [&](const io::Raster::Axis& axis, const char* edge, const char* step, const char* size,
                            const char* place) {
    surface.grid.set({edge, Vector{axis.first - stride * axis.step / 2}}).set({step, Vector{stride * axis.step}});
    surface.grid.set({size, Vector{std::ceil(static_cast<double>(axis.size) / stride)}});
    surface.cells.set({place, mapped(kept, [&](std::size_t row) { return 1.0 * axis.of_row[row] / stride; })});
  };
  describe(x, "left", "step_x", "across", "i");
  describe(y, "bottom", "step_y", "up", "j");
  surface.cells.set(
      Column::factor("level", mapped(kept, [&](std::size_t row) { return raster.layers[raster.layer_of_row[row]]; })));
  for (const char* name : {"mean", "hpd_low", "hpd_high", "p_exceed"}) surface.cells.set(rows[name].select(kept));
  return surface;
}

}  // namespace lapwing::report
