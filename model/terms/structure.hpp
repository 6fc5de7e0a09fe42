#pragma once

#include "model/terms/building.hpp"

namespace lapwing::model {

struct AnalysedStructure {
  Structure structure;
  SparseMatrix null_space;  ///< Its rows span that.
};

/// Finds the rank, null space and determinant of a symmetric matrix of the user's, whose diagonal is positive. If
/// `scaled`, the geometric mean of its generalised variances is made 1. Refuses the term if the matrix, which messages
/// call `name`, is not positive semi-definite or has no clear rank.
AnalysedStructure analyse_structure(const TermContext& context, const std::string& name, SparseMatrix lower,
                                    bool scaled);

}  // namespace lapwing::model
