#pragma once

#include "lapwing/learn.hpp"
#include "lapwing/moran.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/read.hpp"
#include "options/option.hpp"

namespace lapwing {
struct CheckOptions;
struct DeriveOptions;
struct HotSpotOptions;
struct MergeOptions;
struct MonteCarloOptions;
}  // namespace lapwing

namespace lapwing::options {

/// The options of each struct, pointing into it. Those of a struct within it are apart.
Group table(TableOptions& reader);
Group table(GraphOptions& graph);
Group table(MapOptions& map);
Group table(ContiguityOptions& contiguity);
Group table(ModelOptions& model);
Group table(FitOptions& fit);
Group table(McmcOptions& mcmc);
Group table(SummaryOptions& summary);
Group table(CheckOptions& check);
Group table(LearnOptions& learn);
Group table(MoranOptions& moran);
Group table(DeriveOptions& derive);
Group table(MonteCarloOptions& monte_carlo);
Group table(HotSpotOptions& hot_spots);
Group table(MergeOptions& merge);
Group running(int& threads, std::uint64_t& seed);

/// Every group of a fit's options: method, MCMC, summaries and running.
std::vector<Group> tables(FitOptions& fit);

/// The struct, with what the source gives.
template <class Struct>
Struct read(Source& source, Struct settings = {}) {
  if constexpr (std::is_same_v<Struct, FitOptions>) {
    for (const Group& group : tables(settings)) read(source, group);
  } else {
    read(source, table(settings));
  }
  return settings;
}

/// Throws InputError for an option that is out of range, or has no effect on the method or, if it is known, on the
/// problem. An option counts as given if the `source` has it or, without one, if it differs from its default.
void validate(FitOptions fit, const core::Problem* problem = nullptr, const Source* source = nullptr);

/// The columns that a face needs before it can build a model. Each is empty if the formula has none.
struct FormulaColumns {
  std::string area;  ///< By which the first spatial term indexes its areas.
  Texts response;
};
FormulaColumns columns_of(const std::string& formula);

/// Whether an option of some latent term has this value, as `graph=regions` has `regions`.
bool names(const std::string& formula, const std::string& value);

/// The functions that are latent terms, for a face that evaluates the others itself.
Texts latent_terms();

}  // namespace lapwing::options
