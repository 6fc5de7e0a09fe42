#pragma once

#include <vector>

namespace lapwing {

namespace core {
class MarginalAccess;
}

struct Interval {
  double low = 0;
  double high = 0;
};

/// The posterior distribution of one quantity. A value that does not exist is NaN.
class Marginal {
 public:
  /// No distribution: every summary is NaN.
  Marginal() = default;

  double mean() const;
  double sd() const;
  /// Where the density is highest, on the reported scale.
  double mode() const;
  double quantile(double probability) const;
  double cdf(double value) const;
  double density(double value) const;
  /// The probability of lying above `threshold`.
  double exceedance(double threshold) const;
  /// The shortest single interval that holds `level` of the mass, on the reported scale.
  Interval hpd(double level) const;

 private:
  friend class core::MarginalAccess;

  // The quantity is link(x(z)) for a standard normal z, where x is a cubic Hermite spline, straight beyond its ends.
  struct Knot {
    double z, x, slope;
  };
  struct Link {
    enum class Kind { identity, exp, logistic, normal_cdf, gompertz } kind = Kind::identity;
    double low = 0;   // of a logistic link's range
    double high = 1;  // likewise
  };
  std::vector<Knot> knots_;
  Link link_;
  double mean_ = __builtin_nan("");
  double sd_ = __builtin_nan("");
};

}  // namespace lapwing
