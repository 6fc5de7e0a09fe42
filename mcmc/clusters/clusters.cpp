#include "mcmc/clusters/clusters.hpp"

#include <algorithm>
#include <numeric>

#include "core/inner.hpp"
#include "core/normal.hpp"
#include "mcmc/gibbs/slice.hpp"

namespace lapwing::mcmc {
namespace {

/// Whether Qv = 0, to rounding.
bool is_null_vector(const PriorPrecision& precision, View v) {
  for (Index j = 0; j < count(v); ++j) {
    if (std::abs(precision.matrix().row_times(j, v)) > 1e-12 * precision.diagonal(j)) return false;
  }
  return true;
}

}  // namespace

Index draw_category(View probabilities, core::Random& random) {
  Index k = 0;
  for (double left = random.uniform(); k + 1 < count(probabilities) && left > probabilities[k]; ++k)
    left -= probabilities[k];
  return k;
}

double normalise(Span weights) {
  const double top = *std::max_element(weights.begin(), weights.end());
  double total = 0;
  for (double& each : weights) total += each = std::exp(each - top);
  for (double& each : weights) each /= total;
  return top + std::log(total);
}

double log_prior_of_levels(const core::Clusters& clusters, View levels) {
  if (!std::is_sorted(levels.begin(), levels.end())) return -infinity;
  return -0.5 * core::inner(levels, levels) / square(clusters.level_sd);
}

Vector log_prior_of_labels(const core::Clusters& clusters, double penalty) {
  const Index middle = (clusters.groups - 1) / 2;
  Vector log_prior(clusters.groups);
  double total = 0;
  for (Index k = 0; k < clusters.groups; ++k) total += std::exp(log_prior[k] = -penalty * square(k - middle));
  for (double& each : log_prior) each -= std::log(total);
  return log_prior;
}

void add_levels(const core::Clusters& clusters, const State& state, Span predictor) {
  for (Index i = 0; i < count(predictor); ++i) predictor[i] += state.levels[state.labels[clusters.area_of_site[i]]];
}

ClusterMoves::ClusterMoves(const core::Problem& problem, const Adaptation& adaptation)
    : problem_(&problem),
      clusters_(&problem.clusters.value()),
      most_joint_moves_(adaptation.tuning.most_joint_moves),
      areas_(clusters_->areas.size()),
      trial_(problem.sites()),
      values_(problem.likelihood.observed) {
  CentredSites central;
  adaptation.sites.at(adaptation.spread.centre(), problem.starting_theta(), central);
  std::vector<core::Entry> memberships;
  for (Index i = 0; i < problem.sites(); ++i) {
    memberships.push_back({clusters_->area_of_site[i], i, 1});
    if (i >= problem.likelihood.observed) continue;
    Area& area = areas_[clusters_->area_of_site[i]];
    area.sites.push_back(i);
    area.information += central.precision[i];
  }
  level_spread_ =
      2 * std::sqrt(clusters_->groups / std::reduce(central.precision.begin(), central.precision.end(), 1.0));
  sites_of_area_ = core::SparseMatrix::from_entries(count(areas_), problem.sites(), memberships);
  const core::Hyperparameter& penalty = problem.hyperparameters[clusters_->delta];
  if (!penalty.fixed) penalty_.emplace(penalty);
  find_elements();
}

// An area's effect can move with its label if it enters just that area's sites, with weight 1, and if any constraint
// on it can be restored by a shift that its prior does not see.
void ClusterMoves::find_elements() {
  const core::SparseMatrix loads = problem_->design.transposed();
  const PriorPrecision precision(*problem_);
  std::vector<Index> piece_of(problem_->latent_size(), -1);
  std::vector<bool> usable;
  for (const core::Block& block : problem_->blocks) {
    for (Index row = 0; row < block.constraints.rows(); ++row) {
      Piece& piece = pieces_.emplace_back();
      usable.push_back(true);
      Vector shift(problem_->latent_size());
      for (Index e = block.constraints.start[row]; e < block.constraints.start[row + 1]; ++e) {
        const Index element = block.start + block.constraints.column[e];
        if (block.constraints.value[e] != block.constraints.value[block.constraints.start[row]]) usable.back() = false;
        if (piece_of[element] >= 0) usable.back() = usable[piece_of[element]] = false;
        piece_of[element] = count(pieces_) - 1;
        piece.elements.push_back(element);
        shift[element] = 1;
      }
      if (!is_null_vector(precision, shift)) usable.back() = false;
      piece.loads.resize(problem_->sites());
      core::multiply(problem_->design, shift, piece.loads);
    }
  }
  for (Index element = problem_->blocks.back().start - 1; element >= 0; --element) {
    const Index first = loads.start[element];
    const Index last = loads.start[element + 1];
    if (first == last || (piece_of[element] >= 0 && !usable[piece_of[element]])) continue;
    const Index area = clusters_->area_of_site[loads.column[first]];
    const auto sites = sites_of_area_.column.begin();
    if (std::equal(loads.column.begin() + first, loads.column.begin() + last, sites + sites_of_area_.start[area],
                   sites + sites_of_area_.start[area + 1]) &&
        std::all_of(loads.value.begin() + first, loads.value.begin() + last, [](double load) { return load == 1; })) {
      areas_[area].element = element;
      areas_[area].piece = piece_of[element];
    }
  }
}

void ClusterMoves::update(Chain& chain, const PriorPrecision& precision) {
  draw_labels(chain);
  const Vector log_prior = log_prior_of_labels(*clusters_, chain.state.theta[clusters_->delta]);
  const Index first = chain.random.below(count(areas_));
  for (Index move = 0; move < std::min(count(areas_), most_joint_moves_); ++move) {
    swap_label((first + move) % count(areas_), chain, precision, log_prior);
  }
  for (Index group = 0; group < clusters_->groups; ++group) draw_level(group, chain);
  if (penalty_) draw_penalty(chain);
  // Afresh, so that rounding does not build up.
  core::multiply(problem_->design, chain.state.x, chain.state.predictor);
  add_levels(*clusters_, chain.state, chain.state.predictor);
}

double ClusterMoves::log_likelihood(const State& state, View predictor) {
  problem_->likelihood.log_kernel(0, predictor.first(values_.size()), state.theta, values_);
  return std::reduce(values_.begin(), values_.end());
}

// Given the field, the labels are independent. Finds their probabilities, by area and group, and returns the log
// likelihood with them summed out. The state's predictor is without the levels.
double ClusterMoves::weigh_labels(const State& state, View levels, Vector& probabilities) {
  const std::size_t groups = levels.size();
  const Vector log_prior = log_prior_of_labels(*clusters_, state.theta[clusters_->delta]);
  probabilities.clear();
  for (Index area = 0; area < count(areas_); ++area)
    probabilities.insert(probabilities.end(), log_prior.begin(), log_prior.end());
  for (std::size_t k = 0; k < groups; ++k) {
    for (Index i = 0; i < count(values_); ++i) trial_[i] = state.predictor[i] + levels[k];
    log_likelihood(state, trial_);
    for (Index i = 0; i < count(values_); ++i) probabilities[clusters_->area_of_site[i] * groups + k] += values_[i];
  }
  double sum = 0;
  for (Index area = 0; area < count(areas_); ++area)
    sum += normalise(Span(probabilities).subspan(area * groups, groups));
  return sum;
}

// With the labels summed out, takes away one level and puts in another: from the prior, which empties a group or moves
// an empty one in the order, or beside one of the rest, which splits that group.
void ClusterMoves::replace_level(Chain& chain, Vector& probabilities) {
  State& state = chain.state;
  core::Random& random = chain.random;
  const Index gone = random.below(clusters_->groups);
  Vector levels = state.levels;
  levels.erase(levels.begin() + gone);
  const auto density = [](double x, double sd) { return core::normal_density(x / sd) / sd; };
  const auto log_proposal = [&](double level) {
    double sum = density(level, clusters_->level_sd);
    for (const double other : levels) sum += density(level - other, level_spread_) / count(levels);
    return std::log(sum);
  };
  const double noise = random.normal();
  const double level = random.uniform() < 0.5 ? clusters_->level_sd * noise
                                              : levels[random.below(count(levels))] + level_spread_ * noise;
  double log_ratio = log_proposal(state.levels[gone]) - log_proposal(level);
  levels.insert(std::lower_bound(levels.begin(), levels.end(), level), level);

  Vector proposed;
  log_ratio += log_prior_of_levels(*clusters_, levels) + weigh_labels(state, levels, proposed);
  log_ratio -= log_prior_of_levels(*clusters_, state.levels) + weigh_labels(state, state.levels, probabilities);
  if (!chain.accepts(Move::groups, log_ratio)) return;
  state.levels = std::move(levels);
  probabilities = std::move(proposed);
}

void ClusterMoves::draw_labels(Chain& chain) {
  State& state = chain.state;
  const std::size_t groups = state.levels.size();
  core::multiply(problem_->design, state.x, state.predictor);
  Vector probabilities;
  replace_level(chain, probabilities);
  for (Index area = 0; area < count(areas_); ++area) {
    state.labels[area] = draw_category(View(probabilities).subspan(area * groups, groups), chain.random);
  }
  add_levels(*clusters_, state, state.predictor);
}

// Moves an area to the next group up or down, while its effect takes back as much of the change as the data ask for.
// The shift that restores the constraint touches every site, so it is judged second, and only if the rest passes
// (delayed acceptance: Christen and Fox 2005).
void ClusterMoves::swap_label(Index index, Chain& chain, const PriorPrecision& precision, View log_prior) {
  State& state = chain.state;
  const Area& area = areas_[index];
  const Index from = state.labels[index];
  const Index to = from + (chain.random.uniform() < 0.5 ? -1 : 1);
  if (area.element < 0 || area.sites.empty() || to < 0 || to == clusters_->groups) return;
  const double rise = state.levels[to] - state.levels[from];
  const double stiffness = precision.diagonal(area.element);
  const double change = -rise * area.information / (area.information + stiffness);
  const double shift = area.piece < 0 ? 0 : -change / count(pieces_[area.piece].elements);

  double local = 0;
  for (const Index site : area.sites) {
    const double shifted = area.piece < 0 ? 0 : shift * pieces_[area.piece].loads[site];
    const std::array predictors = {state.predictor[site], state.predictor[site] + rise + change + shifted};
    std::array<double, 2> values{};
    problem_->likelihood.profile(site, predictors, state.theta, values);
    local += values[1] - values[0];
  }
  const double prior =
      log_prior[to] - log_prior[from] + change * (precision.gradient(area.element, state.x) - 0.5 * change * stiffness);
  if (!chain.accepts(Move::labels, prior + local)) return;

  trial_ = state.predictor;
  for (Index e = sites_of_area_.start[index]; e < sites_of_area_.start[index + 1]; ++e) {
    trial_[sites_of_area_.column[e]] += rise + change;
  }
  if (area.piece >= 0) {
    const Piece& piece = pieces_[area.piece];
    for (Index i = 0; i < count(trial_); ++i) trial_[i] += shift * piece.loads[i];
    const double elsewhere = log_likelihood(state, trial_) - log_likelihood(state, state.predictor) - local;
    if (!(std::log(chain.random.uniform()) < elsewhere)) return;
    for (const Index element : piece.elements) state.x[element] += shift;
  }
  state.x[area.element] += change;
  state.labels[index] = to;
  std::swap(state.predictor, trial_);
}

void ClusterMoves::draw_level(Index group, Chain& chain) {
  State& state = chain.state;
  double information = 1 / square(clusters_->level_sd);
  for (Index area = 0; area < count(areas_); ++area) {
    if (state.labels[area] == group) information += areas_[area].information;
  }
  Vector levels = state.levels;
  const auto move_to = [&](double level) {
    const double rise = level - state.levels[group];
    levels[group] = level;
    for (Index i = 0; i < count(trial_); ++i) {
      trial_[i] = state.predictor[i] + (state.labels[clusters_->area_of_site[i]] == group ? rise : 0);
    }
  };
  const auto log_density = [&](double level) {
    move_to(level);
    const double prior = log_prior_of_levels(*clusters_, levels);
    return prior > -infinity ? prior + log_likelihood(state, trial_) : prior;
  };
  move_to(slice_step(state.levels[group], 3 / std::sqrt(information), log_density, chain.random));
  state.levels = levels;
  std::swap(state.predictor, trial_);
}

void ClusterMoves::draw_penalty(Chain& chain) {
  Vector members(clusters_->groups);
  for (const Index label : chain.state.labels) members[label] += 1;
  const core::Coordinate& coordinate = penalty_.value();
  const auto log_density = [&](double u) {
    const Vector log_prior = log_prior_of_labels(*clusters_, coordinate.value(u));
    return std::inner_product(members.begin(), members.end(), log_prior.begin(), coordinate.log_prior(u));
  };
  double& penalty = chain.state.theta[clusters_->delta];
  penalty = coordinate.value(slice_step(coordinate.at(penalty), 1, log_density, chain.random));
}

}  // namespace lapwing::mcmc
