#pragma once

#include <array>
#include <memory>

#include "model/complete_rows.hpp"
#include "model/latent.hpp"
#include "model/responses.hpp"

// Likelihoods and priors that need more than a site for each row. The model is first built with one, and a plan then
// makes further sites out of those, so the engines know nothing of it.

namespace lapwing::model {

/// A model while it is being built. What it holds by row is for `rows`.
struct Draft {
  const ModelOptions& options;
  Problem& problem;
  Formula formula;
  CompleteRows rows;
  Responses responses;
  std::string outcome_column;
  LatentPart latent;
  Design design;
};

/// The steps at which a family can change a draft, in their order. A plan serves one model.
class SitePlan {
 public:
  virtual ~SitePlan() = default;

  virtual void before_terms(Draft& /*draft*/) {}
  /// It may add blocks, and columns to the design.
  virtual void before_coefficients(Draft& /*draft*/, PriorBook& /*priors*/) {}
  /// The problem is whole but for this, with a site for each row: site k is that of row order[k].
  virtual void lay_sites(Draft& draft, const std::vector<Index>& order) = 0;
};

/// A hurdle whose zeros have a formula of their own.
std::shared_ptr<SitePlan> two_part_plan();
std::shared_ptr<SitePlan> multinomial_plan();
std::shared_ptr<SitePlan> weibull_plan();
std::shared_ptr<SitePlan> cox_plan();

/// Gives a site to each coefficient that has a Student t prior. `scale` is the s of the default priors.
void add_prior_sites(Problem& problem, double scale);

/// Adds a block that no term owns, and returns its start in x.
Index add_further_block(Draft& draft, Block block);

/// New sites for a problem. The first ones take the places of its present sites, in their order.
class SiteList {
 public:
  struct Site {
    double low = not_a_number;  ///< NaN if it is not observed.
    double high = not_a_number;
    double offset = 0;
    std::array<double, 4> known = {1, 1, 1, 1};
    Index family = 0;

    Site with_response(double y) const { return {y, y, offset, known, family}; }
  };

  explicit SiteList(Problem& problem);

  /// One of the problem's present sites.
  Site present(Index site) const;
  /// Adds weight · x[element] to the predictor of the next site.
  void load(Index element, double weight) { loads_.push_back({count(sites_), element, weight}); }
  /// The same for each element that a present site loads on, or for those that are `chosen`.
  void load_as(Index site, const std::vector<bool>& chosen = {});
  /// Returns its number in this list.
  Index add(const Site& site);

  /// Replaces the problem's sites. Returns the place that each of this list's has there.
  std::vector<Index> install();

 private:
  Problem& problem_;
  Index kinds_;
  std::vector<Site> sites_;
  std::vector<Entry> loads_;
};

}  // namespace lapwing::model
