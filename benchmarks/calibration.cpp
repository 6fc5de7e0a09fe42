// With every parameter drawn from a proper prior, a right posterior's intervals cover at exactly their nominal rates.
// Usage: calibration [REPLICATES]. It fails if any coverage is over 3.5 standard errors out.

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"
#include "lapwing/study.hpp"

int main(int argc, char** argv) try {
  const lapwing::Study plan{
      .scenario = {.formula = "y ~ x + offset(log(expected)) + bym2(id)",
                   .graph = lapwing::Graph::lattice(5, 5),
                   .model = {.priors = {"intercept ~ normal(0, 0.5)", "x ~ normal(0, 0.3)", "bym2.sd ~ pc(1.5, 0.01)",
                                        "bym2.phi ~ pc(0.5, 0.5)"}},
                   .columns = {"x ~ normal(0, 1)", "expected ~ uniform(1, 10)"}},
      .arms = {{.name = "nested"}},
      .replicates = argc > 1 ? static_cast<int>(lapwing::core::parse_number(argv[1]).value_or(0)) : 5000,
      .levels = {0.5, 0.9, 0.99}};
  const lapwing::Result result = lapwing::study(plan);
  const lapwing::Table& figures = result.table("study");

  bool calibrated = result.warnings().empty();
  fmt::print("{:<10} {:<20} {:>8} {:>8} {:>6} {:>6}\n", "", "", "nominal", "found", "se", "z");
  for (std::size_t row = 0; row < figures.rows(); ++row) {
    const std::string name = figures["name"].text(row);
    const std::string measure = figures["measure"].text(row);
    if (!measure.starts_with("coverage")) continue;
    const double level = figures["level"].numbers()[row];
    const double found = figures["value"].numbers()[row];
    const double error =
        name == "fitted" ? figures["se"].numbers()[row] : std::sqrt(level * (1 - level) / plan.replicates);
    const double score = (found - level) / error;
    calibrated = calibrated && std::abs(score) < 3.5;
    fmt::print("{:<10} {:<20} {:8.0f} {:8.2f} {:6.2f} {:6.1f}\n", name, measure, 100 * level, 100 * found, 100 * error,
               score);
  }
  const lapwing::Table& arms = result.table("arms");
  fmt::print("{} replicates, {} failures\n", plan.replicates, arms["failures"].text(0));
  return calibrated ? 0 : 1;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
