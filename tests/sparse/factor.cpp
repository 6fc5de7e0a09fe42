#include "core/sparse/factor.hpp"

#ifdef LAPWING_CHOLMOD
#include <cholmod.h>
#endif

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "core/memo.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "oracle.hpp"

using namespace lapwing::core;
using namespace lapwing::testing;

namespace {

/// Random links, made positive definite by their diagonal; then dense multipliers, and dense rows with positive pivots.
SparseMatrix random_bordered(Index field, double density, Index border, Index multipliers, Random& random) {
  std::vector<Entry> entries;
  for (Index i = 0; i < field + border; ++i) {
    const bool is_multiplier = i >= field && i < field + multipliers;
    entries.push_back({i, i, is_multiplier ? 0 : 0.1});
    for (Index j = 0; j < std::min(i, field); ++j) {
      if (i < field && random.uniform() > density) continue;
      const double value = random.normal();
      entries.push_back({i, j, value});
      if (!is_multiplier) entries.insert(entries.end(), {{i, i, std::abs(value)}, {j, j, std::abs(value)}});
    }
  }
  return SparseMatrix::from_entries(field + border, field + border, entries);
}

SparseMatrix random_lattice(Index side, Random& random) {
  std::vector<Entry> entries = lattice_laplacian(side, side);
  for (Index i = 0; i < side * side; ++i) entries.push_back({i, i, 0.01 * random.uniform()});
  return SparseMatrix::from_entries(side * side, side * side, entries);
}

/// Lane l holds the matrix times multiples[l].
Factor filled(const Analysis& analysis, const SparseMatrix& lower, const Vector& multiples) {
  const int lanes = count(multiples);
  Factor factor(analysis, lanes);
  const Span values = factor.values();
  std::fill(values.begin(), values.end(), 0);
  for (Index k = 0; k < lower.entries() * lanes; ++k) {
    values[analysis.entry_slots()[k / lanes] * lanes + k % lanes] = lower.value[k / lanes] * multiples[k % lanes];
  }
  return factor;
}

/// The matrix itself is in the last lane.
const std::vector<Vector> lane_multiples = {{1}, {3, 0.5, 7, 1}};

#ifdef LAPWING_CHOLMOD
class Cholmod {
 public:
  explicit Cholmod(SparseMatrix lower) : size_(lower.rows()) {
    cholmod_start(&common_);
    common_.supernodal = CHOLMOD_SIMPLICIAL;
    cholmod_sparse upper{.nrow = size_,
                         .ncol = size_,
                         .nzmax = lower.value.size(),
                         .p = lower.start.data(),
                         .i = lower.column.data(),
                         .x = lower.value.data(),
                         .stype = 1,
                         .itype = CHOLMOD_INT,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE,
                         .sorted = 1,
                         .packed = 1};
    factor_ = cholmod_analyze(&upper, &common_);
    cholmod_factorize(&upper, factor_, &common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_free_factor(&factor_, &common_);
    cholmod_finish(&common_);
  }

  double log_determinant() const {
    double sum = 0;
    for (std::size_t j = 0; j < size_; ++j)
      sum += std::log(static_cast<double*>(factor_->x)[static_cast<int*>(factor_->p)[j]]);
    return sum;
  }

  Vector inverse_column(Index j) {
    Vector column(size_);
    column[j] = 1;
    cholmod_dense right{
        .nrow = size_, .ncol = 1, .nzmax = size_, .d = size_, .x = column.data(), .xtype = CHOLMOD_REAL};
    cholmod_dense* solution = cholmod_solve(CHOLMOD_A, factor_, &right, &common_);
    std::copy_n(static_cast<double*>(solution->x), size_, column.begin());
    cholmod_free_dense(&solution, &common_);
    return column;
  }

 private:
  std::size_t size_;
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};
#endif

/// The error of a column of the inverse in the last lane, both as solved for and as selected.
double column_error(const Analysis& analysis, Factor& factor, Index j, const Vector& expected) {
  const int lanes = factor.lanes();
  Vector solved(expected.size() * lanes);
  solved[j * lanes + lanes - 1] = 1;
  factor.solve(solved);
  WorstError error;
  for (Index i = 0; i < analysis.size(); ++i) {
    error.add(solved[i * lanes + lanes - 1], expected[i]);
    const Index slot = analysis.slot(i, j);
    if (slot >= 0) error.add(factor.inverse()[slot * lanes + lanes - 1], expected[i]);
  }
  return error.value;
}

}  // namespace

TEST_CASE("factors of random bordered matrices match dense algebra") {
  const int seed = GENERATE(range(0, 40));
  CAPTURE(seed);
  Random random(seed);
  const Index field = seed < 6 ? seed : 6 + random.below(130);
  const Index border = random.below(6);
  const Index multipliers = std::min(random.below(border + 1), field / 2);
  const SparseMatrix lower = random_bordered(field, std::pow(random.uniform(), 4), border, multipliers, random);
  Dense inverse = Dense::symmetric(lower);
  const double log_determinant = inverse.invert();
  const Analysis analysis(lower, border, multipliers);
  on_each_target([&] {
    for (const Vector& multiples : lane_multiples) {
      Factor factor = filled(analysis, lower, multiples);
      REQUIRE(factor.factor() == 0);
      factor.invert();
      WorstError error;
      for (int lane = 0; lane < factor.lanes(); ++lane) {
        error.add(factor.log_determinant(lane), log_determinant + lower.rows() * std::log(multiples[lane]));
      }
      for (Index j = 0; j < lower.rows(); ++j) {
        Vector column;
        for (Index i = 0; i < lower.rows(); ++i) column.push_back(inverse.at(i, j));
        error.add(column_error(analysis, factor, j, column), 0);
      }
      CHECK(error.value < 1e-10);
    }
  });
}

#ifdef LAPWING_CHOLMOD
TEST_CASE("large factors match CHOLMOD") {
  Random random(1);
  // The lattice is ordered by dissection, and the random graph has supernodes too tall for the cache.
  const SparseMatrix lower =
      GENERATE(true, false) ? random_lattice(170, random) : random_bordered(900, 0.02, 0, 0, random);
  Cholmod oracle(lower);
  const Analysis analysis(lower);
  on_each_target([&] {
    for (const Vector& multiples : lane_multiples) {
      Factor factor = filled(analysis, lower, multiples);
      REQUIRE(factor.factor() == 0);
      factor.invert();
      CHECK(factor.log_determinant(factor.lanes() - 1) == Approx(oracle.log_determinant()).epsilon(1e-12));
      for (const Index j : {analysis.order().front(), random.below(lower.rows()), analysis.order().back()}) {
        CHECK(column_error(analysis, factor, j, oracle.inverse_column(j)) < 1e-11);
      }
    }
  });
}
#endif

TEST_CASE("a lane that fails is named, and changes no bit of the others") {
  Random random(2);
  const SparseMatrix lower = random_lattice(12, random);
  const Analysis analysis(lower);
  const double bad = GENERATE(-1.0, 0.0, not_a_number, infinity);
  on_each_target([&] {
    CHECK(filled(analysis, lower, {bad}).factor() == 1);
    Factor mixed = filled(analysis, lower, {2, bad, 1, bad});
    Factor sound = filled(analysis, lower, {1, 3, 4, 5});
    CHECK(mixed.factor() == 0b1010);
    CHECK(sound.factor() == 0);
    mixed.invert();
    sound.invert();
    WorstError error;
    for (Index slot = 0; slot < analysis.slots(); ++slot)
      error.add(mixed.inverse()[slot * wide + 2], sound.inverse()[slot * wide]);
    CHECK(error.value == 0);
  });
}

TEST_CASE("an analysis is remembered by its pattern, and does not depend on what other threads do") {
  Random random(3);
  const SparseMatrix small = random_lattice(5, random);
  Memo memo;
  CHECK(&Analysis(small, 0, 0, &memo).schedule() == &Analysis(random_lattice(5, random), 0, 0, &memo).schedule());
  CHECK(&Analysis(small, 0, 0, &memo).schedule() != &Analysis(small, 1, 1, &memo).schedule());

  const SparseMatrix large = random_lattice(170, random);
  std::vector<std::vector<Index>> orders(2);
  parallel_for(2, 2, [&](Index task, int) { orders[task] = Analysis(large).order(); });
  CHECK((orders[0] == orders[1]));
}

TEST_CASE("products with a sparse matrix and its transpose work in every lane") {
  const std::vector<Entry> entries = {{0, 0, 2}, {0, 1, -1}, {2, 1, 3}};
  const SparseMatrix a = SparseMatrix::from_entries(3, 2, entries);
  on_each_target([&] {
    Vector y(3, not_a_number);
    multiply(a, Vector{5, 7}, y);
    CHECK(y == Vector{3, 0, 21});
    y.assign(2, not_a_number);
    multiply_transposed(a, Vector{1, 2, 3}, y);
    CHECK(y == Vector{2, 8});
    y.assign(12, not_a_number);
    multiply(a, Vector{5, 1, 0, 2, 7, 0, 1, 2}, y, wide);
    CHECK(y == Vector{3, 2, -1, 2, 0, 0, 0, 0, 21, 0, 3, 6});
    Vector back(8, not_a_number);
    multiply_transposed(a, y, back, wide);
    CHECK(back == Vector{6, 4, -2, 4, 60, -2, 10, 16});
  });
}
