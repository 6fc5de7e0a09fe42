#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

/// MᵀWM, for diagonal W: the lower triangle, or all of it.
SparseMatrix weighted_gram(const SparseMatrix& matrix, View weights, bool lower) {
  std::vector<Entry> entries;
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index e = matrix.start[row]; e < matrix.start[row + 1]; ++e) {
      for (Index f = matrix.start[row]; f < (lower ? e + 1 : matrix.start[row + 1]); ++f) {
        entries.push_back({matrix.column[e], matrix.column[f], weights[row] * matrix.value[e] * matrix.value[f]});
      }
    }
  }
  return SparseMatrix::from_entries(matrix.columns, matrix.columns, entries);
}

double sum_of_logs(View values) {
  return std::accumulate(values.begin(), values.end(), 0.0, [](double sum, double x) { return sum + std::log(x); });
}

Vector centred_times(View steps) {
  Vector times(steps.size() + 1);
  std::partial_sum(steps.begin(), steps.end(), times.begin() + 1);
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count(times);
  for (double& time : times) time -= mean;
  return times;
}

/// Each difference adds a jump (order 1) or a ramp (order 2) to all later levels. The variances follow from those
/// shapes, less their least-squares fits on the null space, and need no ill-conditioned inverse.
Vector walk_variances(View times, Index order, View precisions) {
  const Index size = count(times);
  const double spread = inner(times, times);
  Vector variances(size);
  Vector shape(size);
  for (Index k = 0; k < count(precisions); ++k) {
    for (Index i = 0; i < size; ++i) shape[i] = order == 1 ? (i > k ? 1 : 0) : std::max(times[i] - times[k + 1], 0.0);
    const double mean = std::accumulate(shape.begin(), shape.end(), 0.0) / size;
    const double slope = order == 1 ? 0 : inner(shape, times) / spread;
    for (Index i = 0; i < size; ++i) variances[i] += square(shape[i] - mean - slope * times[i]) / precisions[k];
  }
  return variances;
}

}  // namespace

Vector relative_steps(View positions) {
  Vector steps;
  for (Index i = 1; i < count(positions); ++i) steps.push_back(positions[i] - positions[i - 1]);
  const double shortest = *std::min_element(steps.begin(), steps.end());
  for (double& step : steps) {
    step /= shortest;
    if (std::abs(step - std::round(step)) < 1e-6) step = std::round(step);
  }
  return steps;
}

RandomWalk::RandomWalk(View positions, Index order, bool scaled)
    : RandomWalk(relative_steps(positions), order, scaled ? std::nullopt : std::optional(1.0)) {}

RandomWalk::RandomWalk(View steps, Index order, std::optional<double> scale)
    : differences_{.columns = count(steps) + 1} {
  const Vector times = centred_times(steps);
  for (Index k = 0; k + order < count(times); ++k) {
    if (order == 1) {
      differences_.add(k, -1);
      differences_.add(k + 1, 1);
      precisions_.push_back(1 / steps[k]);
    } else {
      differences_.add(k, 1 / steps[k]);
      differences_.add(k + 1, -1 / steps[k] - 1 / steps[k + 1]);
      differences_.add(k + 2, 1 / steps[k + 1]);
      precisions_.push_back(2 / (steps[k] + steps[k + 1]));
    }
    differences_.end_row();
  }
  // The differences, with the first level and slope, are a triangular map of the levels. So their volume is that of
  // the null space's basis, {1} or {1, t}, over the map's diagonal.
  log_volume_ = std::log(count(times));
  if (order == 2) log_volume_ += std::log(inner(times, times)) - 2 * sum_of_logs(steps);
  scale_ = scale ? *scale : std::exp(sum_of_logs(walk_variances(times, order, precisions_)) / count(times));
  for (double& precision : precisions_) precision *= scale_;
}

std::function<Block(View)> RandomWalk::over_other_times() const {
  return [order = differences_.columns - differences_.rows(), scale = std::optional(scale_)](View steps) {
    return structured_block(RandomWalk(steps, order, scale).structure());
  };
}

