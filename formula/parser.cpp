#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "formula/expression.hpp"
#include "formula/tokens.hpp"

namespace lapwing::formula {
namespace {

struct Binding {
  std::string_view sign;
  int strength = 0;
};

// R's order of precedence (?Syntax).
constexpr std::array<Binding, 20> infix_bindings = {
    {{"~", 1},  {"|", 2}, {"||", 2}, {"&", 3}, {"&&", 3}, {"<", 5},    {">", 5},  {"<=", 5},  {">=", 5}, {"==", 5},
     {"!=", 5}, {"+", 6}, {"-", 6},  {"*", 7}, {"/", 7},  {"%in%", 8}, {"%%", 8}, {"%/%", 8}, {":", 9},  {"^", 11}}};
constexpr std::array<Binding, 4> prefix_bindings = {{{"~", 1}, {"!", 4}, {"-", 10}, {"+", 10}}};
constexpr int comparison = 5;

template <class Bindings>
int strength_of(const Token& token, const Bindings& bindings) {
  if (token.kind != Token::Kind::sign) return 0;
  const auto found = std::ranges::find(bindings, token.word, &Binding::sign);
  return found == bindings.end() ? 0 : found->strength;
}

/// `splines::ns` is `ns`, and NumPy's `np.log` is `log`.
std::string without_package(const std::string& function) {
  if (function.starts_with("np.")) return function.substr(3);
  const std::size_t colons = function.find("::");
  return colons == std::string::npos ? function : function.substr(colons + 2);
}

/// Precedence climbing. It bounds the height of the tree, since everything that walks it recurses.
class ExpressionParser {
 public:
  explicit ExpressionParser(std::string_view source) : source_(source), tokens_(tokens_of(source)) {}

  Expression whole() {
    Subtree tree = climb(0);
    if (peek().kind != Token::Kind::end) throw unexpected("an operator such as `+`");
    return std::move(tree.root);
  }

 private:
  struct Subtree {
    Expression root;
    int height = 1;
  };

  const Token& peek(std::size_t ahead = 0) const { return tokens_[std::min(next_ + ahead, tokens_.size() - 1)]; }
  bool is_sign(std::string_view sign, std::size_t ahead = 0) const {
    return peek(ahead).kind == Token::Kind::sign && peek(ahead).word == sign;
  }
  bool accept(std::string_view sign) {
    const bool found = is_sign(sign);
    if (found) ++next_;
    return found;
  }
  InputError unexpected(std::string_view wanted) const {
    const std::string found = peek().kind == Token::Kind::end ? "it ends" : fmt::format("there is `{}`", peek().word);
    return syntax_error(source_, peek().at, fmt::format("{} where {} should be", found, wanted));
  }

  void adopt(Subtree& parent, Subtree child) const {
    parent.height = std::max(parent.height, child.height + 1);
    if (parent.height > longest_chain) {
      throw syntax_error(source_, peek().at, fmt::format("it chains more than {} operators", longest_chain));
    }
    parent.root.arguments.push_back(std::move(child.root));
  }

  /// An expression whose operators all bind more strongly than `floor`.
  Subtree climb(int floor) {
    if (++depth_ > deepest_nesting) {
      throw syntax_error(source_, peek().at, fmt::format("it is nested more than {} deep", deepest_nesting));
    }
    Subtree left = operand();
    bool compared = false;
    for (int strength = 0; (strength = strength_of(peek(), infix_bindings)) > floor;) {
      if (strength == comparison && std::exchange(compared, true)) {
        throw syntax_error(source_, peek().at, "comparisons cannot be chained; write `a < x & x < b`");
      }
      Subtree node{{Expression::Kind::operation, tokens_[next_++].word}};
      adopt(node, std::move(left));
      adopt(node, climb(node.root.word == "^" ? strength - 1 : strength));
      left = std::move(node);
    }
    --depth_;
    return left;
  }

  Subtree operand() {
    const Token& token = peek();
    if (token.kind == Token::Kind::sign || token.kind == Token::Kind::end) {
      const int strength = strength_of(token, prefix_bindings);
      if (strength == 0 && !is_sign("(")) throw unexpected("a name or a number");
      ++next_;
      Subtree node{{Expression::Kind::operation, token.word}};
      adopt(node, climb(strength));
      if (strength == 0 && !accept(")")) throw unexpected("`)`");
      return node;
    }
    ++next_;
    if (token.kind == Token::Kind::number) return {{Expression::Kind::number, token.word}};
    if (token.kind == Token::Kind::text) return {{Expression::Kind::text, token.word}};
    return accept("(") ? call(without_package(token.word)) : Subtree{{Expression::Kind::name, token.word}};
  }

  Subtree call(const std::string& function) {
    Subtree node{{Expression::Kind::call, function}};
    if (accept(")")) return node;
    while (true) {
      std::string keyword;
      if (peek().kind == Token::Kind::name && is_sign("=", 1)) {
        keyword = peek().word;
        next_ += 2;
      }
      adopt(node, climb(0));
      node.root.arguments.back().keyword = std::move(keyword);
      if (accept(")")) return node;
      if (!accept(",")) throw unexpected("`,` or `)`");
    }
  }

  std::string_view source_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text) {
  if (text.size() > longest_formula) {
    throw InputError(fmt::format("the formula is {} bytes long, and the limit is {}", text.size(), longest_formula));
  }
  return ExpressionParser(text).whole();
}

}  // namespace lapwing::formula
