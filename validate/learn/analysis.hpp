#pragma once

#include <map>

#include "lapwing/learn.hpp"
#include "lapwing/posterior.hpp"
#include "lapwing/result.hpp"
#include "validate/learn/overlap.hpp"
#include "validate/learn/share_prior.hpp"

namespace lapwing::validate {

/// One quantity's prior beside its posterior (Garrett and Zeger 2000).
struct PriorPosterior {
  std::string name;
  Univariate prior;  ///< Nothing if it is improper or unknown.
  Univariate posterior;
  bool is_improper = false;
};

/// The fit under one set of priors.
struct Analysis {
  std::string label;
  Posterior fit;
  std::vector<PriorPosterior> pairs;
  std::vector<std::string> warnings;
};

/// By the name of each ψ that has one.
using SharePriors = std::map<std::string, SharePrior>;

/// Fits the model, and puts prior beside posterior for its free parameters and for ψ.
Analysis analyse_under(const std::string& label, const Model& model, const SharePriors& shares,
                       const LearnOptions& options);

/// The table "learn". The first analysis is under the user's own priors.
Table overlap_table(std::span<const Analysis> analyses, double level);
/// The table "densities".
Table density_table(std::span<const Analysis> analyses);

struct StartsStudy {
  Table traces;  ///< The table "starts".
  Table mixing;  ///< The table "mixing".
};

/// Runs single-site chains from different starting values, with no warm-up. It follows the parameters and, for a BYM
/// term, both parts and the sums that the data identify (Eberly and Carlin 2000). `fit` is the model's.
StartsStudy study_starts(const Model& model, const Posterior& fit, const LearnOptions& options);

/// One or two sentences on what the table "learn" shows about other priors.
std::string sensitivity_finding(const Table& pairs);

/// The summary of a finished result of learn().
std::string describe_learning(const Result& result);

}  // namespace lapwing::validate
