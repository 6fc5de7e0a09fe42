#include "model/terms/temporal.hpp"

#include "model/terms/pinned.hpp"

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

SparseMatrix matrix_product(const SparseMatrix& left, const SparseMatrix& right) {
  std::vector<Entry> entries;
  for (Index row = 0; row < left.rows(); ++row) {
    for (Index e = left.start[row]; e < left.start[row + 1]; ++e) {
      for (Index f = right.start[left.column[e]]; f < right.start[left.column[e] + 1]; ++f)
        entries.push_back({row, right.column[f], left.value[e] * right.value[f]});
    }
  }
  return SparseMatrix::from_entries(left.rows(), right.columns, entries);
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

Vector relative_steps(const Layout& times) {
  const Vector& positions = times.levels.positions;
  Vector steps;
  for (Index i = 1; i < count(positions); ++i) steps.push_back(positions[i] - positions[i - 1]);
  if (times.closing_step > 0) steps.push_back(times.closing_step);
  const double shortest = *std::min_element(steps.begin(), steps.end());
  for (double& step : steps) {
    step /= shortest;
    if (std::abs(step - std::round(step)) < 1e-6) step = std::round(step);
  }
  return steps;
}

RandomWalk::RandomWalk(const Layout& times, Index order, bool scaled)
    : RandomWalk(relative_steps(times), order, scaled ? std::nullopt : std::optional(1.0), times.closing_step > 0) {}

RandomWalk::RandomWalk(View steps, Index order, std::optional<double> scale, bool is_ring) : order_(order) {
  const Index size = count(steps) + (is_ring ? 0 : 1);
  std::vector<Entry> entries;
  for (Index k = 0; k < (is_ring ? size : size - order); ++k) {
    const Index next = (k + 1) % size;
    if (order == 1) {
      append(entries, {{k, k, -1}, {k, next, 1}});
      precisions_.push_back(1 / steps[k]);
    } else {
      append(entries,
             {{k, k, 1 / steps[k]}, {k, next, -1 / steps[k] - 1 / steps[next]}, {k, (k + 2) % size, 1 / steps[next]}});
      precisions_.push_back(2 / (steps[k] + steps[next]));
    }
  }
  differences_ = SparseMatrix::from_entries(count(precisions_), size, entries);
  const Vector variances = is_ring ? measure_ring() : measure_line(steps);
  scale_ = scale ? *scale : std::exp(sum_of_logs(variances) / size);
  for (double& precision : precisions_) precision *= scale_;
  log_determinant_ += contrasts_.rows() * std::log(scale_);
}

Vector RandomWalk::measure_line(View steps) {
  const Vector times = centred_times(steps);
  contrasts_ = differences_;
  // The differences, with the first level and slope, are a triangular map of the levels. So their volume is that of
  // the null space's basis, {1} or {1, t}, over the map's diagonal.
  log_volume_ = std::log(count(times));
  if (order_ == 2) log_volume_ += std::log(inner(times, times)) - 2 * sum_of_logs(steps);
  pins_ = order_ == 1 ? std::vector{0} : std::vector{0, count(steps)};
  log_determinant_ = sum_of_logs(precisions_) + log_volume_;
  return walk_variances(times, order_, precisions_);
}

Vector RandomWalk::measure_ring() {
  const Index size = differences_.columns;
  contrasts_ = {.columns = size};
  for (Index k = 0; k + 1 < size; ++k) {
    contrasts_.add(k, -1);
    contrasts_.add(k + 1, 1);
    contrasts_.end_row();
  }
  log_volume_ = std::log(size);
  const SparseMatrix matrix = weighted_gram(differences_, precisions_, true);
  PinnedFactor factor(Analysis(matrix), matrix, overall_sum(size));
  pins_ = factor.pins();
  log_determinant_ = factor.log_determinant();
  return factor.variances();
}

std::function<Block(View)> RandomWalk::over_other_times() const {
  return [order = order_, scale = std::optional(scale_)](View steps) {
    return structured_block(RandomWalk(steps, order, scale).structure());
  };
}

Structure RandomWalk::structure() const {
  return {weighted_gram(differences_, precisions_, true), pins_, log_determinant_};
}

Structure RandomWalk::basis_structure() const {
  return {weighted_gram(matrix_product(differences_, basis()), precisions_, true), {}, log_determinant_ + log_volume_};
}

RandomWalk random_walk(TermContext& context, const Layout& times, Index order) {
  // Its condition number is about the product below. Even steps are let through, as their entries do not round.
  constexpr double worst_condition = 1e11;
  const Vector steps = relative_steps(times);
  const double span = std::accumulate(steps.begin(), steps.end(), 0.0);
  if (span > 10 * count(steps) && std::pow(span, order) * std::pow(count(steps), order - 1) > worst_condition) {
    const Index step = position_of(steps, 1.0);
    refuse(context, fmt::format("its levels `{}` and `{}` are too close together, beside the span of the others, to "
                                "compute with; for a continuous covariate add `bins=`, such as `bins=30`",
                                times.levels.labels[step], times.levels.labels[(step + 1) % times.size()]));
  }
  return {times, order, context.flag("scale", true)};
}

}  // namespace lapwing::model
