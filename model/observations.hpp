#pragma once

#include "model/families/registry.hpp"
#include "model/responses.hpp"

namespace lapwing::model {

/// The family of all the rows, or of some outcomes' rows.
struct RowFamily {
  std::string outcome;  ///< Empty for the family of every outcome that has none of its own.
  Family family = Family::poisson;
  LinkFunction link = LinkFunction::usual;
  FamilyEntry entry;  ///< With its link and weights.
  double scale = 1;   ///< The s of the default priors: 1, or the sd of the responses if the link is the identity.

  /// Its `family`, `link` and `support`, for the record.
  Value description() const;
};

/// The left side of a model: the rows' responses and their families.
struct Observations {
  Responses responses;
  std::vector<RowFamily> families;  ///< Those that some row has.
  std::string outcome_column;       ///< Empty if there is none.

  /// The s of the latent terms.
  double scale() const;
  /// The s of one outcome's coefficients.
  double scale_of(const std::string& outcome) const;
};

/// Throws InputError for an option that does not suit the families, and as read_responses() does.
Observations read_observations(const Formula& formula, const Table& data, const ModelOptions& options);

}  // namespace lapwing::model
