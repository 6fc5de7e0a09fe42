#pragma once

#include "core/likelihood.hpp"
#include "core/sparse/matrix.hpp"
#include "formula/formula.hpp"
#include "lapwing/model.hpp"
#include "model/names.hpp"

namespace lapwing::model {

/// What a row says about its predictor. Sites are sorted in this order.
enum class Run : std::uint8_t { exact, interval, unobserved };

/// The responses of the rows, with their offsets and all else that is known of them, checked.
struct Responses {
  std::vector<Run> run;
  Vector low;  ///< The response, or the ends of its interval; NaN in a row that is not observed.
  Vector high;
  Vector offset;
  /// By kind. First the trials, the relative precisions, or the three values of a time at risk; then any weights.
  std::vector<Vector> known;
  std::vector<Index> family;  ///< Empty if all rows have the first.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// NaN where the response is not known exactly.
  Vector exact() const;
  Responses select(const std::vector<std::size_t>& rows) const;
  /// Leaves no row observed.
  void hide();
};

/// What reading needs to know of a family.
struct ResponseKind {
  Family family;
  Support support;
  Response response;
};

bool has_columns(const Expression& expression, const Table& data);
/// Finite, or NaN where a cell is missing. Throws InputError at any other value.
Vector known_numbers(const Expression& expression, const Table& data);

/// Whether the data hold the columns of the response. A model without them serves for its prior only.
bool has_response(const Formula& formula, const Table& data);

/// Throws InputError at the first row whose response the family cannot have given. `prior_only` allows the response's
/// column to be absent; it does not hide responses that are there, since default priors take their scale from them.
Responses read_responses(const Formula& formula, const Table& data, const ModelOptions& options, ResponseKind kind);

/// The arguments of `Surv(time, event)` or `Surv(entry, exit, event)`; null where one is absent.
struct SurvCall {
  const Expression *entry, *exit, *event;
};
/// Throws InputError if it is no such call.
SurvCall surv_call(const Expression& response);
/// Sets the responses to the events, and what is known to the logs of the exits, entries and expected hazards.
void read_times_at_risk(const Expression& response, const Table& data, const ModelOptions& options, Responses& found);

/// The ends of an interval written as `<10`, `<=9`, `>5`, `>=6`, `6+`, `1-9` or `1 to 9`. With `whole`, the ends of a
/// strict inequality move in to the next whole numbers.
std::optional<std::pair<double, double>> parse_interval(std::string_view cell, bool whole);

/// The rows in an order that depends only on what they hold: by run and family, then by the levels that they load on,
/// then by their values. Rows that tie are the same in every way, so a shuffled table gives the same sites.
std::vector<Index> site_order(const Responses& responses, const SparseMatrix& loadings, const SparseMatrix& covariates);

/// Fills in the likelihood's responses, for the rows in that order.
void set_sites(const Responses& responses, const std::vector<Index>& order, Likelihood& likelihood);

/// Row k of the result is row order[k] of the matrix.
SparseMatrix rows_in_order(const SparseMatrix& matrix, const std::vector<Index>& order);

}  // namespace lapwing::model
