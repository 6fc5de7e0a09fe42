// A score test of each block's constraints. Lifting them would let the predictors move along the columns of D = ACᵀ.
// With r the slopes of the log likelihood and V their variances, the data want the move δ = D(DᵀVD)⁻¹Dᵀr, and rᵀδ is
// chi-squared if the constraints are right. V leaves out the slopes' covariances, which are mostly negative, so the
// test errs towards silence.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/inner.hpp"
#include "core/marginal.hpp"
#include "core/sparse/factor.hpp"
#include "posterior/doubts/doubts.hpp"

namespace lapwing::posterior {
namespace {

/// Of the observed sites.
struct SiteScores {
  core::Vector slopes, variances;
};

/// Averages over each predictor's marginal by a rule of three points.
SiteScores site_scores(const core::Likelihood& likelihood, const std::vector<Marginal>& fitted, core::Theta theta) {
  constexpr double least_share = 0.05;  // of a curvature; one less a leverage is not known more closely
  const double outer = std::sqrt(3.0);
  const core::Vector zeros(likelihood.observed);
  SiteScores scores{zeros, zeros};
  auto [at, value, slope, curvature, spread] = std::array{zeros, zeros, zeros, zeros, zeros};
  for (const double z : {-outer, 0.0, outer}) {
    const double weight = z == 0 ? 2.0 / 3 : 1.0 / 6;
    for (std::size_t i = 0; i < at.size(); ++i) at[i] = core::argument_at(fitted[i], z);
    likelihood.derivatives(0, at, theta, value, slope, curvature);
    for (std::size_t i = 0; i < at.size(); ++i) {
      scores.slopes[i] += weight * slope[i];
      scores.variances[i] += weight * std::abs(curvature[i]);
      spread[i] += weight * z * at[i];
    }
  }
  for (std::size_t i = 0; i < at.size(); ++i)
    scores.variances[i] *= std::max(1 - scores.variances[i] * core::square(spread[i]), least_share);
  return scores;
}

/// D, for the observed sites.
core::SparseMatrix freed_directions(const core::Problem& problem, const core::Block& block) {
  const core::SparseMatrix& design = problem.design;
  const core::SparseMatrix by_element = block.constraints.transposed();
  core::SparseMatrix directions{.columns = block.constraints.rows()};
  for (core::Index site = 0; site < problem.likelihood.observed; ++site) {
    for (core::Index e = design.start[site]; e < design.start[site + 1]; ++e) {
      const core::Index element = design.column[e] - block.start;
      if (element < 0 || element >= by_element.rows()) continue;
      for (core::Index f = by_element.start[element]; f < by_element.start[element + 1]; ++f)
        directions.add(by_element.column[f], design.value[e] * by_element.value[f]);
    }
    directions.end_row();
  }
  return directions;
}

/// δ; empty if it cannot be found.
core::Vector wanted_move(const core::SparseMatrix& directions, const SiteScores& scores) {
  const core::Index size = directions.columns;
  std::vector<std::vector<core::Entry>> rows(size);
  for (core::Index site = 0; site < directions.rows(); ++site) {
    for (core::Index e = directions.start[site]; e < directions.start[site + 1]; ++e) {
      for (core::Index f = directions.start[site]; f < directions.start[site + 1]; ++f) {
        const core::Index i = directions.column[e];
        const core::Index j = directions.column[f];
        if (j > i) continue;
        auto found =
            std::find_if(rows[i].begin(), rows[i].end(), [&](const core::Entry& each) { return each.column == j; });
        if (found == rows[i].end()) found = rows[i].insert(found, {i, j});
        found->value += scores.variances[site] * directions.value[e] * directions.value[f] * (i == j ? 1 + 1e-9 : 1);
      }
    }
  }
  std::vector<core::Entry> entries;
  for (core::Index i = 0; i < size; ++i) {
    entries.insert(entries.end(), rows[i].begin(), rows[i].end());
    entries.push_back({i, i, 1e-12});  // for a constraint that no response sees
  }
  const auto gram = core::SparseMatrix::from_entries(size, size, entries);
  core::Factor factor{core::Analysis(gram), 1};
  if (factor.factor(gram.value) != 0) return {};
  core::Vector multiples(size);
  core::multiply_transposed(directions, scores.slopes, multiples);
  factor.solve(multiples);
  core::Vector move(directions.rows());
  core::multiply(directions, multiples, move);
  return move;
}

/// Whether it has several pieces of two or more areas.
bool is_in_pieces(const Graph& graph) {
  int first = -1;
  for (int area = 0; area < static_cast<int>(graph.size()); ++area) {
    if (graph.neighbours(area).empty()) continue;
    if (first < 0) first = graph.pieces()[area];
    if (graph.pieces()[area] != first) return true;
  }
  return false;
}

std::string constraint_warning(const core::Problem& problem, const core::Term& term, bool by_piece, core::Index site,
                               double shift) {
  const std::string evidence =
      fmt::format("the data would move the predictor of {} by {:+.2g} or more", row_named(problem, site), shift);
  if (!by_piece) {
    return fmt::format(
        "a constraint on `{}` fights the data: {}; keep an intercept, and a main effect of any `by=` covariate, or "
        "remove a constraint that you added",
        term.name, evidence);
  }
  const bool in_time = problem.effects[term.first_effect].kind == "area:time";
  return fmt::format(
      "`{}` sums to zero on each separate piece of the map, which fights the data: {}. The pieces, such as islands, "
      "need {} of their own; add `pieces=true` to `{}`",
      term.name, evidence, in_time ? "trends" : "levels", term.text);
}

}  // namespace

void doubt_constraints(const core::Problem& problem, const Graph& graph, core::Theta theta,
                       const DoubtThresholds& limits, core::Inference& inference) {
  SiteScores scores;
  const double least_shift = limits.least_shift * unit_of_effects(problem.likelihood);
  for (const core::Term& term : problem.terms) {
    const auto blocks = std::span(problem.blocks).first(term.end_block).subspan(term.first_block);
    for (const core::Block& block : blocks) {
      const double degrees = block.constraints.rows();
      if (degrees == 0) continue;
      if (scores.slopes.empty()) scores = site_scores(problem.likelihood, inference.fitted, theta);
      const core::Vector move = wanted_move(freed_directions(problem, block), scores);
      // Fisher's normal approximation to chi-squared.
      if (move.empty() ||
          !(std::sqrt(2 * core::inner(move, scores.slopes)) - std::sqrt(2 * degrees - 1) > limits.score_z))
        continue;
      const auto worst =
          std::max_element(move.begin(), move.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
      if (std::abs(*worst) < least_shift) continue;
      // An intrinsic field on the map has one constraint for each pin, unless the user has added more.
      const bool by_piece = is_in_pieces(graph) && problem.effects[term.first_effect].kind.starts_with("area") &&
                            degrees > 1 && degrees == core::count(block.pins);
      inference.warnings.push_back(
          constraint_warning(problem, term, by_piece, static_cast<core::Index>(worst - move.begin()), *worst));
    }
  }
}

}  // namespace lapwing::posterior
