#pragma once

#include "core/types.hpp"

namespace lapwing::model {

/// Where a kernel puts each row's log density, less what does not depend on η, its derivative in η, and minus its
/// second derivative. If `slope` is empty, only values are wanted.
struct Outputs {
  core::Span value, slope, curvature;
};

/// The hot loops of the families, in the best vector instructions that the processor has.
struct Kernels {
  using View = core::View;

  void (*poisson)(View y, View eta, Outputs out);
  void (*binomial)(View y, View eta, View trials, Outputs out);
  void (*negbin)(View y, View eta, double size, Outputs out);
  /// `sum` is that of the beta distribution's two parameters.
  void (*betabinomial)(View y, View eta, View trials, double sum, Outputs out);
  void (*beta)(View y, View eta, double sum, Outputs out);
  void (*gamma)(View y, View eta, double shape, Outputs out);
  /// A row's scale is `scale` over the root of its `precision`.
  void (*student)(View y, View eta, View precision, double scale, double df, Outputs out);
  /// Of the hazard e^η · shape · t^(shape − 1). `log_expected` may be empty.
  void (*hazard)(View event, View eta, View log_exit, View log_entry, View log_expected, double shape, Outputs out);

  /// Where y is 0, turns log P(0) into log(1 + P(0) · e^log_odds).
  void (*inflate)(View y, double log_odds, Outputs out);
  /// Takes away log(1 − P(0)), where `zero` holds log P(0).
  void (*truncate)(Outputs zero, Outputs out);
};

const Kernels& kernels();

}  // namespace lapwing::model
