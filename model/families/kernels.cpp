#define LAPWING_AVX512
#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/families/kernels.cpp"
#include <hwy/foreach_target.h>

#include <array>
#include <cmath>

#include "core/packs-inl.hpp"
#include "model/families/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::model::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;
using core::View;

/// A function, its derivative, and minus its second derivative.
struct Expansion {
  Pack value, slope, curvature;
};

HWY_INLINE Expansion load_expansion(const Outputs& from, std::size_t at) {
  if (from.slope.empty()) return {load(from.value, at), all(0), all(0)};
  return {load(from.value, at), load(from.slope, at), load(from.curvature, at)};
}

HWY_INLINE void store_expansion(const Expansion& expansion, const Outputs& to, std::size_t at) {
  store(expansion.value, to.value, at);
  if (to.slope.empty()) return;
  store(expansion.slope, to.slope, at);
  store(expansion.curvature, to.curvature, at);
}

/// Applies `kernel` to every row, with a pack from each column.
template <class Kernel, class... Column>
HWY_INLINE void expand(const Kernel& kernel, const Outputs& out, View first, Column... others) {
  std::size_t i = 0;
  if (out.slope.empty()) {
    for (; i + width <= first.size(); i += width) {
      store(kernel(load(&first[i]), load(&others[i])...).value, &out.value[i]);
    }
  }
  for (; i < first.size(); i += width) store_expansion(kernel(load(first, i), load(others, i)...), out, i);
}

HWY_INLINE Pack log1p(Pack x) { return hn::Log1p(Tag(), x); }

/// Stirling's series is good to 1e-13 from here on, so an argument is raised by this much first.
constexpr int raise = 6;

/// log Γ(x + raise) less its leading terms, (z − ½) log z − z + ½ log 2π at z = x + raise.
HWY_INLINE Expansion stirling_tail(Pack x) {
  const Pack r = all(1) / (x + all(raise));
  const Pack s = r * r;
  const auto series = [&](const std::array<double, 7>& sizes) HWY_ATTR {
    Pack sum = all(sizes[6]);
#pragma GCC unroll 6
    for (int k = 5; k >= 0; --k) sum = all(sizes[k]) - s * sum;
    return sum;
  };
  return {r * series({1.0 / 12, 1.0 / 360, 1.0 / 1260, 1.0 / 1680, 1.0 / 1188, 691.0 / 360360, 1.0 / 156}),
          hn::Neg(s) * series({1.0 / 12, 1.0 / 120, 1.0 / 252, 1.0 / 240, 1.0 / 132, 691.0 / 32760, 1.0 / 12}),
          hn::Neg(s) * r * series({1.0 / 6, 1.0 / 30, 1.0 / 42, 1.0 / 30, 5.0 / 66, 691.0 / 2730, 7.0 / 6})};
}

/// log Γ(a + n) − log Γ(a), as a function of a. It keeps its digits however large a is.
HWY_INLINE Expansion log_rising(Pack a, Pack n) {
  const Pack low = a + all(raise);
  const Pack high = low + n;
  const Pack growth = log1p(n / low);
  const Expansion above = stirling_tail(a + n);
  const Expansion below = stirling_tail(a);
  const Pack gap = n / (low * high);
  Expansion sum{(low - all(0.5)) * growth + n * (log(high) - all(1)) + above.value - below.value,
                growth + all(0.5) * gap + above.slope - below.slope,
                gap * (all(1) + all(0.5) * (low + high) / (low * high)) + above.curvature - below.curvature};
  Pack lows = all(1);
  Pack highs = all(1);
#pragma GCC unroll 6
  for (int k = 0; k < raise; ++k) {
    const Pack from = a + all(k);
    const Pack to = from + n;
    lows *= from;
    highs *= to;
    const Pack both = all(1) / (from * to);
    sum.slope += n * both;
    sum.curvature += n * both * (from + to) * both;
  }
  sum.value += log(lows / highs);
  return sum;
}

