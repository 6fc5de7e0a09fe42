#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/inverse_links.cpp"
#include <hwy/foreach_target.h>

#include "core/marginal.hpp"
#include "core/mixing.hpp"
#include "core/packs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::core::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

void invert_links(bool logistic, Span values) {
  const auto inverse = [=](Pack x) HWY_ATTR {
    const Pack odds = exp(x);
    return logistic ? odds / (odds + all(1)) : odds;
  };
  std::size_t i = 0;
  for (; i + width <= values.size(); i += width) store(inverse(load(&values[i])), &values[i]);
  if (i < values.size()) store(inverse(load(values, i)), values, i);
}

}  // namespace lapwing::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::core {

void apply_to_all(Response response, Span values) {
  if (response == Response::exp || response == Response::logistic) {
    LAPWING_DISPATCH(invert_links)(response == Response::logistic, values);
  } else if (response != Response::identity) {
    for (double& value : values) value = apply(link_of(response), value);
  }
}

}  // namespace lapwing::core
#endif
