#include "model/terms/autoregression.hpp"

namespace lapwing::model {

/// Rushworth, Lee and Mitchell (2014): each time's map is α times the last, plus a Leroux field.
void build_leroux_ar1(TermContext& context) {
  const std::vector<std::string> columns = arguments_like(context, {"id", "year"});
  const auto make = [](TermContext& term, const Layout& times, const std::string&) {
    return autoregression(term, times, {.stationary = false, .name = "alpha", .low = 0});
  };
  context.copy({.column = columns[1], .over = Copies::Over::times, .fewest = 2, .shares_mean = true, .make = make});
  context.build_as({.function = "leroux", .arguments = {columns[0]}});
}

}  // namespace lapwing::model
