#include "lapwing/learn.hpp"

#include "core/stopwatch.hpp"
#include "core/table_builder.hpp"
#include "validate/learn/alternatives.hpp"
#include "validate/learn/analysis.hpp"

namespace lapwing {
namespace validate {
namespace {

constexpr const char* own_label = "given";
constexpr double usual_rescaling = 3;

void check_learning(const Model& model, const LearnOptions& options) {
  if (model.options().prior_only) throw InputError("`learn` sets the prior beside the posterior; drop `prior-only`");
  if (options.fit.method != Method::nested && options.fit.method != Method::mcmc) {
    throw InputError(fmt::format("the method `{}` gives no posterior to learn from; use `nested` or `mcmc`",
                                 name_of(options.fit.method)));
  }
  if (options.draws < 100)
    throw InputError(fmt::format("{} draws are too few for psi; take 100 or more", options.draws));
  if (options.draws != LearnOptions().draws && posterior::convolutions_in(model.problem()).empty()) {
    throw InputError("`joint-draws` has no effect on a model without a BYM term, which has no psi; leave it out");
  }
  if (options.starts < 0 || options.starts == 1) {
    throw InputError(fmt::format("`starts` is {}; it must be 0, or at least 2", options.starts));
  }
  if (options.sweeps < 10) throw InputError(fmt::format("`sweeps` is {}; it must be at least 10", options.sweeps));
  if (options.starts == 0 && !options.fit.mcmc.init.empty()) throw InputError("`init` has no effect if `starts` is 0");
  std::vector<std::string> labels = {"", own_label};
  for (const Alternative& each : options.alternatives) {
    if (core::contains(labels, each.label)) {
      throw InputError(fmt::format("the label `{}` is empty or taken; give each alternative its own", each.label));
    }
    if (settings_text(each).empty()) throw InputError(fmt::format("the alternative `{}` sets no prior", each.label));
    labels.push_back(each.label);
  }
}

/// Gathers the analyses, and what else goes into the result.
class SensitivityAnalysis {
 public:
  SensitivityAnalysis(const Model& model, const LearnOptions& options) : model_(model), options_(options) {
    for (const posterior::Convolution& term : posterior::convolutions_in(model.problem())) {
      if (auto prior = SharePrior::of(model, term, options.draws, options.fit.seed)) shares_.emplace(term.name, *prior);
    }
  }

  Result run() {
    const core::Stopwatch watch;
    std::vector<Model> others;
    for (const Alternative& each : options_.alternatives) others.push_back(with_alternative(model_, each));
    take({own_label}, model_);
    note_skipped();
    const Table fair = find_fair_priors();
    for (std::size_t k = 0; k < others.size(); ++k) take(options_.alternatives[k], others[k]);
    if (others.empty()) take_usual_alternatives();

    Result result{.kind = "learn"};
    result.tables.emplace_back("learn", overlap_table(analyses_, options_.fit.summary.level));
    result.tables.emplace_back("densities", density_table(analyses_));
    if (fair.rows() > 0) result.tables.emplace_back("fair", fair);
    if (options_.starts > 0) {
      StartsStudy study = study_starts(model_, analyses_[0].fit, options_);
      result.tables.emplace_back("starts", std::move(study.traces));
      result.tables.emplace_back("mixing", std::move(study.mixing));
    }
    for (const char* key : {"model", "priors", "method"}) result.record.set(key, analyses_[0].fit.result().record[key]);
    result.record.set("level", options_.fit.summary.level).set("seed", options_.fit.seed);
    result.record.set("alternatives", settings_).set("finding", sensitivity_finding(result.table("learn")));
    result.record.set("warnings", warnings()).set("notes", notes_).set("seconds", Value().set("fit", watch.seconds()));
    result.summary = describe_learning(result);
    return result;
  }

 private:
  void take(const Alternative& alternative, const Model& model) {
    analyses_.push_back(analyse_under(alternative.label, model, shares_, options_));
    settings_.set(alternative.label, settings_text(alternative));
  }

