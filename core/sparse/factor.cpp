#include "core/sparse/factor.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <numeric>

#include "core/memo.hpp"
#include "core/sparse/kernels.hpp"
#include "core/sparse/ordering.hpp"

namespace lapwing::core {
namespace {

std::vector<Index> index_range(Index first, Index length) {
  std::vector<Index> range(length);
  std::iota(range.begin(), range.end(), first);
  return range;
}

std::vector<Index> order_with_border(const SparseMatrix& lower, Index border, Memo* memo) {
  std::vector<Index> order = fill_reducing_order(lower, lower.rows() - border, memo);
  while (count(order) < lower.rows()) order.push_back(count(order));
  return order;
}

}  // namespace

Analysis::Analysis(const SparseMatrix& lower, Index border, Index multipliers, Memo* memo)
    : Analysis(lower, order_with_border(lower, border, memo), index_range(lower.rows() - border, multipliers), memo) {}

Analysis::Analysis(const SparseMatrix& lower, std::span<const Index> order, std::span<const Index> multipliers,
                   Memo* memo) {
  const auto make = [&] { return make_schedule(lower, order, multipliers); };
  schedule_ = memo == nullptr ? std::make_shared<const Schedule>(make())
                              : memo->get<Schedule>(
                                    "schedule " + fingerprint({lower.start, lower.column, order, multipliers}), make);
}

Index Analysis::size() const { return schedule_->size(); }
Index Analysis::slots() const { return schedule_->slots; }
const std::vector<Index>& Analysis::entry_slots() const { return schedule_->entry_slots; }
const std::vector<Index>& Analysis::order() const { return schedule_->order; }
int Analysis::best_lanes(const SparseTuning& tuning) const {
  return !tuning.cholmod && flops() <= tuning.most_flops_for_lanes ? wide : 1;
}
double Analysis::flops() const { return schedule_->flops; }

Index Analysis::slot(Index i, Index j) const {
  const auto [column, row] = std::minmax(schedule_->position[i], schedule_->position[j]);
  return schedule_->slot(row, column);
}

std::size_t scratch_size(const Analysis::Schedule& schedule) {
  constexpr std::size_t row_padding = 24;
  constexpr std::size_t column_padding = 7;
  std::size_t size = 0;
  for (const Supernode& node : schedule.supernodes) {
    const std::size_t copy = (node.height + row_padding) * (node.width + column_padding);
    if (is_blocked(node)) size = std::max(size, std::size_t{gathered_side} * gathered_side + 2 * copy);
  }
  return size;
}

FactorArrays::FactorArrays(const Analysis::Schedule& schedule, int lanes, bool by_cholmod)
    : schedule(&schedule),
      lanes(lanes),
      values(schedule.slots, lanes),
      reciprocals(schedule.size(), lanes),
      roots(schedule.size(), lanes),
      scratch(lanes == 1 ? scratch_size(schedule) : 0),
      cholmod(by_cholmod && lanes == 1 ? std::make_unique<CholmodElimination>(schedule) : nullptr) {}

double log_product(View x, int lanes, int lane) {
  // One logarithm for the whole product, whose exponent is set aside whenever it grows large.
  double product = 1;
  double exponents = 0;
  const std::size_t step = lanes;
  for (std::size_t i = lane; i < x.size(); i += 2 * step) {
    product *= std::abs(x[i] * (i + step < x.size() ? x[i + step] : 1));
    if (product < 1e-100 || product > 1e100) {
      int exponent = 0;
      product = std::frexp(product, &exponent);
      exponents += exponent;
    }
  }
  return std::log(product) + exponents * std::numbers::ln2;
}

struct Factor::State {
  Analysis analysis;
  FactorArrays arrays;
  AlignedArray ordered;
  AlignedArray inverse;
};

Factor::Factor(Analysis analysis, int lanes, const SparseTuning& tuning) {
  const Analysis::Schedule& schedule = analysis.schedule();
  state_ = std::make_unique<State>(State{
      std::move(analysis), FactorArrays(schedule, lanes, tuning.cholmod), AlignedArray(schedule.size(), lanes), {}});
}
Factor::Factor(Factor&& other) noexcept = default;
Factor& Factor::operator=(Factor&& other) noexcept = default;
Factor::~Factor() = default;

int Factor::lanes() const { return state_->arrays.lanes; }
Span Factor::values() { return state_->arrays.values.span(); }
LaneSet Factor::factor() { return eliminate(state_->arrays); }
View Factor::inverse() const { return state_->inverse.span(); }

LaneSet Factor::factor(View entries) {
  const Span slots = values();
  std::fill(slots.begin(), slots.end(), 0);
  const double* entry = entries.data();
  if (lanes() == 1) {
    for (const Index slot : state_->analysis.entry_slots()) slots[slot] = *entry++;
  } else {
    for (const std::size_t slot : state_->analysis.entry_slots()) {
      std::memcpy(&slots[slot * wide], entry, wide * sizeof(double));
      entry += wide;
    }
  }
  return factor();
}

double Factor::log_determinant(int lane) const {
  return -log_product(state_->arrays.reciprocals.span(), lanes(), lane);
}

void Factor::solve(Span x) {
  const std::vector<Index>& order = state_->analysis.order();
  const AlignedArray& ordered = state_->ordered;
  const std::size_t width = lanes();
  for (std::size_t k = 0; k < order.size(); ++k) {
    for (std::size_t lane = 0; lane < width; ++lane) ordered[k * width + lane] = x[order[k] * width + lane];
  }
  substitute_forward(state_->arrays, ordered.data());
  substitute_backward(state_->arrays, ordered.data());
  for (std::size_t k = 0; k < order.size(); ++k) {
    for (std::size_t lane = 0; lane < width; ++lane) x[order[k] * width + lane] = ordered[k * width + lane];
  }
}

void Factor::invert() {
  if (state_->inverse.empty()) state_->inverse = AlignedArray(state_->analysis.slots(), lanes());
  select_inverse(state_->arrays, state_->inverse.data());
}

}  // namespace lapwing::core
