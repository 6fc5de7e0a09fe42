#include "core/special.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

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

}  // namespace lapwing::core
