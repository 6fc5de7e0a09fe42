#pragma once

#include "cli/command.hpp"
#include "lapwing/derive.hpp"

namespace lapwing::cli {

/// --derive, and what goes with it.
OptionGroup derive_options();
/// --predict and --hot-spots.
OptionGroup prediction_options();

/// Throws InputError if they have no effect.
DeriveOptions derive_settings(const Arguments& arguments, const FitOptions& options);

/// What those options add to a fit. It reads and checks them when it is made, so that a mistake costs no fit.
class Deriving {
 public:
  /// The model and the map must outlive it.
  Deriving(const Arguments& arguments, const Model& model, const FitOptions& options, const std::optional<Map>& map);

  Posterior added_to(Posterior posterior) const;

 private:
  const Model& model_;
  DeriveOptions derive_;
  std::optional<HotSpotOptions> hot_spots_;
};

}  // namespace lapwing::cli
