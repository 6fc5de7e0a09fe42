#include "model/terms/autoregression.hpp"

#include <array>
#include <complex>
#include <numbers>

#include "model/terms/temporal.hpp"

namespace lapwing::model {
namespace {

/// A level is `last` times the one before it, plus `earlier` times the one before that, plus noise.
struct Transition {
  double last = 0;
  double earlier = 0;
  double variance = 1;
};

/// An autoregression on a line, by the transition into each level.
struct Recursion {
  Vector steps;
  std::vector<Index> partials;  // Its partial autocorrelations in θ.
  bool stationary = true;

  Index size() const { return count(steps) + 1; }
  Index order() const { return count(partials); }

  Transition steady(Theta theta) const {
    const double first = theta[partials[0]];
    const double second = order() == 2 ? theta[partials[1]] : 0;
    return {first * (1 - second), second, stationary ? (1 - first) * (1 + first) * (1 - second) * (1 + second) : 1};
  }

  Transition into(Theta theta, Index time) const {
    if (time == 0 || (time < order() && !stationary)) return {};
    const double rho = theta[partials[0]];
    const double forgotten_in_one = (1 - rho) * (1 + rho);
    if (time < order()) return {rho, 0, forgotten_in_one};
    const double length = steps[time - 1];
    if (length == 1) return steady(theta);
    const double forgotten = -std::expm1(2 * length * std::log(std::abs(rho)));
    if (stationary) return {std::pow(rho, length), 0, forgotten};
    return {std::pow(rho, length), 0, forgotten_in_one > 0 ? forgotten / forgotten_in_one : length};
  }

  double variance_of_sum(Theta theta) const {
    double variance = 0;
    double from_last = 0;  // What a unit added at this time adds to the sum of later levels, and at the time before.
    double from_earlier = 0;
    for (Index time = size() - 1; time >= 0; --time) {
      const Transition step = into(theta, time);
      const double reach = 1 + from_last;
      variance += step.variance * square(reach);
      from_last = from_earlier + step.last * reach;
      from_earlier = step.earlier * reach;
    }
    return variance;
  }
};

Block line_block(const Recursion& process) {
  const Index size = process.size();
  Block block{
      .pattern = {.columns = size}, .constraints = {.columns = size}, .rank = size, .depends_on = process.partials};
  for (Index time = 0; time < size; ++time) {
    for (Index other = std::max(time - process.order(), 0); other <= time; ++other) block.pattern.add(other, 0);
    block.pattern.end_row();
  }
  block.precision = [process, start = block.pattern.start](Theta theta, Span values) {
    std::ranges::fill(values, 0.0);
    for (Index time = 0; time < process.size(); ++time) {
      const Transition step = process.into(theta, time);
      const std::array residual{1.0, -step.last, -step.earlier};
      for (Index i = 0, lags = std::min(time, process.order()); i <= lags; ++i) {
        for (Index j = i; j <= lags; ++j)
          values[start[time - i + 1] - 1 - (j - i)] += residual.at(i) * residual.at(j) / step.variance;
      }
    }
  };
  block.log_normaliser = [process](Theta theta) {
    double log_determinant = 0;
    for (Index time = 1; time < process.size(); ++time) log_determinant -= std::log(process.into(theta, time).variance);
    return gaussian_normaliser(log_determinant, process.size());
  };
  return block;
}

/// On a ring the precision is circulant, so its eigenvalues are the squared gains of the residuals' filter at the
/// Fourier frequencies (Rue and Held 2005, section 2.6).
struct Ring {
  Recursion process;
  std::vector<std::complex<double>> roots;

  Vector gains(Theta theta) const {
    const Transition step = process.steady(theta);
    return mapped(roots, [&](std::complex<double> z) { return std::norm(1.0 - z * (step.last + step.earlier * z)); });
  }

