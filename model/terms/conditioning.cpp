

#include <mutex>

#include "core/sparse/factor.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

double row_length(const SparseMatrix& matrix, Index row) {
  const auto first = matrix.value.begin() + matrix.start[row];
  return std::sqrt(std::inner_product(first, matrix.value.begin() + matrix.start[row + 1], first, 0.0));
}

/// log det MMᵀ, if each row of M has a part outside the span of those before it that is longer than its `floor`.
std::optional<double> log_gram_determinant(const SparseMatrix& matrix, View floors) {
  const Index rows = matrix.rows();
  if (rows == 0) return 0;
  std::vector<Vector> cholesky(rows);
  Vector dense(matrix.columns);
  double sum = 0;
  for (Index i = 0; i < rows; ++i) {
    for (Index e = matrix.start[i]; e < matrix.start[i + 1]; ++e) dense[matrix.column[e]] = matrix.value[e];
    Vector& row = cholesky[i];
    for (Index j = 0; j <= i; ++j) {
      const double rest = matrix.row_times(j, dense) - inner(row, cholesky[j]);
      if (j == i && !(rest > square(floors[i]))) return {};
      row.push_back(j == i ? std::sqrt(rest) : rest / cholesky[j][j]);
    }
    sum += 2 * std::log(row.back());
    for (Index e = matrix.start[i]; e < matrix.start[i + 1]; ++e) dense[matrix.column[e]] = 0;
  }
  return sum;
}

/// Directions at a smaller angle than this count as the same.
constexpr double least_angle = 1e-6;

double log_constraint_volume(const Block& block) {
  Vector floors;
  for (Index k = 0; k < block.constraints.rows(); ++k) floors.push_back(least_angle * row_length(block.constraints, k));
  if (const std::optional<double> volume = log_gram_determinant(block.constraints, floors)) return *volume;
  throw InputError(fmt::format(
      "a constraint on `{}` follows from the others, or from the term's own sum to zero; drop it", block.name));
}

void append_rows(SparseMatrix& matrix, const SparseMatrix& rows) {
  for (Index row = 0; row < rows.rows(); ++row) {
    for (Index e = rows.start[row]; e < rows.start[row + 1]; ++e) matrix.add(rows.column[e], rows.value[e]);
    matrix.end_row();
  }
}

/// Whether no direction in the null space of Q satisfies all the constraints.
bool constraints_hold_null_space(const Block& block, Theta theta) {
  Vector entries = precision_entries(block, theta);
  for (const Index pin : block.pins) entries[block.pattern.start[pin + 1] - 1] *= 2;
  Factor factor(Analysis(block.pattern), 1);
  if (factor.factor(entries) != 0) return false;

  const SparseMatrix& constraints = block.constraints;
  SparseMatrix cosines{.columns = constraints.rows()};
  for (const Index pin : block.pins) {
    Vector direction(block.size());  // the response to a push on a pin is a null vector
    direction[pin] = 1;
    factor.solve(direction);
    const double length = std::sqrt(inner(direction, direction));
    for (Index k = 0; k < constraints.rows(); ++k) {
      cosines.add(k, constraints.row_times(k, direction) / (length * row_length(constraints, k)));
    }
    cosines.end_row();
  }
  return log_gram_determinant(cosines, Vector(cosines.rows(), least_angle)).has_value();
}

/// With the pins E stiffened by K, and constraints C, the matrix
///
///     Q + EKEᵀ  Cᵀ  E
///     C         0   0
///     Eᵀ        0   K⁻¹
///
/// can be factored in order, and its determinant is that of Q on the subspace times det CCᵀ / det K.
class BorderedDeterminant {
 public:
  BorderedDeterminant(const Block& block, Memo* memo)
      : precision_(block.precision),
        pins_(block.pins),
        size_(block.size()),
        log_volume_(log_constraint_volume(block)),
        matrix_(bordered(block)),
        analysis_(matrix_, matrix_.rows() - size_, block.constraints.rows(), memo) {}

  double operator()(Theta theta) {
    Vector entries = matrix_.value;
    precision_(theta, Span(entries).first(matrix_.start[size_]));
    double sum = -log_volume_;
    Index border_row = matrix_.rows() - count(pins_);
    for (const Index pin : pins_) {
      double& diagonal = entries[matrix_.start[pin + 1] - 1];
      entries[matrix_.start[++border_row] - 1] = 1 / diagonal;
      sum += std::log(diagonal);
      diagonal *= 2;
    }
    Factor factor = borrow();
    sum += factor.factor(entries) == 0 ? factor.log_determinant(0) : -infinity;
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(factor));
    return sum;
  }

 private:
  static SparseMatrix bordered(const Block& block) {
    SparseMatrix border = block.constraints;
    for (const Index pin : block.pins) {
      border.add(pin, 1);
      border.end_row();
    }
    SparseMatrix matrix = block.pattern;
    for (Index row = 0; row < border.rows(); ++row) {
      for (Index e = border.start[row]; e < border.start[row + 1]; ++e) matrix.add(border.column[e], border.value[e]);
      matrix.add(matrix.columns++, 0);
      matrix.end_row();
    }
    return matrix;
  }

  Factor borrow() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return {analysis_, 1};
    Factor factor = std::move(idle_.back());
    idle_.pop_back();
    return factor;
  }

  std::function<void(Theta, Span)> precision_;
  std::vector<Index> pins_;
  Index size_;
  double log_volume_;
  SparseMatrix matrix_;
  Analysis analysis_;
  std::mutex mutex_;
  std::vector<Factor> idle_;
};

}  // namespace

std::function<double(Theta)> factored_log_determinant(const Block& block, Memo* memo) {
  return
      [determinant = std::make_shared<BorderedDeterminant>(block, memo)](Theta theta) { return (*determinant)(theta); };
}

Block conditioned(Block block, const SparseMatrix& rows, Theta theta) {
  append_rows(block.constraints, rows);
  const auto log_determinant = factored_log_determinant(block);
  block.rank = block.size() - block.constraints.rows();
  if (block.rank == 0) {
    throw InputError(fmt::format("the constraints on `{}` hold all of it at zero; remove the term", block.name));
  }
  if (!block.proper && !constraints_hold_null_space(block, theta)) {
    throw InputError(
        fmt::format("the constraints on `{}` leave a mean or a trend that its prior says nothing about, so they cannot "
                    "be applied exactly; add a constraint that holds it",
                    block.name));
  }
  block.proper = true;

  if (block.depends_on == std::vector<Index>{block.scale}) {  // one factorisation serves every θ
    block.log_normaliser = [known = gaussian_normaliser(log_determinant(theta), block.rank), at = theta[block.scale],
                            sd = block.scale,
                            rank = block.rank](Theta other) { return known - rank * std::log(other[sd] / at); };
  } else {
    block.log_normaliser = [log_determinant, rank = block.rank](Theta other) {
      return gaussian_normaliser(log_determinant(other), rank);
    };
  }
  return block;
}

}  // namespace lapwing::model
