#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "lapwing/batch.hpp"
#include "lapwing/error.hpp"
#include "options/table.hpp"

namespace lapwing {
namespace {

using Labels = std::vector<std::string>;
using Group = std::pair<Labels, std::vector<std::size_t>>;

std::vector<Group> rows_by_labels(const std::vector<std::string>& by, const Table& data) {
  const std::vector<Column> columns = core::mapped(by, [&](const std::string& name) { return data[name]; });
  std::map<Labels, std::vector<std::size_t>> rows;
  Labels labels(by.size());
  for (std::size_t row = 0; row < data.rows(); ++row) {
    for (std::size_t k = 0; k < by.size(); ++k) {
      labels[k] = columns[k].text(row);
      if (labels[k].empty()) {
        throw InputError(fmt::format("{}: `{}` is missing, so the row belongs to no job; fill it in or remove the row",
                                     data.where(row), by[k]));
      }
    }
    rows[labels].push_back(row);
  }
  std::vector<Group> groups(rows.begin(), rows.end());
  std::sort(groups.begin(), groups.end(), [](const Group& a, const Group& b) {
    return std::ranges::lexicographical_compare(a.first, b.first, core::label_less);
  });
  return groups;
}

}  // namespace

std::vector<Job> jobs_by(const std::vector<std::string>& by, const std::string& formula, const Table& data,
                         const Graph& graph, const ModelOptions& model, const FitOptions& options) {
  if (by.empty()) throw InputError("name at least one column by which to split the data");
  options::validate(options);
  const auto whole = std::make_shared<const Table>(data);  // A Table's own copy would repeat its line numbers.
  std::vector<Job> jobs;
  for (Group& group : rows_by_labels(by, data)) {
    Job& job = jobs.emplace_back(Job{.options = options});
    for (std::size_t k = 0; k < by.size(); ++k) {
      job.name += fmt::format("{}{}={}", k > 0 ? "," : "", by[k], group.first[k]);
      job.labels.emplace_back(by[k], group.first[k]);
    }
    job.model = [=, rows = std::move(group.second)] { return Model(formula, whole->select(rows), graph, model); };
  }
  return jobs;
}

}  // namespace lapwing