/// log Γ(a).
HWY_INLINE Expansion log_gamma(Pack a) {
  const Pack z = a + all(raise);
  const Pack log_z = log(z);
  const Expansion tail = stirling_tail(a);
  Expansion sum{(z - all(0.5)) * log_z - z + all(0.5 * core::log_two_pi) + tail.value,
                log_z - all(0.5) / z + tail.slope, tail.curvature - (all(1) + all(0.5) / z) / z};
  Pack product = all(1);
#pragma GCC unroll 6
  for (int k = 0; k < raise; ++k) {
    const Pack inverse = all(1) / (a + all(k));
    product *= a + all(k);
    sum.slope -= inverse;
    sum.curvature -= inverse * inverse;
  }
  sum.value -= log(product);
  return sum;
}

/// f(a) + g(b), where a and b share `sum` in the odds e^η. The clamp keeps the square of 1/a finite.
template <class F, class G>
HWY_INLINE Expansion of_shares(Pack eta, double sum, const F& f, const G& g) {
  const Pack odds = exp(clamp(eta, -150, 150));
  const Pack q = all(1) / (all(1) + odds);
  const Pack p = odds * q;
  const Expansion first = f(all(sum) * p);
  const Expansion second = g(all(sum) * q);
  const Pack rate = all(sum) * p * q;  // da/dη
  const Pack slope = rate * (first.slope - second.slope);
  return {first.value + second.value, slope, rate * rate * (first.curvature + second.curvature) - slope * (q - p)};
}

void expand_poisson(View ys, View etas, Outputs out) {
  const auto kernel = [](Pack eta, Pack y) HWY_ATTR {
    const Pack mean = exp(eta);
    return Expansion{y * eta - mean, y - mean, mean};
  };
  expand(kernel, out, etas, ys);
}

void expand_binomial(View ys, View etas, View sizes, Outputs out) {
  const auto kernel = [](Pack eta, Pack y, Pack trials) HWY_ATTR {
    const Softplus normaliser = expand_softplus(eta);
    return Expansion{y * eta - trials * normaliser.value, y - trials * normaliser.slope, trials * normaliser.curvature};
  };
  expand(kernel, out, etas, ys, sizes);
}

void expand_negbin(View ys, View etas, double size, Outputs out) {
  const double log_size = std::log(size);
  const auto kernel = [=](Pack eta, Pack y) HWY_ATTR {
    const Softplus normaliser = expand_softplus(eta - all(log_size));
    const Pack weight = y + all(size);
    return Expansion{y * eta - weight * normaliser.value, y - weight * normaliser.slope, weight * normaliser.curvature};
  };
  expand(kernel, out, etas, ys);
}

void expand_betabinomial(View ys, View etas, View sizes, double sum, Outputs out) {
  const auto kernel = [=](Pack eta, Pack y, Pack trials) HWY_ATTR {
    return of_shares(
        eta, sum, [&](Pack a) HWY_ATTR { return log_rising(a, y); },
        [&](Pack b) HWY_ATTR { return log_rising(b, trials - y); });
  };
  expand(kernel, out, etas, ys, sizes);
}

void expand_beta(View ys, View etas, double sum, Outputs out) {
  const auto part = [](Pack a, Pack log_y) HWY_ATTR {
    const Expansion normaliser = log_gamma(a);
    return Expansion{a * log_y - normaliser.value, log_y - normaliser.slope, hn::Neg(normaliser.curvature)};
  };
  const auto kernel = [=](Pack eta, Pack y) HWY_ATTR {
    return of_shares(
        eta, sum, [&](Pack a) HWY_ATTR { return part(a, log(y)); },
        [&](Pack b) HWY_ATTR { return part(b, log1p(hn::Neg(y))); });
  };
  expand(kernel, out, etas, ys);
}

void expand_gamma(View ys, View etas, double shape, Outputs out) {
  const auto kernel = [=](Pack eta, Pack y) HWY_ATTR {
    const Pack ratio = all(shape) * y * exp(hn::Min(hn::Neg(eta), all(400)));
    return Expansion{all(-shape) * eta - ratio, ratio - all(shape), ratio};
  };
  expand(kernel, out, etas, ys);
}

