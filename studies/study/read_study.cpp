#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <limits>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "io/output/file.hpp"
#include "lapwing/error.hpp"
#include "lapwing/read.hpp"
#include "lapwing/study.hpp"
#include "options/table.hpp"

namespace lapwing {
namespace {

using NamedValues = std::vector<std::pair<std::string, double>>;

/// A TOML table that knows which keys were asked for, so that any other is an error.
class Section final : public options::Source {
 public:
  Section(const toml::table& table, const std::filesystem::path& file) : table_(table), file_(file) {}

  /// Each read() leaves its target alone if the key is absent.
  void read(std::string_view key, std::string& text) {
    if (const toml::node* node = find(key)) text = text_of(key, *node);
  }

  template <class Whole>
  void read_whole(std::string_view key, Whole& whole) {
    if (const toml::node* node = find(key)) whole = whole_of(key, *node);
  }

  NamedValues named_values(std::string_view key) {
    NamedValues values;
    const toml::node* node = find(key);
    if (node == nullptr) return values;
    if (!node->is_table()) fail(*node, fmt::format("`{0}` must be a table, as in `{0} = {{ car.gamma = 0.9 }}`", key));
    flatten(*node->as_table(), "", values);
    return values;
  }

  /// Reads text and passes it through `convert`, whose errors get the line.
  template <class Target, class Convert>
  void read(std::string_view key, Target& target, const Convert& convert) {
    const toml::node* node = find(key);
    if (node == nullptr) return;
    const std::string text = text_of(key, *node);
    try {
      target = convert(text);
    } catch (const InputError& error) {
      fail(*node, error.what());
    }
  }

  /// The elements of an array, or a single value alone.
  std::vector<const toml::node*> items(std::string_view key) {
    const toml::node* node = find(key);
    if (node == nullptr) return {};
    if (!node->is_array()) return {node};
    return core::mapped(*node->as_array(), [](const toml::node& element) { return &element; });
  }

  int whole_of(std::string_view key, const toml::node& node) const {
    const std::int64_t whole = node.is_integer() ? node.as_integer()->get() : -1;
    if (whole < 0 || whole > std::numeric_limits<int>::max()) {
      fail(node, fmt::format("`{}` must be a whole number, from 0 to two billion", key));
    }
    return static_cast<int>(whole);
  }

  /// Reads the options of a group, but for those `left_out`.
  void read(options::Group group, std::initializer_list<std::string_view> left_out = {}) {
    std::erase_if(group.options, [&](const auto& option) { return std::ranges::count(left_out, option.name) > 0; });
    for (const options::Option& option : group.options) known_.push_back(key_of(option.name));
    options::read(*this, group);
  }

  bool has(std::string_view name) const override { return table_.contains(key_of(name)); }
  bool flag(std::string_view name) override {
    if (!at(name).is_boolean()) refuse(name, fmt::format("`{}` takes true or false", name));
    return at(name).value_or(false);
  }
  double number(std::string_view name) override { return number_of(name, at(name)); }
  std::uint64_t natural(std::string_view name) override { return whole_of(name, at(name)); }
  std::string text(std::string_view name) override { return text_of(name, at(name)); }
  options::Numbers numbers(std::string_view name) override {
    return core::mapped(items(name), [&](const toml::node* item) { return number_of(name, *item); });
  }
  options::Texts texts(std::string_view name) override {
    const std::string key = key_of(name);
    return core::mapped(items(key), [&](const toml::node* item) { return text_of(key, *item); });
  }
  options::NamedNumbers named_numbers(std::string_view name) override {
    options::NamedNumbers named;
    for (const auto& [key, value] : named_values(name)) named.push_back({key, {value}});
    return named;
  }
  Table table(std::string_view name) override {
    Table found;
    read(name, found, [&](const std::string& file) { return read_table(file_.parent_path() / file); });
    return found;
  }
  options::Attachments attachments(std::string_view name) override {
    if (!at(name).is_table()) refuse(name, fmt::format("`{0}` must be a table, as in `{0} = {{ Q = 'q.mtx' }}`", name));
    options::Attachments named;
    for (const auto& [key, node] : *at(name).as_table()) {
      named.emplace_back(key.str(), Attachment::file(file_.parent_path() / text_of(key.str(), node)));
    }
    return named;
  }
  [[noreturn]] void refuse(std::string_view name, const std::string& message) const override {
    fail(at(name), message);
  }

