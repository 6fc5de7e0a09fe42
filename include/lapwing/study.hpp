#pragma once

#include <filesystem>
#include <optional>

#include "lapwing/options.hpp"
#include "lapwing/ranks.hpp"
#include "lapwing/simulate.hpp"

namespace lapwing {

/// One way of fitting each data set of a study.
struct Arm {
  std::string name;
  /// Its seed is the study's plus the replicate's number. Its summary, threads and monitor are not used.
  FitOptions options;
  /// These replace the scenario's settings of the same parameters.
  std::vector<std::string> priors;
  std::vector<std::pair<std::string, double>> fixed;
  /// Another model than the true one. An arm with a formula takes no priors, fixed values or constraints from it.
  std::string formula;
  std::optional<Family> family;
};

/// Repeated simulation and fit. Every arm fits the same data sets.
struct Study {
  std::string title;
  Scenario scenario;      ///< Its priors and fixed values also serve the fits.
  std::vector<Arm> arms;  ///< The others are compared with the first.
  int replicates = 200;
  std::vector<double> levels = {0.95};  ///< The masses of the intervals.
  /// Those to report on. By default all, with each sd on the scale that its true value or prior was given on.
  std::vector<std::string> parameters;
  std::uint64_t seed = 1;
};

/// Reads a study from a TOML file, with the files that it names. Throws InputError, giving the line.
Study read_study(const std::filesystem::path& file);

struct StudyOptions {
  /// If given, the result is stored there, and finished fits are noted beside it so that a killed study resumes.
  std::filesystem::path folder;
  bool report = true;   ///< Also writes report.html there.
  std::string command;  ///< What reproduces the study, for the record.
  int threads = 0;      ///< On each rank; 0 uses every core. Only times depend on threads, ranks or resuming.
  Ranks ranks;
  Monitor monitor;
};

/// Returns the tables "study", with each figure and its Monte Carlo error; "differences", from the first arm and paired
/// by replicate; "arms", with failures and times; and "messages", with what failed or warned. A fit that fails is
/// counted and left out.
Result study(const Study& plan, const StudyOptions& options = {});

}  // namespace lapwing
