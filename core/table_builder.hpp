#pragma once

#include <variant>

#include "lapwing/table.hpp"

namespace lapwing::core {

/// A table that grows row by row.
class TableBuilder {
 public:
  struct Heading {
    Heading(const char* name, bool is_text = false) : name(name), is_text(is_text) {}  // NOLINT(*-explicit-*)
    std::string name;
    bool is_text;
    std::vector<std::string> texts;
    std::vector<double> numbers;
  };

  TableBuilder(std::initializer_list<Heading> headings) : columns_(headings) {}

  /// One cell for each heading.
  void add(std::initializer_list<std::variant<double, std::string_view>> cells) {
    for (auto column = columns_.begin(); const auto& cell : cells) {
      if (column->is_text) column->texts.emplace_back(std::get<std::string_view>(cell));
      if (!column->is_text) column->numbers.push_back(std::get<double>(cell));
      ++column;
    }
  }
  bool empty() const { return columns_[0].texts.empty() && columns_[0].numbers.empty(); }
  Table table() const {
    Table table;
    for (const auto& [name, is_text, texts, numbers] : columns_) {
      table.set(is_text ? Column::factor(name, texts) : Column(name, numbers));
    }
    return table;
  }

 private:
  std::vector<Heading> columns_;
};

/// The heading of a column of text; a bare name heads one of numbers.
inline TableBuilder::Heading text_column(const char* name) { return {name, true}; }

}  // namespace lapwing::core
