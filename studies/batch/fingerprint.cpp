#include "studies/batch/fingerprint.hpp"

#include <fmt/core.h>

#include "lapwing/version.hpp"

namespace lapwing::studies {

Fingerprint::Fingerprint() { add(version()); }

Fingerprint& Fingerprint::add(std::string_view text) {
  constexpr std::uint64_t prime = 0x100000001b3;
  for (const char byte : text) hash_ = (hash_ ^ static_cast<unsigned char>(byte)) * prime;
  hash_ = (hash_ ^ (256 + text.size())) * prime;  // Tells "ab", "c" from "a", "bc".
  return *this;
}

Fingerprint& Fingerprint::add(std::span<const double> numbers) {
  return add(std::string_view(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()));
}

Fingerprint& Fingerprint::add(const Table& table) {
  for (const Column& column : table.columns()) {
    add(column.name()).add(column.is_factor() ? "factor" : "").add(column.numbers());
    for (const std::string& level : column.levels()) add(level);
    for (std::size_t row = 0; column.has_text() && row < column.size(); ++row) add(column.text(row));
  }
  return *this;
}

Fingerprint& Fingerprint::add(const Graph& graph) {
  for (int area = 0; area < static_cast<int>(graph.size()); ++area) {
    add(graph.ids()[area]).add(graph.weights(area));
    for (const int neighbour : graph.neighbours(area)) add(neighbour);
  }
  return *this;
}

Fingerprint& Fingerprint::add(const Model& model) {
  const auto& [family, trials, priors, fixed, constraints, borders, prior_only, drop_incomplete] = model.options();
  add(model.formula()).add(model.data()).add(model.graph()).add(name_of(family)).add(trials).add(borders);
  for (const std::string& prior : priors) add(prior);
  for (const auto& [name, value] : fixed) add(name).add(value);
  for (const std::string& constraint : constraints) add(constraint);
  return add(fmt::format("{} {}", prior_only, drop_incomplete));
}

// The bindings fail to compile when an option is added, so that none is forgotten here.
Fingerprint& Fingerprint::add(const FitOptions& options) {
  const auto& [method, correction, summary, grid, mcmc, bootstrap, threads, seed, monitor] = options;
  const auto& [sampler, chains, draws, warmup, thin, blocks, keep_field, init] = mcmc;
  add(name_of(method)).add(name_of(correction)).add(name_of(sampler));
  add(summary.level).add(summary.quantiles).add(summary.exceed).add(grid.step).add(grid.drop.value_or(0));
  for (const auto& [name, values] : init) add(name).add(values);
  return add(fmt::format("{} {} {} {} {} {} {} {}", chains, draws, warmup.value_or(-1), thin, blocks, keep_field,
                         bootstrap, seed));
}

std::string Fingerprint::text() const { return fmt::format("{:016x}", hash_); }

}  // namespace lapwing::studies
