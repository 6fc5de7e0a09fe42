#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "laplace/tilt.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "laplace/quadrature.hpp"
#include "laplace/tilt.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::laplace::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

/// Sites are taken a run at a time. A run shares one quadrature rule, and its arrays stay in the fastest cache.
constexpr Index run_length = 64;
using RunArray = std::array<double, run_length>;

struct Run {
  Index first = 0;
  Index size = 0;
  RunArray mean, sd;
  RunArray slope;  // of the log stand-in at the mean, for one sd
  RunArray share;  // of the marginal's precision that comes from the stand-in
  RunArray eta, kernel;
  RunArray level;                // taken off the exponents, to keep them near zero
  std::array<RunArray, 5> sums;  // of weight times zᵏ
};

struct MismatchSums {
  Pack log_ratio, squared_shifts, largest_shift, shares, squared_changes, evidence_error;
};

NormalRule prepare(Run& run, const Sites& sites, const Moments& predictor, double bend) {
  const auto part = [&](const Vector& whole) { return View(whole).subspan(run.first, run.size); };
  Pack widest = all(0);
  Pack skew = all(0);
  for (Index i = 0; i < run.size; i += width) {
    const Pack mean = load(part(predictor.mean), i);
    const Pack precision = load(part(sites.precision), i);
    // Where constraints pin a predictor, its moments would be all rounding. So small a width changes nothing else.
    const Pack least = all(1e-6) / hn::Max(hn::Abs(precision), all(std::max(1e4 / (bend * bend), 1e-200)));
    const Pack variance = hn::Max(load(part(predictor.variance), i), least);
    const Pack sd = hn::Sqrt(variance);
    store(mean, &run.mean[i]);
    store(sd, &run.sd[i]);
    store((load(part(sites.shift), i) - precision * mean) * sd, &run.slope[i]);
    store(precision * variance, &run.share[i]);
    widest = hn::Max(widest, sd);
    skew = hn::Max(skew, hn::Abs(precision) * variance * sd);
  }
  for (RunArray& sum : run.sums) sum.fill(0);
  return NormalRule::suited_to(largest(widest) / bend, largest(skew) / bend);
}

void add_node(Run& run, const core::Likelihood& likelihood, Theta theta, double z, double log_weight, bool first) {
  for (Index i = 0; i < run.size; i += width) {
    store(hn::MulAdd(all(z), load(&run.sd[i]), load(&run.mean[i])), &run.eta[i]);
  }
  likelihood.log_kernel(run.first, View(run.eta.data(), run.size), theta, Span(run.kernel.data(), run.size));
  for (Index i = 0; i < run.size; i += width) {
    const Pack stand_in = all(z) * hn::MulAdd(all(-z / 2), load(&run.share[i]), load(&run.slope[i]));
    const Pack exponent = load(&run.kernel[i]) - stand_in;
    if (first) store(exponent, &run.level[i]);
    Pack term = exp<7>(exponent - load(&run.level[i]) + all(log_weight));
#pragma GCC unroll 5
    for (RunArray& sum : run.sums) {
      store(load(&sum[i]) + term, &sum[i]);
      term *= all(z);
    }
  }
}

