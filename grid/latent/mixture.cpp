#include "grid/latent/mixture.hpp"

#include "core/normal.hpp"
#include "core/quantile_curve.hpp"
#include "core/sparse/lanes.hpp"
#include "grid/latent/skew_curve.hpp"

namespace lapwing::grid {
namespace {

using core::Index;
using core::Knot;
using core::square;
using laplace::Shape;

/// The error allowed in the spline through the knots, in probit units.
constexpr double spline_tolerance = 0.003;

Marginal finished(std::vector<Knot> knots, const core::MarginalLink& link, const Shape& whole) {
  if (link.kind != core::MarginalLink::Kind::identity) return core::marginal_from_knots(std::move(knots), link);
  return core::MarginalAccess::make(std::move(knots), link, whole.mean, whole.sd);
}

Marginal from_moments(const Shape& whole, const core::MarginalLink& link) {
  const SkewCurve curve(whole.skewness, whole.kurtosis);
  // Two pieces hold the cubic exactly. More help to find the peak where the link bends the distribution much.
  const int pieces = link.kind == core::MarginalLink::Kind::identity || whole.sd < 0.7 ? 1 : 9;
  std::vector<Knot> knots;
  knots.reserve(2 * pieces + 1);
  for (int k = -pieces; k <= pieces; ++k) {
    const double z = k * SkewCurve::reach / pieces;
    knots.push_back({z, whole.mean + whole.sd * curve.at(z), whole.sd * curve.slope(z)});
  }
  return finished(std::move(knots), link, whole);
}

}  // namespace

void Mixture::clear() {
  weights_.clear();
  shapes_.clear();
  tables_.clear();
}

void Mixture::tabulate(const SiteTable& table) { tables_.emplace_back(core::count(shapes_) - 1, table); }

double Mixture::mean() const {
  double sum = 0;
  for (Index g = 0; g < core::count(shapes_); ++g) sum += weights_[g] * shapes_[g].mean;
  return sum;
}

Shape Mixture::moments() const {
  const double mean = this->mean();
  double second = 0;
  double third = 0;
  double fourth = 0;
  for (Index g = 0; g < core::count(shapes_); ++g) {
    const Shape& part = shapes_[g];
    const double gap = part.mean - mean;
    const double variance = square(part.sd);
    const double own_third = part.skewness * variance * part.sd;
    second += weights_[g] * (variance + gap * gap);
    third += weights_[g] * (own_third + gap * (3 * variance + gap * gap));
    fourth += weights_[g] *
              ((3 + part.kurtosis) * square(variance) + gap * (4 * own_third + gap * (6 * variance + gap * gap)));
  }
  if (!(second > 0)) return {mean, 0};
  const double sd = std::sqrt(second);
  return {mean, sd, third / (second * sd), fourth / square(second) - 3};
}

bool Mixture::is_near_gaussian(const Shape& whole) const {
  if (!tables_.empty()) return false;
  if (shapes_.size() == 1) return true;
  if (std::abs(whole.skewness) > 0.3) return false;
  // The fifth and sixth cumulants of the mixture are of the size of this sum, times 15.
  const double precision = 1 / square(whole.sd);
  double spread = 0;
  for (Index g = 0; g < core::count(shapes_); ++g) {
    const double departure =
        std::abs(square(shapes_[g].sd) * precision - 1) + square(shapes_[g].mean - whole.mean) * precision;
    spread += weights_[g] * departure * departure * departure;
  }
  return spread < 0.012;
}

void Mixture::lay_out_curves(double least_sd) {
  const std::size_t padded = (shapes_.size() + core::wide - 1) / core::wide * core::wide;
  Curves& c = curves_;
  for (core::Vector* each : {&c.weight, &c.mean, &c.inverse_sd, &c.linear, &c.quadratic, &c.cubic})
    each->resize(padded);
  for (std::size_t g = 0; g < padded; ++g) {
    const Shape& part = shapes_[std::min(g, shapes_.size() - 1)];
    const SkewCurve curve(part.skewness, part.kurtosis);
    c.weight[g] = g < shapes_.size() ? weights_[g] : 0;
    c.mean[g] = part.mean;
    c.inverse_sd[g] = 1 / std::max(part.sd, least_sd);
    c.linear[g] = curve.linear;
    c.quadratic[g] = curve.quadratic;
    c.cubic[g] = curve.cubic;
  }
  for (const auto& entry : tables_) c.weight[entry.first] = 0;
}

Knot Mixture::knot_at(double x) const {
  Cumulative sum = cumulative_of(curves_, x);
  for (const auto& [g, table] : tables_) {
    const Cumulative part = table.at(x);
    sum.mass += weights_[g] * part.mass;
    sum.density += weights_[g] * part.density;
  }
  const double z = core::probit(sum.mass);
  return {z, x, core::normal_density(z) / std::max(sum.density, 1e-300)};
}

/// Steps outward about one probit unit at a time, until the tail is as thin as the grid can vouch for.
void Mixture::march(const Knot& centre, double direction, double sd, std::vector<Knot>& knots) const {
  constexpr double stride = 1.1;
  constexpr double far = 4;
  Knot last = centre;
  double step = std::min(stride * centre.slope, 2 * sd);
  for (int tries = 0; direction * last.z < far && tries < 100; ++tries) {
    const Knot next = knot_at(last.x + direction * step);
    const double advance = direction * (next.z - last.z);
    if (!(std::abs(next.z) < 6)) {
      step /= 3;
    } else if (advance < 1e-3) {
      step *= 2;
    } else {
      const double growth = std::clamp(next.slope / last.slope, 0.5, 2.0);
      step = std::min(stride * next.slope * std::sqrt(growth), 4 * step);
      knots.push_back(next);
      last = next;
    }
  }
}

/// Adds knots between two, in order, where the spline would stray.
void Mixture::refine(const Knot& left, const Knot& right, int depth, std::vector<Knot>& knots) const {
  const double width = right.z - left.z;
  const double secant = (right.x - left.x) / width;
  const double wiggle = std::abs(left.slope + right.slope - 2 * secant) + 0.2 * std::abs(left.slope - right.slope);
  if (depth == 0 || width < 0.02 || width * wiggle < 30 * spline_tolerance * secant) return;
  const double predicted = core::between(left, right, left.z + width / 2).x;
  const Knot middle = knot_at(std::clamp(predicted, std::lerp(left.x, right.x, 0.1), std::lerp(left.x, right.x, 0.9)));
  if (!(middle.z > left.z + 1e-4 && middle.z < right.z - 1e-4)) return;
  // Halving a piece cuts its error sixteenfold.
  const core::CurvePoint guess = core::between(left, right, middle.z);
  const double error = std::abs(guess.x - middle.x) + 0.2 * width * std::abs(guess.slope - middle.slope);
  const int deeper = error > 6 * spline_tolerance * std::min(middle.slope, secant) ? depth - 1 : 0;
  refine(left, middle, deeper, knots);
  knots.push_back(middle);
  refine(middle, right, deeper, knots);
}

Marginal Mixture::marginal(const core::MarginalLink& link) {
  const Shape whole = moments();
  if (!(whole.sd > 1e-14 * std::abs(whole.mean))) return core::point_mass(core::apply(link, whole.mean));
  if (is_near_gaussian(whole)) return from_moments(whole, link);

  lay_out_curves(1e-9 * whole.sd);
  const Knot centre = knot_at(whole.mean);
  coarse_.clear();
  march(centre, -1, whole.sd, coarse_);
  std::reverse(coarse_.begin(), coarse_.end());
  coarse_.push_back(centre);
  march(centre, 1, whole.sd, coarse_);

  fine_.assign(1, coarse_.front());
  for (Index k = 1; k < core::count(coarse_); ++k) {
    refine(coarse_[k - 1], coarse_[k], 6, fine_);
    fine_.push_back(coarse_[k]);
  }
  return finished(fine_, link, whole);
}

}  // namespace lapwing::grid
