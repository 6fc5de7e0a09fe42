#pragma once

#include "core/likelihood.hpp"
#include "core/sparse/matrix.hpp"
#include "formula/formula.hpp"
#include "lapwing/model.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// What a row says about its predictor. Sites are sorted in this order.
enum class Run : std::uint8_t { exact, interval, unobserved };

/// The responses, trials and offsets of the rows, checked.
struct Responses {
  std::vector<Run> run;
  Vector low;  ///< The response, or the ends of its interval; NaN in a row that is not observed.
  Vector high;
  Vector trials;
  Vector offset;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// NaN where the response is not known exactly.
  Vector exact() const;
};

/// Whether the data hold the columns of the response. A model without them serves for its prior only.
bool has_response(const Formula& formula, const Table& data);

/// Throws InputError at the first row whose response the family cannot have given. `prior_only` allows the response's
/// column to be absent; it does not hide responses that are there, since default priors take their scale from them.
Responses read_responses(const Formula& formula, const Table& data, const ModelOptions& options,
                         const Distribution& family);

/// The ends of an interval written as `<10`, `<=9`, `>5`, `>=6`, `6+`, `1-9` or `1 to 9`. With `whole`, the ends of a
/// strict inequality move in to the next whole numbers.
std::optional<std::pair<double, double>> parse_interval(std::string_view cell, bool whole);

/// The rows in an order that depends only on what they hold: by run, then by the levels that they load on, then by
/// their values. Rows that tie are the same in every way, so a shuffled table gives the same sites.
std::vector<Index> site_order(const Responses& responses, const SparseMatrix& loadings, const SparseMatrix& covariates);

/// Fills in the likelihood's responses, for the rows in that order.
void set_sites(const Responses& responses, const std::vector<Index>& order, Likelihood& likelihood);

/// Row k of the result is row order[k] of the matrix.
SparseMatrix rows_in_order(const SparseMatrix& matrix, const std::vector<Index>& order);

}  // namespace lapwing::model