Structure RandomWalk::structure() const {
  std::vector<Index> pins = {0};
  if (differences_.columns - differences_.rows() == 2) pins.push_back(differences_.columns - 1);
  return {weighted_gram(differences_, precisions_, true), pins, sum_of_logs(precisions_) + log_volume_};
}

Structure RandomWalk::basis_structure() const {
  const SparseMatrix differences_of_basis = weighted_gram(basis(), Vector(differences_.columns, 1.0), false);
  return {weighted_gram(differences_of_basis, precisions_, true), {}, sum_of_logs(precisions_) + 2 * log_volume_};
}

TimeAutoregression::TimeAutoregression(TermContext& context, const Layout& times, const std::string& name, double low,
                                       Unit unit)
    : steps_(relative_steps(times.levels.positions)), unit_(unit) {
  const bool whole = std::all_of(steps_.begin(), steps_.end(), [](double step) { return step == std::round(step); });
  coefficient_ = add_uniform(context, name, whole ? low : 0, 1, 0.5);
  const Hyperparameter& added = context.problem().hyperparameters[coefficient_];
  may_be_negative_ = (added.fixed ? *added.fixed : added.prior->low()) < 0;
  if (*std::max_element(steps_.begin(), steps_.end()) > 1) {
    const double shortest = (times.levels.positions[1] - times.levels.positions[0]) / steps_[0];
    context.note(fmt::format(
        "`{}.{}` applies over the shortest step between times, {:g}, and is raised to a power for "
        "longer ones{}",
        context.prefix(), name, shortest, whole ? "" : "; some powers are fractional, so it cannot be negative"));
  }
}

TimeAutoregression::Transition TimeAutoregression::transition(Theta theta, Index step) const {
  const double rho = theta[coefficient_];
  const double length = steps_[step];
  const double forgotten_in_one = (1 - rho) * (1 + rho);
  if (length == 1) return {rho, unit_ == Unit::marginal ? forgotten_in_one : 1};
  const double forgotten = -std::expm1(2 * length * std::log(std::abs(rho)));
  if (unit_ == Unit::marginal) return {std::pow(rho, length), forgotten};
  return {std::pow(rho, length), forgotten_in_one > 0 ? forgotten / forgotten_in_one : length};
}

Block TimeAutoregression::block() const {
  const Index size = count(steps_) + 1;
  Block block{
      .pattern = {.columns = size}, .constraints = {.columns = size}, .rank = size, .depends_on = {coefficient_}};
  for (Index t = 0; t < size; ++t) {
    if (t > 0) block.pattern.add(t - 1, 0);
    block.pattern.add(t, 0);
    block.pattern.end_row();
  }
  block.precision = [process = *this](Theta theta, Span values) {
    values[0] = 1;
    for (Index step = 0, diagonal = 0; step < count(process.steps_); ++step, diagonal += 2) {
      const auto [slope, variance] = process.transition(theta, step);
      values[diagonal] += square(slope) / variance;
      values[diagonal + 1] = -slope / variance;
      values[diagonal + 2] = 1 / variance;
    }
  };
  block.log_normaliser = [process = *this, size](Theta theta) {
    double log_determinant = 0;
    for (Index step = 0; step + 1 < size; ++step) log_determinant -= std::log(process.transition(theta, step).variance);
    return gaussian_normaliser(log_determinant, size);
  };
  return block;
}

std::function<Block(View)> TimeAutoregression::over_other_times() const {
  return [process = *this](View steps) {
    if (process.may_be_negative_ && std::ranges::any_of(steps, [](double step) { return step != std::round(step); })) {
      throw InputError(
          "a new time lies a fraction of a step from the others, which an autoregression cannot reach if its "
          "coefficient may be negative; give that a prior from 0 to 1");
    }
    TimeAutoregression other = process;
    other.steps_.assign(steps.begin(), steps.end());
    return other.block();
  };
}

double TimeAutoregression::variance_of_sum(Theta theta) const {
  double variance = 0;
  double reach = 1;  // what a unit added at one time adds to the sum
  for (Index step = count(steps_) - 1; step >= 0; --step) {
    const Transition next = transition(theta, step);
    variance += next.variance * square(reach);
    reach = 1 + next.slope * reach;
  }
  return variance + square(reach);
}

}  // namespace lapwing::model
