#include "mcmc/block/mixture.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numbers>
#include <numeric>

#include "core/inner.hpp"
#include "lapwing/error.hpp"

namespace lapwing::mcmc {
namespace {

double kish_size(View weights) {
  return square(std::reduce(weights.begin(), weights.end())) / core::inner(weights, weights);
}

LocationScale moments_of(std::span<const Vector> points, View weights, const LocationScale& guide, double strength,
                         double shrink) {
  const Index size = guide.size();
  const double total = std::reduce(weights.begin(), weights.end());
  const double own = 1 / (1 + strength / kish_size(weights));
  Vector mean(size);
  Vector covariance(mean.size() * mean.size());
  for (Index p = 0; p < count(points); ++p) {
    for (Index i = 0; i < size; ++i) mean[i] += weights[p] / total * points[p][i];
  }
  for (Index p = 0; p < count(points); ++p) {
    for (Index i = 0; i < size; ++i) {
      const double weighted = own / total * weights[p] * (points[p][i] - mean[i]);
      for (Index j = 0; j < size; ++j) covariance[i * size + j] += weighted * (points[p][j] - mean[j]);
    }
  }
  for (Index e = 0; e < size * size; ++e) covariance[e] += (1 - own) * shrink * guide.covariance(e / size, e % size);
  return {mean, covariance};
}

/// One step of EM for a Gaussian mixture. Components that hold next to nothing are dropped.
void improve(std::vector<Mixture::Component>& components, const WeightedSample& sample, const LocationScale& overall) {
  std::vector<Vector> shares(components.size(), sample.weights);
  for (Index i = 0; i < count(sample.points); ++i) {
    double sum = std::numeric_limits<double>::min();
    for (Index k = 0; k < count(components); ++k) {
      const LocationScale& shape = components[k].shape;
      const double log_density =
          overall.log_volume() - shape.log_volume() - 0.5 * shape.squared_distance(sample.points[i]);
      sum += shares[k][i] = components[k].weight * std::exp(log_density);
    }
    for (Vector& share : shares) share[i] = share[i] / sum * sample.weights[i];
  }
  const double total = std::reduce(sample.weights.begin(), sample.weights.end());
  for (Index k = 0; k < count(components); ++k) {
    components[k].weight = std::reduce(shares[k].begin(), shares[k].end()) / total;
    if (components[k].weight > 1e-3) components[k].shape = moments_of(sample.points, shares[k], overall, 2, 0.25);
  }
  std::erase_if(components, [](const Mixture::Component& each) { return !(each.weight > 1e-3); });
}

/// The points that lie farthest along an axis, in one direction.
WeightedSample end_of(const WeightedSample& sample, Index axis, double direction, double end_mass) {
  std::vector<std::pair<double, Index>> order;
  for (Index p = 0; p < count(sample.points); ++p) order.emplace_back(-direction * sample.points[p][axis], p);
  std::sort(order.begin(), order.end());
  double wanted = end_mass * std::reduce(sample.weights.begin(), sample.weights.end());
  WeightedSample end;
  for (auto next = order.begin(); wanted > 0; ++next) {
    end.points.push_back(sample.points[next->second]);
    wanted -= end.weights.emplace_back(sample.weights[next->second]);
  }
  return end;
}

}  // namespace

LocationScale::LocationScale(Vector centre, View covariance)
    : centre_(std::move(centre)), factor_(covariance.size()), inverse_(covariance.size()) {
  const Eigen::LLT<Eigen::MatrixXd> cholesky(Eigen::Map<const Eigen::MatrixXd>(covariance.data(), size(), size()));
  if (cholesky.info() != Eigen::Success) throw ComputationError("a covariance in the sampler is singular");
  Eigen::Map<Eigen::MatrixXd>(factor_.data(), size(), size()) = cholesky.matrixL();
  Eigen::Map<Eigen::MatrixXd>(inverse_.data(), size(), size()) =
      cholesky.matrixL().solve(Eigen::MatrixXd::Identity(size(), size()));
  for (Index i = 0; i < size(); ++i) log_volume_ += std::log(factor(i, i));
}

LocationScale LocationScale::unit(Vector centre) {
  const Index size = count(centre);
  Vector identity(centre.size() * centre.size());
  for (Index i = 0; i < size; ++i) identity[i * size + i] = 1;
  return {std::move(centre), identity};
}

double LocationScale::covariance(Index i, Index j) const {
  double sum = 0;
  for (Index k = 0; k <= std::min(i, j); ++k) sum += factor(i, k) * factor(j, k);
  return sum;
}

Vector LocationScale::at(View t) const {
  Vector u = centre_;
  for (Index i = 0; i < size(); ++i) {
    for (Index k = 0; k <= i; ++k) u[i] += factor(i, k) * t[k];
  }
  return u;
}

Vector LocationScale::standardised(View u) const {
  Vector t(size());
  for (Index i = 0; i < size(); ++i) {
    for (Index k = 0; k <= i; ++k) t[i] += inverse_[k * size() + i] * (u[k] - centre_[k]);
  }
  return t;
}

double LocationScale::squared_distance(View u) const {
  double sum = 0;
  for (Index i = 0; i < size(); ++i) {
    double t = 0;
    for (Index k = 0; k <= i; ++k) t += inverse_[k * size() + i] * (u[k] - centre_[k]);
    sum += t * t;
  }
  return sum;
}

Vector LocationScale::solve(View u) const {
  Vector t = standardised(u);
  for (Index i = size() - 1; i >= 0; --i) {
    for (Index k = i + 1; k < size(); ++k) t[i] -= factor(k, i) * t[k];
    t[i] /= factor(i, i);
  }
  return t;
}

double WeightedSample::effective_size() const { return kish_size(weights); }

LocationScale WeightedSample::moments(const LocationScale& guide, double strength, double shrink) const {
  return moments_of(points, weights, guide, strength, shrink);
}

Mixture::Mixture(std::vector<Component> components) : components_(std::move(components)) {
  double total = 0;
  for (const Component& each : components_) total += each.weight;
  for (Component& each : components_) {
    each.weight /= total;
    const double half = 0.5 * each.shape.size();
    constants_.push_back(
        each.weight * std::tgamma(0.5 * each.degrees + half) / std::tgamma(0.5 * each.degrees) *
        std::exp(-half * std::log(each.degrees * std::numbers::pi * square(each.spread)) - each.shape.log_volume()));
  }
}

Mixture Mixture::fitted(const WeightedSample& sample, const LocationScale& overall, const Tuning& tuning,
                        core::Random& random) {
  const Index size = overall.size();
  const double parameters = 0.5 * (size + 1) * (size + 2);
  const auto supported = static_cast<Index>(sample.effective_size() / (tuning.points_per_parameter * parameters));
  std::vector<Component> components(std::clamp(supported, 1, tuning.most_components),
                                    {1, overall, std::min(10 + 3 * size, 60)});
  if (components.size() == 1) return Mixture(std::move(components));
  // Each starts narrow, at a point of the sample, so that they spread along a curved ridge.
  Vector covariance;
  for (Index e = 0; e < size * size; ++e) covariance.push_back(overall.covariance(e / size, e % size) / 2);
  Vector passed(sample.weights.size());
  std::partial_sum(sample.weights.begin(), sample.weights.end(), passed.begin());
  for (Component& each : components) {
    const auto chosen = std::lower_bound(passed.begin(), passed.end(), random.uniform() * passed.back());
    each.shape = LocationScale(sample.points[chosen - passed.begin()], covariance);
  }
  for (int iteration = 0; iteration < tuning.em_iterations; ++iteration) improve(components, sample, overall);
  return Mixture(std::move(components));
}

Mixture Mixture::of_tails(const WeightedSample& sample, const LocationScale& overall, const Tuning& tuning) {
  std::vector<Component> components = {{tuning.cover_share, overall, tuning.heavy_degrees, tuning.heavy_spread}};
  for (Index end = 0; end < 2 * overall.size(); ++end) {
    const LocationScale shape =
        end_of(sample, end / 2, end % 2 == 0 ? -1 : 1, tuning.end_mass).moments(overall, 2, 0.5);
    components.push_back(
        {(1 - tuning.cover_share) / (2 * overall.size()), shape, tuning.heavy_degrees, tuning.heavy_spread});
  }
  return Mixture(std::move(components));
}

Mixture Mixture::with(const Mixture& other, double share) const {
  std::vector<Component> components = components_;
  for (Component each : other.components_) {
    each.weight *= share / (1 - share);
    components.push_back(std::move(each));
  }
  return Mixture(std::move(components));
}

Vector Mixture::draw(core::Random& random) const {
  auto chosen = components_.begin();
  for (double left = random.uniform(); left > chosen->weight && chosen + 1 != components_.end(); ++chosen) {
    left -= chosen->weight;
  }
  Vector t(chosen->shape.size());
  random.normals(t);
  const double stretch = chosen->spread * std::sqrt(0.5 * chosen->degrees / random.gamma(0.5 * chosen->degrees));
  for (double& each : t) each *= stretch;
  return chosen->shape.at(t);
}

double Mixture::log_density(View u) const {
  double density = 0;
  for (Index k = 0; k < count(components_); ++k) {
    const Component& each = components_[k];
    const double ratio = each.shape.squared_distance(u) / (square(each.spread) * each.degrees);
    density += constants_[k] * __builtin_powi(1 / std::sqrt(1 + ratio), each.degrees + count(u));
  }
  return std::log(density);
}

}  // namespace lapwing::mcmc