  void refuse_other_keys() const {
    for (const auto& [key, node] : table_) {
      if (std::ranges::count(known_, key.str()) > 0) continue;
      fail(node, fmt::format("`{}` is not a key here; choose among {}", key.str(), core::listed(known_, 30)));
    }
  }

  [[noreturn]] void fail(const toml::node& node, std::string_view message) const {
    throw InputError(fmt::format("{}, line {}: {}", file_.string(), node.source().begin.line, message));
  }

 private:
  /// A file gives all its priors and constraints at once, so those keys are plural.
  static std::string key_of(std::string_view name) {
    return std::string(name) + (name == "prior" || name == "constraint" ? "s" : "");
  }
  const toml::node& at(std::string_view name) const { return *table_.get(key_of(name)); }

  const toml::node* find(std::string_view key) {
    core::add_once(known_, std::string(key));
    return table_.get(key);
  }

  std::string text_of(std::string_view key, const toml::node& node) const {
    if (!node.is_string()) fail(node, fmt::format("`{}` takes text, in quotes", key));
    return node.as_string()->get();
  }

  double number_of(std::string_view key, const toml::node& node) const {
    if (!node.is_number()) fail(node, fmt::format("`{}` takes a number, without quotes", key));
    return node.value_or(0.0);
  }

  // TOML reads `car.gamma = 0.9` as a table within a table.
  void flatten(const toml::table& table, const std::string& prefix, NamedValues& values) const {
    for (const auto& [key, node] : table) {
      const std::string name = prefix + std::string(key.str());
      if (node.is_table()) {
        flatten(*node.as_table(), name + '.', values);
      } else {
        values.emplace_back(name, number_of(name, node));
      }
    }
  }

  const toml::table& table_;
  const std::filesystem::path& file_;
  std::vector<std::string> known_;
};

Arm arm_from(Section section) {
  Arm arm;
  section.read(options::table(arm.options));
  section.read(options::table(arm.options.mcmc), {"keep-field"});
  arm.name = name_of(arm.options.method);
  section.read("name", arm.name);
  arm.priors = section.texts("priors");
  arm.fixed = section.named_values("fix");
  section.read("formula", arm.formula);
  section.read("family", arm.family, family_named);
  section.refuse_other_keys();
  return arm;
}

void read_lattice(Section& section, Graph& graph) {
  const std::vector<const toml::node*> sides = section.items("lattice");
  if (sides.empty()) return;
  if (section.has("graph")) section.fail(*sides.front(), "both `lattice` and `graph` give the areas; drop one");
  if (sides.size() != 2) section.fail(*sides.front(), "`lattice` takes rows and columns, as in `[10, 10]`");
  graph = Graph::lattice(section.whole_of("lattice", *sides[0]), section.whole_of("lattice", *sides[1]));
}

Scenario scenario_from(Section& section, const std::filesystem::path& folder) {
  Scenario scenario;
  section.read("formula", scenario.formula);
  section.read(options::table(scenario.model), {"prior-only", "lookup"});
  scenario.data = section.table("data");
  section.read("graph", scenario.graph, [&](const std::string& name) { return read_graph(folder / name); });
  read_lattice(section, scenario.graph);
  scenario.columns = section.texts("columns");
  scenario.truth = section.named_values("truth");
  return scenario;
}

toml::table parsed_toml(const std::filesystem::path& file) {
  try {
    return toml::parse(io::file_bytes(file));
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}, line {}, is not valid TOML: {}", file.string(), error.source().begin.line,
                                 error.description()));
  }
}

}  // namespace

Study read_study(const std::filesystem::path& file) {
  const toml::table document = parsed_toml(file);
  Section section(document, file);
  Study plan;
  section.read("title", plan.title);
  section.read_whole("replicates", plan.replicates);
  section.read_whole("seed", plan.seed);
  if (const auto levels = section.numbers("levels"); section.has("levels")) plan.levels = levels;
  plan.parameters = section.texts("parameters");
  plan.scenario = scenario_from(section, file.parent_path());
  for (const toml::node* arm : section.items("arm")) {
    if (!arm->is_table()) section.fail(*arm, "begin each arm with a line `[[arm]]`");
    plan.arms.push_back(arm_from({*arm->as_table(), file}));
  }
  section.refuse_other_keys();
  if (plan.scenario.formula.empty()) {
    throw InputError(fmt::format("{} has no `formula`; put one before the first table", file.string()));
  }
  if (plan.arms.empty()) plan.arms.push_back({.name = "nested"});
  return plan;
}

}  // namespace lapwing
