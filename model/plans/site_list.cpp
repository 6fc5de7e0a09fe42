#include "model/families/registry.hpp"
#include "model/plans/site_plan.hpp"

namespace lapwing::model {

SiteList::SiteList(Problem& problem) : problem_(problem), kinds_(count(problem.likelihood.known) / problem.sites()) {
  if (problem.clusters) {
    throw InputError(
        "`localised` needs a response with one predictor, and normal or flat priors on the coefficients; use another "
        "term, such as `dissimilarity`");
  }
}

SiteList::Site SiteList::present(Index site) const {
  const Likelihood& likelihood = problem_.likelihood;
  Site found{.offset = likelihood.offset[site]};
  if (site < likelihood.observed) {
    found.low = likelihood.y[site];
    found.high = likelihood.high(site);
  }
  for (Index kind = 0; kind < kinds_; ++kind) found.known[kind] = likelihood.known[kind * likelihood.y.size() + site];
  if (!likelihood.family_of_site.empty()) found.family = likelihood.family_of_site[site];
  return found;
}

void SiteList::load_as(Index site, const std::vector<bool>& chosen) {
  const SparseMatrix& design = problem_.design;
  for (Index e = design.start[site]; e < design.start[site + 1]; ++e) {
    if (chosen.empty() || chosen[design.column[e]]) load(design.column[e], design.value[e]);
  }
}

Index SiteList::add(const Site& site) {
  sites_.push_back(site);
  return count(sites_) - 1;
}

std::vector<Index> SiteList::install() {
  Responses all{.known = std::vector<Vector>(kinds_)};
  for (const Site& site : sites_) {
    all.run.push_back(std::isnan(site.low) ? Run::unobserved : site.low == site.high ? Run::exact : Run::interval);
    all.low.push_back(site.low);
    all.high.push_back(site.high);
    all.offset.push_back(site.offset);
    for (Index kind = 0; kind < kinds_; ++kind) all.known[kind].push_back(site.known[kind]);
    if (problem_.likelihood.families() > 1) all.family.push_back(site.family);
  }
  std::vector<Index> order(sites_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index k) { return std::pair(all.run[k], sites_[k].family); });
  std::vector<Index> places(order.size());
  for (Index place = 0; place < count(order); ++place) places[order[place]] = place;

  for (Entry& entry : loads_) entry.row = places[entry.row];
  problem_.design = SparseMatrix::from_entries(count(sites_), problem_.latent_size(), loads_);
  problem_.likelihood = problem_.likelihood.of_sites({});
  set_sites(all, order, problem_.likelihood);
  for (Index& site : problem_.site_of_row) site = site < 0 ? site : places[site];
  return places;
}

Index add_further_block(Draft& draft, Block block) {
  block.start = draft.latent.loadings.columns;
  draft.latent.loadings.columns += block.size();
  return draft.problem.blocks.emplace_back(std::move(block)).start;
}

// The predictor is the coefficient times scale / sd, so that the engines meet the same curvature whatever its units.
void add_prior_sites(Problem& problem, double scale) {
  const std::vector<CoefficientPrior>& priors = problem.coefficient_priors;
  if (std::ranges::all_of(priors, [](const CoefficientPrior& prior) { return std::isinf(prior.df); })) return;
  SiteList sites(problem);
  for (Index site = 0; site < problem.sites(); ++site) {
    sites.load_as(site);
    sites.add(sites.present(site));
  }
  const Index first_family = problem.likelihood.families();
  const SparseMatrix& map = problem.coefficients;
  Vector freedoms;
  double log_jacobian = 0;
  for (Index j = 0; j < count(priors); ++j) {
    const auto [mean, sd, df] = priors[j];
    if (std::isinf(df)) continue;
    if (!contains(freedoms, df)) {
      freedoms.push_back(df);
      problem.likelihood.add_family(student_prior(df, scale), 0, 0);
    }
    for (Index e = map.start[j]; e < map.start[j + 1]; ++e) sites.load(map.column[e], map.value[e] * scale / sd);
    sites.add(SiteList::Site{.family = first_family + position_of(freedoms, df)}.with_response(mean * scale / sd));
    log_jacobian += std::log(scale / sd);
  }
  Block& block = problem.blocks.back();
  block.log_normaliser = [total = block.log_normaliser({}) + log_jacobian](Theta) { return total; };
  const std::vector<Index> places = sites.install();
  if (problem.compound) problem.compound = problem.compound->with_sites_at(places);
}

}  // namespace lapwing::model
