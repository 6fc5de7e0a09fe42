#include "formula/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "core/text.hpp"
#include "formula/foreign.hpp"
#include "lapwing/error.hpp"

namespace lapwing::formula {
namespace {

using Interactions = std::vector<Interaction>;

Interaction merged(const Interaction& left, const Interaction& right) {
  Interaction both;
  std::set_union(left.begin(), left.end(), right.begin(), right.end(), std::back_inserter(both));
  return both;
}

void check_term_count(std::size_t terms, std::size_t limit) {
  if (terms > limit) throw InputError(fmt::format("the formula expands to more than {} terms", most_coefficients));
}

/// `left`, then what `right` adds to it.
Interactions joined(Interactions left, const Interactions& right) {
  std::set<Interaction> seen(left.begin(), left.end());
  for (const Interaction& term : right) {
    if (seen.insert(term).second) left.push_back(term);
  }
  check_term_count(left.size(), most_coefficients);
  return left;
}

Interactions crossed(const Interactions& left, const Interactions& right) {
  check_term_count(left.size() * right.size(), 20 * std::size_t{most_coefficients});
  Interactions products;
  for (const Interaction& a : left) {
    for (const Interaction& b : right) products.push_back(merged(a, b));
  }
  return joined({}, products);
}

/// The one interaction of every variable in the terms.
Interactions all_together(const Interactions& terms) {
  Interaction all;
  for (const Interaction& term : terms) all = merged(all, term);
  return {all};
}

/// Expands the operators of Wilkinson and Rogers (1973).
class Expander {
 public:
  explicit Expander(Formula& formula) : formula_(formula) {}

  /// `adding` is false on the right of a minus.
  Interactions expand(const Expression& node, bool adding) {
    if (node.kind == Expression::Kind::number) return set_intercept(node, adding);
    if (node.kind != Expression::Kind::operation) return {{variable(node)}};
    const std::string& sign = node.word;
    if (sign == "(" || node.is_operation("+", 1)) return expand(node.arguments[0], adding);
    if (node.is_operation("-", 1)) return without({}, node.arguments[0], adding);
    if (node.arguments.size() == 1) throw misplaced(node);

    Interactions left = expand(node.arguments[0], adding);
    if (sign == "-") return without(std::move(left), node.arguments[1], adding);
    if (sign == "^") return raised(left, node);
    const Interactions right = expand(node.arguments[1], adding);
    if (sign == "+") return joined(std::move(left), right);
    if (left.empty() || right.empty()) throw misplaced(node);
    if (sign == ":") return crossed(left, right);
    if (sign == "*") return joined(joined(left, right), crossed(left, right));
    if (sign == "/") return joined(left, crossed(all_together(left), right));
    if (sign == "%in%") return crossed(left, all_together(right));
    throw misplaced(node);
  }

 private:
  static InputError misplaced(const Expression& node) {
    if (node.word == "~") return InputError{"the formula has more than one `~`"};
    if (node.is_operation("|") && node.arguments[0].kind == Expression::Kind::number) {
      return InputError{fmt::format("write `iid({})` for `({})`", source_of(node.arguments[1]), source_of(node))};
    }
    if (node.is_operation("|") && node.arguments[1].kind == Expression::Kind::name) {
      return InputError{
          fmt::format("`({0})` is not a term; for an effect of each group write `iid({1})`, for a slope `iid({1}, "
                      "by=…)`, and for a logical or `I({0})`",
                      source_of(node), source_of(node.arguments[1]))};
    }
    return InputError{fmt::format("`{0}` is not a term; for arithmetic, write `I({0})`", source_of(node))};
  }

  Interactions set_intercept(const Expression& number, bool adding) {
    const double value = core::parse_number(number.word).value_or(-1);
    if (value != 0 && value != 1) {
      throw InputError(
          fmt::format("the number {} is not a term; put arithmetic inside I(), as in `I(x/10)`", number.word));
    }
    formula_.intercept = (value == 1) == adding;
    return {};
  }

  Index variable(const Expression& node) {
    if (node.kind == Expression::Kind::text) {
      throw InputError(fmt::format("{} is text, not a column; write it between backticks", source_of(node)));
    }
    const std::string source = source_of(node);
    const auto found = std::ranges::find(sources_, source);
    if (found != sources_.end()) return static_cast<Index>(found - sources_.begin());
    sources_.push_back(source);
    formula_.variables.push_back(node);
    return count(sources_) - 1;
  }

