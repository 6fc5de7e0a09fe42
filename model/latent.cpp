#include "model/latent.hpp"

#include "core/graph_data.hpp"
#include "core/graph_join.hpp"
#include "formula/evaluate.hpp"
#include "formula/levels.hpp"
#include "model/complete_rows.hpp"
#include "model/starts.hpp"

namespace lapwing::model {
namespace {

/// Serves each term in turn.
class TermServer final : public TermContext {
 public:
  TermServer(const TermInputs& inputs, PriorBook& priors, Problem& problem)
      : inputs_(inputs), priors_(priors), problem_(problem) {}

  void build(const Expression& term) {
    call_ = term_call(term);
    asked_.clear();
    prefix_ = option("name").value_or(call_.function);
    if (prefix_.empty()) throw refusal("`name=` is empty");
    problem_.terms.push_back({.name = prefix_,
                              .text = source_of(term),
                              .first_block = count(problem_.blocks),
                              .first_effect = count(problem_.effects)});
    is_built_ = false;
    find_term(call_.function)(*this);
    is_built_ = true;
    problem_.terms.back().end_block = count(problem_.blocks);
    for (const auto& [name, value] : call_.options) {
      if (name == "by") problem_.terms.back().by = value;
      if (contains(asked_, name)) continue;
      // `scale=false` rightly describes any term that cannot be scaled.
      if (name == "scale" && !as_flag(value)) continue;
      throw refusal(
          fmt::format("`{}` is not an option of it, or has no effect here; it takes {}", name, listed(asked_)));
    }
    if (const auto column = outcome_column(call_)) set_outcomes(index_by(*column).name());
  }

  LatentPart finish() && {
    if (!inputs_.options.borders.columns().empty() && !borders_read_) {
      throw InputError(
          "the values on borders have no effect on this model; name one of their columns in dissimilarity()");
    }
    if (inputs_.graph.size() > 0 && problem_.area_column.empty()) note("no term of the formula uses the graph");
    part_.loadings = SparseMatrix::from_entries(static_cast<Index>(data().rows()), size_, loads_);
    return std::move(part_);
  }

  const TermCall& call() const override { return call_; }
  void declare(Term::Structure structure) override { problem_.terms.back().structure = structure; }
  void declare(Term::Extension extension) override { problem_.terms.back().extension = std::move(extension); }
  std::string prefix() const override { return prefix_; }
  void note(std::string text) override { add_once(problem_.notes, std::move(text)); }
  const Distribution& family() const override { return inputs_.family; }
  bool has_intercept() const override { return inputs_.has_intercept; }
  const Table& data() const override { return inputs_.data; }
  std::optional<double> fixed(const std::string& name) const override { return priors_.fixed(name); }
  std::optional<std::string> joint_prior(const std::string& name) override { return priors_.claim(name); }
  void load(Index row, Index element, double weight) override { loads_.push_back({row, element, weight}); }
  Problem& problem() override { return problem_; }

  std::optional<std::string> option(std::string_view name) override {
    add_once(asked_, std::string(name));
    return given(name);
  }

  bool flag(std::string_view name, bool otherwise) override {
    const auto value = option(name);
    return value ? as_flag(*value) : otherwise;
  }

  const Table& border_values() const override {
    borders_read_ = true;
    return inputs_.options.borders;
  }

  const Attachment& attachment(const std::string& name) const override {
    for (const auto& [known, attachment] : inputs_.options.with) {
      if (known != name) continue;
      problem_.description.set("with", Value(problem_.description["with"]).set(name, attachment.fingerprint()));
      return attachment;
    }
    throw refusal(fmt::format("nothing is called `{0}`; name a file with the option `with {0}=FILE`", name));
  }

  const Graph& graph() const override {
    if (const auto name = given("graph")) return attachment(*name).graph();
    if (inputs_.graph.size() == 0)
      throw refusal("it needs neighbours; give them with the option `graph` or the option `map`");
    return inputs_.graph;
  }

  Levels areas(const std::string& argument) override {
    const GraphData& neighbours = graph().data();
    const std::string& column = index_by(argument).name();
    if (option("graph")) {
      for (const std::string& text : graph().notes()) note(text);
    } else if (problem_.area_column.empty()) {
      problem_.area_column = column;
    }
    Levels areas;
    areas.labels.reserve(neighbours.ids.size());
    for (const Index area : neighbours.by_id) areas.labels.push_back(neighbours.ids[area]);
    core::GraphJoin join = core::join_to_graph(data(), column, graph(), areas.labels);
    areas.of_row = std::move(join.area_of_row);
    for (std::string& text : join.notes) note(std::move(text));
    for (std::string& text : join.warnings) add_once(problem_.warnings, std::move(text));
    return on_axis(Term::Axis::Kind::area, column, std::move(areas));
  }

