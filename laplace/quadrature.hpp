#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "core/normal.hpp"

namespace lapwing::laplace {

/// A symmetric rule for expectations under the standard normal: nodes ±node(k), each with weight(k).
class NormalRule {
 public:
  /// The cheapest rule that integrates a tilted distribution to about 1e-5. `width` is the marginal's sd in units over
  /// which the likelihood bends, and `skew` a rough bound on the tilted skewness.
  static NormalRule suited_to(double width, double skew) {
    if (skew <= 0.11 && width <= 0.7) return {hermite6};
    if (skew <= 0.22 && width <= 0.8) return {hermite8};
    if (skew <= 0.33 && width <= 1) return {hermite12};
    // Far from Gaussian, the trapezoid rule does better. Its step must resolve the likelihood's edge, and its reach
    // must allow for a tail that is only exponential.
    return {std::clamp(0.7 / width, 0.05, 0.55), skew > 0.6 ? 10.0 : 7.5};
  }

  int pairs() const { return pairs_; }
  double node(int k) const { return table_.empty() ? (k + 0.5) * step_ : table_[k][0]; }
  double log_weight(int k) const {
    return table_.empty() ? log_step_ - 0.5 * (core::square(node(k)) + core::log_two_pi) : table_[k][1];
  }

 private:
  using Node = std::array<double, 2>;  // with the log of its weight
  static constexpr std::array<Node, 3> hermite6 = {{{0.6167065901925941, -0.8944596007464093},
                                                    {1.8891758777537107, -2.4234457165981613},
                                                    {3.324257433552119, -5.96939609576774}}};
  static constexpr std::array<Node, 4> hermite8 = {{{0.5390798113513751, -0.9861439974678837},
                                                    {1.636519042435108, -2.1435329507399},
                                                    {2.8024858612875416, -4.642330131420544},
                                                    {4.1445471861258945, -9.091539735359168}}};
  static constexpr std::array<Node, 6> hermite12 = {{{0.44440300194413895, -1.1342466326182963},
                                                     {1.3403751971516167, -1.9175468802886109},
                                                     {2.259464451000799, -3.536443801395662},
                                                     {3.2237098287700974, -6.117762421945046},
                                                     {4.2718258479322815, -9.93659254101653},
                                                     {5.500901704467748, -15.712679098937542}}};

  NormalRule(std::span<const Node> table) : table_(table), pairs_(core::count(table)) {}
  NormalRule(double step, double reach)
      : pairs_(static_cast<int>(std::ceil(reach / step))), step_(step), log_step_(std::log(step)) {}

  std::span<const Node> table_;
  int pairs_ = 0;
  double step_ = 0;
  double log_step_ = 0;
};

}  // namespace lapwing::laplace
