#include "grid/joint/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "core/shuffle.hpp"
#include "grid/joint/forces.hpp"
#include "grid/joint/points.hpp"
#include "grid/joint/spread.hpp"
#include "grid/latent/skew_curve.hpp"
#include "laplace/interleave.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {

struct ThetaSample {
  std::vector<Index> ids;
  Vector weights;
};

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
        own_noise_(evidence.plan().noise_size()),
        noise_(own_noise_.size() * lanes_),
        field_(static_cast<std::size_t>(design_.columns) * lanes_),
        bend_(field_.size()),
        at_sites_(static_cast<std::size_t>(design_.rows()) * lanes_) {
    if (!evidence.has_skew()) return;
    curves_ = {at_sites_, at_sites_, at_sites_, at_sites_};
    for (Index lane = 0; lane < count(batch); ++lane) {
      if (batch[lane].failed()) throw ComputationError("the latent field could not be drawn; use the method `mcmc`");
      for (Index i = 0; i < evidence.problem().likelihood.observed; ++i) {
        const std::size_t at = static_cast<std::size_t>(i) * lanes_ + lane;
        const SkewCurve curve(batch[lane].tilted.skewness[i], batch[lane].tilted.kurtosis[i]);
        const double variance = batch[lane].predictor.variance[i];
        curves_.inverse_sd[at] = variance > 0 ? 1 / std::sqrt(variance) : 0;
        curves_.linear[at] = curve.linear;
        curves_.quadratic[at] = curve.quadratic;
        curves_.cubic[at] = curve.cubic;
      }
    }
  }

  int lanes() const { return lanes_; }

  /// Takes one stream for each lane that is wanted, and returns x, interleaved.
  View draw(std::span<core::Random> streams) {
    for (int lane = 0; lane < count(streams); ++lane) {
      streams[lane].normals(own_noise_);
      laplace::put_lane(own_noise_, lane, lanes_, noise_);
    }
    system_.colour(noise_, field_);
    if (!curves_.linear.empty()) {
      core::multiply(design_, field_, at_sites_, lanes_);
      turn_into_forces(curves_, at_sites_);
      core::multiply_transposed(design_, at_sites_, bend_, lanes_);
      system_.solve(bend_);
    }
    for (int lane = 0; lane < count(streams); ++lane) {
      const Vector& mean = batch_[lane].mean;
      for (std::size_t j = 0; j < mean.size(); ++j) field_[j * lanes_ + lane] += mean[j] + bend_[j * lanes_ + lane];
    }
    return field_;
  }

 private:
  const core::SparseMatrix& design_;
  core::System& system_;
  std::span<const Approximation> batch_;
  int lanes_;
  SiteCurves curves_;  // empty without skew
  Vector own_noise_, noise_, field_, bend_, at_sites_;
};

/// A value of θ, and the numbers of the draws that fell to it.
struct Share {
  Index id = -1;
  std::span<const Index> numbers;
};

/// `shares` has one element for each lane, the largest first.
void draw_batch(FieldDrawer& drawer, std::span<const Approximation> batch, std::span<const Share> shares,
                std::uint64_t seed, std::uint64_t first_stream, const std::function<void(const DrawBatch&)>& observe) {
  for (std::size_t turn = 0; turn < shares[0].numbers.size(); ++turn) {
    std::vector<core::Random> streams;
    std::vector<core::Theta> thetas;
    std::vector<Index> numbers;
    for (std::size_t lane = 0; lane < shares.size() && turn < shares[lane].numbers.size(); ++lane) {
      streams.emplace_back(seed, first_stream + numbers.emplace_back(shares[lane].numbers[turn]));
      thetas.emplace_back(batch[lane].theta);
    }
    const View x = drawer.draw(streams);
    observe({drawer.lanes(), thetas, x, streams, numbers});
  }
}

/// Deals the draws' `numbers` out among the values of θ. One with many gets several shares, to fill lanes and threads.
std::vector<Share> resample(const ThetaSample& sample, std::span<const Index> numbers, core::Random& random) {
  const std::vector<Index> copies = apportion(sample.weights, count(numbers), random);
  std::vector<Share> shares;
  const Index most = count(numbers) / (core::wide * JointSampler::streams) + 1;
  for (Index k = 0; k < count(copies); ++k) {
    for (Index left = copies[k]; left > 0; left -= most) {
      shares.push_back({sample.ids[k], numbers.first(std::min(left, most))});
      numbers = numbers.subspan(std::min(left, most));
    }
  }
  std::stable_sort(shares.begin(), shares.end(),
                   [](const Share& a, const Share& b) { return a.numbers.size() > b.numbers.size(); });
  return shares;
}

}  // namespace

