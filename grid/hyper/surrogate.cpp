#include "grid/hyper/surrogate.hpp"

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "grid/hyper/mode.hpp"

namespace lapwing::grid {
namespace {

constexpr Index degrees = 10;  // from 0
constexpr Index most_products = 800;
constexpr double unit_score = 1.4;  // the polynomials are orthonormal under the wider spread of the points
constexpr double level_score = 5;   // where they level off
constexpr double deepest_point = 60;
constexpr int relevance_passes = 2;
/// Away from the points a polynomial may soar, so more of a rise than this is believed only as far as it is certain.
constexpr double believed_rise = 1;

/// The misfit that is allowed to a point so far below the peak, in fitting a target so large.
double allowance(double depth, double target, bool is_slope) {
  return (is_slope ? 1.5 : 1) * std::min(0.02 * std::exp(depth / 5), 0.1 + 0.3 * depth) + 0.01 * std::abs(target);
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
  choose_products(std::min(most_products, count(points) * (explorer.dimension() + 1) * 3 / 5));

  const Index size = count(products_);
  Normal normal{Dense(size, size), Vector(size)};
  for (Index axis = -1; axis < explorer.dimension(); ++axis) add_equations(points, axis, normal);
  for (int pass = 0; pass < relevance_passes; ++pass) {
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
  const Index degree = product[0] % degrees + product[1] % degrees + product[2] % degrees;
  const auto others = std::count_if(product.begin() + 1, product.end(), [](Index place) { return place > 0; });
  const auto found = relevances_.find(group_of(product));
  return 1.5 * std::pow(0.6, degree) * std::pow(0.3, others) * (found != relevances_.end() ? found->second : 1);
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
    relevance = std::clamp(relevance * std::sqrt(sums.squares / std::max(sums.determined, 0.3)), 0.03, 10.0);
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
  for (Index i = 0; i < count(points); ++i) {
    const Point& point = *points[i];
    const Vector t = copula_.scores(point.u);
    tabulate(t, values, slopes);
    const double base = baseline(t, gradient);
    const double target = axis < 0 ? point.log_density - base
                                   : point.gradient[axis] * copula_.warps[axis].slope(t[axis]) - gradient[axis];
    const double weight = 1 / allowance(peak_ - point.log_density, target, axis >= 0);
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

double Surrogate::doubt(View values) const {
  std::array<float, doubt_draws> errors{};
  for (Index p = 0; p < count(products_); ++p) {
    const auto [a, b, c] = products_[p];
    const auto product = static_cast<float>(values[a] * values[b] * values[c]);
    for (Index i = 0; i < doubt_draws; ++i) errors[i] += doubts_[p][i] * product;
  }
  double variance = 0;
  for (const float error : errors) variance += square(error) / doubt_draws;
  return std::sqrt(variance);
}

double Surrogate::evaluate(View u, bool hopeful) const {
  const Vector t = copula_.scores(u);
  Vector values(t.size() * degrees);
  tabulate(t, values, {});
  double correction = 0;
  for (Index p = 0; p < count(products_); ++p) {
    const auto [a, b, c] = products_[p];
    correction += coefficients_[p] * values[a] * values[b] * values[c];
  }
  if (correction > believed_rise) {
    const double tolerated = hopeful ? 3 : 1.5;
    correction = believed_rise + (correction - believed_rise) / (1 + square(square(doubt(values) / tolerated)));
  } else if (hopeful) {
    correction = std::min(correction + doubt(values), believed_rise);
  }
  return std::min(baseline(t, {}) + correction, peak_ + 1);
}

}  // namespace lapwing::grid
