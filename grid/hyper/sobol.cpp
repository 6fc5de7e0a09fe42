#include "grid/hyper/sobol.hpp"

#include <algorithm>
#include <boost/random/sobol.hpp>

#include "core/random.hpp"

namespace lapwing::grid {

struct Sobol::Engine {
  boost::random::sobol sequence;
  std::vector<std::uint64_t> shifts;  // a fixed digital shift, which keeps the balance and breaks the symmetry
};

Sobol::Sobol(core::Index dimension) : engine_(new Engine{boost::random::sobol(std::max(dimension, 1))}) {
  core::Random random(0);
  for (core::Index k = 0; k < dimension; ++k) engine_->shifts.push_back(random());
}

Sobol::~Sobol() = default;

void Sobol::next(core::Span point) {
  for (core::Index k = 0; k < core::count(point); ++k) {
    point[k] = (static_cast<double>((engine_->sequence() ^ engine_->shifts[k]) >> 12U) + 0.5) * 0x1p-52;
  }
}

}  // namespace lapwing::grid
