#include "core/random.hpp"

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>

namespace lapwing::core {
namespace {

/// SplitMix64 (Steele, Lea and Flood 2014), which spreads near seeds far apart.
std::uint64_t scrambled(std::uint64_t& counter) {
  std::uint64_t x = counter += 0x9e3779b97f4a7c15U;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

}  // namespace

Random::Random(std::uint64_t seed, std::uint64_t stream) {
  std::uint64_t counter = scrambled(seed) + stream;
  counter = scrambled(counter);
  for (result_type& word : state_) word = scrambled(counter);
}

double Random::normal() { return boost::random::normal_distribution<double>()(*this); }

void Random::normals(Span out) {
  boost::random::normal_distribution<double> distribution;
  for (double& x : out) x = distribution(*this);
}

double Random::gamma(double shape) { return boost::random::gamma_distribution<double>(shape)(*this); }

double Random::poisson(double mean) {
  if (!(mean > 0)) return 0;
  if (mean > 1e15) return std::round(mean + std::sqrt(mean) * normal());  // beyond what an integer draw can hold
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(*this));
}

double Random::binomial(double trials, double probability) {
  const auto size = static_cast<std::int64_t>(trials);
  return static_cast<double>(boost::random::binomial_distribution<std::int64_t>(size, probability)(*this));
}

}  // namespace lapwing::core
