#pragma once

#include <map>

#include "posterior/derived/groups.hpp"
#include "posterior/derived/program.hpp"

namespace lapwing::posterior {

/// The rows that the fit does not have, one table after another: the new rows, and the data or the new rows as they
/// would be under each call such as `total(pm10=10)`.
class Scenarios {
 public:
  /// The model must outlive it.
  explicit Scenarios(const Model& model) : model_(model) {}

  /// Finds every such call in an expression over `data`.
  void collect(const formula::Expression& node, const Table& data, bool are_new);
  const Table& rows() const { return rows_; }
  /// The first of a call's rows, or -1 if they are the fitted ones.
  core::Index first_row(const formula::Expression& call, bool are_new) const;
  /// The data with a call's changes.
  Table changed(const formula::Expression& call, const Table& data) const;

 private:
  const Model& model_;
  Table rows_;
  std::map<std::pair<std::string, bool>, core::Index> firsts_;
};

/// Whether a call sums over the rows of a group, as total() does.
bool is_aggregate(const formula::Expression& call);
/// Whether an argument of such a call, or of a term, gives a column another value.
bool is_change(const formula::Expression& call, const formula::Expression& argument);

/// Turns the expression of one quantity into nodes.
struct Compiler {
  const Model& model;
  const Table& data;  ///< The rows that were fitted, or the new ones.
  bool in_new_rows;
  const DeriveOptions& options;
  const Scenarios& scenarios;
  const Groups& groups;
  Program& program;

  Node compile(const formula::Expression& node, const Conditions& conditions) const;

 private:
  /// A parameter, a term or a level of one, if the model has that name.
  std::optional<Node> named(const std::string& name, const Table& rows, const Conditions& conditions) const;
  /// The row of `map` that all the rows of each group have.
  Node of_level(const std::string& name, const core::SparseMatrix& map, const std::vector<core::Index>& level_of_row,
                const Conditions& conditions) const;
  [[noreturn]] void refuse_name(const std::string& name) const;
  Node aggregate(const formula::Expression& call, const Conditions& conditions) const;
};

}  // namespace lapwing::posterior
