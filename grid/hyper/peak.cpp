#include <cmath>
#include <optional>

#include "core/normal.hpp"
#include "grid/hyper/rough.hpp"
#include "grid/hyper/sobol.hpp"
#include "grid/hyper/summaries.hpp"
#include "grid/integrate.hpp"
#include "lapwing/error.hpp"

namespace lapwing::grid {
namespace {

constexpr double peak_precision = 0.3;  // sds; the last Newton step squares it
constexpr double step_length = 0.25;    // sds
constexpr int gaussian_draws = 4096;

/// Laplace's approximation, with all the weight on one point.
Quadrature gaussian_about(const Explorer& explorer, const Mode& mode, const Dense& root, Index centre) {
  const Index d = explorer.dimension();
  Quadrature result{.weights = Vector(explorer.size())};
  result.weights[centre] = 1;
  result.log_integral = explorer[centre].log_density + 0.5 * d * core::log_two_pi;
  for (const double value : Spectrum(mode.curvature).values) result.log_integral -= 0.5 * std::log(value);
  for (Index k = 0; k < d; ++k) {
    Profile& profile = result.profiles.emplace_back();
    for (int z = -7; z <= 7; ++z) {
      profile.u.push_back(mode.u[k] + z * std::sqrt(mode.covariance(k, k)));
      profile.log_density.push_back(-0.5 * z * z);
    }
  }
  result.draw = [mode, root, d](const DrawVisitor& visit) {
    Sobol sobol(d);
    Vector z(d);
    for (int i = 0; i < (d > 0 ? gaussian_draws : 1); ++i) {
      sobol.next(z);
      for (double& each : z) each = core::probit(each);
      Vector u = times(root, z);
      for (Index k = 0; k < d; ++k) u[k] += mode.u[k];
      visit(u, mode.stratum, 1);
    }
  };
  return result;
}

}  // namespace

Peak find_peak(const core::Problem& problem, Surface& surface, const Monitor& monitor, const Tuning& tuning) {
  Explorer explorer(problem, surface, monitor, core::Coordinate::Scale::plain, tuning);
  std::optional<Partition> partition;
  if (!explorer.rough().empty()) partition.emplace(explorer, peak_precision);
  const Mode mode = partition ? partition->mode() : find_mode(explorer, explorer.start(), 0, peak_precision);

  const Index d = explorer.dimension();
  const Dense root = Spectrum(mode.covariance).power(0.5);
  std::vector<Request> requests(d + 1, {.u = mode.u, .stratum = mode.stratum, .tolerance = 5e-4});
  for (Index j = 0; j < d; ++j) {
    for (Index k = 0; k < d; ++k) requests[j + 1].u[k] += step_length * root(j, k);
  }
  const Index centre = explorer.probe(requests);
  if (!explorer[centre].usable()) throw no_fit_at_the_mode();

  Peak peak;
  Integral& integral = peak.integral;
  integral.points = {{explorer[centre].id, explorer[centre].theta, 1}};
  summarise(explorer, gaussian_about(explorer, mode, root, centre), integral);
  for (Index i = centre + 1; i <= centre + d; ++i) {
    if (explorer[i].usable()) peak.steps.push_back({explorer[i].id, explorer[i].theta, step_length});
  }
  if (partition) {
    const Vector masses = partition->rough_masses();
    integral.log_marginal_likelihood -= std::log(masses[mode.stratum]);
    for (Index k = 0; k < count(explorer.rough()); ++k)
      integral.hyperparameters[explorer.rough()[k]] = partition->marginal(k, masses);
  }
  integral.diagnostics.set("design", "mode").set("points", 1).set("evaluations", explorer.probes());
  if (!mode.converged || !explorer[centre].converged || count(peak.steps) < d) {
    integral.warnings.emplace_back(
        "the search for the mode did not converge, so the estimates may be wrong; use the method `nested`");
  }
  return peak;
}

}  // namespace lapwing::grid
