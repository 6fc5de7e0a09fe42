#include "posterior/derived/algebra.hpp"

#include <algorithm>
#include <cmath>

namespace lapwing::posterior {
namespace {

using core::count;
using core::Index;
using core::SparseMatrix;
using core::Vector;

/// Entries that cancel are left out, so that a group's contrast with itself is a constant.
SparseMatrix without_zeros(Index rows, Index columns, std::span<const core::Entry> entries) {
  const SparseMatrix whole = SparseMatrix::from_entries(rows, columns, entries);
  SparseMatrix kept{.columns = columns};
  for (Index row = 0; row < rows; ++row) {
    for (Index e = whole.start[row]; e < whole.start[row + 1]; ++e) {
      if (whole.value[e] != 0) kept.add(whole.column[e], whole.value[e]);
    }
    kept.end_row();
  }
  return kept;
}

/// Σ factor(part, group) × part, for linear parts.
template <class Factor>
SparseMatrix combined_maps(const std::vector<Node>& parts, const Factor& factor) {
  std::vector<core::Entry> entries;
  Index columns = 0;
  for (Index k = 0; k < count(parts); ++k) {
    const SparseMatrix& map = parts[k].map;
    columns = std::max(columns, map.columns);
    for (Index row = 0; row < map.rows(); ++row) {
      for (Index e = map.start[row]; e < map.start[row + 1]; ++e) {
        entries.push_back({row, map.column[e], factor(k, row) * map.value[e]});
      }
    }
  }
  return without_zeros(parts[0].map.rows(), columns, entries);
}

}  // namespace

Node constant_node(Vector values) {
  const std::size_t size = values.size();
  return {.map = {.start = std::vector<Index>(size + 1)}, .constants = std::move(values)};
}

SparseMatrix product_of(const SparseMatrix& left, const SparseMatrix& right) {
  std::vector<core::Entry> entries;
  for (Index row = 0; row < left.rows(); ++row) {
    for (Index e = left.start[row]; e < left.start[row + 1]; ++e) {
      for (Index f = right.start[left.column[e]]; f < right.start[left.column[e] + 1]; ++f) {
        entries.push_back({row, right.column[f], left.value[e] * right.value[f]});
      }
    }
  }
  return without_zeros(left.rows(), right.columns, entries);
}

std::optional<Node> applied(std::string_view function, std::vector<Node> parts) {
  Node node{.kind = Node::Kind::arithmetic};
  if (parts.size() == 1) node.of_one = formula::elementary_named(function);
  if (parts.size() == 1 && function == "log") node.of_one = [](double x) { return std::log(x); };
  if (parts.size() == 2) node.of_two = formula::pairwise_named(function);
  if (node.of_one == nullptr && node.of_two == nullptr) return {};
  const Node& left = parts.front();
  const Node& right = parts.back();
  const bool adds = function == "+" || function == "-";
  const bool scales =
      (function == "*" && left.is_constant()) || ((function == "*" || function == "/") && right.is_constant());
  const bool are_linear = left.kind == Node::Kind::linear && right.kind == Node::Kind::linear;
  if (!are_linear || !(adds || scales || (left.is_constant() && right.is_constant()))) {
    node.parts = std::move(parts);
    return node;
  }
  Node folded{.map = combined_maps(parts, [&](Index part, Index group) {
                if (adds) return part == 0 ? 1 : node.apply(0, 1);
                return part == 0 ? node.apply(1, right.constants[group]) : left.constants[group];
              })};
  for (Index group = 0; group < count(left.constants); ++group) {
    folded.constants.push_back(node.apply(left.constants[group], right.constants[group]));
  }
  return folded;
}

const Node* only_linear_part(const Node& node, Index variables) {
  if (node.kind == Node::Kind::linear) {
    return std::ranges::all_of(node.map.column, [&](Index column) { return column < variables; }) ? &node : nullptr;
  }
  if (node.kind != Node::Kind::arithmetic) return nullptr;
  const auto varies = [](const Node& part) { return !part.is_constant(); };
  if (std::ranges::count_if(node.parts, varies) != 1) return nullptr;
  return only_linear_part(*std::ranges::find_if(node.parts, varies), variables);
}

double value_given(const Node& node, Index group, double linear_part) {
  if (node.kind == Node::Kind::linear) return node.constants[group] + (node.is_constant() ? 0 : linear_part);
  return node.apply(value_given(node.parts.front(), group, linear_part),
                    value_given(node.parts.back(), group, linear_part));
}

}  // namespace lapwing::posterior
