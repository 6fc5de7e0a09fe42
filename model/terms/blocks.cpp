#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

/// Samplers run this at every step. Compilers vectorise the first loop, since it leaves no remainder.
void rescale(Span values, double factor) {
  const std::size_t in_fours = values.size() / 4 * 4;
  for (std::size_t e = 0; e < in_fours; e += 4) {
    for (std::size_t k = 0; k < 4; ++k) values[e + k] *= factor;
  }
  for (std::size_t e = in_fours; e < values.size(); ++e) values[e] *= factor;
}

void depend_on(Block& block, const std::vector<Index>& more) {
  std::vector<Index>& all = block.depends_on;
  append(all, more);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
}

void append_shifted(SparseMatrix& matrix, const SparseMatrix& rows, Index columns) {
  for (Index row = 0; row < rows.rows(); ++row) {
    for (Index e = rows.start[row]; e < rows.start[row + 1]; ++e) matrix.add(columns + rows.column[e], rows.value[e]);
    matrix.end_row();
  }
}

template <class Variance>
Block divided_by(Block block, Index hyperparameter, Variance variance) {
  block.precision = [unit = std::move(block.precision), variance](Theta theta, Span values) {
    unit(theta, values);
    rescale(values, 1 / variance(theta));
  };
  block.log_normaliser = [unit = std::move(block.log_normaliser), variance, rank = block.rank](Theta theta) {
    return unit(theta) - 0.5 * rank * std::log(variance(theta));
  };
  depend_on(block, {hyperparameter});
  return block;
}

/// Both triangles of a symmetric pattern. Each value is the number of that entry in the lower triangle.
SparseMatrix mirrored_entry_numbers(const SparseMatrix& lower) {
  std::vector<Entry> entries;
  for (Index row = 0; row < lower.rows(); ++row) {
    for (Index e = lower.start[row]; e < lower.start[row + 1]; ++e) {
      entries.push_back({row, lower.column[e], static_cast<double>(e)});
      if (lower.column[e] != row) entries.push_back({lower.column[e], row, static_cast<double>(e)});
    }
  }
  return SparseMatrix::from_entries(lower.rows(), lower.rows(), entries);
}

/// The lower triangle of a Kronecker product, and the entries of the two factors that make each of its own.
struct KroneckerPattern {
  SparseMatrix lower;
  std::vector<std::pair<Index, Index>> factors;
};

KroneckerPattern kronecker_pattern(const SparseMatrix& outer, const SparseMatrix& inner_lower) {
  const SparseMatrix inner = mirrored_entry_numbers(inner_lower);
  const Index width = inner.rows();
  KroneckerPattern product{.lower = {.columns = outer.rows() * width}};
  for (Index row = 0; row < product.lower.columns; ++row) {
    for (Index e = outer.start[row / width]; e < outer.start[row / width + 1]; ++e) {
      for (Index f = inner.start[row % width]; f < inner.start[row % width + 1]; ++f) {
        const Index column = outer.column[e] * width + inner.column[f];
        if (column > row) break;
        product.lower.add(column, 0);
        product.factors.emplace_back(e, static_cast<Index>(inner.value[f]));
      }
    }
    product.lower.end_row();
  }
  return product;
}

/// A product is singular wherever either factor is.
std::vector<Index> kronecker_pins(const Block& outer, const Block& inner) {
  std::vector<Index> pins;
  for (const Index i : outer.pins) {
    for (Index j = 0; j < inner.size(); ++j) pins.push_back(i * inner.size() + j);
  }
  for (const Index j : inner.pins) {
    for (Index i = 0; i < outer.size(); ++i) pins.push_back(i * inner.size() + j);
  }
  std::sort(pins.begin(), pins.end());
  pins.erase(std::unique(pins.begin(), pins.end()), pins.end());
  return pins;
}

}  // namespace

double sum_of_logs(View values) {
  return std::accumulate(values.begin(), values.end(), 0.0, [](double sum, double x) { return sum + std::log(x); });
}

Vector precision_entries(const Block& block, Theta theta) {
  Vector entries(block.pattern.entries());
  block.precision(theta, entries);
  return entries;
}

std::function<void(Theta, Span)> constant_precision(Vector entries) {
  return [entries = std::move(entries)](Theta, Span values) { std::ranges::copy(entries, values.begin()); };
}

Index block_holding(const Problem& problem, Index element) {
  return static_cast<Index>(std::ranges::upper_bound(problem.blocks, element, {}, &Block::start) -
                            problem.blocks.begin()) -
         1;
}

SparseMatrix full_lower_pattern(Index size) {
  SparseMatrix pattern{.columns = size};
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) pattern.add(j, 0);
    pattern.end_row();
  }
  return pattern;
}

SparseMatrix overall_sum(Index size) {
  SparseMatrix sum{.columns = size};
  for (Index i = 0; i < size; ++i) sum.add(i, 1);
  sum.end_row();
  return sum;
}

