#pragma once

#include <algorithm>
#include <cmath>

namespace lapwing::core {

inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }
inline double logit(double p) { return std::log(p / (1 - p)); }
/// log(1 + eˣ).
inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
/// x log y, taken as 0 where x is 0.
inline double x_log_y(double x, double y) { return x == 0 ? 0 : x * std::log(y); }

/// log |Γ(x)|. Unlike std::lgamma, it sets no global sign.
double log_gamma(double x);
/// The regularised incomplete gamma function P(a, x), or 1 − P if `upper`.
double incomplete_gamma(double a, double x, bool upper);
/// The regularised incomplete beta function Iₓ(a, b), or 1 − I if `upper`.
double incomplete_beta(double a, double b, double x, bool upper);
double digamma(double x);
double trigamma(double x);
/// log(Γ(a + n) / (Γ(a) aⁿ)), which keeps its digits however large a is.
double log_rising_ratio(double a, double n);
/// log Φ(z), also where Φ would underflow.
double log_normal_cdf(double z);
/// Of Student's t.
double student_log_density(double z, double df);
double student_cdf(double z, double df);

}  // namespace lapwing::core