  /// Of each level, if the residuals have variance 1.
  static double variance(View gains) {
    return std::accumulate(gains.begin(), gains.end(), 0.0, [](double sum, double gain) { return sum + 1 / gain; }) /
           count(gains);
  }
};

Across ring_process(const Recursion& process) {
  const Index size = process.size();
  Ring ring{process};
  std::vector<Entry> lags;
  for (Index time = 0; time < size; ++time) {
    ring.roots.push_back(std::polar(1.0, 2 * std::numbers::pi * time / size));
    for (Index lag = 0; lag <= process.order(); ++lag) {
      const Index other = (time + lag) % size;
      lags.push_back({std::max(time, other), std::min(time, other), static_cast<double>(lag)});
    }
  }
  Block block{.pattern = SparseMatrix::from_entries(size, size, lags),
              .constraints = {.columns = size},
              .rank = size,
              .depends_on = process.partials};
  block.precision = [ring, lag_of = block.pattern.value](Theta theta, Span values) {
    const Transition step = ring.process.steady(theta);
    const std::array band{1 + square(step.last) + square(step.earlier), step.last * (step.earlier - 1), -step.earlier};
    const double variance = Ring::variance(ring.gains(theta));
    for (Index e = 0; e < count(lag_of); ++e) values[e] = variance * band.at(static_cast<std::size_t>(lag_of[e]));
  };
  block.log_normaliser = [ring, size](Theta theta) {
    const Vector gains = ring.gains(theta);
    return gaussian_normaliser(sum_of_logs(gains) + size * std::log(Ring::variance(gains)), size);
  };
  return {.block = std::move(block), .basis = SparseMatrix::identity(size), .variance_of_sum = [ring](Theta theta) {
            const Vector gains = ring.gains(theta);
            return count(gains) / (gains[0] * Ring::variance(gains));
          }};
}

bool are_whole(View steps) {
  return std::ranges::all_of(steps, [](double step) { return step == std::round(step); });
}

bool are_even(View steps) { return std::ranges::count(steps, 1.0) == count(steps); }

std::function<Block(View)> over_other_times(const Recursion& process, bool may_be_negative) {
  return [process, may_be_negative](View steps) {
    if (process.order() == 2 && !are_even(steps))
      throw InputError("a second-order autoregression goes on one step at a time; add rows for the times between");
    if (may_be_negative && !are_whole(steps)) {
      throw InputError(
          "a new time lies a fraction of a step from the others, which an autoregression cannot reach if its "
          "coefficient may be negative; give that a prior from 0 to 1");
    }
    return line_block({Vector(steps.begin(), steps.end()), process.partials, process.stationary});
  };
}

Index add_first_order(TermContext& context, const Layout& times, View steps, const AutoregressionRequest& request) {
  const std::string name = request.stem + request.name;
  if (!are_even(steps)) {
    const double shortest = (times.levels.positions[1] - times.levels.positions[0]) / steps[0];
    context.note(fmt::format(
        "`{}.{}` applies over the shortest step between times, {:g}, and is raised to a power for longer ones{}",
        context.prefix(), name, shortest,
        are_whole(steps) ? "" : "; some powers are fractional, so it cannot be negative"));
  }
  return add_uniform(context, name, are_whole(steps) ? request.low : 0, 1, 0.5);
}

/// Any partial autocorrelations in (−1, 1) make it stationary (Barndorff-Nielsen and Schou 1973).
std::vector<Index> add_second_order(TermContext& context, const std::string& stem) {
  const Index first = add_uniform(context, stem + "pacf1", -1, 1, 0.5);
  const Index second = add_uniform(context, stem + "pacf2", -1, 1, 0);
  if (!fixed_value(context, first) || !fixed_value(context, second)) {
    context.problem().derived.push_back({fmt::format("{}.{}phi1", context.prefix(), stem),
                                         [=](Theta theta) { return theta[first] * (1 - theta[second]); }, -2, 2});
  }
  return {first, second};
}

void check_times(const TermContext& context, const Layout& times, const AutoregressionRequest& request) {
  const bool is_ring = times.closing_step > 0;
  const Vector steps = relative_steps(times);
  if ((is_ring || request.order == 2) && !are_even(steps)) {
    const Index gap = static_cast<Index>(std::ranges::max_element(steps) - steps.begin());
    refuse(context, fmt::format("its times must be evenly spaced, but the step after `{}` is longer than others; add "
                                "rows with an empty response for the times that are missing, or use `bins=`",
                                times.levels.labels[gap]));
  }
  if (is_ring && !request.stationary) refuse(context, "a ring has no start, so it must be stationary");
  if (is_ring && times.size() <= 2 * request.order)
    refuse(context, fmt::format("on a ring it needs at least {} different times", 2 * request.order + 1));
}

}  // namespace

Across autoregression(TermContext& context, const Layout& times, const AutoregressionRequest& request) {
  check_times(context, times, request);
  Recursion process{.steps = relative_steps(times), .stationary = request.stationary};
  process.steps.resize(times.size() - 1);
  process.partials = request.order == 2 ? add_second_order(context, request.stem)
                                        : std::vector{add_first_order(context, times, process.steps, request)};
  for (const Index partial : process.partials) {
    if (!request.stationary || std::abs(fixed_value(context, partial).value_or(0)) != 1) continue;
    refuse(context, fmt::format("with `{}` fixed at 1 or -1 the first levels decide all the others; for a random walk "
                                "use `rw{}`",
                                context.problem().hyperparameters[partial].name, request.order));
  }
  if (times.closing_step > 0) return ring_process(process);
  const Hyperparameter& first = context.problem().hyperparameters[process.partials[0]];
  const bool may_be_negative = (first.fixed ? *first.fixed : first.prior->low()) < 0;
  return {.block = line_block(process),
          .basis = SparseMatrix::identity(times.size()),
          .in_time = times.is_open() ? over_other_times(process, may_be_negative) : nullptr,
          .variance_of_sum = [process](Theta theta) { return process.variance_of_sum(theta); }};
}

}  // namespace lapwing::model
