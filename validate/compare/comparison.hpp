#pragma once

#include "core/table_builder.hpp"
#include "core/types.hpp"

namespace lapwing::validate {

using core::text_column;

/// A comparison as its parts fill it in.
struct Comparison {
  core::TableBuilder distances{text_column("name"), text_column("source"), "distance", "band", "differs"};
  core::TableBuilder ecdf{text_column("name"), text_column("source"), "x", "ecdf", "difference", "band"};
  core::TableBuilder qq{text_column("name"), text_column("source"), "probability", "reference", "quantile"};
  core::TableBuilder boxplot{text_column("name"), "x", "median", "box_low", "box_high", "whisker_low", "whisker_high"};
  core::TableBuilder depths{text_column("name"), text_column("source"), "depth", "outlier"};
  core::TableBuilder dendrogram{text_column("name"), "step", "left", "right", "height"};
  core::TableBuilder fields{text_column("source"), "row", "reference", "mean"};
  core::TableBuilder ranking{text_column("source"), text_column("criterion"), "value", "difference", "se"};
  std::vector<std::string> findings, outliers, notes, warnings;
};

}  // namespace lapwing::validate
