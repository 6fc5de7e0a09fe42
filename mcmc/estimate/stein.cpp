#include "core/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mcmc/estimate/stein.cpp"
#include <hwy/foreach_target.h>

#include "core/packs-inl.hpp"
#include "mcmc/estimate/stein.hpp"

HWY_BEFORE_NAMESPACE();
namespace lapwing::mcmc::HWY_NAMESPACE {

using namespace packs::HWY_NAMESPACE;

constexpr double farthest = 30;  // in w; 1 / φ stays finite

HWY_INLINE Pack density(Pack w) { return exp<6>(hn::MulAdd(all(-0.5) * w, w, all(-0.5 * core::log_two_pi))); }

/// Φ(−|w|) / φ(w), to 1e-7 in Φ (Abramowitz and Stegun 1964, 26.2.17).
HWY_INLINE Pack mills_ratio(Pack w) {
  const Pack k = all(1) / hn::MulAdd(hn::Abs(w), all(0.2316419), all(1));
  Pack sum = all(1.330274429);
  for (const double term : {-1.821255978, 1.781477937, -0.356563782, 0.319381530}) sum = hn::MulAdd(sum, k, all(term));
  return sum * k;
}

/// A rising map t − b(t² − 1)/2 + …, which removes a skewness of 3b. It is a parabola on the short side, and a square
/// root, which suits an exponential tail, on the long one.
struct Unskew {
  Pack b, inverse;

  HWY_INLINE Pack root(Pack t) const { return hn::Sqrt(hn::MulAdd(hn::Max(b * t, all(0)), all(2), all(1))); }
  HWY_INLINE Pack operator()(Pack t) const {
    const Pack w = hn::IfThenElse(b * t > all(0), (root(t) - all(1)) * inverse, hn::NegMulAdd(all(0.5) * b * t, t, t));
    return clamp(hn::MulAdd(all(0.5), b, w), -farthest, farthest);
  }
  /// The slope of a log density in w, from that in t.
  HWY_INLINE Pack slope(Pack t, Pack in_t) const {
    const Pack stretch = hn::IfThenElse(b * t > all(0), root(t), all(1) / (all(1) - b * t));  // dt/dw
    const Pack bend = hn::IfThenElse(b * t > all(0), b / (stretch * stretch), b * stretch);
    return (in_t + bend) * stretch;
  }
};

void stein_scores(View values, const GaussianParts& gaussian, View skew, View thresholds, std::size_t stride, Span sums,
                  Span squares) {
  const std::size_t rows = thresholds.size() / stride;
  Vector cuts(rows * width);
  Vector tails(rows * width);
  for (std::size_t at = 0; at < values.size(); at += width) {
    const Pack value = load(values, at);
    const Pack mean = load(gaussian.mean, at);
    const Pack sd = hn::Sqrt(load(gaussian.variance, at));
    const Pack per_sd = all(1) / sd;
    const Pack raw = load(skew, at) * sd;
    const auto usable = hn::And(sd > all(0), hn::Abs(raw) >= all(0));
    const Pack b = hn::CopySign(clamp(hn::Abs(raw), 1e-4, 0.5), raw);
    const Unskew unskew{b, all(1) / b};
    const Pack t = (value - mean) * per_sd;
    const Pack w = unskew(t);
    const Pack rho = unskew.slope(t, hn::MulSub(load(gaussian.residual, at), per_sd, t)) + w;
    const Pack near = mills_ratio(w);
    const Pack far = all(1) / density(w) - near;
    const Pack if_below = rho * hn::IfThenElse(w < all(0), near, far);
    const Pack if_above = rho * hn::IfThenElse(w < all(0), far, near);
    // Three short passes, since the processor can overlap only short chains of dependent steps.
    const auto part = [&](auto all_rows, std::size_t row) { return all_rows.subspan(row * stride, values.size()); };
    for (std::size_t row = 0; row < rows; ++row)
      store(unskew((load(part(thresholds, row), at) - mean) * per_sd), &cuts[row * width]);
    for (std::size_t row = 0; row < rows; ++row) {
      const Pack c = load(&cuts[row * width]);
      store(density(c) * mills_ratio(c), &tails[row * width]);
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const auto is_low = load(&cuts[row * width]) < all(0);
      const Pack tail = load(&tails[row * width]);
      const Pack below = hn::IfThenElse(is_low, tail, all(1) - tail);
      const Pack above = hn::IfThenElse(is_low, all(1) - tail, tail);
      const auto is_below = value <= load(part(thresholds, row), at);
      const Pack stein = below - hn::IfThenElse(is_below, above * if_below, below * if_above);
      const Pack score = hn::IfThenElse(usable, stein, hn::IfThenElseZero(is_below, all(1)));
      store(load(part(sums, row), at) + score, part(sums, row), at);
      store(hn::MulAdd(score, score, load(part(squares, row), at)), part(squares, row), at);
    }
  }
}

}  // namespace lapwing::mcmc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lapwing::mcmc {

void add_stein_scores(View values, const GaussianParts& gaussian, View skew, View thresholds, std::size_t stride,
                      Span sums, Span squares) {
  LAPWING_DISPATCH(stein_scores)(values, gaussian, skew, thresholds, stride, sums, squares);
}

}  // namespace lapwing::mcmc
#endif
