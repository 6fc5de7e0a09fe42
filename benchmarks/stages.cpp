// Splits the time of a fit by stage, on one thread. Each figure is the median of several fits, each on a fresh Graph.
//
//     build/benchmarks/stages FORMULA DATA GRAPH [REPEATS]

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "lapwing/error.hpp"
#include "lapwing/posterior.hpp"
#include "lapwing/read.hpp"

namespace {

template <class Seconds>
void print_median(const std::string& name, const std::vector<lapwing::Value>& records, const Seconds& seconds_in) {
  std::vector<double> seconds;
  seconds.reserve(records.size());
  for (const lapwing::Value& record : records) seconds.push_back(seconds_in(record["seconds"]).number());
  std::sort(seconds.begin(), seconds.end());
  fmt::print("  {:<10} {:10.2f} ms\n", name, 1000 * seconds[seconds.size() / 2]);
}

void time_stages(const std::vector<std::string>& words, lapwing::Method method) {
  const lapwing::Table data = lapwing::read_table(words[2]);
  std::vector<lapwing::Value> records(words.size() > 4 ? std::max(std::stoi(words[4]), 1) : 9);
  for (lapwing::Value& record : records) {
    const lapwing::Model model(words[1], data, lapwing::read_graph(words[3]));
    record = lapwing::fit(model, {.method = method, .threads = 1}).result().record;
  }
  const lapwing::Value& diagnostics = records[0]["diagnostics"];
  fmt::print("{}: {} values of the hyperparameters, {} factorisations\n", lapwing::name_of(method),
             diagnostics["evaluations"].number(), diagnostics["sweeps"].number());
  for (const std::string& stage : records[0]["seconds"]["stages"].keys()) {
    print_median(stage, records, [&](const lapwing::Value& seconds) { return seconds["stages"][stage]; });
  }
  print_median("in all", records, [](const lapwing::Value& seconds) { return seconds["fit"]; });
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  if (words.size() < 4) throw lapwing::InputError("usage: stages FORMULA DATA GRAPH [REPEATS]");
  time_stages(words, lapwing::Method::nested);
  time_stages(words, lapwing::Method::mode);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
