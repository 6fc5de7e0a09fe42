#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "validate/check/node_masses.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "validate/check/node_masses.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::validate::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

double weigh_nodes(core::View nodes, core::View weights, core::View log_likelihood, double mean, double variance,
                   core::Span masses) {
  const Pack half_precision = all(0.5 / variance);
  Pack highest = all(-core::infinity);
  for (std::size_t at = 0; at < nodes.size(); at += width) {
    const Pack gap = load(nodes, at) - all(mean);
    const Pack log_density = load(log_likelihood, at) - half_precision * gap * gap;
    highest = hn::Max(highest, log_density);
    store(log_density, masses, at);
  }
  const Pack peak = all(largest(highest));
  Pack heaviest = all(0);
  for (std::size_t at = 0; at < nodes.size(); at += width) {
    const Pack mass = load(weights, at) * exp<7>(load(masses, at) - peak);
    heaviest = hn::Max(heaviest, mass);
    store(mass, masses, at);
  }
  return largest(heaviest);
}

}  // namespace lapwing::validate::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::validate {

double node_masses(core::View nodes, core::View weights, core::View log_likelihood, double mean, double variance,
                   core::Span masses) {
  return LAPWING_DISPATCH(weigh_nodes)(nodes, weights, log_likelihood, mean, variance, masses);
}

}  // namespace lapwing::validate
#endif
