#pragma once

#include "posterior/derived/program.hpp"

// Arithmetic on nodes. Whatever is linear in the variables stays one sparse map.

namespace lapwing::posterior {

Node constant_node(core::Vector values);

/// left · right.
core::SparseMatrix product_of(const core::SparseMatrix& left, const core::SparseMatrix& right);

/// An operator or function, such as "+" or "exp", of one or two parts. Nothing if there is no such one.
std::optional<Node> applied(std::string_view function, std::vector<Node> parts);

/// The only part of a node that is not constant, if that is linear in the first `variables` variables.
const Node* only_linear_part(const Node& node, core::Index variables);

/// The value of such a node in one group, where its linear part has the given value.
double value_given(const Node& node, core::Index group, double linear_part);

}  // namespace lapwing::posterior