  Levels groups(const std::string& argument) override {
    const Column& column = index_by(argument);
    Levels groups = levels_of(column);
    if (auto text = look_alike_warning(column.name(), groups)) add_once(problem_.warnings, std::move(*text));
    return on_axis(Term::Axis::Kind::group, column.name(), std::move(groups));
  }

  Levels times(const std::string& argument) override {
    const std::string& column = index_by(argument).name();
    if (problem_.time_column.empty()) problem_.time_column = column;
    Levels times = times_of(data(), column);
    if (!times.reading.empty()) note(times.reading);
    return on_axis(Term::Axis::Kind::time, column, std::move(times));
  }

  Vector numbers(const std::string& expression) override {
    return finite_numbers_of(column_or_expression(expression, data()), data());
  }

  Index add_hyperparameter(HyperparameterRequest request) override {
    std::vector<Hyperparameter>& all = problem_.hyperparameters;
    if (contains(all, request.name, &Hyperparameter::name)) {
      throw refusal(fmt::format("the model already has a `{}`; give the term another name with `name=`", request.name));
    }
    Hyperparameter& parameter = all.emplace_back(priors_.hyperparameter(request));
    if (!parameter.fixed) {
      const bool open = request.is_sd && std::isnan(request.start);
      if (open) part_.open_starts.push_back(count(all) - 1);
      parameter.start = plausible_start(*parameter.prior, open ? 0.5 * inputs_.response_scale : request.start);
    }
    return count(all) - 1;
  }

  Index add_block(Block block) override {
    block.start = size_;
    size_ += block.size();
    return problem_.blocks.emplace_back(std::move(block)).start;
  }

 private:
  std::optional<std::string> given(std::string_view name) const {
    for (const auto& [key, value] : call_.options) {
      if (key == name) return value;
    }
    return std::nullopt;
  }

  Levels on_axis(Term::Axis::Kind kind, const std::string& column, Levels levels) {
    if (!is_built_) problem_.terms.back().axes.push_back({kind, column, levels.labels});
    return levels;
  }

  bool as_flag(const std::string& value) const {
    try {
      return flag_of({Expression::Kind::name, value});
    } catch (const InputError& error) {
      throw refusal(error.what());
    }
  }

  InputError refusal(const std::string& cause) const { return InputError{fmt::format("`{}`: {}", call_.text, cause)}; }

  /// The column that an argument names. It may stand inside factor(), which changes nothing here.
  const Column& index_by(std::string name) {
    if (data().find(name) == nullptr && name.find_first_of("(:") != std::string::npos) {
      const Expression call = parse_expression(name);
      const bool wrapped = (call.is_call("factor") || call.is_call("as.factor")) && call.arguments.size() == 1 &&
                           call.arguments[0].kind == Expression::Kind::name;
      if (!wrapped)
        throw refusal(fmt::format("`{}` is not a column; a term takes its levels from a column as it is", name));
      name = call.arguments[0].word;
    }
    const Column& column = data()[name];
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (column.is_missing(row)) throw undefined_at({Expression::Kind::name, name}, data(), row);
    }
    add_once(part_.index_columns, name);
    return column;
  }

  void set_outcomes(const std::string& column) {
    if (part_.outcomes && part_.outcomes->column != column) {
      throw refusal(
          fmt::format("an earlier term takes the outcomes from `{}`; use one column", part_.outcomes->column));
    }
    problem_.outcome_column = column;
    part_.outcomes = OutcomeLevels{column, groups(column)};
  }

  const TermInputs& inputs_;
  PriorBook& priors_;
  Problem& problem_;
  LatentPart part_;
  std::vector<Entry> loads_;
  Index size_ = 0;
  mutable bool borders_read_ = false;

  TermCall call_;
  std::string prefix_;
  bool is_built_ = false;
  std::vector<std::string> asked_;  // the options that the present term has read
};

}  // namespace

LatentPart add_latent_terms(const Formula& formula, const TermInputs& inputs, PriorBook& priors, Problem& problem) {
  TermServer server(inputs, priors, problem);
  for (const Expression& term : formula.latent) server.build(term);
  return std::move(server).finish();
}

}  // namespace lapwing::model
