// Turns a family's formula for one pack of observations into the loops that Distribution asks for.
#if defined(LAPWING_FAMILIES_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LAPWING_FAMILIES_KERNEL_INL
#undef LAPWING_FAMILIES_KERNEL_INL
#else
#define LAPWING_FAMILIES_KERNEL_INL
#endif

#include "core/packs-inl.hpp"
#include "core/random.hpp"
#include "core/special.hpp"
#include "model/families/counts.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

/// A log kernel, its derivative in η, and minus its second derivative.
struct Expansion {
  Pack value, slope, curvature;
};

/// Applies `kernel(y, eta, known...)` to every row, with a pack from each column of `known`. If `slope` is empty, only
/// values are computed.
template <class Kernel, class... Column>
HWY_INLINE void expand(const Kernel& kernel, View y, View eta, Span value, Span slope, Span curvature,
                       Column... known) {
  std::size_t i = 0;
  if (slope.empty()) {
    for (; i + width <= eta.size(); i += width) {
      store(kernel(load(&y[i]), load(&eta[i]), load(&known[i])...).value, &value[i]);
    }
  }
  for (; i < eta.size(); i += width) {
    const Expansion expansion = kernel(load(y, i), load(eta, i), load(known, i)...);
    store(expansion.value, value, i);
    if (slope.empty()) continue;
    store(expansion.slope, slope, i);
    store(expansion.curvature, curvature, i);
  }
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
