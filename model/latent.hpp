#pragma once

#include "model/priors/prior_book.hpp"

namespace lapwing::model {

/// What the latent terms read.
struct TermInputs {
  const Table& data;
  const Graph& graph;
  const ModelOptions& options;
  const Distribution& family;
  double response_scale = 1;
  bool has_intercept = true;
  std::vector<bool> has_response;  ///< For each row.
  MeshChoice meshes;
};

/// What the latent terms leave besides their parts of the problem.
struct LatentPart {
  SparseMatrix loadings;  ///< Rows of the data by the elements of x so far.
  std::vector<std::string> index_columns;
  std::optional<OutcomeLevels> outcomes;
  std::vector<Variable> covariates;
  std::vector<Index> tied_sds;  ///< For each of those, as in TermContext::add_covariate().
  std::vector<Index> orthogonal_terms;
  std::vector<Index> open_starts;  ///< The sds whose starting values were left to the builder.
};

/// Runs the builder of each latent term.
LatentPart add_latent_terms(const Formula& formula, const TermInputs& inputs, PriorBook& priors, Problem& problem);

}  // namespace lapwing::model
