#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "validate/check/node_masses.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "validate/check/node_masses.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::validate::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

double weigh_nodes(core::View nodes, core::View weights, double mean, double variance, core::Span values) {
  const Pack half_precision = all(0.5 / variance);
  Pack highest = all(-core::infinity);
  for (std::size_t at = 0; at < nodes.size(); at += width) {
    const Pack gap = load(nodes, at) - all(mean);
    const Pack log_density = load(values, at) - half_precision * gap * gap;
    highest = hn::Max(highest, log_density);
    store(log_density, values, at);
  }
  const Pack peak = all(largest(highest));
  Pack heaviest = all(0);
  for (std::size_t at = 0; at < nodes.size(); at += width) {
    const Pack mass = load(weights, at) * exp<7>(load(values, at) - peak);
    heaviest = hn::Max(heaviest, mass);
    store(mass, values, at);
  }
  return largest(heaviest);
}

}  // namespace lapwing::validate::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::validate {

double node_masses(core::View nodes, core::View weights, double mean, double variance, core::Span values) {
  return LAPWING_DISPATCH(weigh_nodes)(nodes, weights, mean, variance, values);
}

}  // namespace lapwing::validate
#endif
