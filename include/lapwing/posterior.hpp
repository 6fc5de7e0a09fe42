#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "lapwing/marginal.hpp"
#include "lapwing/model.hpp"
#include "lapwing/options.hpp"
#include "lapwing/result.hpp"

namespace lapwing {

namespace core {
struct Fitted;
}

/// A fitted model. It is immutable and cheap to copy. Look-ups throw InputError for a name that is not there.
class Posterior {
 public:
  /// A coefficient or hyperparameter, such as "aff" or "bym2.sd".
  const Marginal& parameter(std::string_view name) const;
  /// The risk, probability or mean of a row of the data (from 0), without its offset.
  const Marginal& fitted(std::size_t row) const;
  /// One level of a latent term, such as ("bym2", "01001").
  const Marginal& effect(std::string_view term, std::string_view level) const;
  /// The tables "parameters", "fitted", "effects" and, where they apply, "draws" and others; the record of criteria,
  /// diagnostics and warnings; and a summary to print.
  const Result& result() const;

  /// Internal; not part of the promised interface.
  explicit Posterior(std::shared_ptr<const core::Fitted> fitted);
  const core::Fitted& data() const { return *fitted_; }

 private:
  std::shared_ptr<const core::Fitted> fitted_;
};

/// The method that fit() uses when asked for `requested`: the nested method hands to MCMC a model that has discrete
/// labels, or whose density jumps.
Method method_used(const Model& model, Method requested);

/// Fits a model. Throws InputError for options that do not suit it, and ComputationError if no answer is found.
Posterior fit(const Model& model, const FitOptions& options = {});

}  // namespace lapwing
