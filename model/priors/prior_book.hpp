#pragma once

#include "lapwing/model.hpp"
#include "model/design.hpp"
#include "model/priors/density.hpp"
#include "model/terms/term.hpp"

namespace lapwing::model {

/// Removes the prior or fixed value of a parameter, under any of its names. Returns whether it had one.
bool unset(ModelOptions& options, std::string_view name);
/// Sets these priors and values, in place of any that their parameters had.
void replace_settings(ModelOptions& options, const std::vector<std::string>& priors,
                      const std::vector<std::pair<std::string, double>>& fixed);

/// The priors and fixed values that the user gave. Each parameter looks up its own, and none may be left over.
class PriorBook {
 public:
  /// `scale` is the s of the default priors. `counts` holds each row's exact count, or NaN, for shrinkage(); it is
  /// empty if the responses are not counts, and must outlive the book.
  PriorBook(const ModelOptions& options, double scale, View counts);

  Hyperparameter hyperparameter(const HyperparameterRequest& request);
  /// `spread` is the sd of its covariate.
  CoefficientPrior coefficient(const Coefficient& coefficient, double spread);
  /// The value that a hyperparameter is fixed at. For "X.sd" it may have been given as a variance or precision.
  std::optional<double> fixed(const std::string& name) const;
  /// Takes the text of the prior on a name.
  std::optional<std::string> claim(const std::string& name);

  /// Every prior in use, by name. Throws InputError if a setting has named nothing.
  Value close();
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  struct Setting {
    std::string name;
    std::string distribution;  // empty if the value is fixed
    double value = 0;
    bool used = false;

    std::string text() const;
  };

  Setting* find(const std::string& name);
  void hold(Hyperparameter& parameter, const HyperparameterRequest& request, const Setting& setting, int power);
  void set_prior(Hyperparameter& parameter, const HyperparameterRequest& request, const std::string& name,
                 PriorCall call);
  double shrinkage_weight(View row_precisions) const;

  std::vector<Setting> settings_;
  double scale_;
  View counts_;
  std::vector<std::string> coefficient_names_;
  std::vector<std::string> hyperparameter_names_;
  Value coefficient_record_ = Value::object();
  Value hyperparameter_record_ = Value::object();
  std::vector<std::string> notes_;
};

}  // namespace lapwing::model
