#include "mcmc/gibbs/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "lapwing/error.hpp"
#include "mcmc/gibbs/subspace.hpp"

namespace lapwing::mcmc {
namespace {

using core::SparseMatrix;

/// Calls visit(column, value) for each entry of a row.
template <class Visit>
void for_row(const SparseMatrix& matrix, Index row, const Visit& visit) {
  for (Index e = matrix.start[row]; e < matrix.start[row + 1]; ++e) visit(matrix.column[e], matrix.value[e]);
}

std::unique_ptr<const Part> part_of_elements(const core::Problem& problem, std::vector<Index> elements) {
  std::sort(elements.begin(), elements.end());
  elements.erase(std::unique(elements.begin(), elements.end()), elements.end());
  SparseMatrix directions{.columns = problem.latent_size()};
  for (const Index element : elements) {
    directions.add(element, 1);
    directions.end_row();
  }
  return std::make_unique<Part>(problem, std::move(directions));
}

std::vector<Index> elements_between(Index first, Index last) {
  std::vector<Index> elements(last - first);
  std::iota(elements.begin(), elements.end(), first);
  return elements;
}

/// The elements of the field, breadth first through the prior's links. Those that share a site follow at once.
std::vector<Index> field_by_nearness(const core::Problem& problem) {
  const Index field = problem.blocks.back().start;
  const PriorPrecision precision(problem);
  const SparseMatrix loads = problem.design.transposed();
  std::vector<Index> order;
  std::vector<bool> placed(field);
  const auto place = [&](Index element, double /*weight*/) {
    if (element >= field || placed[element]) return;
    placed[element] = true;
    order.push_back(element);
  };
  const auto place_with_partners = [&](Index element, double weight) {
    if (placed[element]) return;
    place(element, weight);
    for_row(loads, element, [&](Index site, double) { for_row(problem.design, site, place); });
  };
  for (Index root = 0, next = 0; root < field; ++root) {
    place_with_partners(root, 1);
    for (; next < count(order); ++next) for_row(precision.matrix(), order[next], place_with_partners);
  }
  return order;
}

}  // namespace

Part::Part(const core::Problem& whole, SparseMatrix directions)
    : directions_(std::move(directions)), movers_(directions_.transposed()) {
  Index field = 0;
  while (field < directions_.rows() && directions_.column[directions_.start[field]] < whole.blocks.back().start)
    ++field;
  const PriorPrecision precision(whole);
  add_block(whole, precision.matrix(), 0, field);
  add_block(whole, precision.matrix(), field, directions_.rows());
  add_sites(whole);
  problem_.prior_mean.resize(directions_.rows());
  plan_.emplace(problem_);
}

void Part::add_block(const core::Problem& whole, const SparseMatrix& precision, Index first, Index last) {
  core::Block block{.start = first, .pattern = {.columns = last - first}, .constraints = {.columns = last - first}};
  block.precision = [offset = sums_.rows()](Theta entries, Span values) {
    std::copy_n(entries.begin() + offset, values.size(), values.begin());
  };
  for (Index a = first; a < last; ++a) {
    std::map<Index, std::vector<std::pair<Index, double>>> terms;
    for_row(directions_, a, [&](Index i, double left) {
      for (Index e = precision.start[i]; e < precision.start[i + 1]; ++e) {
        for_row(movers_, precision.column[e], [&](Index b, double right) {
          if (b <= a) terms[b].emplace_back(e, left * right);
        });
      }
    });
    for (const auto& [b, sum] : terms) {
      block.pattern.add(b - first, 0);
      for (const auto& [entry, weight] : sum) sums_.add(entry, weight);
      sums_.end_row();
    }
    block.pattern.end_row();
  }
  for (const core::Block& source : whole.blocks) {
    const auto for_movers = [&](Index element, const auto& visit) {
      for_row(movers_, source.start + element, [&](Index a, double) {
        if (a >= first && a < last) visit(a - first);
      });
    };
    for (const Index pin : source.pins) for_movers(pin, [&](Index a) { block.pins.push_back(a); });
    for (Index row = 0; row < source.constraints.rows(); ++row) {
      for_row(source.constraints, row, [&](Index element, double weight) {
        for_movers(element, [&](Index a) { block.constraints.add(a, weight); });
      });
      if (block.constraints.entries() > block.constraints.start.back()) block.constraints.end_row();
    }
  }
  problem_.blocks.push_back(std::move(block));
}

void Part::add_sites(const core::Problem& whole) {
  problem_.design.columns = directions_.rows();
  for (Index site = 0; site < whole.likelihood.observed; ++site) {
    std::map<Index, double> loads;
    for_row(whole.design, site, [&](Index element, double load) {
      for_row(movers_, element, [&](Index a, double weight) { loads[a] += load * weight; });
    });
    std::erase_if(loads, [](const auto& load) { return load.second == 0; });
    if (loads.empty()) continue;
    for (const auto& [a, load] : loads) problem_.design.add(a, load);
    problem_.design.end_row();
    sites_.push_back(site);
  }
  problem_.likelihood = whole.likelihood.of_sites(sites_);
}

void Part::find_precision(const PriorPrecision& whole, Vector& entries) const {
  entries.resize(sums_.rows());
  for (Index e = 0; e < sums_.rows(); ++e) entries[e] = sums_.row_times(e, whole.matrix().value);
}

double Part::energy(View entries, View step) const {
  double sum = 0;
  for (const core::Block& block : problem_.blocks) {
    sum += quadratic_form(block.pattern, entries, step.subspan(block.start));
    entries = entries.subspan(block.pattern.entries());
  }
  return sum;
}

Parts split_field(const core::Problem& problem, Index blocks) {
  Parts parts;
  if (blocks == 1) {
    parts.push_back(part_of_elements(problem, elements_between(0, problem.latent_size())));
    return parts;
  }
  const std::vector<Index> order = field_by_nearness(problem);
  const std::int64_t field = count(order);
  if (blocks > field) {
    throw InputError(
        fmt::format("`blocks` is {}, but the latent field has only {} elements; ask for fewer", blocks, field));
  }
  const std::vector<Index> dependent = subspace_of(problem).dependent;
  const std::int64_t overlap = dependent.empty() ? 0 : field / blocks / 4;
  for (Index k = 0; k < blocks; ++k) {
    std::vector<Index> elements = dependent;
    for (auto at = k * field / blocks; at < (k + 1) * field / blocks + overlap; ++at)
      elements.push_back(order[at % field]);
    parts.push_back(part_of_elements(problem, std::move(elements)));
  }
  if (field < problem.latent_size()) {
    parts.push_back(part_of_elements(problem, elements_between(count(order), problem.latent_size())));
  }
  return parts;
}

Parts split_bym(const core::Problem& problem) {
  const auto term = std::ranges::find(problem.terms, core::Term::Structure::convolution, &core::Term::structure);
  const core::Block* spatial = term == problem.terms.end() ? nullptr : &problem.blocks[term->first_block];
  const core::Block* independent = spatial ? spatial + 1 : nullptr;
  if (!independent || independent->size() != spatial->size() || independent->constraints.rows() > 0) {
    throw InputError(
        "the sampler `gibbs` needs a `bym` or `bym2` term with both its parts, and no constraint on the iid part; use "
        "`gibbs-block` or `block` for this model");
  }
  SparseMatrix exchange{.columns = problem.latent_size()};
  for (Index area = 0; area < spatial->size(); ++area) {
    exchange.add(spatial->start + area, 1);
    exchange.add(independent->start + area, -1);
    exchange.end_row();
  }
  std::vector<Index> rest = elements_between(0, problem.latent_size());
  rest.erase(rest.begin() + spatial->start, rest.begin() + spatial->start + spatial->size());
  Parts parts;
  parts.push_back(std::make_unique<Part>(problem, std::move(exchange)));
  parts.push_back(part_of_elements(problem, std::move(rest)));
  return parts;
}

}  // namespace lapwing::mcmc
