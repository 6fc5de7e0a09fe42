#include "model/latent.hpp"

#include <utility>

#include "core/graph_data.hpp"
#include "core/graph_join.hpp"
#include "formula/evaluate.hpp"
#include "formula/levels.hpp"
#include "model/complete_rows.hpp"
#include "model/starts.hpp"
#include "model/terms/copies.hpp"
#include "model/terms/indices.hpp"

namespace lapwing::model {
namespace {

/// Serves each term in turn.
class TermServer final : public TermContext {
 public:
  TermServer(const Formula& formula, const TermInputs& inputs, PriorBook& priors, Problem& problem)
      : formula_(formula), inputs_(inputs), priors_(priors), problem_(problem) {}

  void build(const Expression& term) {
    call_ = term_call(term);
    asked_.clear();
    prefix_ = option("name").value_or(call_.function);
    if (prefix_.empty()) throw refusal("`name=` is empty");
    problem_.terms.push_back({.name = prefix_,
                              .text = source_of(term),
                              .first_block = count(problem_.blocks),
                              .first_effect = count(problem_.effects)});
    const Index start = size_;
    composer_.emplace(*this);
    for (Copies& copies : requested_copies(*this)) copy(std::move(copies));
    find_term(call_.function)(*this);
    composer_->apply(start, own_loads_);
    append(loads_, std::exchange(own_loads_, {}));
    if (!problem_.blocks.empty()) size_ = problem_.blocks.back().start + problem_.blocks.back().size();
    close(problem_.terms.back());
  }

  LatentPart finish() && {
    if (!inputs_.options.borders.columns().empty() && !borders_read_) {
      throw InputError(
          "the values on borders have no effect on this model; name one of their columns in dissimilarity()");
    }
    if (inputs_.graph.size() > 0 && !graph_read_ && problem_.description["fields"].is_null())
      note("no term of the formula uses the graph");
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
  bool has_response(Index row) const override { return inputs_.has_response[row]; }
  MeshChoice mesh_choice() const override { return inputs_.meshes; }
  void index_rows_by(const std::string& column) override { index_by(column); }
  std::optional<double> fixed(const std::string& name) const override { return priors_.fixed(name); }
  std::optional<std::string> joint_prior(const std::string& name) override { return priors_.claim(name); }
  void load(Index row, Index element, double weight) override { own_loads_.push_back({row, element, weight}); }
  Problem& problem() override { return problem_; }
  double response_scale() const override { return inputs_.response_scale; }
  std::function<std::pair<Block, SparseMatrix>(Block)> in_copies() const override { return composer_->in_copies(); }
  void copy(Copies copies) override { composer_->add(std::move(copies)); }
  bool centre_together(std::function<double(Theta)> variance) override {
    return composer_->centre_together(std::move(variance));
  }

  void build_as(const TermCall& call) override {
    const TermCall outer = std::exchange(call_, call);
    call_.text = outer.text;
    if (given("name")) throw refusal("`name=` belongs to the outer term");
    for (Copies& copies : requested_copies(*this)) copy(std::move(copies));
    call_.options.insert(call_.options.begin(), outer.options.begin(), outer.options.end());
    find_term(call_.function)(*this);
  }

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
    graph_read_ = true;
    return inputs_.graph;
  }

  Levels areas(const std::string& argument) override {
    const GraphData& neighbours = graph().data();
    const Column ids = index_by(argument);
    const std::string& column = ids.name();
    const bool is_computed = data().find(column) == nullptr;
    if (is_computed && column.find(':') != std::string::npos)
      throw refusal("a crossing names no area of the graph; for a map at each level of a column, use `replicate=`");
    if (option("graph")) {
      for (const std::string& text : graph().notes()) note(text);
    } else if (problem_.area_column.empty() && !is_computed) {
      problem_.area_column = column;
    }
    Levels areas;
    areas.labels.reserve(neighbours.ids.size());
    for (const Index area : neighbours.by_id) areas.labels.push_back(neighbours.ids[area]);
    core::GraphJoin join = core::join_to_graph(with_index(data(), ids), column, graph(), areas.labels);
    areas.of_row = std::move(join.area_of_row);
    for (std::string& text : join.notes) note(std::move(text));
    for (std::string& text : join.warnings) add_once(problem_.warnings, std::move(text));
    return on_axis(Term::Axis::Kind::area, column, std::move(areas));
  }

