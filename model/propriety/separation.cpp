#include "model/propriety/propriety.hpp"

namespace lapwing::model {
namespace {

/// The combinations r of some free directions with a_i · r ≥ 0 at every site i that holds one way only. a_i is the
/// change in that site's predictor, signed so that the way it leaves open is positive.
class OpenCone {
 public:
  OpenCone(const SparseMatrix& predictors, const std::vector<Restraint>& restraints, std::vector<Vector> free)
      : predictors_(predictors),
        restraints_(restraints),
        free_(std::move(free)),
        reach_(largest_size(predictors.value)) {}

  Index size() const { return count(free_); }

  /// r as weights on all the directions.
  Vector weights(View r) const {
    Vector weights(predictors_.columns);
    for (Index k = 0; k < size(); ++k) {
      for (Index j = 0; r[k] != 0 && j < count(weights); ++j) weights[j] += r[k] * free_[k][j];
    }
    return weights;
  }

  Vector normal(Index site) const {
    return mapped(free_, [&](View direction) { return sign(site) * predictors_.row_times(site, direction); });
  }

  Vector sum_of_normals() const {
    Vector total(predictors_.columns);
    for (Index site = 0; site < predictors_.rows(); ++site) {
      for (Index e = predictors_.start[site]; e < predictors_.start[site + 1]; ++e)
        total[predictors_.column[e]] += sign(site) * predictors_.value[e];
    }
    return mapped(free_, [&](View direction) { return inner(total, direction); });
  }

  /// The site that r goes against most, or the first with `any`; -1 if r lies in the cone.
  Index violated_by(View r, bool any) const {
    const Vector step = weights(r);
    double worst = -1e-10 * reach_ * largest_size(step);
    Index found = -1;
    for (Index site = 0; site < predictors_.rows() && !(any && found >= 0); ++site) {
      const double along = sign(site) * predictors_.row_times(site, step);
      if (along >= worst) continue;
      worst = along;
      found = site;
    }
    return found;
  }

 private:
  double sign(Index site) const { return (restraints_[site].floor ? 1 : 0) - (restraints_[site].ceiling ? 1 : 0); }

  const SparseMatrix& predictors_;
  const std::vector<Restraint>& restraints_;
  std::vector<Vector> free_;
  double reach_;
};

/// The μ that minimise |b + Σ μ_i a_i|.
Vector least_squares(const std::vector<Vector>& normals, View b) {
  Gram gram(count(normals) + 1);
  std::vector<Index> columns(normals.size() + 1);
  std::iota(columns.begin(), columns.end(), 0);
  Vector row(columns.size());
  for (Index k = 0; k < count(b); ++k) {
    for (Index i = 0; i < count(normals); ++i) row[i] = normals[i][k];
    row.back() = -b[k];
    gram.add(columns, row);
  }
  return gram.regression().slopes;
}

/// Moves μ ≥ 0 to its least-squares value, dropping each normal whose weight reaches zero on the way.
void refit(std::vector<Vector>& normals, Vector& mu, View b) {
  while (true) {
    const Vector target = least_squares(normals, b);
    double step = 1;
    Index blocking = -1;
    for (Index i = 0; i < count(mu); ++i) {
      if (target[i] >= 0 || mu[i] / (mu[i] - target[i]) >= step) continue;
      step = mu[i] / (mu[i] - target[i]);
      blocking = i;
    }
    for (Index i = 0; i < count(mu); ++i) mu[i] = std::max(std::lerp(mu[i], target[i], step), 0.0);
    if (blocking < 0) return;
    normals.erase(normals.begin() + blocking);
    mu.erase(mu.begin() + blocking);
  }
}

/// By Stiemke's lemma the cone is trivial just if some strictly positive combination of the normals vanishes. So
/// minimise r = Σ (1 + μ_i) a_i over μ ≥ 0 (Lawson and Hanson 1974): the least r is zero, or else lies in the cone.
std::optional<Vector> point_of(const OpenCone& cone) {
  const Vector b = cone.sum_of_normals();
  std::vector<Vector> normals;
  Vector mu;
  for (Index round = 0; round < 20 + 10 * cone.size(); ++round) {
    Vector r = b;
    for (Index i = 0; i < count(mu); ++i) {
      for (Index k = 0; k < count(r); ++k) r[k] += mu[i] * normals[i][k];
    }
    if (largest_size(r) <= 1e-10 * (1 + largest_size(b))) break;
    const Index site = cone.violated_by(r, false);
    if (site < 0) return r;
    normals.push_back(cone.normal(site));
    mu.push_back(0);
    refit(normals, mu, b);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Recession> find_recession(const Directions& directions, const std::vector<Restraint>& restraints) {
  Gram held = directions.constrained_gram();
  for (Index site = 0; site < count(restraints); ++site) {
    if (restraints[site].both()) held.add(directions.predictors(), site);
  }
  std::vector<Vector> free = directions.free_in(held);
  if (free.empty()) return std::nullopt;
  if (const std::vector<Vector> unseen = directions.unseen(); !unseen.empty())
    return Recession{directions.moved_by(unseen[0]), true};

  // One direction alone is the usual culprit, and makes the clearest message.
  const OpenCone cone(directions.predictors(), restraints, std::move(free));
  for (Index k = 0; k < cone.size(); ++k) {
    for (const double way : {1, -1}) {
      Vector r(cone.size());
      r[k] = way;
      if (cone.violated_by(r, true) < 0) return Recession{directions.moved_by(cone.weights(r))};
    }
  }
  constexpr Index widest_search = 200;
  const std::optional<Vector> r = cone.size() <= widest_search ? point_of(cone) : std::nullopt;
  return r ? std::optional(Recession{directions.moved_by(cone.weights(*r))}) : std::nullopt;
}

}  // namespace lapwing::model