/// Turns the sums into moments, and the moments into new sites.
void match(const Run& run, const Sites& sites, double convexity, Tilted& tilted, Sites& next, Span push,
           MismatchSums& totals) {
  const auto put = [&](Pack value, Span whole, Index i) { store(value, whole.subspan(run.first, run.size), i); };
  for (Index i = 0; i < run.size; i += width) {
    const Pack scale = all(1) / load(&run.sums[0][i]);
    const Pack m1 = load(&run.sums[1][i]) * scale;
    const Pack m2 = load(&run.sums[2][i]) * scale;
    const Pack m3 = load(&run.sums[3][i]) * scale;
    const Pack m4 = load(&run.sums[4][i]) * scale;
    // The rule is centred on the marginal, so it cannot be trusted about a distribution that is far from it.
    const Pack spread = clamp(m2 - m1 * m1, 0.25, 4);
    const Pack shift = clamp(m1, -2, 2);
    const Pack tightness = all(1) / spread;
    const Pack third = m3 - m1 * (all(3) * m2 - all(2) * m1 * m1);
    const Pack fourth = m4 - m1 * (all(4) * m3 - m1 * (all(6) * m2 - all(3) * m1 * m1));
    const Pack sd = load(&run.sd[i]);
    const Pack log_ratio = load(&run.level[i]) - log(scale);
    put(log_ratio, tilted.log_ratio, i);
    put(spread * sd * sd, tilted.variance, i);
    put(third * tightness * hn::Sqrt(tightness), tilted.skewness, i);
    put(fourth * tightness * tightness - all(3), tilted.kurtosis, i);

    const Pack share = load(&run.share[i]);
    const Pack least = convexity > 0 ? hn::Min(all(-convexity) * (all(1) - share), all(0)) : all(1e-12);
    const Pack new_share = hn::Max(share + tightness - all(1), least);
    const Pack change = new_share - share;
    const Pack inverse_sd = all(1) / sd;
    const Pack pushed = shift * (all(1) + change) * inverse_sd;
    const Pack added = change * inverse_sd * inverse_sd;
    put(new_share * inverse_sd * inverse_sd, next.precision, i);
    put(load(View(sites.shift).subspan(run.first, run.size), i) + pushed + added * load(&run.mean[i]), next.shift, i);
    put(pushed, push, i);

    const auto real = hn::FirstN(Tag(), run.size - i);
    const auto add = [&](Pack& sum, Pack term) { sum += hn::IfThenElseZero(real, term); };
    const Pack larger = hn::Max(hn::Max(hn::Abs(share), hn::Abs(new_share)), all(1e-9));
    const Pack squared_change = change * change / larger;
    add(totals.log_ratio, log_ratio);
    add(totals.squared_shifts, pushed * sd * pushed * sd);
    add(totals.shares, larger);
    add(totals.squared_changes, squared_change);
    add(totals.evidence_error, all(0.25) * squared_change * hn::Abs(all(1) - share));
    totals.largest_shift = hn::Max(totals.largest_shift, hn::IfThenElseZero(real, hn::Abs(m1)));
  }
}

Mismatch tilt_sites(const core::Likelihood& likelihood, Theta theta, const Sites& sites, const Moments& predictor,
                    double convexity, Tilted& tilted, Sites& next, Span push) {
  const double bend = likelihood.bend_length(theta);
  MismatchSums totals{all(0), all(0), all(0), all(0), all(0), all(0)};
  Run run{};
  for (run.first = 0; run.first < likelihood.observed; run.first += run_length) {
    run.size = std::min(run_length, likelihood.observed - run.first);
    const NormalRule rule = prepare(run, sites, predictor, bend);
    for (int k = 0; k < rule.pairs(); ++k) {
      add_node(run, likelihood, theta, -rule.node(k), rule.log_weight(k), k == 0);
      add_node(run, likelihood, theta, rule.node(k), rule.log_weight(k), false);
    }
    match(run, sites, convexity, tilted, next, push, totals);
  }
  return {.log_ratio = total(totals.log_ratio),
          .squared_shifts = total(totals.squared_shifts),
          .largest_shift = largest(totals.largest_shift),
          .precision_change = std::sqrt(total(totals.squared_changes) / std::max(total(totals.shares), 1e-9)),
          .evidence_error = total(totals.evidence_error)};
}

}  // namespace lapwing::laplace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::laplace {

Mismatch tilt(const core::Likelihood& likelihood, Theta theta, const Sites& sites, const Moments& predictor,
              double convexity, Tilted& tilted, Sites& next, Span push) {
  return LAPWING_DISPATCH(tilt_sites)(likelihood, theta, sites, predictor, convexity, tilted, next, push);
}

}  // namespace lapwing::laplace
#endif
