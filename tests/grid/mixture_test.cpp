#include "grid/latent/mixture.hpp"
#include "grid/tuning.hpp"

#include <catch2/catch.hpp>

#include "core/normal.hpp"
#include "core/random.hpp"

namespace lapwing::grid {

TEST_CASE("a mixture of Gaussians keeps its quantiles, with narrow components and gaps too") {
  core::Random random(1);
  Mixture mixture(Tuning().mixing_error);
  for (int trial = 0; trial < 200; ++trial) {
    const double variety = std::exp(-3 + 3.5 * trial / 200);
    std::vector<float> weight(component_padding);
    std::vector<float> mean(component_padding);
    std::vector<float> sd(component_padding);
    const std::vector<float> none(component_padding);
    float total = 0;
    for (core::Index g = 0; g < component_padding; ++g) {
      total += weight[g] = static_cast<float>(random.gamma(1));
      mean[g] = static_cast<float>(2 * variety * random.normal());
      sd[g] = static_cast<float>(std::exp(variety * random.normal()));
    }
    for (float& each : weight) each /= total;
    const Components components{0, weight, mean, sd, none, none};
    const Marginal marginal = mixture.marginal(components, overview_of(components), {}, {});

    for (const double p : {0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999}) {
      const double x = marginal.quantile(p);
      double below = 0;
      for (core::Index g = 0; g < component_padding; ++g) below += weight[g] * core::normal_cdf((x - mean[g]) / sd[g]);
      CAPTURE(trial, p);
      CHECK(core::probit(below) == Approx(core::probit(p)).epsilon(0).margin(0.03));
    }
  }
}

}  // namespace lapwing::grid