  Levels groups(const std::string& argument) override {
    const Column column = index_by(argument);
    Levels groups = levels_of(column);
    if (auto text = look_alike_warning(column.name(), groups)) add_once(problem_.warnings, std::move(*text));
    return on_axis(Term::Axis::Kind::group, column.name(), std::move(groups));
  }

  Levels times(const std::string& argument, Index bins) override {
    const Column column = index_by(argument);
    const Table rows = with_index(data(), column);
    if (bins > 0) {
      const Vector values = finite_numbers_of({Expression::Kind::name, column.name()}, rows);
      const Vector edges = bin_edges(values, bins);
      if (std::ranges::adjacent_find(edges) != edges.end())
        throw refusal(fmt::format("`{}` has no spread to cut into bins", column.name()));
      Levels levels = on_axis(Term::Axis::Kind::time, column.name(), binned(edges, values));
      problem_.terms.back().axes.back().edges = edges;
      return levels;
    }
    if (problem_.time_column.empty() && data().find(column.name()) != nullptr) problem_.time_column = column.name();
    Levels times = times_of(rows, column.name());
    if (!times.reading.empty()) note(times.reading);
    return on_axis(Term::Axis::Kind::time, column.name(), std::move(times));
  }

  Vector numbers(const std::string& expression) override {
    return finite_numbers_of(column_or_expression(expression, data()), data());
  }

  SparseMatrix covariates() const override {
    Design design = build_design(formula_, data(), {}, false);
    append_covariates(design, part_.covariates);
    return std::move(design.matrix);
  }

  void add_covariate(std::string name, Vector values, Index sd) override {
    part_.tied_sds.push_back(sd);
    part_.covariates.push_back({.label = std::move(name), .numbers = std::move(values)});
  }

  Index add_hyperparameter(HyperparameterRequest request) override {
    if (const auto sd = request.is_sd ? composer_->take_sd(request.name) : std::nullopt) return *sd;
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
    problem_.terms.back().axes.push_back({kind, column, levels.labels});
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

  Column index_by(const std::string& argument) {
    const Expression index = column_or_expression(argument, data());
    if (is_term(index)) throw refusal(fmt::format("`{}` is a term, and only shared() takes one", argument));
    Column column = index_column(index, data());
    for (const Column& source : columns_in(index, data())) add_once(part_.index_columns, source.name());
    return column;
  }

  /// Reads the options that need nothing of the builder, and refuses any that are left.
  void close(Term& term) {
    term.end_block = count(problem_.blocks);
    term.by = given("by").value_or("");
    if (flag("orthogonal", false)) part_.orthogonal_terms.push_back(count(problem_.terms) - 1);
    for (const auto& [name, value] : call_.options) {
      // `scale=false` rightly describes any term that cannot be scaled.
      if (contains(asked_, name) || (name == "scale" && !as_flag(value))) continue;
      throw refusal(fmt::format("`{}` is not an option of it, or has no effect here; it takes {}", name,
                                listed(asked_, asked_.size())));
    }
    if (const Layout* outcomes = composer_->outcomes()) set_outcomes(composer_->outcome_column(), outcomes->levels);
    problem_.description.set(
        "indices", Value(problem_.description["indices"]).set(term.name, mapped(term.axes, &Term::Axis::column)));
  }

  void set_outcomes(const std::string& column, const Levels& levels) {
    if (data().find(column) == nullptr)
      throw refusal(fmt::format("outcomes are read from a column; add one for `{}`", column));
    if (part_.outcomes && part_.outcomes->column != column) {
      throw refusal(
          fmt::format("an earlier term takes the outcomes from `{}`; use one column", part_.outcomes->column));
    }
    problem_.outcome_column = column;
    part_.outcomes = OutcomeLevels{column, levels};
  }

  const Formula& formula_;
  const TermInputs& inputs_;
  PriorBook& priors_;
  Problem& problem_;
  LatentPart part_;
  std::vector<Entry> loads_;
  Index size_ = 0;
  mutable bool borders_read_ = false;
  mutable bool graph_read_ = false;

  TermCall call_;
  std::string prefix_;
  std::optional<Composer> composer_;
  std::vector<Entry> own_loads_;
  std::vector<std::string> asked_;  // the options that the present term has read
};

}  // namespace

LatentPart add_latent_terms(const Formula& formula, const TermInputs& inputs, PriorBook& priors, Problem& problem) {
  TermServer server(formula, inputs, priors, problem);
  for (const Expression& term : formula.latent) server.build(term);
  return std::move(server).finish();
}

}  // namespace lapwing::model
