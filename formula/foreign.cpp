#include "formula/foreign.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "core/strings.hpp"
#include "formula/cells.hpp"
#include "lapwing/error.hpp"

namespace lapwing::formula {
namespace {

struct InlaModel {
  std::string_view name;
  std::string_view term;
  bool constrained = false;  // By default, in R-INLA.
  bool scalable = false;
};

constexpr InlaModel inla_models[] = {{"iid", "iid"},
                                     {"besag", "icar", true, true},
                                     {"bym", "bym", true, true},
                                     {"bym2", "bym2", true},
                                     {"besagproper2", "leroux"},
                                     {"rw1", "rw1", true, true},
                                     {"rw2", "rw2", true, true},
                                     {"ar1", "ar1"},
                                     {"ar", "ar2"},
                                     {"generic0", "generic"},
                                     {"generic", "generic"},
                                     {"z", "generic"}};

const Expression* argument_named(const Expression& call, std::string_view keyword) {
  const auto found = std::ranges::find(call.arguments, keyword, &Expression::keyword);
  return found == call.arguments.end() ? nullptr : &*found;
}

std::string word_of(const Expression& call, std::string_view keyword, const std::string& otherwise) {
  const Expression* argument = argument_named(call, keyword);
  return argument == nullptr ? otherwise : argument->word;
}

/// The model `ar` keeps its name only if its order is 2.
std::string with_order(const Expression& settings, const std::string& model) {
  const std::string order = word_of(settings, "order", "1");
  return model != "ar" || order == "2" ? model : model + order;
}

class InlaTranslator {
 public:
  bool found = false;
  std::vector<std::string> priors;
  std::vector<std::string> matrices;
  std::vector<std::string> left_over;

  std::string spelt(const Expression& node) {
    if (node.is_operation("+") || node.is_operation("-")) {
      const std::string left = spelt(node.arguments[0]);
      return fmt::format("{} {} {}", left, node.word, spelt(node.arguments[1]));
    }
    return node.is_call("f") && !node.arguments.empty() ? term(node) : source_of(node);
  }

 private:
  /// inla.group() makes bins.
  std::string index_of(const Expression& index) {
    if (!index.is_call("inla.group") || index.arguments.empty()) return source_of(index);
    if (word_of(index, "method", "cut") != "cut") left_over.emplace_back("bins at quantiles, for bins of equal width");
    const bool by_position = index.arguments.size() > 1 && index.arguments[1].keyword.empty();
    return fmt::format("{}, bins={}", source_of(index.arguments[0]),
                       by_position ? source_of(index.arguments[1]) : word_of(index, "n", "25"));
  }

  /// What `control.group` says.
  std::string across(const Expression* control) {
    const Expression usual;
    const Expression& settings = control == nullptr ? usual : *control;
    std::string kind = with_order(settings, word_of(settings, "model", "exchangeable"));
    if (kind == "ar") kind = "ar2";
    if (!core::is_one_of(kind, {"iid", "exchangeable", "ar1", "ar2", "rw1", "rw2"}) ||
        (control != nullptr && !control->is_call("list"))) {
      left_over.push_back(fmt::format("`control.group={}`", source_of(settings)));
      return ", across=…";
    }
    for (const Expression& setting : settings.arguments) {
      if (core::is_one_of(setting.keyword, {"model", "order", "cyclic"})) continue;
      left_over.push_back(fmt::format("the group's `{}={}`", setting.keyword, source_of(setting)));
    }
    if (kind.starts_with("rw"))
      left_over.emplace_back("the flat part of the walk between groups, which is held at zero");
    return ", across=" + kind + (cell_truth(word_of(settings, "cyclic", "F")) == 1 ? ", cyclic=true" : "");
  }

