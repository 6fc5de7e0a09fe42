#include <fmt/core.h>

#include <algorithm>

#include "core/strings.hpp"
#include "io/graphs/raw_graph.hpp"

namespace lapwing::io {
namespace {

/// The words of a file, wherever its lines break.
class Words {
 public:
  explicit Words(TextFile& file) : file_(file) {}

  bool at_end() {
    if (next_ < fields_.size()) return false;
    next_ = 0;
    if (!next_record(file_, ' ', fields_)) fields_.clear();
    return fields_.empty();
  }

  const std::string& take() {
    if (at_end()) file_.fail("the file ends before it has listed all the areas that its header counts");
    return fields_[next_++];
  }

 private:
  TextFile& file_;
  Fields fields_;
  std::size_t next_ = 0;
};

}  // namespace

RawGraph read_inla(TextFile& file) {
  Words words(file);
  const std::size_t count = area_count(file, words.take());
  const auto take_area = [&] {
    const std::size_t number = whole_number(file, words.take(), "an area of an INLA graph");
    if (number > count)
      file.fail(fmt::format("there is no area {} in a graph of {}", number, core::counted(count, "area")));
    return static_cast<int>(number);
  };
  RawGraph raw;
  std::vector<int> listed;
  while (listed.size() < count) {
    listed.push_back(take_area());
    const std::size_t neighbours = whole_number(file, words.take(), "the number of neighbours");
    for (std::size_t k = 0; k < neighbours; ++k) raw.links.push_back({listed.back(), take_area()});
  }
  if (!words.at_end())
    file.fail(fmt::format("the file goes on after the {} that its header counts", core::counted(count, "area")));

  std::ranges::sort(listed);
  if (const auto repeat = std::ranges::adjacent_find(listed); repeat != listed.end()) {
    file.fail_at(0, fmt::format("area {} is listed twice; check the counts of neighbours", *repeat));
  }
  const int first = listed.empty() ? 1 : listed.front();
  const int last = first + static_cast<int>(count) - 1;
  bool mixed = !listed.empty() && listed.back() > last;
  for (Link& link : raw.links) {
    mixed = mixed || link.to < first || link.to > last;
    link = {link.from - first, link.to - first};
  }
  if (mixed)
    file.fail_at(0, fmt::format("the file has both area 0 and area {}; number from 0 or from 1 throughout", count));
  raw.number_areas(count, first);
  return raw;
}

}  // namespace lapwing::io
