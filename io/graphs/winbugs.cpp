#include <fmt/core.h>

#include <map>
#include <numeric>

#include "core/strings.hpp"
#include "io/graphs/raw_graph.hpp"
#include "io/tables/limits.hpp"

namespace lapwing::io {
namespace {

/// Collects the vectors that describe neighbours from a list in the syntax of S, and passes over the others.
class BugsList {
 public:
  explicit BugsList(TextFile& file) : file_(file) {
    while (file.next()) read_line(std::string_view(file.line()).substr(0, file.line().find('#')));
    flush();
  }

  const std::vector<double>& operator[](const std::string& name) { return vectors_[name]; }

 private:
  void read_line(std::string_view line) {
    constexpr std::string_view separators = " \t,;()\"`=<";
    while (!line.empty()) {
      const std::size_t length = std::min(line.find_first_of(separators), line.size());
      if (length > 0) {
        flush();
        word_ = line.substr(0, length);
      } else if (line.starts_with('=') || line.starts_with("<-")) {
        open_vector();
      }
      line.remove_prefix(line.starts_with("<-") ? 2 : std::max<std::size_t>(length, 1));
    }
  }

  /// The last word turns out to be a name.
  void open_vector() {
    const bool wanted = core::is_one_of(word_, {"num", "adj", "weights", "sumNumNeigh"});
    if (wanted && vectors_.contains(word_)) file_.fail(fmt::format("`{}` is given twice; keep one", word_));
    open_ = wanted ? &vectors_[word_] : nullptr;
    word_.clear();
  }

  /// The last word turns out to be a value: `3`, or as R writes them, `3L` and `3:5`.
  void flush() {
    if (open_ != nullptr && !core::is_one_of(word_, {"", "c", "list", "structure", "integer", "numeric"})) {
      if (word_.ends_with('L')) word_.pop_back();
      const std::size_t colon = word_.find(':');
      if (colon == std::string::npos) {
        open_->push_back(link_weight(file_, word_));
      } else {
        add_range(area_count(file_, word_.substr(0, colon)), area_count(file_, word_.substr(colon + 1)));
      }
    }
    word_.clear();
  }

  void add_range(std::size_t from, std::size_t to) {
    const std::size_t steps = std::max(from, to) - std::min(from, to);
    if (open_->size() + steps > limits::areas)
      file_.fail(fmt::format("the range {} is too long", core::excerpt(word_)));
    for (std::size_t k = 0; k <= steps; ++k) open_->push_back(static_cast<double>(from < to ? from + k : from - k));
  }

  TextFile& file_;
  std::map<std::string, std::vector<double>> vectors_;
  std::vector<double>* open_ = nullptr;
  std::string word_;
};

bool is_whole_within(double number, double low, double high) {
  return number >= low && number <= high && number == static_cast<int>(number);
}

}  // namespace

RawGraph read_winbugs(TextFile& file) {
  BugsList list(file);
  const auto& num = list["num"];
  const auto& adj = list["adj"];
  const auto& weights = list["weights"];
  const double total = std::accumulate(num.begin(), num.end(), 0.0);
  if (num.empty()) file.fail_at(0, "a WinBUGS adjacency list needs both `num` and `adj`");
  if (total != static_cast<double>(adj.size())) {
    file.fail_at(0, fmt::format("`num` adds up to {}, but `adj` has {}", total, core::counted(adj.size(), "number")));
  }
  if (!weights.empty() && weights.size() != adj.size()) {
    file.fail_at(
        0, fmt::format("`adj` has {}, but `weights` has {}", core::counted(adj.size(), "number"), weights.size()));
  }
  if (const auto& stated = list["sumNumNeigh"]; !stated.empty() && stated[0] != total) {
    file.fail_at(0, fmt::format("`num` adds up to {}, but `sumNumNeigh` is {}", total, stated[0]));
  }

  RawGraph raw;
  raw.number_areas(num.size(), 1);
  for (int area = 0; area < std::ssize(num); ++area) {
    if (!is_whole_within(num[area], 0, total)) file.fail_at(0, fmt::format("`num` holds {}, not a count", num[area]));
    for (int k = 0; k < static_cast<int>(num[area]); ++k) {
      const std::size_t at = raw.links.size();
      if (!is_whole_within(adj[at], 1, static_cast<double>(num.size()))) {
        file.fail_at(0, fmt::format("`adj` holds {}, but the areas are numbered from 1 to {}", adj[at], num.size()));
      }
      raw.links.push_back({area, static_cast<int>(adj[at]) - 1, weights.empty() ? 1 : weights[at]});
    }
  }
  return raw;
}

}  // namespace lapwing::io
