#pragma once

#include "core/table_builder.hpp"
#include "lapwing/compare.hpp"
#include "validate/compare/samples.hpp"

namespace lapwing::validate {

/// A comparison as its parts fill it in.
struct Comparison {
  TableBuilder distances{text_column("name"), text_column("source"), "distance", "band", "differs"};
  TableBuilder ecdf{text_column("name"), text_column("source"), "x", "ecdf", "difference", "band"};
  TableBuilder qq{text_column("name"), text_column("source"), "probability", "reference", "quantile"};
  TableBuilder boxplot{text_column("name"), "x", "median", "box_low", "box_high", "whisker_low", "whisker_high"};
  TableBuilder depths{text_column("name"), text_column("source"), "depth", "outlier"};
  TableBuilder dendrogram{text_column("name"), "step", "left", "right", "height"};
  TableBuilder fields{text_column("source"), "row", "reference", "mean"};
  TableBuilder ranking{text_column("source"), text_column("criterion"), "value", "difference", "se"};
  std::vector<std::string> findings, outliers, notes, warnings;
};

/// Compares the distributions of the `wanted` parameters or, if there are none, of all that the first sample shares
/// with another. Throws InputError for a wanted one that it does not share.
void compare_parameters(const std::vector<Sample>& samples, const std::vector<std::string>& wanted, Comparison& into);

/// Ranks the fits among the sources by each criterion that two of them have. If they are not all fits of the same
/// responses, it warns instead.
void rank_fits(const std::vector<Source>& sources, Comparison& into);

}  // namespace lapwing::validate
