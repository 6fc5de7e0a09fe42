#include "model/terms/structure.hpp"

#include "core/sparse/factor.hpp"

namespace lapwing::model {
namespace {

/// Eigenvalues of the matrix with a unit diagonal count as zero if they are well below this, and as positive if they
/// are well above it.
constexpr double null_shift = 1e-11;

Index diagonal_entry(const SparseMatrix& lower, Index row) { return lower.start[row + 1] - 1; }

Vector inverse_diagonal(const Analysis& analysis, Factor& factor) {
  factor.invert();
  Vector diagonal(analysis.size());
  for (Index i = 0; i < count(diagonal); ++i) diagonal[i] = factor.inverse()[analysis.slot(i, i)];
  return diagonal;
}

void subtract_multiple(Span target, double multiple, View other) {
  for (Index i = 0; i < count(target); ++i) target[i] -= multiple * other[i];
}

/// With D the diagonal, εD(Q + εD)⁻¹ is nearly a projection on the null space, so its trace is the nullity. Pins are
/// the pivots of its Cholesky factorisation, each of which takes one solve.
std::vector<Index> find_pins(const TermContext& context, const std::string& name, const SparseMatrix& lower,
                             const Analysis& analysis, Factor& factor) {
  Vector entries = lower.value;
  for (Index i = 0; i < lower.rows(); ++i) entries[diagonal_entry(lower, i)] *= 1 + null_shift;
  if (factor.factor(entries) != 0) {
    refuse(context, fmt::format("`{}` has a negative eigenvalue, so it is no precision matrix; if it is singular, "
                                "write its entries with all their digits",
                                name));
  }
  Vector left = inverse_diagonal(analysis, factor);
  const auto share = [&](Index i) { return null_shift * lower.value[diagonal_entry(lower, i)] * left[i]; };
  double trace = 0;
  for (Index i = 0; i < lower.rows(); ++i) trace += share(i);
  if (std::abs(trace - std::round(trace)) > 0.05) {
    refuse(context, fmt::format("`{}` is so nearly singular that its rank is in doubt; write its entries with all "
                                "their digits, or add to its diagonal",
                                name));
  }
  std::vector<Index> pins;
  std::vector<Vector> columns;
  while (count(pins) < std::round(trace)) {
    Index pin = 0;
    for (Index i = 1; i < lower.rows(); ++i) pin = share(i) > share(pin) ? i : pin;
    Vector column(lower.rows());
    column[pin] = 1;
    factor.solve(column);
    for (const Vector& earlier : columns) subtract_multiple(column, earlier[pin], earlier);
    const double root = std::sqrt(column[pin]);
    for (Index i = 0; i < lower.rows(); ++i) left[i] -= square(column[i] /= root);
    pins.push_back(pin);
    columns.push_back(std::move(column));
  }
  std::ranges::sort(pins);
  return pins;
}

/// The diagonal of PGP, where G is the generalised inverse in `factor`, and P projects off the orthonormal `null`.
Vector generalised_variances(const Analysis& analysis, Factor& factor, const std::vector<Vector>& null) {
  Vector variances = inverse_diagonal(analysis, factor);
  for (const Vector& direction : null) {
    Vector spread = direction;
    factor.solve(spread);
    Vector change = mapped(spread, [](double value) { return 2 * value; });
    for (const Vector& other : null) subtract_multiple(change, inner(other, spread), other);
    for (Index i = 0; i < count(variances); ++i) variances[i] -= direction[i] * change[i];
  }
  return variances;
}

}  // namespace

AnalysedStructure analyse_structure(const TermContext& context, const std::string& name, SparseMatrix lower,
                                    bool scaled) {
  const Index size = lower.rows();
  const Analysis analysis(lower, 0, 0, nullptr);
  Factor factor(analysis, 1);
  AnalysedStructure found{.null_space = {.columns = size}};
  Structure& structure = found.structure;
  structure.pins = find_pins(context, name, lower, analysis, factor);
  Vector entries = lower.value;
  for (const Index pin : structure.pins) entries[diagonal_entry(lower, pin)] *= 2;
  if (factor.factor(entries) != 0) refuse(context, fmt::format("`{}` is too ill-conditioned to factor", name));

  // With N the null vectors that are 1 at one pin and 0 at the others, and K what was added to the pins, the non-zero
  // eigenvalues multiply to det(Q + K) det(NᵀN) / det K.
  structure.log_determinant = factor.log_determinant(0);
  std::vector<Vector> orthonormal;
  for (const Index pin : structure.pins) {
    Vector null(size);
    null[pin] = lower.value[diagonal_entry(lower, pin)];
    structure.log_determinant -= std::log(null[pin]);
    factor.solve(null);
    for (Index i = 0; i < size; ++i) {
      if (std::abs(null[i]) > 1e-10) found.null_space.add(i, null[i]);
    }
    found.null_space.end_row();
    for (const Vector& earlier : orthonormal) subtract_multiple(null, inner(earlier, null), earlier);
    const double length = std::sqrt(inner(null, null));
    structure.log_determinant += 2 * std::log(length);
    orthonormal.push_back(mapped(null, [&](double value) { return value / length; }));
  }
  if (scaled) {
    const double log_scale = sum_of_logs(generalised_variances(analysis, factor, orthonormal)) / size;
    for (double& value : lower.value) value *= std::exp(log_scale);
    structure.log_determinant += (size - count(structure.pins)) * log_scale;
  }
  structure.matrix = std::move(lower);
  return found;
}

}  // namespace lapwing::model
