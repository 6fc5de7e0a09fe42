#pragma once

#include "model/responses.hpp"

namespace lapwing::model {

/// The rows in an order that depends only on what they hold: by run, then by the levels that they load on, then by
/// their values. Rows that tie are the same in every way, so a shuffled table gives the same sites.
std::vector<Index> site_order(const Responses& responses, const SparseMatrix& loadings, const SparseMatrix& covariates);

/// Fills in the likelihood's responses, for the rows in that order.
void set_sites(const Responses& responses, const std::vector<Index>& order, Likelihood& likelihood);

/// Row k of the result is row order[k] of the matrix.
SparseMatrix rows_in_order(const SparseMatrix& matrix, const std::vector<Index>& order);

}  // namespace lapwing::model