  void note_skipped() {
    std::vector<std::string> improper;
    std::vector<std::string> unknown;
    for (const PriorPosterior& pair : analyses_[0].pairs) {
      if (!pair.prior) (pair.is_improper ? improper : unknown).push_back(pair.name);
    }
    notes_ = model_.data().notes();
    core::append(notes_, model_.graph().notes());
    core::append(notes_, model_.problem().notes);
    if (!improper.empty()) notes_.push_back("skipped, as the prior is improper: " + core::listed(improper, 20));
    if (!unknown.empty()) notes_.push_back("skipped, as only a joint prior is given: " + core::listed(unknown, 20));
  }

  /// The prior median of ψ under other priors; NaN if it has none.
  double share_median(const Alternative& alternative, const std::string& name) const {
    Marginal prior;
    if (!settings_text(alternative).empty()) {
      const Model changed = with_alternative(model_, alternative);
      for (const posterior::Convolution& term : posterior::convolutions_in(changed.problem())) {
        if (term.name == name) prior = shares_.at(name).marginal(changed.problem(), term).value_or(prior);
      }
    }
    return prior.quantile(0.5);
  }

  Table find_fair_priors() {
    core::TableBuilder table{core::text_column("name"), core::text_column("rule"), core::text_column("setting"),
                             "sd_ratio", "prior_median"};
    for (const posterior::Convolution& term : posterior::convolutions_in(model_.problem())) {
      const auto found = shares_.find(term.name);
      if (found == shares_.end()) continue;
      for (const bool is_exact : {false, true}) {
        const double ratio = is_exact ? found->second.exact_ratio() : found->second.rule_of_thumb_ratio();
        const Alternative fair = fair_alternative(model_.problem(), term, ratio);
        table.add({term.name, is_exact ? "exact" : "thumb", settings_text(fair), ratio, share_median(fair, term.name)});
        if (!is_exact) continue;
        core::append(fair_.priors, fair.priors);
        core::append(fair_.fixed, fair.fixed);
      }
    }
    return table.table();
  }

  Alternative rescaled_sds(const char* label, double factor) const {
    Alternative rescaled{label};
    for (const core::Hyperparameter& each : model_.problem().hyperparameters) {
      if (each.is_sd && !each.fixed && !model_.problem().joint_log_prior) {
        add_rescaled(rescaled, each.name, each, factor);
      }
    }
    return rescaled;
  }

  /// The user did not ask for these, so one that cannot be fitted is only noted.
  void take_usual_alternatives() {
    for (const Alternative& each :
         {rescaled_sds("narrower", 1 / usual_rescaling), rescaled_sds("wider", usual_rescaling), fair_}) {
      if (settings_text(each).empty()) continue;
      try {
        take(each, with_alternative(model_, each));
      } catch (const Interrupted&) {
        throw;
      } catch (const Error& error) {
        notes_.push_back(fmt::format("the priors `{}` were skipped: {}", each.label, error.what()));
      }
    }
  }

  std::vector<std::string> warnings() const {
    const std::vector<std::string>& own = analyses_[0].warnings;
    std::vector<std::string> all = own;
    for (const Analysis& analysis : analyses_) {
      for (const std::string& warning : analysis.warnings) {
        if (core::contains(own, warning)) continue;
        all.push_back(fmt::format("under the priors `{}`, {}", analysis.label, warning));
      }
    }
    return all;
  }

  const Model& model_;
  const LearnOptions& options_;
  SharePriors shares_;
  Alternative fair_{"fair"};
  std::vector<Analysis> analyses_;
  Value settings_;  // by label
  std::vector<std::string> notes_;
};

}  // namespace
}  // namespace validate

Result learn(const Model& model, const LearnOptions& options) {
  validate::check_learning(model, options);
  return validate::SensitivityAnalysis(model, options).run();
}

}  // namespace lapwing
