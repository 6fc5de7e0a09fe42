#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>

#include "core/types.hpp"
#include "lapwing/marginal.hpp"
#include "lapwing/result.hpp"

namespace lapwing::core {

class KeptStates;

struct NamedMarginal {
  std::string name;
  Marginal marginal;
};

/// What the criteria are made of, for each observed site. l is its log likelihood, constants included.
struct Pointwise {
  Vector mean_log_likelihood;      ///< E l.
  Vector variance_log_likelihood;  ///< Var l.
  Vector log_mean_likelihood;      ///< log E exp l.
  Vector log_cpo;                  ///< log p(y_i | the other responses).
  Vector pit;                      ///< P(Y_i < y_i) + ½ P(Y_i = y_i), given the other responses.
};

/// What an engine found, in the problem's own order. Whatever it does not compute is empty or NaN.
struct Inference {
  std::vector<Marginal> coefficients;
  /// One for each of Problem::hyperparameters, on its natural scale; an sd has an exp link, so that its variance and
  /// precision follow. Those that are fixed may be left empty.
  std::vector<Marginal> hyperparameters;
  /// Problem::derived, then any of the engine's own, such as "localised.level[1]".
  std::vector<NamedMarginal> others;
  std::vector<Marginal> fitted;                ///< For each site, on the response scale without the offset.
  std::vector<std::vector<Marginal>> effects;  ///< For each level of each of Problem::effects.
  std::vector<std::vector<Marginal>> curves;   ///< For each point of each of Problem::curves.
  Vector mean_predictor;                       ///< For each site, without the offset.
  Vector boundary_probabilities;               ///< For each of Problem::borders.
  Pointwise pointwise;
  Pointwise of_units;  ///< The same for each unit of Problem::compound, in place of its sites.
  double log_marginal_likelihood = not_a_number;

  /// Further tables, stored as they are: "grid", "draws", "chains", "clusters".
  std::vector<std::pair<std::string, Table>> tables;
  Value method = Value::object();       ///< The settings that were used.
  Value diagnostics = Value::object();  ///< How far to trust it.
  Value stages = Value::object();       ///< Seconds, by stage.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::shared_ptr<const std::vector<KeptStates>> states;  ///< Of each chain, if it sampled.
};

/// What a Posterior holds: the stored result, and the marginal behind each row of its three main tables.
struct Fitted {
  Result result;
  std::vector<Marginal> parameters;
  std::vector<Marginal> fitted;
  std::vector<Marginal> effects;
  std::map<std::string, std::vector<Marginal>> derived;   ///< Behind each table "derived_NAME", by that name.
  std::shared_ptr<const std::vector<KeptStates>> states;  ///< As in Inference. They are not stored.
};

}  // namespace lapwing::core
