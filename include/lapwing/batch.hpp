#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "lapwing/derive.hpp"
#include "lapwing/map.hpp"
#include "lapwing/model.hpp"
#include "lapwing/options.hpp"
#include "lapwing/ranks.hpp"
#include "lapwing/result.hpp"

namespace lapwing {

/// One fit of a batch.
struct Job {
  std::string name;  ///< Different for each job; it names the job's folder.
  /// Called when the job's turn comes, perhaps on another thread, so that bad data fail this job alone. Models that
  /// are given copies of one Graph share its analysis.
  std::function<Model()> model;
  FitOptions options;  ///< Its threads and monitor are not used.
  /// Further columns for the batch's tables, such as {"year", "2020"}.
  std::vector<std::pair<std::string, std::string>> labels;
  DeriveOptions derive;  ///< What to derive from the fit. Its threads and monitor are not used.
};

/// One job for each combination of values in the columns `by`, in sorted order, with names such as "sex=f,year=2020".
/// Throws InputError if one of those cells is missing.
std::vector<Job> jobs_by(const std::vector<std::string>& by, const std::string& formula, const Table& data,
                         const Graph& graph, const ModelOptions& model = {}, const FitOptions& options = {});

struct BatchOptions {
  bool reports = false;      ///< Also writes report.html for each fit.
  const Map* map = nullptr;  ///< Polygons for those reports, or for ones drawn later.
  std::string command;       ///< What reproduces the batch, for the records.
  int threads = 0;           ///< On each rank; 0 uses every core. Results depend on neither threads nor ranks.
  Ranks ranks;
  Monitor monitor;
};

/// Fits each job and stores it in `folder`/fits/NAME. A job that fails is recorded and does not stop the others. One
/// whose folder already holds a fit of the same model, data and options is not done again, so a killed batch resumes.
/// Returns, and stores in `folder`, the tables "batch", with a row for each job, and "parameters".
Result batch(std::span<const Job> jobs, const std::filesystem::path& folder, const BatchOptions& options = {});

}  // namespace lapwing
