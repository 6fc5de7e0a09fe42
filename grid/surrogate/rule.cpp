#include "grid/surrogate/rule.hpp"

#include <algorithm>
#include <cmath>

#include "core/normal.hpp"
#include "grid/surrogate/calibration.hpp"

namespace lapwing::grid {
namespace {

std::vector<Axis> lay_axes(Explorer& explorer, const Mode& mode) {
  std::vector<Axis> axes;
  for (const auto& profile : walk_profiles(explorer, mode)) axes.emplace_back(explorer.axis(count(axes)), profile);
  return axes;
}

/// How far any marginal has moved, in probit units.
double largest_move(const std::vector<Axis>& before, const std::vector<Axis>& after) {
  double largest = 0;
  for (Index k = 0; k < count(after); ++k) {
    double below = 0;
    for (Index cell = 0; cell < Axis::cells; ++cell) {
      below += after[k].masses()[cell];
      const double earlier = before[k].mass_below(after[k].low() + (cell + 1) * after[k].step());
      largest = std::max(largest, probit_error(below, below - earlier));
    }
  }
  return largest;
}

/// A surrogate, with what is needed to integrate and to improve it.
class Scatter {
 public:
  Scatter(Explorer& explorer, const Mode& mode)
      : explorer_(explorer),
        axes_(lay_axes(explorer, mode)),
        surrogate_(explorer, mode, axes_),
        sampler_(mode, axes_),
        draws_(explorer.tuning().fewest_draws) {
    surrogate_.fit();
    sampler_.draw(surrogate_, draws_ / 2);
    sample_ = sampler_.draw(surrogate_, draws_ / 2);
  }

  const std::vector<Axis>& axes() const { return axes_; }
  const Sample& sample() const { return sample_; }
  const Surrogate& surrogate() const { return surrogate_; }

  void add_points(Index points, bool with_gradients) {
    const Index lanes = std::max(explorer_.lanes(), 2);
    points = (points + lanes - 1) / lanes * lanes;
    if (sample_.size() < 16 * (explorer_.size() + points)) resample(explorer_.size() + points);
    std::vector<Vector> places = with_gradients ? doubtful_ends() : std::vector<Vector>();
    points = std::max(points, count(places));
    for (Vector& u : Design(explorer_, axes_, sample_, points).next_points(points - count(places)))
      places.push_back(std::move(u));
    std::vector<Request> requests;
    for (Vector& u : places) {
      requests.push_back(
          {.u = std::move(u), .tolerance = explorer_.tuning().tolerance / 6, .gradient = with_gradients});
    }
    constexpr Index batch = 32;  // so that the later ones start from the earlier
    for (Index done = 0; done < points; done += batch) {
      explorer_.probe(std::span(requests).subspan(done, std::min(batch, points - done)));
    }
  }

  /// Draws again, enough for so many points.
  void resample(Index points) {
    while (draws_ < std::min(32 * points, explorer_.tuning().most_draws)) draws_ *= 2;
    sample_ = sampler_.draw(surrogate_, draws_);
  }

  /// Fits the surrogate to the points that there are. Returns how far that moved the marginals.
  double refit() {
    const std::vector<Axis> before = axes_;
    surrogate_.fit();
    resample(explorer_.size());
    const double move = largest_move(before, axes_);
    // A proposal that was far out gives a noisy sample.
    if (move > 0.3) sample_ = sampler_.draw(surrogate_, draws_);
    return move;
  }

  /// Lengthens each axis that leaves mass out. Returns whether any did.
  bool extend() {
    bool extended = false;
    for (Index k = 0; k < count(axes_); ++k) {
      for (const int side : {-1, 1}) {
        if (axes_[k].mass_beyond(side) < explorer_.tuning().left_out / 2 || !is_high_at_end(k, side)) continue;
        extended = axes_[k].extend(side) || extended;
      }
    }
    if (!extended) return false;
    surrogate_.fit();
    sample_ = sampler_.draw(surrogate_, draws_);
    return true;
  }

  /// Draws more until the sample's own error is small, or stops falling.
  void sharpen(double wanted) {
    const Index most = explorer_.tuning().most_draws * ((count(axes_) + 5) / 6);
    // That error is itself noisy, so one step without a fall does not show that it has stopped.
    for (int stalls = 0; sample_.error > wanted && draws_ < most && stalls < 2;) {
      const double earlier = sample_.error;
      sample_ = sampler_.draw(surrogate_, draws_ *= 2);
      stalls += sample_.error < 0.95 * earlier ? 0 : 1;
    }
  }

  /// With each draw spread over its cell.
  void draw(const DrawVisitor& visit) {
    const Sample sample = sampler_.draw(surrogate_, explorer_.tuning().most_draws);
    Vector u(axes_.size());
    for (Index i = 0; i < sample.size(); ++i) {
      for (Index k = 0; k < count(u); ++k) {
        u[k] = axes_[k].centre(sample.cell(i, k)) + axes_[k].step() * (std::fmod(i * std::sqrt(k + 1.3), 1.0) - 0.5);
      }
      visit(u, 0, sample.weights[i]);
    }
  }

