#include "core/sparse/system.hpp"

#include <algorithm>
#include <utility>

#include "core/problem.hpp"
#include "core/sparse/assembly.hpp"

namespace lapwing::core {

SystemArrays::SystemArrays(const SystemPlan::Layout& layout, int lanes)
    : layout(&layout),
      factor(layout.analysis.schedule(), lanes, layout.by_cholmod),
      prior(count(layout.prior_slots) + count(layout.leaves), lanes),
      stiffnesses(count(layout.pins), lanes),
      leaf_variances(count(layout.leaves), lanes),
      leaf_sds(count(layout.leaves), lanes),
      leaf_gains(count(layout.leaves), lanes),
      leaf_shares(count(layout.leaves), lanes),
      ordered(layout.analysis.size(), lanes) {
  for (std::size_t e = 0; const std::size_t place : layout.constraint_places) {
    std::fill_n(&prior[place * lanes], lanes, layout.constraint_values[e++]);
  }
}

struct System::State {
  SystemPlan plan;
  SystemArrays arrays;
  Vector block_values;
  AlignedArray wide_ordered;
  /// Sweeps over the sites need only the predictors' variances, so these wait until they are asked for.
  bool has_leaf_covariances = false;
  bool has_roots = false;

  template <class Weights>
  LaneSet factor(const Weights& weights) {
    const std::vector<Pin>& pins = arrays.layout->pins;
    const std::size_t width = arrays.factor.lanes;
    for (std::size_t k = 0; k < pins.size() * width; ++k) {
      const double diagonal = arrays.prior[pins[k / width].prior_place * width + k % width];
      arrays.stiffnesses[k] = diagonal > 0 ? diagonal : 1;
    }
    has_roots = false;
    const LaneSet failed = assemble(arrays, weights);
    return failed | eliminate(arrays.factor);
  }

  void need_roots() {
    if (std::exchange(has_roots, true)) return;
    find_roots(arrays.factor);
    find_leaf_sds(arrays);
  }
};

System::System(SystemPlan plan, int lanes) {
  SystemArrays arrays(plan.layout(), lanes);
  Index entries = 0;
  for (const Block& block : plan.problem().blocks) entries = std::max(entries, block.pattern.entries());
  state_ = std::make_unique<State>(State{std::move(plan), std::move(arrays), Vector(entries)});
}
System::System(System&& other) noexcept = default;
System& System::operator=(System&& other) noexcept = default;
System::~System() = default;

int System::lanes() const { return state_->arrays.factor.lanes; }

void System::set_prior(int lane, Theta theta) {
  const Index* place = state_->plan.layout().prior_places.data();
  double* prior = state_->arrays.prior.data() + lane;
  const std::size_t width = lanes();
  for (const Block& block : state_->plan.problem().blocks) {
    if (block.size() == 0) continue;
    const Span values = Span(state_->block_values).first(block.pattern.entries());
    block.precision(theta, values);
    for (const double value : values) prior[*place++ * width] = value;
  }
}

LaneSet System::factor(View site_precisions) { return state_->factor(site_precisions.data()); }
LaneSet System::factor(const SystemPlan::Held& held) { return state_->factor(held); }

SystemPlan::Held SystemPlan::hold(View site_precisions) const {
  Vector by_row;
  by_row.reserve(site_precisions.size());
  for (const Index site : layout_->sites) by_row.push_back(site_precisions[site]);
  Held held;
  for (const Leaf& leaf : layout_->leaves) held.by_leaf.push_back(std::exchange(by_row[leaf.row], 0));
  if (held.by_leaf.size() == by_row.size()) return held;
  held.by_slot.resize(analysis().slots());
  sum_sites(*layout_, by_row, held.by_slot);
  return held;
}

double System::log_determinant(int lane) const {
  const SystemArrays& arrays = state_->arrays;
  const auto log_of = [&](const AlignedArray& array) { return log_product(array.span(), lanes(), lane); };
  return -log_of(arrays.factor.reciprocals) - log_of(arrays.leaf_variances) - log_of(arrays.stiffnesses) -
         arrays.layout->constraint_log_determinant;
}

void System::solve(Span x) {
  const SystemArrays& arrays = state_->arrays;
  gather_right_side(arrays, x.data());
  substitute_forward(arrays.factor, arrays.ordered.data());
  substitute_backward(arrays.factor, arrays.ordered.data());
  scatter_solution(arrays, x.data());
}

void System::solve_wide(Span x) {
  if (lanes() == wide) return solve(x);
  AlignedArray& ordered = state_->wide_ordered;
  if (ordered.empty()) ordered = AlignedArray(state_->plan.analysis().size(), wide);
  core::solve_wide(state_->arrays, x.data(), ordered.data());
}

void System::colour(View noise, Span x) {
  const SystemArrays& arrays = state_->arrays;
  state_->need_roots();
  gather_noise(arrays, noise.data());
  scale_noise(arrays.factor, arrays.ordered.data());
  substitute_backward(arrays.factor, arrays.ordered.data());
  scatter_draw(arrays, noise.data(), x.data());
}

void System::colour_transposed(View x, Span noise) {
  const SystemArrays& arrays = state_->arrays;
  state_->need_roots();
  gather_right_side(arrays, x.data());
  substitute_forward(arrays.factor, arrays.ordered.data());
  scale_noise_transposed(arrays.factor, arrays.ordered.data());
  scatter_noise(arrays, x.data(), noise.data());
}

void System::invert() {
  SystemArrays& arrays = state_->arrays;
  if (arrays.covariances.empty()) arrays.covariances = AlignedArray(arrays.layout->covariance_slots(), lanes());
  select_inverse(arrays.factor, arrays.covariances.data());
  state_->has_leaf_covariances = false;
}

View System::covariances() const {
  const SystemArrays& arrays = state_->arrays;
  if (!state_->has_leaf_covariances && !arrays.covariances.empty()) find_leaf_covariances(arrays);
  state_->has_leaf_covariances = true;
  return arrays.covariances.span();
}

void System::predictor_variances(Span variances) const { find_predictor_variances(state_->arrays, variances.data()); }

void System::predictor_covariances(Span covariances) const {
  find_predictor_covariances(state_->arrays, covariances.data());
}

void System::coefficient_column(Index element, Span column) {
  const SystemArrays& arrays = state_->arrays;
  const Index position = arrays.layout->positions[element];
  const Span ordered = arrays.ordered.span();
  std::fill(column.begin(), column.end(), 0);
  if (position < 0) {
    std::fill_n(&column[static_cast<std::size_t>(element) * lanes()], lanes(), 1);
    return solve(column);
  }
  std::fill(ordered.begin(), ordered.end(), 0);
  std::fill_n(&ordered[static_cast<std::size_t>(position) * lanes()], lanes(), 1);
  substitute_forward(arrays.factor, ordered.data(), position);
  substitute_backward(arrays.factor, ordered.data());
  scatter_solution(arrays, column.data());
}

}  // namespace lapwing::core
