#include "formula/evaluate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/strings.hpp"
#include "core/text.hpp"
#include "formula/cells.hpp"
#include "formula/sums.hpp"

namespace lapwing::formula {
namespace {

using core::not_a_number;

struct Elementary {
  std::string_view name;
  double (*apply)(double);
};

constexpr std::array<Elementary, 21> elementary_functions = {{
    {"I", [](double x) { return x; }},
    {"as.numeric", [](double x) { return x; }},
    {"abs", [](double x) { return std::abs(x); }},
    {"sign", [](double x) { return x == 0 ? 0 : x / std::abs(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"expm1", [](double x) { return std::expm1(x); }},
    {"log2", [](double x) { return std::log2(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"log1p", [](double x) { return std::log1p(x); }},
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"tanh", [](double x) { return std::tanh(x); }},
    {"floor", [](double x) { return std::floor(x); }},
    {"ceiling", [](double x) { return std::ceil(x); }},
    {"round", [](double x) { return std::nearbyint(x); }},
    {"qlogis", [](double p) { return std::log(p / (1 - p)); }},
    {"plogis", [](double x) { return 1 / (1 + std::exp(-x)); }},
}};

struct Pairwise {
  std::string_view name;
  double (*apply)(double, double);
};

constexpr double truth(bool condition) { return condition ? 1 : 0; }

constexpr std::array<Pairwise, 19> pairwise_functions = {{
    {"+", [](double a, double b) { return a + b; }},
    {"-", [](double a, double b) { return a - b; }},
    {"*", [](double a, double b) { return a * b; }},
    {"/", [](double a, double b) { return a / b; }},
    {"^", [](double a, double b) { return b == 2 ? a * a : std::pow(a, b); }},
    {"%/%", [](double a, double b) { return std::floor(a / b); }},
    {"%%", [](double a, double b) { return a - b * std::floor(a / b); }},
    {"<", [](double a, double b) { return truth(a < b); }},
    {">", [](double a, double b) { return truth(a > b); }},
    {"<=", [](double a, double b) { return truth(a <= b); }},
    {">=", [](double a, double b) { return truth(a >= b); }},
    {"==", [](double a, double b) { return truth(a == b); }},
    {"!=", [](double a, double b) { return truth(a != b); }},
    {"&", [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"&&", [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"|", [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"||", [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"pmin", [](double a, double b) { return std::min(a, b); }},
    {"pmax", [](double a, double b) { return std::max(a, b); }},
}};

struct Statistic {
  std::string_view name;
  double (*of_sorted)(View);
};

constexpr std::array<Statistic, 6> statistics = {{
    {"mean", [](View x) { return spread_of(x).mean; }},
    {"sd", [](View x) { return spread_of(x).sd; }},
    {"sum", orderless_sum},
    {"min", [](View x) { return x.front(); }},
    {"max", [](View x) { return x.back(); }},
    {"median", [](View x) { return 0.5 * (x[(x.size() - 1) / 2] + x[x.size() / 2]); }},
}};

template <class Entries>
const typename Entries::value_type* entry_named(const Entries& entries, std::string_view name) {
  const auto found = std::ranges::find(entries, name, &Entries::value_type::name);
  return found == entries.end() ? nullptr : &*found;
}

std::optional<double> named_constant(const std::string& name) {
  if (name == "pi") return std::numbers::pi;
  if (name == "Inf") return core::infinity;
  return truth_value(name);
}

/// Evaluates expressions over the rows of a table.
class Calculator {
 public:
  explicit Calculator(const Table& data) : data_(data) {}

  Vector operator()(const Expression& node) const {
    switch (node.kind) {
      case Expression::Kind::number:
        return filled(core::parse_number(node.word).value_or(not_a_number));
      case Expression::Kind::text:
        throw InputError(fmt::format("{} is text, where a number is needed", source_of(node)));
      case Expression::Kind::name:
        if (data_.find(node.word) == nullptr && named_constant(node.word)) return filled(*named_constant(node.word));
        return numeric_cells(data_, data_[node.word]);
      case Expression::Kind::operation:
        return operation(node);
      case Expression::Kind::call:
        break;
    }
    return call(node);
  }

 private:
  Vector filled(double value) const { return Vector(data_.rows(), value); }  // NOLINT(*-return-braced-init-list)

  Vector mapped(const Expression& node, double (*apply)(double)) const {
    Vector values = (*this)(node);
    for (double& value : values) value = std::isnan(value) ? value : apply(value);
    return values;
  }

  Vector paired(const Expression& left, const Expression& right, double (*apply)(double, double)) const {
    Vector values = (*this)(left);
    const Vector others = (*this)(right);
    for (Index row = 0; row < count(values); ++row) {
      values[row] = std::isnan(values[row]) || std::isnan(others[row]) ? not_a_number : apply(values[row], others[row]);
    }
    return values;
  }

  Vector operation(const Expression& node) const {
    const Expression& left = node.arguments[0];
    if (node.word == "(" || node.is_operation("+", 1)) return (*this)(left);
    if (node.is_operation("-", 1)) return mapped(left, [](double x) { return -x; });
    if (node.word == "!") return mapped(left, [](double x) { return truth(x == 0); });
    if (node.word == "%in%") return among(left, items_of(node.arguments[1]));
    const Pairwise* function = entry_named(pairwise_functions, node.word);
    if (function == nullptr) throw InputError(fmt::format("`{}` has no meaning inside a function", source_of(node)));
    if (node.word != "==" && node.word != "!=") return paired(left, node.arguments[1], function->apply);
    Vector same = equal(left, node.arguments[1]);
    for (double& value : same) value = node.word == "==" ? value : 1 - value;
    return same;
  }

  Vector equal(const Expression& left, const Expression& right) const {
    if (!is_categorical(left, data_) && !is_categorical(right, data_)) {
      return paired(left, right, [](double a, double b) { return truth(a == b); });
    }
    const Levels a = factor_of(left, data_);
    const Levels b = factor_of(right, data_);
    Vector same = filled(not_a_number);
    for (Index row = 0; row < count(same); ++row) {
      if (a.of_row[row] >= 0 && b.of_row[row] >= 0)
        same[row] = truth(a.labels[a.of_row[row]] == b.labels[b.of_row[row]]);
    }
    return same;
  }

  Vector among(const Expression& value, const std::vector<Expression>& choices) const {
    Vector found = filled(0);
    for (const Expression& choice : choices) {
      const Vector same = equal(value, choice);
      for (Index row = 0; row < count(same); ++row) found[row] = found[row] == 1 ? 1 : same[row];
    }
    return found;
  }

  Vector call(const Expression& node) const {
    const auto only_argument = [&]() -> const Expression& { return *match_arguments(node, {"x"}, 1)[0]; };
    if (const auto* function = entry_named(elementary_functions, node.word))
      return mapped(only_argument(), function->apply);
    if (const auto* function = entry_named(pairwise_functions, node.word)) {
      const auto arguments = match_arguments(node, {"x", "y"}, 2);
      return paired(*arguments[0], *arguments[1], function->apply);
    }
    if (const auto* statistic = entry_named(statistics, node.word)) {
      Vector known = (*this)(only_argument());
      std::erase_if(known, [](double x) { return std::isnan(x); });
      std::ranges::sort(known);
      return filled(known.empty() ? not_a_number : statistic->of_sorted(known));
    }
    if (node.word == "log") {
      const auto arguments = match_arguments(node, {"x", "base"}, 1);
      if (arguments[1] == nullptr) return mapped(*arguments[0], [](double x) { return std::log(x); });
      return paired(*arguments[0], *arguments[1], [](double x, double base) { return std::log(x) / std::log(base); });
    }
    if (node.word == "scale") return standardised(node);
    if (node.word == "ifelse") return chosen(node);
    refuse_call(node);
  }

  Vector standardised(const Expression& node) const {
    const auto arguments = match_arguments(node, {"x", "center", "scale"}, 1);
    // Each option is TRUE, FALSE or the number to use.
    const auto setting = [&](const Expression* option, double if_true, double if_false) {
      if (option == nullptr) return if_true;
      if (option->kind == Expression::Kind::name) return flag_of(*option) ? if_true : if_false;
      return constant_of(*option);
    };
    Vector values = (*this)(*arguments[0]);
    const auto [known, mean, sd] = spread_of(values);
    const double centre = setting(arguments[1], mean, 0);
    const double unit =
        setting(arguments[2], std::sqrt(sd * sd + core::square(mean - centre) * known / (known - 1)), 1);
    if (!(unit > 0)) throw InputError(fmt::format("`{}` has no spread to divide by; drop it", source_of(node)));
    for (double& value : values) value = (value - centre) / unit;
    return values;
  }

  Vector chosen(const Expression& node) const {
    const auto arguments = match_arguments(node, {"test", "yes", "no"}, 3);
    Vector values = (*this)(*arguments[0]);
    const Vector yes = (*this)(*arguments[1]);
    const Vector no = (*this)(*arguments[2]);
    for (Index row = 0; row < count(values); ++row) {
      if (!std::isnan(values[row])) values[row] = values[row] != 0 ? yes[row] : no[row];
    }
    return values;
  }

  [[noreturn]] void refuse_call(const Expression& node) const {
    if (core::is_one_of(node.word, {"offset", "ns", "poly", "cbind"}) || is_categorical(node, data_)) {
      throw misplaced_term(node);
    }
    throw UnknownFunction(node);
  }

  const Table& data_;
};

}  // namespace

UnknownFunction::UnknownFunction(const Expression& node)
    : InputError(fmt::format("there is no function `{}`; covariates may use I(), factor(), ns(), poly(), offset(), "
                             "scale(), log() and the like",
                             node.word)),
      call(node) {}

InputError misplaced_term(const Expression& call) {
  return InputError{
      fmt::format("`{}` stands where a number is needed; write it as a term of its own", source_of(call))};
}

Vector numbers_of(const Expression& expression, const Table& data) { return Calculator(data)(expression); }

Vector finite_numbers_of(const Expression& expression, const Table& data) {
  Vector values = numbers_of(expression, data);
  for (Index row = 0; row < count(values); ++row) {
    if (!std::isfinite(values[row])) throw undefined_at(expression, data, row);
  }
  return values;
}

double constant_of(const Expression& expression) {
  for (const std::string& name : names_in(expression)) {
    if (!named_constant(name)) throw InputError(fmt::format("`{}` stands where a number is needed", name));
  }
  return numbers_of(expression, Table({Column("row", Vector{1})}))[0];
}

bool flag_of(const Expression& expression) {
  if (expression.word == "T" || expression.word == "F") return expression.word == "T";
  if (const auto value = truth_value(expression.word)) return *value == 1;
  throw InputError(fmt::format("`{}` stands where `true` or `false` is needed", source_of(expression)));
}

std::vector<Expression> items_of(const Expression& expression) {
  return expression.is_call("c") ? expression.arguments : std::vector{expression};
}

std::vector<Column> columns_in(const Expression& expression, const Table& data) {
  std::vector<Column> columns;
  for (const std::string& name : names_in(expression)) {
    const bool constant =
        named_constant(name) || (expression.kind != Expression::Kind::name && (name == "T" || name == "F"));
    if (data.find(name) != nullptr || !constant) columns.push_back(data[name]);
  }
  return columns;
}

const Column* first_missing(const std::vector<Column>& columns, std::size_t row) {
  const auto found = std::ranges::find_if(columns, [&](const Column& column) { return column.is_missing(row); });
  return found == columns.end() ? nullptr : &*found;
}

InputError undefined_at(const Expression& expression, const Table& data, std::size_t row) {
  std::string cells;
  for (const Column& column : columns_in(expression, data)) {
    cells += fmt::format("{} `{}` is {}", cells.empty() ? ", as" : " and", column.name(),
                         column.is_missing(row) ? "missing" : column.text(row));
  }
  return InputError{fmt::format("{}: `{}` has no finite value{}; correct the row, or change the formula",
                                data.where(row), source_of(expression), cells)};
}

}  // namespace lapwing::formula