SparseMatrix sum_of(const SparseMatrix& left, const SparseMatrix& right) {
  SparseMatrix sum{.columns = right.columns};
  for (Index row = 0; row < left.rows(); ++row) {
    for (const SparseMatrix* part : {&left, &right}) {
      for (Index e = part->start[row]; e < part->start[row + 1]; ++e) sum.add(part->column[e], part->value[e]);
    }
    sum.end_row();
  }
  return sum;
}

SparseMatrix shifted(SparseMatrix matrix, Index columns) {
  for (Index& column : matrix.column) column += columns;
  matrix.columns += columns;
  return matrix;
}

SparseMatrix kronecker(const SparseMatrix& outer, const SparseMatrix& inner) {
  SparseMatrix product{.columns = outer.columns * inner.columns};
  for (Index i = 0; i < outer.rows(); ++i) {
    for (Index j = 0; j < inner.rows(); ++j) {
      for (Index e = outer.start[i]; e < outer.start[i + 1]; ++e) {
        for (Index f = inner.start[j]; f < inner.start[j + 1]; ++f) {
          product.add(outer.column[e] * inner.columns + inner.column[f], outer.value[e] * inner.value[f]);
        }
      }
      product.end_row();
    }
  }
  return product;
}

Block structured_block(Structure structure, SparseMatrix constraints) {
  Block block{.pattern = std::move(structure.matrix), .pins = std::move(structure.pins)};
  block.rank = block.size() - count(block.pins);
  block.proper = constraints.rows() == count(block.pins);
  block.constraints = std::move(constraints);
  block.constraints.columns = block.size();
  block.precision = constant_precision(block.pattern.value);
  block.log_normaliser = [value = gaussian_normaliser(structure.log_determinant, block.rank)](Theta) { return value; };
  return block;
}

Block independent_block(Index size, bool sums_to_zero) {
  Block block = structured_block({.matrix = SparseMatrix::identity(size)});
  if (sums_to_zero) {
    block.constraints = overall_sum(size);
    block.rank = size - 1;
    block.log_normaliser = [value = gaussian_normaliser(0, block.rank)](Theta) { return value; };
  }
  return block;
}

Block with_sd(Block block, Index sd) {
  block.scale = sd;
  return divided_by(std::move(block), sd, [sd](Theta theta) { return square(theta[sd]); });
}

Block with_variance(Block block, Index hyperparameter, double (*variance)(double)) {
  return divided_by(std::move(block), hyperparameter, [=](Theta theta) { return variance(theta[hyperparameter]); });
}

Block side_by_side(std::span<const Block> blocks) {
  Block all;
  for (const Block& block : blocks) {
    const Index first = all.size();
    append_shifted(all.pattern, block.pattern, first);
    append_shifted(all.constraints, block.constraints, first);
    for (const Index pin : block.pins) all.pins.push_back(first + pin);
    all.rank += block.rank;
    all.proper = all.proper && block.proper;
    depend_on(all, block.depends_on);
  }
  all.pattern.columns = all.constraints.columns = all.size();
  const auto parts = std::make_shared<const std::vector<Block>>(blocks.begin(), blocks.end());
  all.precision = [parts](Theta theta, Span values) {
    for (const Block& part : *parts) {
      part.precision(theta, values.first(part.pattern.entries()));
      values = values.subspan(part.pattern.entries());
    }
  };
  all.log_normaliser = [parts](Theta theta) {
    double sum = 0;
    for (const Block& part : *parts) sum += part.log_normaliser(theta);
    return sum;
  };
  return all;
}

Block kronecker(const Block& outer, const Block& inner) {
  KroneckerPattern pattern = kronecker_pattern(outer.pattern, inner.pattern);
  Block product{.pattern = std::move(pattern.lower),
                .constraints = kronecker(outer.constraints, SparseMatrix::identity(inner.size())),
                .pins = kronecker_pins(outer, inner),
                .rank = outer.rank * inner.rank,
                .depends_on = outer.depends_on,
                .proper = outer.proper && inner.proper,
                .inner_size = outer.inner_size * inner.size()};
  product.constraints.columns = product.size();
  depend_on(product, inner.depends_on);

  product.precision = [factors = std::move(pattern.factors), fill_outer = outer.precision, fill_inner = inner.precision,
                       outer_entries = outer.pattern.entries(),
                       inner_entries = inner.pattern.entries()](Theta theta, Span values) {
    Vector left(outer_entries);
    Vector right(inner_entries);
    fill_outer(theta, left);
    fill_inner(theta, right);
    for (Index e = 0; e < count(factors); ++e) values[e] = left[factors[e].first] * right[factors[e].second];
  };
  // Each eigenvalue of one factor is repeated for each of the other; that counts the 2π twice.
  product.log_normaliser = [left = outer.log_normaliser, right = inner.log_normaliser, left_rank = outer.rank,
                            right_rank = inner.rank](Theta theta) {
    return right_rank * left(theta) + left_rank * right(theta) - gaussian_normaliser(0, left_rank * right_rank);
  };
  return product;
}

}  // namespace lapwing::model
