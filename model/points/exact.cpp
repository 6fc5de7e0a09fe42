#include "model/points/exact.hpp"

#include <boost/math/special_functions/bessel.hpp>

#include "model/points/by_range.hpp"
#include "model/points/correlations.hpp"
#include "model/terms/blocks.hpp"

namespace lapwing::model {
namespace {

struct InvertedCorrelations {
  Vector entries;  // of the lower triangle, by rows
  double log_determinant = 0;
};

/// In panels, which skips the zeros of the root's inverse and so takes a third of the work.
InvertedCorrelations inverted_correlations(const Places& places, double range) {
  constexpr Index panel = 48;
  const Index size = count(places);
  const Eigen::MatrixXd root = correlation_root(places, range);
  InvertedCorrelations inverted{.entries = Vector(static_cast<std::size_t>(size) * (size + 1) / 2),
                                .log_determinant = -2 * root.diagonal().array().log().sum()};
  Eigen::MatrixXd whitening = Eigen::MatrixXd::Identity(size, size);
  for (Index first = 0; first < size; first += panel) {
    const Index rest = size - first;
    root.bottomRightCorner(rest, rest)
        .triangularView<Eigen::Lower>()
        .solveInPlace(whitening.block(first, first, rest, std::min(panel, rest)));
  }
  for (Index first = 0; first < size; first += panel) {
    const Index width = std::min(panel, size - first);
    const auto below = whitening.bottomRows(size - first);
    const Eigen::MatrixXd rows = below.leftCols(first + width).transpose() * below.middleCols(first, width);
    for (std::size_t i = first; i < first + width; ++i)
      std::copy_n(&rows(0, static_cast<Index>(i) - first), i + 1, &inverted.entries[i * (i + 1) / 2]);
  }
  return inverted;
}

}  // namespace

double matern_correlation(double scaled_distance) {
  if (scaled_distance < 1e-10) return 1;
  if (scaled_distance > 40) return 0;  // It is below 10⁻¹⁶, and its powers would underflow, which is slow.
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return scaled_distance * boost::math::cyl_bessel_k(1, scaled_distance, InDoubles());
}

Eigen::MatrixXd correlation_root(std::span<const Place> places, double range) {
  const double decay = decay_of_range(range);
  Eigen::MatrixXd root = Eigen::MatrixXd::Zero(count(places), count(places));
  for (Index j = 0; j < count(places); ++j) {
    root(j, j) = 1 + point_tuning::jitter;
    for (Index i = j + 1; i < count(places); ++i)
      root(i, j) = matern_correlation(decay * distance_between(places[i], places[j]));
  }
  if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(root).info() != Eigen::Success)
    throw ComputationError("the correlations of a Matérn field could not be factored");
  return root;
}

Block exact_block(Places places, Index range) {
  const Index size = count(places);
  const auto inverses = std::make_shared<ByRange<InvertedCorrelations>>(
      [places = std::move(places)](double at) { return inverted_correlations(places, at); }, 4.0 * size * size);
  Block block{
      .pattern = full_lower_pattern(size), .constraints = {.columns = size}, .rank = size, .depends_on = {range}};
  block.precision = [=](Theta theta, Span values) {
    const auto inverted = inverses->at(theta[range]);
    std::ranges::copy(inverted->entries, values.begin());
  };
  block.log_normaliser = [=](Theta theta) {
    return gaussian_normaliser(inverses->at(theta[range])->log_determinant, size);
  };
  return block;
}

}  // namespace lapwing::model
