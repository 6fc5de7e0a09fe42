#pragma once

#include <initializer_list>

#include "core/types.hpp"
#include "lapwing/table.hpp"

namespace lapwing::validate {

/// A table that grows row by row: some columns of text, then some of numbers.
class Ledger {
 public:
  Ledger(std::vector<std::string> text_names, std::vector<std::string> number_names);

  void add(std::initializer_list<std::string_view> texts, std::initializer_list<double> numbers);
  bool empty() const { return numbers_[0].empty(); }
  Table table() const;

 private:
  std::vector<std::string> text_names_, number_names_;
  std::vector<std::vector<std::string>> texts_;
  std::vector<core::Vector> numbers_;
};

/// A comparison as its parts fill it in.
struct Comparison {
  Ledger distances{{"name", "source"}, {"distance", "band", "differs"}};
  Ledger ecdf{{"name", "source"}, {"x", "ecdf", "difference", "band"}};
  Ledger qq{{"name", "source"}, {"probability", "reference", "quantile"}};
  Ledger boxplot{{"name"}, {"x", "median", "box_low", "box_high", "whisker_low", "whisker_high"}};
  Ledger depths{{"name", "source"}, {"depth", "outlier"}};
  Ledger dendrogram{{"name"}, {"step", "left", "right", "height"}};
  Ledger fields{{"source"}, {"row", "reference", "mean"}};
  Ledger ranking{{"source", "criterion"}, {"value", "difference", "se"}};
  std::vector<std::string> findings, outliers, notes, warnings;
};

}  // namespace lapwing::validate