  std::string term(const Expression& call) {
    found = true;
    std::string index = index_of(call.arguments[0]);
    const std::string name = word_of(call, "model", argument_named(call, "copy") == nullptr ? "iid" : "copy");
    if (name == "linear") return index;
    if (core::is_one_of(name, {"mec", "meb"})) {
      const Expression* precisions = argument_named(call, "scale");
      left_over.push_back(fmt::format("the priors of `{}`, as the errors' sds must be known", name));
      return fmt::format("measured({}, {})", index,
                         precisions == nullptr ? "SD" : fmt::format("1/sqrt({})", source_of(*precisions)));
    }
    const auto* model = std::ranges::find(inla_models, with_order(call, name), &InlaModel::name);
    if (model == std::end(inla_models)) {
      left_over.push_back(fmt::format("the model `{}`{}", with_order(call, name),
                                      name == "copy"          ? " (see `shared(TERM, outcome)`)"
                                      : name == "besagproper" ? fmt::format(" (the nearest is `car({})`)", index)
                                                              : ""));
      return "…";
    }
    std::string text = fmt::format("{}({}", model->term, index);
    const bool scaled = cell_truth(word_of(call, "scale.model", "F")) == 1;
    if (model->scalable && scaled != name.starts_with("rw")) text += fmt::format(", scale={}", scaled);
    const bool constrained = cell_truth(word_of(call, "constr", model->constrained ? "T" : "F")) == 1;
    if (model->term == "generic") {  // Its null space is constrained here, as `extraconstr` usually does there.
      if (argument_named(call, "extraconstr") == nullptr && name != "z")
        text += fmt::format(", constrain={}", constrained);
    } else if (constrained != (model->constrained || model->term == "leroux"))
      text += fmt::format(", constrain={}", constrained);
    std::string prefix(model->term);
    for (int copy = 2; !prefixes_.insert(prefix).second; ++copy) prefix = fmt::format("{}_{}", model->term, copy);
    if (prefix != model->term) text += ", name=" + prefix;

    if (argument_named(call, "param") != nullptr) add_prior(call, "prec", *model, prefix);
    for (const Expression& argument : std::span(call.arguments).subspan(1)) {
      const std::string& key = argument.keyword;
      if (key.empty() || key == "weights") {
        text += ", by=" + source_of(argument);
      } else if (key == "hyper" && argument.is_call("list")) {
        for (const Expression& entry : argument.arguments) add_prior(entry, entry.keyword, *model, prefix);
      } else if (key == "replicate" || key == "group") {
        text += fmt::format(", {}={}", key, source_of(argument));
        if (key == "group") text += across(argument_named(call, "control.group"));
      } else if (key == "cyclic") {
        if (cell_truth(argument.word) == 1) text += ", cyclic=true";
      } else if (key == "Cmatrix" || key == "Z") {
        const std::string matrix = argument.kind == Expression::Kind::name ? argument.word : key;
        text += fmt::format(", {}={}", key == "Z" ? "design" : "precision", matrix);
        matrices.push_back(fmt::format("`{}`", matrix));
      } else if (!core::is_one_of(key, {"model", "graph", "graph.file", "scale.model", "constr", "param", "prior",
                                        "control.group", "order", "ngroup", "nrep"}) &&
                 !(key == "adjust.for.con.comp" && cell_truth(argument.word) == 1)) {
        left_over.push_back(fmt::format("`{}={}`", key, source_of(argument)));
      }
    }
    return text + ")";
  }

  /// `settings` holds `prior` and `param` for R-INLA's hyperparameter `name`.
  void add_prior(const Expression& settings, const std::string& name, const InlaModel& model, std::string prefix) {
    const bool first = core::is_one_of(name, {"prec", "theta", "theta1", "prec.unstruct"});
    const bool share = model.term == "bym2" && core::is_one_of(name, {"phi", "theta2"});
    const bool spatial = model.term == "bym" && core::is_one_of(name, {"prec.spatial", "theta2"});
    if (model.term == "bym") prefix += spatial ? ".spatial" : ".iid";
    const std::string law = word_of(settings, "prior", share ? "pc" : model.term == "bym2" ? "pc.prec" : "loggamma");
    const Expression* numbers = argument_named(settings, "param");
    const bool known = share ? law == "pc" : (first || spatial) && core::is_one_of(law, {"pc.prec", "loggamma"});
    if (!known || numbers == nullptr || numbers->arguments.size() != 2 ||
        cell_truth(word_of(settings, "fixed", "F")) == 1) {
      left_over.push_back(fmt::format("`{}={}`", name, source_of(settings)));
      return;
    }
    const std::string_view form = share ? "phi ~ pc" : law == "pc.prec" ? "sd ~ pc" : "precision ~ gamma";
    priors.push_back(fmt::format("`{}.{}({}, {})`", prefix, form, source_of(numbers->arguments[0]),
                                 source_of(numbers->arguments[1])));
  }

  std::set<std::string> prefixes_;
};

}  // namespace

void refuse_foreign_terms(const Expression& formula) {
  InlaTranslator translator;
  const std::string terms = translator.spelt(formula.arguments[1]);
  if (!translator.found) return;
  const Expression* response = formula.arguments.data();
  // A pasted `formula <- y ~ …` reads as `formula < -y`.
  if (response->is_operation("<") && response->arguments[1].is_operation("-", 1))
    response = response->arguments[1].arguments.data();
  std::string message =
      fmt::format("f() is R-INLA's; Lapwing spells this formula `{} ~ {}`", source_of(*response), terms);
  if (!translator.priors.empty()) message += fmt::format(", with the priors {}", fmt::join(translator.priors, " and "));
  if (!translator.matrices.empty())
    message += fmt::format(", where the option `with` names {}", fmt::join(translator.matrices, " and "));
  if (!translator.left_over.empty())
    message += fmt::format(". That leaves out {}", fmt::join(translator.left_over, " and "));
  throw InputError(message +
                   ". The graph is given beside the formula, `E = e` is `offset(log(e))`, and some default priors "
                   "differ: see the manual's translation.md");
}

}  // namespace lapwing::formula
