#include "model/parts.hpp"

namespace lapwing {

const std::string& Model::formula() const { return parts_->formula; }
const Table& Model::data() const { return parts_->data; }
const Graph& Model::graph() const { return parts_->graph; }
const ModelOptions& Model::options() const { return parts_->options; }
const core::Problem& Model::problem() const { return parts_->problem; }

}  // namespace lapwing
