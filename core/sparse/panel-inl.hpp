// Kernels work through a supernode in panels: so few columns that a row of them stays in registers.
#if defined(LAPWING_SPARSE_PANEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LAPWING_SPARSE_PANEL_INL
#undef LAPWING_SPARSE_PANEL_INL
#else
#define LAPWING_SPARSE_PANEL_INL
#endif

#include <algorithm>
#include <array>

#include "core/sparse/kernels.hpp"
#include "core/sparse/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {

inline constexpr Index panel_width = 4;

/// A column of the factor or its inverse, by the places of an earlier supernode's rows.
template <class Array>
struct MappedColumn {
  Array column;
  const Index* places;

  HWY_INLINE auto operator[](std::ptrdiff_t i) const { return column[places[i]]; }
  HWY_INLINE void set(std::ptrdiff_t i, typename Array::Value x) const { column.set(places[i], x); }
  /// Whether these rows are adjacent in the column too.
  HWY_INLINE bool is_run(std::ptrdiff_t i, Index length) const {
    return places[i + length - 1] - places[i] == length - 1;
  }
};

/// A supernode with its part of the schedule at hand.
struct Front {
  Index first;
  Index width;
  Index height;
  const Index* rows;
  const Index* maps;
  const Index* places;
  const Index* base;

  HWY_INLINE Front(const Analysis::Schedule& schedule, const Supernode& node)
      : first(node.first),
        width(node.width),
        height(node.height),
        rows(schedule.rows.data() + node.start),
        maps(schedule.maps.data() + node.start),
        places(schedule.places.data()),
        base(schedule.base.data()) {}

  /// Its own columns from place `top` on, each by place.
  template <int columns, class Array>
  HWY_INLINE std::array<Array, columns> panel(Array values, Index top) const {
    std::array<Array, columns> panel{};
    LAPWING_UNROLL
    for (int k = 0; k < columns; ++k) panel[k] = values + base[first + top + k];
    return panel;
  }

  /// The column of the row at place c, which may be read from place c on.
  template <class Array>
  HWY_INLINE MappedColumn<Array> column(Array values, Index c) const {
    return {values + base[rows[c]], places + maps[c]};
  }
};

/// Calls Kernel::run<width>(front, top, arguments...) for the panel that starts at place `top`.
template <class Kernel, class... Arguments>
HWY_INLINE void run_panel(const Front& front, Index top, Arguments... arguments) {
  switch (front.width - top) {
    case 1:
      return Kernel::template run<1>(front, top, arguments...);
    case 2:
      return Kernel::template run<2>(front, top, arguments...);
    case 3:
      return Kernel::template run<3>(front, top, arguments...);
    default:
      return Kernel::template run<panel_width>(front, top, arguments...);
  }
}

template <class Kernel, class... Arguments>
HWY_INLINE void panels_forward(const Front& front, Arguments... arguments) {
  for (Index top = 0; top < front.width; top += panel_width) run_panel<Kernel>(front, top, arguments...);
}

template <class Kernel, class... Arguments>
HWY_INLINE void panels_backward(const Front& front, Arguments... arguments) {
  for (Index top = (front.width - 1) / panel_width * panel_width; top >= 0; top -= panel_width) {
    run_panel<Kernel>(front, top, arguments...);
  }
}

}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
