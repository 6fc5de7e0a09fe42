#include "model/terms/spatial.hpp"

#include "core/graph_data.hpp"
#include "core/normal.hpp"
#include "core/special.hpp"
#include "model/terms/neighbourhood.hpp"
#include "model/terms/pencil.hpp"
#include "model/terms/pinned.hpp"

namespace lapwing::model {
namespace {

constexpr double last_logit = 12;

/// (−log(1 − φ) − φ − φ²/2) / φ², without cancellation.
double log_series_tail(double phi) {
  if (phi > 0.01) return (-std::log1p(-phi) - phi) / square(phi) - 0.5;
  double sum = 0;
  for (int power = 9; power >= 3; --power) sum = (sum + 1.0 / power) * phi;
  return sum;
}

/// The distance from the model without spatial structure: d(φ)² = Σ φg − log(1 + φg), where g + 1 runs over the
/// eigenvalues of the spatial field's covariance.
///
/// d is linear near 0, so what is interpolated is log(d²/φ²), which keeps its relative accuracy there. Each constraint
/// has g = −1 and is singular at φ = 1: all but the first term of its series is added exactly.
struct MixingDistance {
  SpectralAxis axis;
  Index constraints = 0;
  Interpolant log_ratio;

  Interpolant::Tangent operator()(double phi) const {
    const Blend blend{1 - phi, phi};
    const auto [value, slope] = log_ratio.tangent(axis.coordinate(blend));
    const double stretch = (axis.high - axis.low) / ((phi + axis.low * blend.p) * (phi + axis.high * blend.p));
    const double smooth = std::exp(value);
    const double ratio = std::sqrt(smooth + constraints * log_series_tail(phi));
    return {phi * ratio, (smooth * (2 + phi * slope * stretch) + constraints * phi / blend.p) / (2 * ratio)};
  }
};

MixingDistance make_mixing_distance(const Neighbourhood& neighbourhood, const IntrinsicField& field) {
  const SparseMatrix& structure = field.structure.matrix;
  const Index constraints = neighbourhood.pieces.rows();
  Pencil pencil{neighbourhood.analysis, structure.value, Vector(structure.entries()), constraints};
  double greatest = 0;
  for (Index area = 0; area < structure.rows(); ++area) {
    pencil.b[neighbourhood.diagonal(area)] = 1;
    greatest = std::max(greatest, 2 * structure.value[neighbourhood.diagonal(area)]);
  }
  const double least = PinnedFactor(neighbourhood.analysis, structure, neighbourhood.pieces)
                           .least_eigenvalue(SparseMatrix::identity(structure.rows()));
  const SpectralAxis axis = SpectralAxis::around(least, greatest);

  constexpr double tolerance = 5e-5;  // the density needs the slope, which is some 30 times less accurate
  // With λ = 1/(g + 1) an eigenvalue of the structure, 1 + φg = ((1 − φ)λ + φ)/λ.
  const double sum_of_g = field.total_variance - (structure.rows() - constraints);
  return {axis, constraints, pencil.interpolate(axis, tolerance, [&](Blend blend, double regular) {
            const double squared = blend.q * sum_of_g - (regular - field.structure.log_determinant);
            return std::log(squared / square(blend.q) + 0.5 * constraints);
          })};
}

/// The distance is exponential, cut off at its value for the last φ.
class MixingPrior final : public Prior {
 public:
  MixingPrior(std::shared_ptr<const MixingDistance> distance, std::string text, double u, double alpha)
      : distance_(std::move(distance)),
        text_(std::move(text)),
        rate_(-std::log1p(-alpha) / (*distance_)(u).value),
        reach_(rate_ * (*distance_)(logistic(last_logit)).value),
        mass_(-std::expm1(-reach_)) {}

  std::string text() const override { return text_; }
  double low() const override { return 0; }
  double high() const override { return logistic(last_logit); }
  bool proper() const override { return true; }
  Tails tails() const override { return {.at_zero = 0}; }

  double log_density(double phi) const override {
    if (!(phi >= 0 && phi <= high())) return -infinity;
    const auto [distance, slope] = (*distance_)(phi);
    return std::log(rate_ * slope / mass_) - rate_ * distance;
  }

  double to_probit(double phi) const override {
    if (phi <= 0) return -infinity;
    if (phi >= high()) return infinity;
    const double exponent = std::min(rate_ * (*distance_)(phi).value, reach_);
    const double below = -std::expm1(-exponent) / mass_;
    return below < 0.5 ? probit(below) : -probit(-std::exp(-exponent) * std::expm1(exponent - reach_) / mass_);
  }

  double from_probit(double z) const override {
    const double tail = normal_cdf(-std::abs(z)) * mass_;
    const double exponent = z < 0 ? -std::log1p(-tail) : -std::log(tail + std::exp(-reach_));
    if (exponent <= 0) return 0;
    return exponent >= reach_ ? high() : share_at(exponent / rate_);
  }

 private:
  /// Inverts d by Newton's method on log d against logit φ, kept inside a bracket.
  double share_at(double distance) const {
    constexpr int most_steps = 100;
    double below = -700;
    double above = last_logit;
    double logit = std::clamp(std::log(distance / (*distance_)(0).slope), below, 0.0);
    for (int iteration = 0; iteration < most_steps; ++iteration) {
      const double phi = logistic(logit);
      const auto [value, slope] = (*distance_)(phi);
      const double step = std::log(distance / value) * value / (slope * phi * (1 - phi));
      (step > 0 ? below : above) = logit;
      logit += step;
      if (std::abs(step) < 1e-8) break;
      if (!(logit > below && logit < above)) logit = 0.5 * (below + above);
    }
    return logistic(std::min(logit, last_logit));
  }

  std::shared_ptr<const MixingDistance> distance_;
  std::string text_;
  double rate_;
  double reach_;  // the rate times the greatest distance
  double mass_;   // of the exponential, within that reach
};

}  // namespace

std::shared_ptr<const Prior> mixing_prior(const Graph& graph, bool scaled, const std::string& name, double u,
                                          double alpha) {
  std::string text = fmt::format("{} ~ pc({}, {})", name, number_text(u), number_text(alpha));
  if (!(u > 0 && u < logistic(last_logit) && alpha > 0 && alpha < 1)) {
    throw InputError(fmt::format("`{}` means P(phi < u) = alpha; put both numbers strictly between 0 and 1", text));
  }
  auto distance = graph.data().memo->get<MixingDistance>(scaled ? "terms.mixing.scaled" : "terms.mixing", [&] {
    return make_mixing_distance(*neighbourhood_of(graph), *intrinsic_field(graph, scaled, true));
  });
  return std::make_shared<MixingPrior>(std::move(distance), std::move(text), u, alpha);
}

}  // namespace lapwing::model
