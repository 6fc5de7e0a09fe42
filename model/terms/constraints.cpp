
#include <cctype>
#include <charconv>
#include <map>

#include "model/terms/blocks.hpp"
#include "model/terms/term.hpp"
#include "os/numbers.hpp"

namespace lapwing::model {
namespace {

/// Reads a constraint such as "iid[a] - 2 * iid[b] = iid[c]" as weights on the elements of x.
class ConstraintReader {
 public:
  ConstraintReader(const Problem& problem, std::string_view text) : problem_(problem), text_(text), rest_(text) {}

  std::map<Index, double> read() {
    read_side(1);
    if (!take('=')) fail_syntax();
    read_side(-1);
    if (!rest_.empty()) fail_syntax();
    std::erase_if(weights_, [](const auto& entry) { return entry.second == 0; });
    if (weights_.empty()) fail("it always holds; drop it");
    return weights_;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("constraint `{}`: {}", text_, cause));
  }

 private:
  [[noreturn]] void fail_syntax() const { fail("write it as a sum of levels, such as `iid[a] + 2 * iid[b] = 0`"); }

  bool take(char symbol) {
    const auto skip_blanks = [this] { rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size())); };
    skip_blanks();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    skip_blanks();
    return true;
  }

  std::optional<double> take_number() {
    if (rest_.empty() || (std::isdigit(static_cast<unsigned char>(rest_[0])) == 0 && rest_[0] != '.')) return {};
    double number = 0;
    const auto [end, error] = os::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) fail_syntax();
    rest_.remove_prefix(end - rest_.data());
    return number;
  }

  void read_side(double side) {
    for (bool first = true;; first = false) {
      const bool negative = take('-');
      if (!negative && !take('+') && !first) return;
      const std::optional<double> number = take_number();
      if (!number || take('*')) {
        read_level(number.value_or(1) * (negative ? -side : side));
      } else if (*number != 0) {
        fail("it may hold only multiples of levels, such as `2 * iid[a]`, and 0; put a known shift in an offset");
      }
    }
  }

  void read_level(double weight) {
    const std::size_t open = rest_.find('[');
    const std::size_t close = rest_.find(']', open);
    if (close == std::string_view::npos) fail_syntax();
    const Effect& effect = effect_named(rest_.substr(0, open));
    const std::string_view label = rest_.substr(open + 1, close - open - 1);
    rest_.remove_prefix(close + 1);

    const Index level = position_of(effect.levels, label);
    if (level == count(effect.levels)) {
      fail(fmt::format("`{}` has no level `{}`; its levels are {}", effect.name, label, listed(effect.levels)));
    }
    if (effect.weight) fail(fmt::format("`{}` depends on a hyperparameter, so it cannot be constrained", effect.name));
    for (Index e = effect.map.start[level]; e < effect.map.start[level + 1]; ++e) {
      weights_[effect.map.column[e]] += weight * effect.map.value[e];
    }
  }

  const Effect& effect_named(std::string_view name) const {
    const std::vector<std::string> names = mapped(problem_.effects, &Effect::name);
    if (contains(names, name)) return problem_.effects[position_of(names, name)];
    fail(names.empty() ? "the model has no latent term to constrain"
                       : fmt::format("there is no effect `{}`; the model has {}", name, listed(names)));
  }

  const Problem& problem_;
  std::string_view text_;
  std::string_view rest_;
  std::map<Index, double> weights_;
};

}  // namespace

void add_constraints(Problem& problem, const std::vector<std::string>& constraints) {
  std::map<Index, SparseMatrix> rows_by_block;
  for (const std::string& text : constraints) {
    ConstraintReader reader(problem, text);
    const std::map<Index, double> weights = reader.read();
    const Index first = block_holding(problem, weights.begin()->first);
    const Index last = block_holding(problem, weights.rbegin()->first);
    if (first != last) {
      reader.fail(fmt::format("it ties `{}` to `{}`, which are independent; constrain one of them at a time",
                              problem.blocks[first].name, problem.blocks[last].name));
    }
    double largest = 0;
    for (const auto& [element, weight] : weights) largest = std::max(largest, std::abs(weight));
    SparseMatrix& rows = rows_by_block[first];
    for (const auto& [element, weight] : weights) rows.add(element - problem.blocks[first].start, weight / largest);
    rows.end_row();
  }
  for (const auto& [block, rows] : rows_by_block) {
    problem.blocks[block] = conditioned(problem.blocks[block], rows, problem.starting_theta());
  }
}

}  // namespace lapwing::model
