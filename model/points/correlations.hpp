#pragma once

#include <Eigen/Cholesky>

#include "model/points/exact.hpp"

namespace lapwing::model {

/// The lower Cholesky factor of the field's correlations among some places. What lies above its diagonal is zero.
Eigen::MatrixXd correlation_root(std::span<const Place> places, double range);

}  // namespace lapwing::model