 private:
  /// The likeliest draw at each end of an axis where the surrogate has mass. A probe there bears it out or corrects it.
  std::vector<Vector> doubtful_ends() const {
    std::vector<Vector> places;
    for (Index k = 0; k < 2 * count(axes_); ++k) {
      const int side = k % 2 * 2 - 1;
      if (axes_[k / 2].mass_beyond(side) < explorer_.tuning().left_out / 2) continue;
      Index best = -1;
      for (Index i = 0; i < sample_.size(); ++i) {
        const bool is_at_end = side * (sample_.cell(i, k / 2) - (Axis::cells - 1) / 2.0) > 0.48 * Axis::cells;
        if (is_at_end && (best < 0 || sample_.weights[i] > sample_.weights[best])) best = i;
      }
      if (best < 0) continue;
      Vector& u = places.emplace_back();
      for (Index j = 0; j < count(axes_); ++j) u.push_back(axes_[j].centre(sample_.cell(best, j)));
    }
    return places;
  }

  /// Whether a probe, and not the surrogate alone, shows mass near one end of an axis.
  bool is_high_at_end(Index k, int side) const {
    double peak = -infinity;
    double at_end = -infinity;
    for (Index i = 0; i < explorer_.size(); ++i) {
      const Point& point = explorer_[i];
      const double place = (point.u[k] - axes_[k].low()) / axes_[k].width() - 0.5;
      peak = std::max(peak, point.log_density);
      if (side * place > 0.42) at_end = std::max(at_end, point.log_density);
    }
    return at_end > peak - explorer_.tuning().profile_drop - 0.5 * (count(axes_) - 3);
  }

  Explorer& explorer_;
  std::vector<Axis> axes_;
  Surrogate surrogate_;
  ImportanceSampler sampler_;
  Index draws_;
  Sample sample_;
};

}  // namespace

Quadrature integrate_on_surrogate(Explorer& explorer, const Mode& mode) {
  const Index d = explorer.dimension();
  const Index budget = explorer.budget();
  const Tuning& tuning = explorer.tuning();
  const double wanted = std::min(tuning.integration_share * tuning.tolerance, tuning.loosest_scatter);
  // Against exact marginals of twelve axes, the parts of their estimated error add up to two thirds of it.
  const double widening = std::max(d / 7.0, 1.0);
  explorer.announce("integrating", 40 * d);
  const auto scatter = std::make_shared<Scatter>(explorer, mode);

  Quadrature result;
  int rounds = 0;
  double surrogate_error = infinity;
  double marginal_error = infinity;
  for (Index points = std::max(explorer.probes() / 2, 6 * d);; ++rounds) {
    // The surrogate is usually right long before the points are enough to mix the latent field over.
    const bool is_learning = marginal_error > wanted / 2 || surrogate_error > wanted / 3;
    // An axis may have to grow several times, which a few points each are enough to show.
    if (is_learning && scatter->extend()) points = std::min(points, 16 * d);
    scatter->add_points(points, is_learning);
    // The move is the error of the surrogate before, which had two thirds of the points or fewer.
    if (is_learning) surrogate_error = std::max(0.7 * scatter->refit(), scatter->sample().doubt / 2);
    const Index room = budget - explorer.probes();
    const bool is_last = room < explorer.probes() / 4;
    points = std::min(explorer.probes() / 2, room);
    if (!is_last && surrogate_error > 3 * wanted) continue;
    scatter->sharpen(wanted / 2 / widening);
    if (!is_last && surrogate_error > wanted) continue;

    const Calibration calibration(explorer, scatter->axes(), scatter->sample());
    result.left_out = 0;
    double beyond_an_end = 0;
    for (const Axis& axis : scatter->axes()) {
      result.left_out += axis.mass_beyond(-1) + axis.mass_beyond(1);
      beyond_an_end = std::max({beyond_an_end, axis.mass_beyond(-1), axis.mass_beyond(1)});
    }
    marginal_error = std::hypot(std::max(surrogate_error, calibration.error_from_misfit(scatter->surrogate())),
                                std::hypot(scatter->sample().error, scatter->surrogate().roughness()),
                                probit_error(1e-3, beyond_an_end));
    marginal_error *= widening;
    const double mixing_error = calibration.error_in_witnesses();
    result.error = std::hypot(std::max(marginal_error, mixing_error), explorer.tuning().mixing_error);
    result.weights = calibration.weights();
    result.cut_off = calibration.mass_cut_off();
    if (is_last || (result.error < wanted && explorer.probes() >= tuning.least_points_for_an_axis * d)) break;
    // The error of mixing falls about as fast as the points rise.
    points = std::min(static_cast<Index>(explorer.probes() * std::clamp(mixing_error / wanted - 0.8, 0.4, 1.5)), room);
  }

  for (const Axis& axis : scatter->axes()) result.profiles.push_back(axis.profile());
  result.log_integral = scatter->sample().log_integral;
  result.draw = [scatter](const DrawVisitor& visit) { scatter->draw(visit); };
  result.description.set("design", "scatter").set("rounds", rounds + 1);
  return result;
}

}  // namespace lapwing::grid
