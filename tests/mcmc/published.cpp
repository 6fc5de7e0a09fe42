#include <catch2/catch.hpp>

#include "lapwing/posterior.hpp"
#include "lapwing/read.hpp"
#include "support/files.hpp"

namespace lapwing {
namespace {

Model germany(const std::string& terms, const std::vector<std::string>& priors) {
  return {"observed ~ offset(log(expected)) + " + terms,
          read_table(testing::shared_path("data/germany_oral/data.csv")),
          read_graph(testing::shared_path("data/germany_oral/graph.gal")),
          {.priors = priors}};
}

/// The 2.5%, 50% and 97.5% quantiles, each within a part of the published interval's width.
void check_quantiles(const Marginal& marginal, double low, double median, double high) {
  CHECK(marginal.quantile(0.025) == Approx(low).margin(0.04 * (high - low)));
  CHECK(marginal.quantile(0.5) == Approx(median).margin(0.04 * (high - low)));
  CHECK(marginal.quantile(0.975) == Approx(high).margin(0.08 * (high - low)));
}

}  // namespace

TEST_CASE("Germany's oral cancer gives the figures of Gerber and Furrer (2015)") {
  if (!testing::has_shared()) return;
  const Model bym = germany("bym(id)", {"bym.spatial.precision ~ gamma(1, 0.5)", "bym.iid.precision ~ gamma(1, 0.01)"});
  const Posterior block = fit(bym, {.method = Method::mcmc, .mcmc = {.draws = 1000}});
  check_quantiles(block.parameter("bym.spatial.precision"), 9.85, 13.4, 18.55);
  check_quantiles(block.parameter("bym.iid.precision"), 94, 206.5, 504.5);

  const Posterior taylor =
      fit(bym, {.method = Method::mcmc, .mcmc = {.sampler = Sampler::gibbs_block, .draws = 500, .warmup = 300}});
  CHECK(taylor.result().record["diagnostics"]["acceptance"]["field"].number() == Approx(0.48).margin(0.05));

  const Posterior leroux =
      fit(germany("0 + leroux(id)", {"leroux.variance ~ flat"}), {.method = Method::mcmc, .mcmc = {.draws = 1000}});
  check_quantiles(leroux.parameter("leroux.precision"), 9.15, 12.15, 16.35);
  CHECK(leroux.parameter("leroux.rho").mean() == Approx(0.972).margin(0.01));
  CHECK(leroux.parameter("leroux.rho").quantile(0.025) == Approx(0.918).margin(0.01));
}

}  // namespace lapwing
