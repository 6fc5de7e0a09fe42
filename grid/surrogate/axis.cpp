#include "grid/surrogate/axis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/normal.hpp"

namespace lapwing::grid {
namespace {

constexpr double farthest_score = 8;
constexpr double guides_in_a_score = 32;

double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

/// The log or logit at which the plateau at one end of a profile gives way; far outside it if there is none.
double edge_of_plateau(const core::Coordinate& coordinate, std::span<const ProfileStep> profile, int side) {
  constexpr double level = 0.7;  // the change that a plateau may hold
  const Index last = count(profile) - 1;
  const auto x = [&](Index k) { return coordinate.unbounded(profile[side < 0 ? k : last - k].u).x; };
  double total = 0;
  for (Index k = 1; k <= last; ++k) {
    const double change = profile[side < 0 ? k : last - k + 1].change;
    const double length = std::abs(x(k) - x(k - 1));
    if (k == 1 && change > 2 * level && length < 1) return x(0) + 4 * side;
    // On a plateau the change dies away exponentially, so most of it lies at the inner end of a step.
    if (total + change > level) {
      return x(k) + side * std::min(std::log(change / (level - total)), length * (1 - (level - total) / change));
    }
    total += change;
  }
  return x(last / 2) + side;
}

}  // namespace

Axis::Axis(const core::Coordinate& coordinate, std::span<const ProfileStep> profile) : coordinate_(&coordinate) {
  const double from_below = edge_of_plateau(coordinate, profile, -1);
  const double from_above = edge_of_plateau(coordinate, profile, 1);
  floor_ = std::min(from_below, from_above) - 0.1;
  ceiling_ = std::max(from_below, from_above) + 0.1;
  lay_out(profile.front().u, profile.back().u);
  Vector log_masses;
  for (Index cell = 0, k = 1; cell < cells; ++cell) {
    while (profile[k].u < centre(cell)) ++k;
    const double part = (centre(cell) - profile[k - 1].u) / (profile[k].u - profile[k - 1].u);
    log_masses.push_back(0.85 * std::lerp(profile[k - 1].log_density, profile[k].log_density, part));
  }
  set_marginal(std::move(log_masses));
}

std::pair<double, double> Axis::clamped(double u) const {
  const auto [x, slope] = coordinate_->unbounded(u);
  return {softplus(x - floor_) - softplus(x - ceiling_), (sigmoid(x - floor_) - sigmoid(x - ceiling_)) * slope};
}

void Axis::lay_out(double low, double high) {
  low_ = low;
  step_ = (high - low) / cells;
  middle_ = std::midpoint(clamped(low).first, clamped(high).first);
  half_range_ = clamped(high).first - middle_;
  basis_.resize(cells);
  log_priors_.resize(cells);
  Basis slopes{};
  for (Index cell = 0; cell < cells; ++cell) {
    evaluate(centre(cell), basis_[cell], slopes);
    log_priors_[cell] = coordinate_->log_prior(centre(cell));
  }
}

void Axis::evaluate(double u, Basis& values, Basis& slopes) const {
  const auto [value, slope] = clamped(u);
  values[0] = 1;
  slopes[0] = 0;
  values[1] = (value - middle_) / half_range_;
  slopes[1] = slope / half_range_;
  for (Index n = 2; n < degrees; ++n) {
    values[n] = 2 * values[1] * values[n - 1] - values[n - 2];
    slopes[n] = 2 * (slopes[1] * values[n - 1] + values[1] * slopes[n - 1]) - slopes[n - 2];
  }
}

Index Axis::cell_of(double u) const { return static_cast<Index>(std::clamp((u - low_) / step_, 0.0, cells - 1.0)); }

void Axis::set_marginal(Vector log_masses) {
  log_masses_ = std::move(log_masses);
  const double top = *std::ranges::max_element(log_masses_);
  masses_.clear();
  for (double& each : log_masses_) masses_.push_back(std::exp(each = std::max(each - top, -40.0)));
  const double total = std::accumulate(masses_.begin(), masses_.end(), 0.0);
  for (double& each : log_masses_) each -= std::log(total);
  for (double& mass : masses_) mass /= total;

  scores_.resize(cells);
  edges_.resize(cells);
  const auto score_at = [](double mass) {
    return std::clamp(core::probit(std::min(mass, 1 - 1e-15)), -farthest_score, farthest_score);
  };
  double below = 0;
  for (Index cell = 0; cell < cells; ++cell) {
    scores_[cell] = score_at(below + masses_[cell] / 2);
    edges_[cell] = score_at(below += masses_[cell]);
  }
  edges_.back() = infinity;
  guides_.resize(static_cast<std::size_t>(2 * farthest_score * guides_in_a_score) + 1);
  for (Index k = 0, cell = 0; k < count(guides_); ++k) {
    while (edges_[cell] < k / guides_in_a_score - farthest_score) ++cell;
    guides_[k] = cell;
  }
}

Index Axis::cell_at(double score) const {
  const double place = std::clamp(score + farthest_score, 0.0, 2 * farthest_score) * guides_in_a_score;
  Index cell = guides_[static_cast<std::size_t>(place)];
  while (edges_[cell] < score) ++cell;
  return cell;
}

double Axis::mass_below(double u) const {
  const Index cell = cell_of(u);
  const double part = std::clamp((u - low_) / step_ - cell, 0.0, 1.0);
  return std::accumulate(masses_.begin(), masses_.begin() + cell, part * masses_[cell]);
}

Profile Axis::profile() const {
  Profile profile;
  for (Index cell = 0; cell < cells; cell += 2) {
    profile.u.push_back(centre(cell));
    profile.log_density.push_back(log_masses_[cell]);
  }
  return profile;
}

// A gamma regression with a log link, by Fisher scoring. Its weights do not change, so one matrix serves every step.
void Axis::refit(View found, View expected, View draws) {
  Dense rows(cells, degrees);
  Vector weights(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    weights[cell] = draws[cell] + 0.02;  // without draws, a cell keeps what it has
    for (Index n = 0; n < degrees; ++n) rows(cell, n) = std::sqrt(weights[cell]) * basis_[cell][n];
  }
  Dense precision = gram(rows);
  for (Index n = 3; n < degrees; ++n) precision(n, n) += 1e-4 * std::pow(2.6, n);
  Vector fitted = log_masses_;
  for (int step = 0; step < 4; ++step) {
    Vector right(degrees);
    for (Index cell = 0; cell < cells; ++cell) {
      const double ratio = expected[cell] > 0 ? found[cell] / expected[cell] : 1;
      const double residual = std::min(ratio * std::exp(log_masses_[cell] - fitted[cell]) - 1, 4.0);
      const double response = weights[cell] * (fitted[cell] + residual - log_priors_[cell]);
      for (Index n = 0; n < degrees; ++n) right[n] += response * basis_[cell][n];
    }
    const Vector coefficients = solve_positive(precision, right);
    if (coefficients.empty()) return;
    for (Index cell = 0; cell < cells; ++cell) fitted[cell] = log_priors_[cell] + inner(coefficients, basis_[cell]);
  }
  set_marginal(std::move(fitted));
}

void Axis::adjust(View found, View expected) {
  constexpr std::array<double, 9> kernel = {1, 8, 28, 56, 70, 56, 28, 8, 1};
  Vector adjusted = log_masses_;
  for (Index cell = 0; cell < cells; ++cell) {
    double above = 1e-5;  // where there is next to no mass, it keeps what it has
    double below = 1e-5;
    for (Index near = std::max(cell - 4, 0); near <= std::min(cell + 4, cells - 1); ++near) {
      above += kernel[near - cell + 4] * found[near];
      below += kernel[near - cell + 4] * expected[near];
    }
    adjusted[cell] += std::log(above / below);
  }
  set_marginal(std::move(adjusted));
}

// The fall over the last cells is taken to go on as a geometric series, and to last for at most a range.
double Axis::mass_beyond(int side) const {
  constexpr Index span = 6;
  const Index end = side < 0 ? 0 : cells - 1;
  const double fall = (log_masses_[end - side * span] - log_masses_[end]) / span;
  return masses_[end] / std::max(fall, 4.0 / cells);
}

bool Axis::extend(int side) {
  const Axis old = *this;
  const double part = std::clamp(0.04 * std::log(mass_beyond(side) / 1e-6), 0.1, 0.4);
  const double low = side < 0 ? std::max(low_ - part * width(), coordinate_->low()) : low_;
  const double high = side > 0 ? std::min(low_ + (1 + part) * width(), coordinate_->high()) : low_ + width();
  if (high - low < 1.01 * width()) return false;
  lay_out(low, high);
  Vector log_masses;
  for (Index cell = 0; cell < cells; ++cell) {
    const Index nearest = old.cell_of(centre(cell));
    log_masses.push_back(old.log_masses_[nearest] - 20 * std::abs(centre(cell) - old.centre(nearest)) / width());
  }
  set_marginal(std::move(log_masses));
  return true;
}

}  // namespace lapwing::grid
