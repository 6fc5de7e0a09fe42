#include "grid/hyper/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "core/random.hpp"
#include "grid/hyper/mode.hpp"

namespace lapwing::grid {
inline double T(const char* n, double v) {
  const char* e = std::getenv(n);
  return e ? std::atof(e) : v;
}
namespace {

constexpr Index degrees = 10;  // from 0
constexpr Index most_products = 700;
const double unit_score = T("UNIT", 1.4);  // the polynomials are orthonormal under the wider spread of the points
const double level_score = T("LEVEL", 5);  // where they level off
constexpr double deepest_point = 60;

/// The misfit that is allowed at a point so far below the peak.
double allowance(double depth) {
  static const double a = T("NOISE", 0.02), b = T("EFOLD", 5);
  return std::min(a * std::exp(depth / b), 0.1 + 0.3 * depth);
}

}  // namespace

struct Surrogate::Normal {
  Dense matrix;
  Vector right;
  double squares = 0;  // of the targets
  Index equations = 0;
};

Surrogate::Surrogate(const Explorer& explorer, Copula copula, const Surrogate* earlier)
    : copula_(std::move(copula)), precision_(Spectrum(copula_.covariance).power(-1)) {
  if (earlier != nullptr) {
    relevances_ = earlier->relevances_;
    misfit_ = earlier->misfit_;
  }
  for (Index i = 0; i < explorer.size(); ++i) peak_ = std::max(peak_, explorer[i].log_density);
  std::vector<const Point*> points;
  for (Index i = 0; i < explorer.size(); ++i) {
    if (explorer[i].log_density > peak_ - deepest_point && !explorer[i].gradient.empty())
      points.push_back(&explorer[i]);
  }
  choose_products(
      std::min<Index>(T("MOST", most_products), T("RATIO", 0.6) * count(points) * (explorer.dimension() + 1)));

  const Index size = count(products_);
  Normal normal{Dense(size, size), Vector(size)};
  for (Index axis = -1; axis < explorer.dimension(); ++axis) add_equations(points, axis, normal);
  for (int pass = 0; pass < T("PASSES", 2); ++pass) {
    solve(normal);
    update_relevances();
  }
  solve(normal);
}

Surrogate::Group Surrogate::group_of(const Product& product) {
  Group group{};
  for (Index i = 0; i < count(group); ++i) group[i] = product[i] > 0 ? product[i] / degrees + 1 : 0;
  return group;
}

double Surrogate::prior_sd(const Product& product) const {
  if (product[0] == 0) return 100;
  static const double A = T("AMP", 1.5), R = T("DECAY", 0.6), O = T("ORDER", 0.3);
  const Index degree = product[0] % degrees + product[1] % degrees + product[2] % degrees;
  const auto others = std::count_if(product.begin() + 1, product.end(), [](Index place) { return place > 0; });
  const auto found = relevances_.find(group_of(product));
  return A * std::pow(R, degree) * std::pow(O, others) * (found != relevances_.end() ? found->second : 1);
}

/// Those whose coefficients are expected to be largest: of low degree, in few scores, and in scores that interact.
void Surrogate::choose_products(Index most) {
  const Index places = count(copula_.warps) * degrees;
  std::vector<std::pair<double, Product>> ranked;
  const auto add = [&](const Product& product) { ranked.emplace_back(prior_sd(product), product); };
  const auto next_axis = [](Index place) { return (place / degrees + 1) * degrees; };
  add({});
  for (Index a = 0; a < places; ++a) {
    if (a % degrees == 0) continue;
    add({a});
    for (Index b = next_axis(a); b < places; ++b) {
      if (b % degrees == 0) continue;
      add({a, b});
      for (Index c = next_axis(b); c < places; ++c) {
        if (c % degrees > 0 && a % degrees + b % degrees + c % degrees < degrees) add({a, b, c});
      }
    }
  }
  std::sort(ranked.rbegin(), ranked.rend());
  for (Index p = 0; p < std::clamp(most, 1, count(ranked)); ++p) products_.push_back(ranked[p].second);
}

void Surrogate::solve(const Normal& normal) {
  const Index size = count(products_);
  Dense normals(doubt_draws, size);
  core::Random random(0);
  for (Index i = 0; i < doubt_draws; ++i) random.normals(normals.row(i));
  Regression fit;
  for (double ridge = misfit_; fit.coefficients.empty(); ridge *= 100) {
    if (!std::isfinite(ridge)) throw no_fit_at_the_mode();
    Dense precision = normal.matrix;
    for (Index p = 0; p < size; ++p) precision(p, p) += ridge / square(prior_sd(products_[p]));
    fit = regress(precision, normal.right, normals);
  }
  coefficients_ = std::move(fit.coefficients);
  doubts_.resize(size);
  for (Index p = 0; p < size; ++p) {
    for (Index i = 0; i < doubt_draws; ++i) doubts_[p][i] = static_cast<float>(std::sqrt(misfit_) * fit.errors(i, p));
  }
  const double squares = normal.squares - 2 * inner(coefficients_, normal.right) +
                         inner(coefficients_, times(normal.matrix, coefficients_));
  misfit_ = std::max(squares / std::max(normal.equations - size, 1), 0.01);
  if (T("TRACE", 0)) std::fprintf(stderr, "  products %d variance %.2f\n", size, misfit_);
}

/// Automatic relevance determination (MacKay 1992): a group's coefficients should be as large as its prior expects.
void Surrogate::update_relevances() {
  struct Sums {
    double squares = 0.3;  // a little of the old value, for groups of which the points say nothing
    double determined = 0.3;
  };
  std::map<Group, Sums> groups;
  for (Index p = 1; p < count(products_); ++p) {
    const double prior_variance = square(prior_sd(products_[p]));
    Sums& sums = groups[group_of(products_[p])];
    sums.squares += square(coefficients_[p]) / prior_variance;
    sums.determined += 1;
    for (const float error : doubts_[p]) sums.determined -= square(error) / (doubt_draws * prior_variance);
  }
  for (const auto& [group, sums] : groups) {
    double& relevance = relevances_.try_emplace(group, 1).first->second;
    static const double F = T("FLOOR", 0.03);
    relevance = std::clamp(relevance * std::sqrt(sums.squares / std::max(sums.determined, 0.3)), F, 10.0);
  }
}

void Surrogate::tabulate(View t, core::Span values, core::Span slopes) const {
  static const auto roots = [] {
    std::array<double, degrees> table{};
    for (Index n = 0; n < degrees; ++n) table[n] = std::sqrt(n);
    return table;
  }();
  for (Index k = 0; k < count(t); ++k) {
    const double growth = 1 + square(square(t[k] / level_score));
    const double shrink = 1 / (unit_score * std::sqrt(std::sqrt(growth)));
    const double x = t[k] * shrink;
    const core::Span hermite = values.subspan(k * degrees, degrees);
    hermite[0] = 1;
    hermite[1] = x;
    for (Index n = 2; n < degrees; ++n) hermite[n] = (x * hermite[n - 1] - roots[n - 1] * hermite[n - 2]) / roots[n];
    for (Index n = 1; !slopes.empty() && n < degrees; ++n)
      slopes[k * degrees + n] = roots[n] * hermite[n - 1] * shrink / growth;
  }
}

double Surrogate::baseline(View t, core::Span gradient) const {
  double sum = peak_;
  double stretch = 1;
  for (Index k = 0; k < count(t); ++k) {
    const Warp& warp = copula_.warps[k];
    const double pull = inner(precision_.row(k), t) - inner(precision_.row(k), copula_.mean);
    sum -= 0.5 * (t[k] - copula_.mean[k]) * pull;
    stretch *= warp.slope(t[k]) / warp.scale;
    if (!gradient.empty()) gradient[k] = -pull - warp.log_slope_derivative(t[k]);
  }
  return sum - std::log(stretch);
}

void Surrogate::add_equations(std::span<const Point* const> points, Index axis, Normal& normal) const {
  const Index d = count(copula_.warps);
  const auto is_on_axis = [&](Index place) { return place > 0 && place / degrees == axis; };
  std::vector<Index> involved;
  for (Index p = 0; p < count(products_); ++p) {
    if (axis < 0 || std::any_of(products_[p].begin(), products_[p].end(), is_on_axis)) involved.push_back(p);
  }
  Dense equations(count(points), count(involved));
  Vector values(d * degrees);
  Vector slopes(values.size());
  Vector gradient(d);
  const double G = T("GRAD", 1.5), S = T("STEEP", 0.01);
  for (Index i = 0; i < count(points); ++i) {
    const Point& point = *points[i];
    const Vector t = copula_.scores(point.u);
    tabulate(t, values, slopes);
    const double base = baseline(t, gradient);
    const double target = axis < 0 ? point.log_density - base
                                   : point.gradient[axis] * copula_.warps[axis].slope(t[axis]) - gradient[axis];
    const double weight = 1 / (allowance(peak_ - point.log_density) * (axis < 0 ? 1 : G) + S * std::abs(target));
    normal.squares += square(weight * target);
    ++normal.equations;
    for (Index j = 0; j < count(involved); ++j) {
      double cell = weight;
      for (const Index place : products_[involved[j]]) cell *= is_on_axis(place) ? slopes[place] : values[place];
      equations(i, j) = cell;
      normal.right[involved[j]] += cell * weight * target;
    }
  }
  const Dense block = gram(equations);
  for (Index i = 0; i < count(involved); ++i) {
    for (Index j = 0; j < count(involved); ++j) normal.matrix(involved[i], involved[j]) += block(i, j);
  }
}

double Surrogate::evaluate(View u, double hope) const {
  const Vector t = copula_.scores(u);
  Vector values(t.size() * degrees);
  tabulate(t, values, {});
  const auto product = [&](Index p) {
    return values[products_[p][0]] * values[products_[p][1]] * values[products_[p][2]];
  };
  double correction = 0;
  for (Index p = 0; p < count(products_); ++p) correction += coefficients_[p] * product(p);

  // Away from the points a polynomial may soar, so a large correction is believed only as far as it is certain.
  static const double believed = T("BELIEVED", 1), tau = T("TAU", 1.5), H = T("HOPE", 1);
  if (correction > believed || hope > 0) {
    std::array<float, doubt_draws> errors{};
    for (Index p = 0; p < count(products_); ++p) {
      const auto factor = static_cast<float>(product(p));
      for (Index i = 0; i < doubt_draws; ++i) errors[i] += doubts_[p][i] * factor;
    }
    double variance = 0;
    for (const float error : errors) variance += square(error) / doubt_draws;
    const double lift = H * hope * std::sqrt(variance);
    if (correction > believed) {
      correction = believed + (correction - believed) / (1 + square(variance / square(tau * (1 + hope))));
    } else {
      correction = std::min(correction + lift, believed);
    }
  }
  return std::min(baseline(t, {}) + correction, peak_ + 1);
}

}  // namespace lapwing::grid
