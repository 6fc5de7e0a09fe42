#include <memory>

#include "model/priors/density.hpp"

namespace lapwing::model {
namespace {

/// One end of a truncated distribution, from which probability is measured inwards.
class TruncatedEnd {
 public:
  /// `inwards` is 1 at the lower end and -1 at the upper.
  TruncatedEnd(const Density& whole, double at, double inwards)
      : log_density_(whole.log_density), at_(at), inwards_(inwards) {
    const double below = at <= whole.low ? 0 : at >= whole.high ? 1 : whole.below(at);
    const bool lower_half = below < 0.5;
    tail_ = lower_half ? whole.below : whole.above;
    with_tail_ = lower_half ? whole.with_below : whole.with_above;
    tail_at_ = lower_half ? below : at >= whole.high ? 0 : whole.above(at);
    tail_grows_ = lower_half ? inwards : -inwards;
  }

  /// The probability between this end and v.
  double mass_to(double v) const {
    const double mass = tail_grows_ * (tail_(v) - tail_at_);
    return is_sliver(mass) ? std::abs(v - at_) * std::exp(log_density_(0.5 * (at_ + v))) : mass;
  }

  double with_mass(double mass) const {
    if (!is_sliver(mass)) return with_tail_(tail_at_ + tail_grows_ * mass);
    const double middle = at_ + 0.5 * inwards_ * mass * std::exp(-log_density_(at_));
    return at_ + inwards_ * mass * std::exp(-log_density_(middle));
  }

  /// The probability between this end and the other.
  double mass_to(const TruncatedEnd& other) const {
    if (other.tail_grows_ * other.inwards_ == tail_grows_ * inwards_) return std::abs(other.tail_at_ - tail_at_);
    return 1 - tail_at_ - other.tail_at_;
  }

 private:
  /// Beside a cut, a difference of probabilities has few digits left, and the midpoint rule has them all.
  bool is_sliver(double mass) const { return tail_at_ > 0 && mass < 1e-5 * tail_at_; }

  Density::Function log_density_;
  Density::Function tail_;  // the smaller tail at this end
  Density::Function with_tail_;
  double at_;
  double inwards_;
  double tail_at_ = 0;
  double tail_grows_ = 1;
};

}  // namespace

Density truncated(Density whole, double low, double high) {
  low = std::max(low, whole.low);
  high = std::min(high, whole.high);
  if (low == whole.low && high == whole.high) return whole;
  Density part{.low = low, .high = high, .log_density = whole.log_density, .tails = whole.tails};
  if (low > 0) part.tails.at_zero = infinity;
  if (std::isfinite(high)) part.tails.at_infinity = infinity;
  if (!whole.below) return std::isfinite(high - low) ? density_of({"uniform", {low, high}}) : part;

  const TruncatedEnd lower(whole, low, 1);
  const TruncatedEnd upper(whole, high, -1);
  const double mass = low < high ? lower.mass_to(upper) : 0;
  if (!(mass > 1e-200)) throw InputError("it has no mass in the parameter's range");
  part.log_density = [f = whole.log_density, log_mass = std::log(mass)](double v) { return f(v) - log_mass; };
  part.below = [=](double v) { return lower.mass_to(v) / mass; };
  part.above = [=](double v) { return upper.mass_to(v) / mass; };
  part.with_below = [=](double p) { return lower.with_mass(p * mass); };
  part.with_above = [=](double p) { return upper.with_mass(p * mass); };
  return part;
}

}  // namespace lapwing::model
