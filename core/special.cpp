#include "core/special.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include "core/normal.hpp"

#include "os/os.hpp"

namespace lapwing::core {
namespace {

namespace policies = boost::math::policies;
using Lenient = policies::policy<policies::promote_double<false>, policies::domain_error<policies::ignore_error>,
                                 policies::overflow_error<policies::ignore_error>,
                                 policies::evaluation_error<policies::ignore_error>>;

}  // namespace

double log_gamma(double x) { return os::log_gamma(x); }

double incomplete_gamma(double a, double x, bool upper) {
  if (std::isinf(x)) return upper ? 0 : 1;
  return upper ? boost::math::gamma_q(a, x, Lenient()) : boost::math::gamma_p(a, x, Lenient());
}

double incomplete_beta(double a, double b, double x, bool upper) {
  return upper ? boost::math::ibetac(a, b, x, Lenient()) : boost::math::ibeta(a, b, x, Lenient());
}

double digamma(double x) { return boost::math::digamma(x, Lenient()); }

double trigamma(double x) { return boost::math::trigamma(x, Lenient()); }

double log_rising_ratio(double a, double n) {
  if (n == 0) return 0;
  // Stirling's series, where the parts would cancel.
  if (a > 1e5) return (n + a - 0.5) * std::log1p(n / a) - n - n / (12 * a * (n + a));
  return log_gamma(n + a) - log_gamma(a) - n * std::log(a);
}

double log_normal_cdf(double z) {
  if (z > -30) return std::log(normal_cdf(z));
  return -0.5 * (z * z + log_two_pi) - std::log(-z) + std::log1p((3 / (z * z) - 1) / (z * z));
}

double student_log_density(double z, double df) {
  return log_rising_ratio(df / 2, 0.5) - 0.5 * log_two_pi - (df + 1) / 2 * std::log1p(z * z / df);
}

double student_cdf(double z, double df) {
  const double tail = 0.5 * (z * z < df ? incomplete_beta(0.5, df / 2, z * z / (df + z * z), true)
                                        : incomplete_beta(df / 2, 0.5, df / (df + z * z), false));
  return z < 0 ? tail : 1 - tail;
}

}  // namespace lapwing::core
