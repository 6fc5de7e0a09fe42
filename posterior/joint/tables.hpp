#pragma once

#include "lapwing/model.hpp"
#include "lapwing/result.hpp"

// Summaries of a table of draws, with the quantiles and the level that the fit itself has.

namespace lapwing::posterior {

/// A row for each of the named columns, as in the table "parameters".
Table combinations_table(const Result& fit, const Table& draws, const std::vector<std::string>& names);

/// The rank of each `fitted[k]`, from 1 for the lowest, among the rows of its time and outcome.
Table ranks_table(const Model& model, const Result& fit, const Table& draws, int threads);

/// The distribution of each `predicted[k]`.
Table predictions_table(const Result& fit, const Table& draws, int threads);

}  // namespace lapwing::posterior