struct JointSampler::State {
  State(const core::Problem& problem, const Table& grid, const JointSettings& settings)
      : settings(settings),
        random(settings.seed),
        points(points_in(grid, problem, 1e-5)),
        on_grid(settings.on_grid || problem.free_hyperparameters().empty()),
        // These records hold no outputs, so that three take the room of one in a fit.
        evidence(problem, Correction::ep, settings.threads, (count(points) + (on_grid ? 0 : fewest_thetas)) / 3) {}

  /// Only the points to which a draw falls are solved again, and no more finely than draws can tell.
  void sample_grid() {
    Vector weights;
    for (const WeightedPoint& point : points) weights.push_back(point.weight);
    const std::vector<Index> copies = apportion(weights, settings.draws, random);
    for (Index g = 0; g < count(points); ++g) points[g].weight = 1.0 * copies[g] / settings.draws;
    std::erase_if(points, [](const WeightedPoint& point) { return point.weight == 0; });
    revive(points, evidence, settings.monitor, 0.01);
    for (const WeightedPoint& point : points) {
      sample.ids.push_back(point.id);
      sample.weights.push_back(point.weight);
    }
  }

  void sample_between_points() {
    revive(points, evidence, settings.monitor);
    const auto affordable = static_cast<Index>(std::min(1.0 * settings.draws, seconds_for_thetas / evidence.cost()));
    sample = sample_thetas(evidence, points, std::max(affordable, fewest_thetas), random, settings.monitor);
  }

  JointSettings settings;
  core::Random random;
  std::vector<WeightedPoint> points;
  bool on_grid;
  Evidence evidence;
  ThetaSample sample;
  std::uint64_t next_stream = 1;
};

JointSampler::JointSampler(const core::Problem& problem, const Table& grid, const JointSettings& settings)
    : state_(std::make_unique<State>(problem, grid, settings)) {
  state_->on_grid ? state_->sample_grid() : state_->sample_between_points();
}

JointSampler::~JointSampler() = default;

void JointSampler::draw(Index draws, const Observers& observers) {
  State& state = *state_;
  Evidence& evidence = state.evidence;
  std::vector<Index> numbers(draws);
  std::iota(numbers.begin(), numbers.end(), 0);
  core::shuffle(numbers, state.random);
  const std::vector<Share> shares = resample(state.sample, numbers, state.random);

  const Index round = streams * evidence.lanes();
  for (Index done = 0; done < count(shares); done += round) {
    core::checkpoint(state.settings.monitor, "joint draws", done, count(shares));
    std::vector<Index> ids;
    for (Index k = done; k < std::min(done + round, count(shares)); ++k) ids.push_back(shares[k].id);
    evidence.revisit(ids, [&](Index first, laplace::Approximator& approximator, std::span<const Approximation> batch) {
      FieldDrawer drawer(evidence, approximator.system(), batch);
      draw_batch(drawer, batch, std::span(shares).subspan(done + first, batch.size()), state.settings.seed,
                 state.next_stream, observers(first / evidence.lanes()));
    });
  }
  state.next_stream += draws;
}

double JointSampler::efficiency() const {
  const View weights = state_->sample.weights;
  if (state_->on_grid) return 1;
  return core::square(std::accumulate(weights.begin(), weights.end(), 0.0)) / inner(weights, weights) / count(weights);
}

double draw_jointly(const core::Problem& problem, const Table& grid, const JointSettings& settings,
                    const std::function<void(const JointDraw&)>& observe) {
  JointSampler sampler(problem, grid, settings);
  sampler.draw(settings.draws, [&](Index) {
    return [&observe, x = Vector(problem.latent_size())](const DrawBatch& batch) mutable {
      for (int lane = 0; lane < count(batch.thetas); ++lane) {
        laplace::take_lane(batch.x, lane, batch.lanes, x);
        observe({batch.numbers[lane], batch.thetas[lane], x, batch.random[lane]});
      }
    };
  });
  return sampler.efficiency();
}

}  // namespace lapwing::grid
