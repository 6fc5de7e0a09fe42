#include "grid/joint/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "core/shuffle.hpp"
#include "grid/joint/points.hpp"
#include "grid/joint/spread.hpp"
#include "grid/latent/skew_curve.hpp"
#include "laplace/interleave.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

using core::count;
using core::View;
using laplace::Approximation;

/// Each value of θ costs a few factorisations, so on a large problem several draws share one.
constexpr double seconds_for_thetas = 1;
constexpr Index fewest_thetas = 500;

/// How many of `total` fall to each weight, by systematic resampling (Kitagawa 1996).
std::vector<Index> apportion(View weights, Index total, core::Random& random) {
  const double mass = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double offset = random.uniform();
  std::vector<Index> shares;
  double so_far = 0;
  Index given = 0;
  for (const double weight : weights) {
    so_far += weight;
    const Index due = std::min(static_cast<Index>(so_far / mass * total + offset), total);
    shares.push_back(due - std::exchange(given, due));
  }
  return shares;
}

struct ThetaSample {
  std::vector<Index> ids;
  Vector weights;
};

ThetaSample sample_thetas(Evidence& evidence, std::span<const WeightedPoint> points, Index size, core::Random& random,
                          const Monitor& monitor) {
  const Spread spread(evidence.problem(), points);
  Vector masses;
  for (const WeightedPoint& point : points) masses.push_back(point.weight);
  const std::vector<Index> shares = apportion(masses, size, random);
  std::vector<Probe> probes;
  ThetaSample sample;
  for (Index g = 0; g < count(points); ++g) {
    for (Index k = 0; k < shares[g]; ++k) {
      Spread::Proposal proposal = spread.propose(g, random);
      if (proposal.log_ratio == -core::infinity) continue;
      probes.push_back(
          {.theta = std::move(proposal.theta), .blend = {{points[g].id, 1}}, .tolerance = 0.01, .keep = false});
      sample.weights.push_back(proposal.log_ratio);
    }
  }
  double top = -core::infinity;
  for (const Evaluation& height : evaluate_in_rounds(evidence, probes, monitor)) {
    top = std::max(top, sample.weights[sample.ids.size()] += height.log_evidence);
    sample.ids.push_back(height.id);
  }
  if (!std::isfinite(top)) throw ComputationError("no hyperparameters could be drawn; use the method `mcmc`");
  for (double& weight : sample.weights) weight = std::exp(weight - top);
  return sample;
}

/// Draws the latent field in every lane of a solved system.
///
/// A Gaussian draw x becomes x + ΣAᵀf. The force f at each site is the one that, alone, would carry its predictor to
/// the same quantile of its tilted distribution. To first order this gives every linear function of x the skewness
/// Σc³γ that it has in the marginals (laplace/shape.hpp), and it keeps the constraints.
class FieldDrawer {
 public:
  FieldDrawer(const Evidence& evidence, core::System& system, std::span<const Approximation> batch)
      : design_(evidence.problem().design),
        system_(system),
        batch_(batch),
        lanes_(system.lanes()),
        curves_(evidence.has_skew() ? batch.size() : 0),
        own_noise_(evidence.plan().noise_size()),
        noise_(own_noise_.size() * lanes_),
        field_(static_cast<std::size_t>(design_.columns) * lanes_),
        bend_(field_.size()),
        at_sites_(static_cast<std::size_t>(design_.rows()) * lanes_) {
    for (Index lane = 0; lane < count(curves_); ++lane) {
      if (batch[lane].failed()) throw ComputationError("the latent field could not be drawn; use the method `mcmc`");
      const laplace::Tilted& tilted = batch[lane].tilted;
      for (Index i = 0; i < evidence.problem().likelihood.observed; ++i) {
        curves_[lane].emplace_back(tilted.skewness[i], tilted.kurtosis[i]);
      }
    }
  }

  /// One stream for each lane that is wanted.
  void draw(std::span<core::Random> streams) {
    for (int lane = 0; lane < count(streams); ++lane) {
      streams[lane].normals(own_noise_);
      laplace::put_lane(own_noise_, lane, lanes_, noise_);
    }
    system_.colour(noise_, field_);
    if (curves_.empty()) return;
    core::multiply(design_, field_, at_sites_, lanes_);
    for (int lane = 0; lane < lanes_; ++lane) {
      for (Index i = 0; i < design_.rows(); ++i) {
        double& cell = at_sites_[static_cast<std::size_t>(i) * lanes_ + lane];
        cell = lane < count(streams) && i < count(curves_[lane]) ? force(lane, i, cell) : 0;
      }
    }
    core::multiply_transposed(design_, at_sites_, bend_, lanes_);
    system_.solve(bend_);
  }

