#include <array>

#include "core/join.hpp"
#include "model/responses.hpp"

namespace lapwing::model {
namespace {

struct Inequality {
  std::string_view sign;
  bool is_upper = false;
  bool strict = false;
};

constexpr std::array<Inequality, 12> inequalities = {{{"<=", true, false},
                                                      {"≤", true, false},
                                                      {"<", true, true},
                                                      {">=", false, false},
                                                      {"≥", false, false},
                                                      {">", false, true},
                                                      {"lessthan", true, true},
                                                      {"fewerthan", true, true},
                                                      {"under", true, true},
                                                      {"morethan", false, true},
                                                      {"over", false, true},
                                                      {"atleast", false, false}}};

constexpr std::array<Inequality, 4> endings = {{{"+"}, {"ormore"}, {"orless", true}, {"orfewer", true}}};

}  // namespace

std::optional<std::pair<double, double>> parse_interval(std::string_view cell, bool whole) {
  const std::string compact = folded(cell);
  const std::string_view text = compact;
  for (const auto& [sign, is_upper, strict] : inequalities) {
    if (!text.starts_with(sign)) continue;
    const auto end = parse_number(text.substr(sign.size()));
    if (!end) return std::nullopt;
    const double inwards = whole && strict ? 1 : 0;
    return is_upper ? std::pair(-infinity, *end - inwards) : std::pair(*end + inwards, infinity);
  }
  for (const Inequality& ending : endings) {
    if (!text.ends_with(ending.sign)) continue;
    if (const auto end = parse_number(text.substr(0, text.size() - ending.sign.size())))
      return ending.is_upper ? std::pair(-infinity, *end) : std::pair(*end, infinity);
  }
  for (const std::string_view dash : {"-", "–", "to"}) {
    const std::size_t at = text.find(dash, 1);
    if (at == std::string_view::npos) continue;
    const auto low = parse_number(text.substr(0, at));
    const auto high = parse_number(text.substr(at + dash.size()));
    if (low && high && *low <= *high) return std::pair(*low, *high);
  }
  return std::nullopt;
}

}  // namespace lapwing::model
