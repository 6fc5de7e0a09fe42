#include "validate/compare/samples.hpp"

#include "core/strings.hpp"

namespace lapwing::validate {
namespace {

using RowNumbers = std::vector<std::size_t>;

constexpr std::size_t most_samples = 500;

bool names_chain(std::string_view column) { return is_one_of(lower_case(column), {"chain", ".chain"}); }

bool names_counter(std::string_view column) {
  return names_chain(column) || is_one_of(lower_case(column), {"", "draw", ".draw", "iteration", ".iteration", "iter"});
}

/// The k of `fitted[k]`.
std::optional<double> field_row(std::string_view column) {
  if (!column.starts_with("fitted[") || !column.ends_with(']')) return {};
  return parse_number(column.substr(7, column.size() - 8));
}

Vector finite_draws(const Table& draws, const Column& column, const RowNumbers& rows) {
  Vector values;
  for (const std::size_t row : rows) {
    values.push_back(column.numbers()[row]);
    if (std::isfinite(values.back())) continue;
    throw InputError(fmt::format("{}: `{}` is not a finite number; mend it, or compare other parameters",
                                 draws.where(row), column.name()));
  }
  return values;
}

Table draws_of(const Source& source) {
  if (!source.draws.columns().empty()) return source.draws;
  if (!source.fit) throw InputError(fmt::format("`{}` has neither draws nor a fit; give it one", source.label));
  const Result& result = source.fit->result();
  return result.record["method"]["name"].text() == name_of(Method::mcmc) ? result.table("draws") : Table();
}

/// Also marks in `used` the renames that applied.
Table renamed(const Table& draws, const CompareOptions& options, std::vector<bool>& used) {
  std::vector<Column> columns = draws.columns();
  bool changed = false;
  for (Column& column : columns) {
    for (std::size_t k = 0; k < options.renames.size(); ++k) {
      if (column.name() != options.renames[k].first) continue;
      column = column.renamed(options.renames[k].second);
      changed = used[k] = true;
      break;
    }
  }
  if (!changed) return draws;
  Table table(std::move(columns));
  table.set_source(draws.source());
  return table;
}

/// The rows of each chain, in the order in which the chains first appear.
std::vector<RowNumbers> chains_in(const Table& draws) {
  const auto& columns = draws.columns();
  const auto column =
      std::find_if(columns.begin(), columns.end(), [](const Column& c) { return names_chain(c.name()); });
  std::vector<std::string> labels;
  std::vector<RowNumbers> chains(1);
  for (std::size_t row = 0; row < draws.rows(); ++row) {
    const std::string label = column == columns.end() ? "" : column->text(row);
    const std::size_t chain = position_of(labels, label);
    if (chain == labels.size()) labels.push_back(label);
    chains.resize(labels.size());
    chains[chain].push_back(row);
  }
  return chains;
}

void discard_starts(Sample& sample, const CompareOptions& options) {
  const std::size_t needed = options.discard + 2 * static_cast<std::size_t>(options.split.value_or(1));
  for (RowNumbers& chain : sample.chains) {
    if (chain.size() < needed) {
      throw InputError(fmt::format("a chain of `{}` has {}, and needs {}; draw more, or lower `discard` or `split`",
                                   sample.label, counted(chain.size(), "draw"), needed));
    }
    chain.erase(chain.begin(), chain.begin() + options.discard);
  }
}

void add_sub_chains(const Sample& whole, std::size_t pieces, std::vector<Sample>& samples) {
  for (std::size_t chain = 0; chain < whole.chains.size(); ++chain) {
    const RowNumbers& rows = whole.chains[chain];
    for (std::size_t piece = 0; piece < pieces && samples.size() <= most_samples; ++piece) {
      const RowNumbers own(rows.data() + rows.size() * piece / pieces,
                           rows.data() + rows.size() * (piece + 1) / pieces);
      const std::string suffix = pieces == 1 ? "" : fmt::format(".{}", piece + 1);
      samples.push_back({fmt::format("{}:{}{}", whole.label, chain + 1, suffix), whole.draws, {own}});
    }
  }
}

void require_comparable(const std::vector<Sample>& samples) {
  if (samples.size() < 2) throw InputError("a comparison needs two sources; give another, or cut one with `split`");
  if (samples.size() > most_samples) {
    throw InputError(fmt::format("a comparison takes at most {} sources; give fewer, or lower `split`", most_samples));
  }
  for (auto sample = samples.begin(); sample != samples.end(); ++sample) {
    if (std::any_of(samples.begin(), sample, [&](const Sample& other) { return other.label == sample->label; })) {
      throw InputError(fmt::format("two sources are called `{}`; give each once, under its own label", sample->label));
    }
  }
}

}  // namespace

std::vector<std::string> Sample::parameters() const {
  std::vector<std::string> names;
  for (const Column& column : draws.columns()) {
    if (!names_counter(column.name()) && !field_row(column.name())) names.push_back(column.name());
  }
  if (!chains.empty()) return names;
  const Column& column = fit->result().table("parameters")["name"];
  for (std::size_t row = 0; row < column.size(); ++row) {
    const Marginal& marginal = fit->parameter(column.text(row));
    if (marginal.quantile(0.01) < marginal.quantile(0.99)) names.push_back(column.text(row));
  }
  return names;
}

Distribution Sample::distribution(const std::string& parameter) const {
  if (chains.empty()) return Distribution(fit->parameter(parameter));
  return Distribution(
      mapped(chains, [&](const RowNumbers& rows) { return finite_draws(draws, draws[parameter], rows); }));
}

std::vector<std::pair<double, double>> Sample::field() const {
  std::vector<std::pair<double, double>> means;
  for (const Column& column : draws.columns()) {
    const std::optional<double> row = field_row(column.name());
    if (!row) continue;
    double sum = 0;
    double size = 0;
    for (const RowNumbers& rows : chains) {
      const Vector values = finite_draws(draws, column, rows);
      sum = std::accumulate(values.begin(), values.end(), sum);
      size += count(values);
    }
    means.emplace_back(*row, sum / size);
  }
  std::sort(means.begin(), means.end());
  if (!means.empty() || fit == nullptr) return means;
  const View fitted = fit->result().table("fitted")["mean"].numbers();
  for (Index row = 0; row < count(fitted); ++row) {
    if (std::isfinite(fitted[row])) means.emplace_back(row + 1, fitted[row]);
  }
  return means;
}

std::vector<Sample> samples_of(const std::vector<Source>& sources, const CompareOptions& options) {
  if (options.split.value_or(1) < 1)
    throw InputError(fmt::format("`split` is {}; it must be at least 1", *options.split));
  if (options.discard < 0) throw InputError(fmt::format("`discard` is {}; it must be at least 0", options.discard));
  std::vector<Sample> samples;
  std::vector<bool> used(options.renames.size());
  bool has_draws = false;
  for (const Source& source : sources) {
    Sample sample{source.label, renamed(draws_of(source), options, used), {}, source.fit ? &*source.fit : nullptr};
    if (!sample.draws.columns().empty()) sample.chains = chains_in(sample.draws);
    has_draws = has_draws || !sample.chains.empty();
    discard_starts(sample, options);
    if (options.split && !sample.chains.empty()) {
      add_sub_chains(sample, *options.split, samples);
    } else {
      samples.push_back(std::move(sample));
    }
  }
  if (!has_draws && (options.split || options.discard > 0)) {
    throw InputError(
        fmt::format("`{}` has no effect, as no source has draws; leave it out", options.split ? "split" : "discard"));
  }
  if (const auto idle = std::find(used.begin(), used.end(), false); idle != used.end()) {
    throw InputError(fmt::format("no draws have a column `{}` to rename; check its spelling",
                                 options.renames[idle - used.begin()].first));
  }
  require_comparable(samples);
  return samples;
}

}  // namespace lapwing::validate
