#include "synthetic.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

namespace lapwing::testing {
namespace {

using Curve = std::function<double(double)>;

class FormulaPrior : public core::Prior {
 public:
  FormulaPrior(double low, double high, Tails tails, Curve log_density, Curve to_probit = {}, Curve from_probit = {})
      : low_(low),
        high_(high),
        tails_(tails),
        log_density_(std::move(log_density)),
        to_probit_(std::move(to_probit)),
        from_probit_(std::move(from_probit)) {}

  std::string text() const override { return {}; }
  double low() const override { return low_; }
  double high() const override { return high_; }
  double log_density(double value) const override { return log_density_(value); }
  bool proper() const override { return static_cast<bool>(to_probit_); }
  double to_probit(double value) const override { return to_probit_(value); }
  double from_probit(double probit) const override { return from_probit_(probit); }
  Tails tails() const override { return tails_; }

 private:
  double low_, high_;
  Tails tails_;
  Curve log_density_, to_probit_, from_probit_;
};

double probit_of_exponential(double x) { return x < 1 ? core::probit(-std::expm1(-x)) : -core::probit(std::exp(-x)); }
double exponential_at(double z) { return z < 0 ? -std::log1p(-core::normal_cdf(z)) : -std::log(core::normal_cdf(-z)); }
double nothing(double /*value*/) { return 0; }

core::Hyperparameter with_prior(const FormulaPrior& prior, bool is_sd, double start) {
  return {.is_sd = is_sd, .prior = std::make_shared<FormulaPrior>(prior), .start = start, .tails = prior.tails()};
}

}  // namespace

core::Hyperparameter flat_on_the_line(double start) {
  return with_prior({-infinity, infinity, {}, nothing}, false, start);
}

core::Hyperparameter flat_sd() { return with_prior({0, infinity, {0, 0}, nothing}, true, 0.3); }

core::Hyperparameter exponential_sd(double rate) {
  return with_prior({0,
                     infinity,
                     {0, infinity},
                     [=](double sd) { return std::log(rate) - rate * sd; },
                     [=](double sd) { return probit_of_exponential(rate * sd); },
                     [=](double z) { return exponential_at(z) / rate; }},
                    true, 0.3);
}

core::Hyperparameter exponential_precision(double rate) {
  return with_prior({0,
                     infinity,
                     {infinity, 3},
                     [=](double sd) { return std::log(2 * rate / std::pow(sd, 3)) - rate / square(sd); },
                     [=](double sd) { return -probit_of_exponential(rate / square(sd)); },
                     [=](double z) { return std::sqrt(rate / exponential_at(-z)); }},
                    true, 0.3);
}

core::Hyperparameter uniform(double low, double high) {
  return with_prior({low,
                     high,
                     {0, infinity},
                     [=](double) { return -std::log(high - low); },
                     [=](double value) { return core::probit((value - low) / (high - low)); },
                     [=](double z) { return low + (high - low) * core::normal_cdf(z); }},
                    false, (low + high) / 2);
}

core::Problem problem_of(std::vector<core::Hyperparameter> hyperparameters) {
  core::Problem problem{.hyperparameters = std::move(hyperparameters)};
  for (Index k = 0; k < count(problem.hyperparameters); ++k) problem.hyperparameters[k].name = "h" + std::to_string(k);
  return problem;
}

std::vector<grid::Evaluation> FormulaSurface::evaluate(std::span<const grid::Probe> probes) {
  const Index earlier = count(asked);
  std::vector<grid::Evaluation> heights;
  for (const grid::Probe& probe : probes) {
    double total = 0;
    for (const auto& [id, weight] : probe.blend) {
      if (id < 0 || id >= earlier) throw std::logic_error("a blend names a point of its own batch");
      total += weight;
    }
    if (!probe.blend.empty() && std::abs(total - 1) > 1e-9) throw std::logic_error("a blend does not sum to 1");
    grid::Evaluation height{.id = count(asked), .log_evidence = log_evidence_(probe.theta), .converged = converges};
    for (const auto& [below, above] : probe.differences)
      height.differences.push_back(log_evidence_(above) - log_evidence_(below));
    if (witness_mean) {
      height.witness_means = {witness_mean(probe.theta)};
      height.witness_sds = {witness_sd(probe.theta)};
    }
    heights.push_back(std::move(height));
    asked.push_back(probe);
  }
  return heights;
}

BruteForce::BruteForce(const core::Problem& problem, const Function& log_evidence, double low, double high, int size) {
  const double step = (high - low) / size;
  // A value and the log of the width of its cell.
  const auto cell = [&](Index k, int i) -> std::pair<double, double> {
    const core::Prior& prior = *problem.hyperparameters[k].prior;
    const double x = low + (i + 0.5) * step;
    if (prior.low() == -infinity) return {x, std::log(step)};
    if (prior.high() == infinity) return {std::exp(x), x + std::log(step)};
    const double logit = 1.5 * (2 * x - low - high);
    const double share = 1 / (1 + std::exp(-logit));
    const double width = prior.high() - prior.low();
    return {prior.low() + width * share, std::log(3 * step * width * share * (1 - share))};
  };
  for (int i = 0; i < size * size; ++i) {
    const auto [first, first_width] = cell(0, i / size);
    const auto [second, second_width] = cell(1, i % size);
    const Vector theta{first, second};
    const double mass = std::exp(log_evidence(theta) + problem.log_prior(theta) + first_width + second_width);
    if (!(mass > 1e-30)) continue;
    thetas.push_back(theta);
    masses.push_back(mass);
  }
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  for (double& mass : masses) mass /= total;
  log_integral = std::log(total);
}

double BruteForce::expectation(const Function& of) const {
  double sum = 0;
  for (Index i = 0; i < count(masses); ++i) sum += masses[i] * of(thetas[i]);
  return sum;
}

std::function<double(double)> BruteForce::cdf(Index k) const {
  std::map<double, double> by_value;
  for (Index i = 0; i < count(masses); ++i) by_value[thetas[i][k]] += masses[i];
  Vector values;
  Vector cells{0};
  for (const auto& [value, mass] : by_value) {
    values.push_back(value);
    cells.push_back(mass);
  }
  cells.push_back(0);
  Vector probits;  // at each value, with the Euler-Maclaurin correction
  double below = 0;
  for (Index i = 1; i <= count(values); below += cells[i++]) {
    probits.push_back(
        core::probit(std::clamp(below + cells[i] / 2 - (cells[i + 1] - cells[i - 1]) / 24, 1e-12, 1 - 1e-12)));
  }
  return [=](double value) {
    const auto above = static_cast<Index>(std::upper_bound(values.begin(), values.end(), value) - values.begin());
    const Index i = std::clamp(above, 1, count(values) - 1);
    return core::normal_cdf(
        std::lerp(probits[i - 1], probits[i], (value - values[i - 1]) / (values[i] - values[i - 1])));
  };
}

double worst_error(const Marginal& marginal, const std::function<double(double)>& cdf) {
  double worst = 0;
  for (const double p : {0.001, 0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995, 0.999}) {
    const double error = std::abs(core::probit(cdf(marginal.quantile(p))) - core::probit(p));
    if (std::isnan(error)) return infinity;
    worst = std::max(worst, error);
  }
  return worst;
}

bool warns_of(const grid::Integral& integral, std::string_view words) {
  return std::any_of(integral.warnings.begin(), integral.warnings.end(),
                     [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

}  // namespace lapwing::testing