  void read(int lane, Vector& x) const {
    x = batch_[lane].mean;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += field_[j * lanes_ + lane] + bend_[j * lanes_ + lane];
  }

 private:
  double force(int lane, Index site, double deviation) const {
    const double sd = std::sqrt(batch_[lane].predictor.variance[site]);
    if (!(sd > 0)) return 0;
    const SkewCurve& curve = curves_[lane][site];
    const double z = deviation / sd;
    const double inside = std::clamp(z, -SkewCurve::reach, SkewCurve::reach);
    return (curve.at(inside) + curve.slope(inside) * (z - inside) - z) / sd;
  }

  const core::SparseMatrix& design_;
  core::System& system_;
  std::span<const Approximation> batch_;
  int lanes_;
  std::vector<std::vector<SkewCurve>> curves_;  // for each lane and observed site
  Vector own_noise_, noise_, field_, bend_, at_sites_;
};

/// A value of θ, and the numbers of the draws that fell to it.
struct Share {
  Index id = -1;
  std::span<const Index> numbers;
};

/// `shares` has one element for each lane, the largest first.
void draw_batch(FieldDrawer& drawer, std::span<const Approximation> batch, std::span<const Share> shares,
                std::uint64_t seed, const std::function<void(const JointDraw&)>& observe) {
  Vector x;
  for (std::size_t turn = 0; turn < shares[0].numbers.size(); ++turn) {
    std::vector<core::Random> streams;
    for (const Share& share : shares) {
      if (turn < share.numbers.size()) streams.emplace_back(seed, 1 + share.numbers[turn]);
    }
    drawer.draw(streams);
    for (int lane = 0; lane < count(streams); ++lane) {
      drawer.read(lane, x);
      observe({shares[lane].numbers[turn], batch[lane].theta, x, streams[lane]});
    }
  }
}

/// Deals the draws' `numbers` out among the values of θ.
std::vector<Share> resample(const ThetaSample& sample, std::span<const Index> numbers, core::Random& random) {
  const std::vector<Index> copies = apportion(sample.weights, count(numbers), random);
  std::vector<Share> shares;
  for (Index k = 0; k < count(copies); ++k) {
    if (copies[k] > 0) shares.push_back({sample.ids[k], numbers.first(copies[k])});
    numbers = numbers.subspan(copies[k]);
  }
  std::stable_sort(shares.begin(), shares.end(),
                   [](const Share& a, const Share& b) { return a.numbers.size() > b.numbers.size(); });
  return shares;
}

}  // namespace

double draw_jointly(const core::Problem& problem, const Table& grid, const JointSettings& settings,
                    const std::function<void(const JointDraw&)>& observe) {
  std::vector<WeightedPoint> points = points_in(grid, problem, 1e-5);
  const bool is_fixed = problem.free_hyperparameters().empty();
  // These records hold no outputs, so that three take the room of one in a fit.
  Evidence evidence(problem, Correction::ep, settings.threads, (count(points) + (is_fixed ? 0 : fewest_thetas)) / 3);
  revive(points, evidence, settings.monitor);

  core::Random random(settings.seed);
  const auto affordable = static_cast<Index>(std::min(1.0 * settings.draws, seconds_for_thetas / evidence.cost()));
  const ThetaSample sample =
      is_fixed ? ThetaSample{{points[0].id}, {1}}
               : sample_thetas(evidence, points, std::max(affordable, fewest_thetas), random, settings.monitor);
  std::vector<Index> numbers(settings.draws);
  std::iota(numbers.begin(), numbers.end(), 0);
  core::shuffle(numbers, random);
  const std::vector<Share> shares = resample(sample, numbers, random);

  constexpr Index round = 128;
  for (Index done = 0; done < count(shares); done += round) {
    core::checkpoint(settings.monitor, "joint draws", done, count(shares));
    std::vector<Index> ids;
    for (Index k = done; k < std::min(done + round, count(shares)); ++k) ids.push_back(shares[k].id);
    evidence.revisit(ids, [&](Index first, laplace::Approximator& approximator, std::span<const Approximation> batch) {
      FieldDrawer drawer(evidence, approximator.system(), batch);
      draw_batch(drawer, batch, std::span(shares).subspan(done + first, batch.size()), settings.seed, observe);
    });
  }
  const View weights = sample.weights;
  return core::square(std::accumulate(weights.begin(), weights.end(), 0.0)) / inner(weights, weights) / count(weights);
}

}  // namespace lapwing::grid
