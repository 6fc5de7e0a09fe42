#include "model/new_rows/new_times.hpp"

#include <Eigen/Cholesky>
#include <map>

namespace lapwing::model {
namespace {

Eigen::LLT<Eigen::MatrixXd> dense_factor(const std::vector<Entry>& lower, Index size) {
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (const auto& [row, column, value] : lower) matrix(row, column) = value;
  return matrix.llt();
}

}  // namespace

NewTimes::NewTimes(Block process, std::vector<bool> is_new) : process_(std::move(process)), is_new_(std::move(is_new)) {
  for (Index time = 0; time < count(is_new_); ++time) places_.push_back(is_new_[time] ? size_++ : time - size_);
}

std::pair<std::vector<Entry>, std::vector<Entry>> NewTimes::parts(Theta theta) const {
  const SparseMatrix& pattern = process_.pattern;
  Vector values(pattern.entries());
  if (!theta.empty()) process_.precision(theta, values);
  std::vector<Entry> among;
  std::vector<Entry> across;
  for (Index i = 0; i < pattern.rows(); ++i) {
    for (Index e = pattern.start[i]; e < pattern.start[i + 1]; ++e) {
      const Index j = pattern.column[e];
      if (is_new_[i]) (is_new_[j] ? among : across).push_back({places_[i], places_[j], values[e]});
      if (is_new_[j] && !is_new_[i]) across.push_back({places_[j], places_[i], values[e]});
    }
  }
  return {among, across};
}

Block NewTimes::block() const {
  return {.pattern = SparseMatrix::from_entries(size_, size_, parts({}).first),
          .precision =
              [times = *this](Theta theta, Span values) {
                std::ranges::transform(times.parts(theta).first, values.begin(), &Entry::value);
              },
          .log_normaliser =
              [times = *this](Theta theta) {
                const auto factor = dense_factor(times.parts(theta).first, times.size_);
                return gaussian_normaliser(2 * factor.matrixLLT().diagonal().array().log().sum(), times.size_);
              },
          .constraints = {.columns = size_},
          .rank = size_,
          .depends_on = process_.depends_on};
}

SparseMatrix NewTimes::weights(Theta theta) const {
  const auto [among, across] = parts(theta);
  const auto factor = dense_factor(among, size_);
  std::map<Index, Eigen::VectorXd> columns;
  for (const auto& [row, column, value] : across) {
    columns.try_emplace(column, Eigen::VectorXd::Zero(size_)).first->second[row] = -value;
  }
  std::vector<Entry> entries;
  for (const auto& [column, pull] : columns) {
    const Eigen::VectorXd weights = factor.solve(pull);
    for (Index row = 0; row < size_; ++row) entries.push_back({row, column, weights[row]});
  }
  return SparseMatrix::from_entries(size_, count(is_new_) - size_, entries);
}

}  // namespace lapwing::model