void expand_student(View ys, View etas, View precisions, double scale, double df, Outputs out) {
  const auto kernel = [=](Pack eta, Pack y, Pack precision) HWY_ATTR {
    const Pack tightness = precision * all(1 / (df * scale * scale));
    const Pack squared = tightness * (y - eta) * (y - eta);
    const Pack shrink = all(1) / (all(1) + squared);
    const Pack weight = all(df + 1) * tightness * shrink;
    return Expansion{all(-(df + 1) / 2) * log1p(squared), weight * (y - eta), weight * (all(2) * shrink - all(1))};
  };
  expand(kernel, out, etas, ys, precisions);
}

void expand_hazard(View events, View etas, View exits, View entries, View expected, double shape, Outputs out) {
  const double log_shape = std::log(shape);
  const auto cumulative = [=](Pack eta, Pack exit, Pack entry) HWY_ATTR {
    return exp(eta + all(shape) * exit) * (all(1) - exp(all(shape) * (entry - exit)));
  };
  const auto log_hazard = [=](Pack eta, Pack exit) HWY_ATTR { return eta + all(log_shape) + all(shape - 1) * exit; };
  const auto overall = [=](Pack eta, Pack event, Pack exit, Pack entry) HWY_ATTR {
    const Pack mean = cumulative(eta, exit, entry);
    return Expansion{event * log_hazard(eta, exit) - mean, event - mean, mean};
  };
  const auto relative = [=](Pack eta, Pack event, Pack exit, Pack entry, Pack log_expected) HWY_ATTR {
    const Pack mean = cumulative(eta, exit, entry);
    const Pack excess = log_hazard(eta, exit);
    const Softplus others = expand_softplus(log_expected - excess);  // its slope is the share of other causes
    return Expansion{event * (excess + others.value) - mean, event * (all(1) - others.slope) - mean,
                     mean - event * others.curvature};
  };
  if (expected.empty()) return expand(overall, out, etas, events, exits, entries);
  expand(relative, out, etas, events, exits, entries, expected);
}

void inflate(View ys, double log_odds, Outputs out) {
  for (std::size_t i = 0; i < ys.size(); i += width) {
    const Expansion own = load_expansion(out, i);
    const Softplus mixed = expand_softplus(own.value + all(log_odds));  // its slope is the chance of a true count
    const Pack slope = hn::Max(own.slope, all(-1e80));
    const Pack curvature = mixed.slope * hn::Min(own.curvature, all(1e80)) - mixed.curvature * slope * slope;
    const auto zero = load(ys, i) == all(0);
    store_expansion({hn::IfThenElse(zero, mixed.value, own.value), hn::IfThenElse(zero, mixed.slope * slope, own.slope),
                     hn::IfThenElse(zero, curvature, own.curvature)},
                    out, i);
  }
}

void truncate(Outputs zeros, Outputs out) {
  for (std::size_t i = 0; i < out.value.size(); i += width) {
    const Expansion own = load_expansion(out, i);
    const Expansion zero = load_expansion(zeros, i);
    const Pack positive = hn::Neg(hn::Expm1(Tag(), clamp(zero.value, -600, -1e-300)));
    const Pack odds = hn::IfThenZeroElse(zero.value < all(-500), exp(zero.value) / positive);
    const Pack pull = odds * zero.slope;
    store_expansion({own.value - log(positive), own.slope + pull,
                     own.curvature + odds * zero.curvature - pull * (zero.slope / positive)},
                    out, i);
  }
}

const Kernels& kernel_table() {
  static constexpr Kernels table{expand_poisson, expand_binomial, expand_negbin,  expand_betabinomial,
                                 expand_beta,    expand_gamma,    expand_student, expand_hazard,
                                 inflate,        truncate};
  return table;
}

}  // namespace lapwing::model::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::model {

const Kernels& kernels() { return LAPWING_DISPATCH(kernel_table)(); }

}  // namespace lapwing::model
#endif
