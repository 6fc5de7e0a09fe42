// A hurdle is two regressions: of whether a response is zero, and of the responses that are not.
#include "core/compound.hpp"
#include "formula/evaluate.hpp"
#include "model/families/registry.hpp"
#include "model/plans/site_plan.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

/// A row's parts are its zero's site and its count's.
class TwoParts final : public CompoundOf<TwoParts> {
 public:
  Row row(Index row, const Likelihood& likelihood, const MomentsOfSite& moments_of) const override {
    const Index zero = parts.column[parts.start[row]];
    const Index counted = parts.column[parts.start[row] + 1];
    const double p = moments_of(zero).mean;
    const auto [mean, variance] = moments_of(counted);
    return {.observed = likelihood.y[zero] == 1      ? 0
                        : counted < likelihood.exact ? likelihood.y[counted]
                                                     : not_a_number,
            .moments = {(1 - p) * mean, (1 - p) * (variance + p * square(mean))},
            .share = p};
  }

  Vector draw(const Likelihood& likelihood, View predictor, Theta theta, Random& random) const override {
    Vector drawn(likelihood.sites(), not_a_number);
    for (Index site = 0; site < likelihood.sites(); ++site) {
      if (likelihood.is_predictable(site)) drawn[site] = likelihood.draw(site, predictor[site], theta, random);
    }
    Vector responses(parts.rows(), not_a_number);
    for (Index row = 0; row < parts.rows(); ++row) {
      const Index e = parts.start[row];
      if (e < parts.start[row + 1]) responses[row] = (1 - drawn[parts.column[e]]) * drawn[parts.column[e + 1]];
    }
    return responses;
  }
};

class TwoPartPlan final : public SitePlan {
 public:
  void before_terms(Draft& draft) override {
    zero_ = zero_formula(draft.options);
    first_term_ = count(draft.formula.latent);
    for (const Expression& term : zero_.latent) {
      const auto given = std::ranges::find(term.arguments, "name", &Expression::keyword);
      Expression& named = draft.formula.latent.emplace_back(without_keyword(term, "name"));
      named.arguments.push_back(
          {Expression::Kind::text, "zero." + (given != term.arguments.end() ? given->word : term.word), {}, "name"});
    }
    const Responses& responses = draft.responses;
    for (Index row = 0; row < count(responses.run); ++row) {
      if (responses.run[row] != Run::interval || responses.low[row] > 0) continue;
      throw InputError(draft.rows.data.where(row) +
                       ": the response may or may not be zero, which a hurdle with the option `zero` must know; give "
                       "an interval from 1, or drop that option");
    }
  }

  void before_coefficients(Draft& draft, PriorBook& /*priors*/) override {
    Design& design = draft.design;
    Design own = build_design(zero_, draft.rows.data, draft.latent.outcomes, false);
    const Index before = count(design.coefficients);
    const auto first_term = draft.problem.terms.begin() + first_term_;
    const Index field = draft.latent.loadings.columns;
    is_zeros_.assign(
        first_term == draft.problem.terms.end() ? field : draft.problem.blocks[first_term->first_block].start, false);
    is_zeros_.resize(field, true);
    is_zeros_.resize(field + before, false);
    is_zeros_.resize(is_zeros_.size() + own.coefficients.size(), true);

    for (Coefficient& each : own.coefficients) {
      for (std::string* name : {&each.name, &each.stem, &each.term}) name->insert(0, "zero.");
      each.part = 1;
    }
    for (Smooth& smooth : own.smooths) {
      smooth.first += before;
      smooth.variable.label.insert(0, "zero.");
    }
    for (Index& column : own.matrix.column) column += before;
    design.matrix = sum_of(design.matrix, own.matrix);
    append(design.coefficients, own.coefficients);
    design.matrix.columns = count(design.coefficients);
    append(design.smooths, own.smooths);
    append(design.notes, own.notes);
    append(design.warnings, own.warnings);
  }

  void lay_sites(Draft& draft, const std::vector<Index>& order) override {
    Problem& problem = draft.problem;
    Vector offsets(order.size());
    for (const Expression& offset : zero_.offsets) {
      std::ranges::transform(offsets, finite_numbers_of(offset, draft.rows.data), offsets.begin(), std::plus());
    }
    const SharedDistribution binary = family_entry(Family::binomial).distribution;
    problem.likelihood.add_family(draft.options.weights.empty() ? binary : weighted(binary, 1), 0, 0);

    const Index rows = problem.sites();
    std::vector<bool> is_counts = is_zeros_;
    is_counts.flip();
    SiteList sites(problem);
    for (Index site = 0; site < rows; ++site) {
      const SiteList::Site own = sites.present(site);
      sites.load_as(site, is_counts);
      sites.add(own.low == 0 ? own.with_response(not_a_number) : own);
    }
    TwoParts compound;
    compound.is_additive = true;
    compound.share_name = "p_zero";
    for (Index site = 0; site < rows; ++site) {
      SiteList::Site own = sites.present(site);
      own.family = 1;
      own.offset = offsets[order[site]];
      sites.load_as(site, is_zeros_);
      sites.add(own.with_response(std::isnan(own.low) ? own.low : own.low == 0 ? 1 : 0));
      if (std::isnan(own.low)) continue;
      if (own.low > 0) compound.units.add(site, 1);
      compound.units.add(rows + site, 1);
      compound.units.end_row();
    }
    for (const Index site : problem.site_of_row) {
      compound.unit_of_row.push_back(site < problem.likelihood.observed ? site : -1);
      if (site >= 0) {
        compound.parts.add(rows + site, 1);
        compound.parts.add(site, 1);
      }
      compound.parts.end_row();
    }
    problem.compound = compound.with_sites_at(sites.install());
  }

 private:
  Formula zero_;
  Index first_term_ = 0;
  std::vector<bool> is_zeros_;  // for each element of x
};

}  // namespace

std::shared_ptr<SitePlan> two_part_plan() { return std::make_shared<TwoPartPlan>(); }

}  // namespace lapwing::model