  Interactions without(Interactions terms, const Expression& removed, bool adding) {
    for (const Interaction& term : expand(removed, !adding)) {
      if (std::erase(terms, term) == 0 && term.size() == 1) {
        formula_.warnings.push_back(fmt::format(
            "`{}` is taken out of the formula, but was never in it; for a difference, use I()", sources_[term[0]]));
      }
    }
    return terms;
  }

  Interactions raised(const Interactions& terms, const Expression& node) {
    const double power = core::parse_number(source_of(node.arguments[1])).value_or(0);
    if (terms.empty() || power < 1 || power > most_coefficients || power != static_cast<int>(power)) {
      throw misplaced(node);
    }
    if (terms.size() == 1) {
      formula_.warnings.push_back(fmt::format("as in R, `{0}` is just `{1}`; for a power, write `I({0})`",
                                              source_of(node), source_of(node.arguments[0])));
    }
    Interactions product = terms;
    for (int k = 1; k < std::min<double>(power, count(terms)); ++k) product = crossed(terms, product);
    return product;
  }

  Formula& formula_;
  std::vector<std::string> sources_;  // of the variables
};

void file_term(Formula& formula, const Interaction& term, std::span<const std::string> latent_terms) {
  for (const Index place : term) {
    const Expression& variable = formula.variables[place];
    const bool latent = variable.kind == Expression::Kind::call && std::ranges::count(latent_terms, variable.word) > 0;
    if (!variable.is_call("offset") && !latent) continue;
    if (term.size() > 1) {
      throw InputError(fmt::format("`{}` cannot be part of an interaction; add it with `+`", source_of(variable)));
    }
    if (latent) {
      formula.latent.push_back(variable);
    } else {
      formula.offsets.push_back(*match_arguments(variable, {"x"}, 1)[0]);
    }
    return;
  }
  if (term.size() == 1 && source_of(formula.variables[term[0]]) == source_of(formula.response)) {
    throw InputError(fmt::format("`{}` is on both sides of the formula", source_of(formula.response)));
  }
  formula.fixed.push_back(term);
}

bool replace_dots(Expression& node, const Expression& sum) {
  if (node.kind == Expression::Kind::name && node.word == ".") {
    node = sum;
    return true;
  }
  bool found = false;
  if (node.kind != Expression::Kind::operation) return found;
  for (Expression& argument : node.arguments) found = replace_dots(argument, sum) || found;
  return found;
}

}  // namespace

std::optional<std::string> with_dot_as(std::string_view text, const std::vector<std::string>& columns) {
  Expression whole = parse_expression(text);
  if (!whole.is_operation("~") || std::ranges::count(names_in(whole.arguments[1]), ".") == 0) return std::nullopt;
  std::string sum;
  for (const std::string& name : columns) sum += (sum.empty() ? "" : "+") + source_of({Expression::Kind::name, name});
  if (!replace_dots(whole.arguments[1], parse_expression(sum.empty() ? "1" : '(' + sum + ')'))) return std::nullopt;
  return source_of(whole.arguments[0]) + " ~ " + source_of(whole.arguments[1]);
}

Formula parse_formula(std::string_view text, std::span<const std::string> latent_terms) {
  const Expression whole = parse_expression(text);
  if (!whole.is_operation("~")) {
    throw InputError(
        "a formula needs a response, `~` and terms, as in `observed ~ x + offset(log(expected)) + bym2(id)`");
  }
  if (whole.arguments[0].is_operation("~")) throw InputError("the formula has more than one `~`");
  refuse_foreign_terms(whole);
  Formula formula{.response = whole.arguments[0]};
  Interactions terms = Expander(formula).expand(whole.arguments[1], true);
  std::ranges::stable_sort(terms, {}, &Interaction::size);
  for (const Interaction& term : terms) file_term(formula, term, latent_terms);
  return formula;
}

TermCall term_call(const Expression& call) {
  TermCall term{.function = call.word, .text = source_of(call)};
  for (const Expression& argument : call.arguments) {
    const bool bare = argument.kind == Expression::Kind::name || argument.kind == Expression::Kind::text;
    std::string value = bare ? argument.word : source_of(argument);
    if (argument.keyword.empty()) {
      term.arguments.push_back(std::move(value));
      continue;
    }
    if (std::ranges::count(call.arguments, argument.keyword, &Expression::keyword) > 1) {
      throw InputError(fmt::format("`{}` gives `{}` twice", term.text, argument.keyword));
    }
    term.options.emplace_back(argument.keyword, std::move(value));
  }
  return term;
}

}  // namespace lapwing::formula
