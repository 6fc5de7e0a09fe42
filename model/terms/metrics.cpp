#include "model/terms/metrics.hpp"

#include <bit>
#include <map>

namespace lapwing::model {
namespace {

std::int64_t pairs_within(View sorted, double distance) {
  std::int64_t pairs = 0;
  for (Index upper = 0, lower = 0; upper < count(sorted); ++upper) {
    while (sorted[upper] - sorted[lower] > distance) ++lower;
    pairs += upper - lower;
  }
  return pairs;
}

/// The difference of that rank, from 1. Positive numbers are in the order of their bits, so bisection on those is
/// exact.
double ranked_difference(View sorted, std::int64_t rank) {
  std::int64_t low = 0;
  auto high = std::bit_cast<std::int64_t>(sorted.back() - sorted.front());
  while (low < high) {
    const std::int64_t middle = low + (high - low) / 2;
    if (pairs_within(sorted, std::bit_cast<double>(middle)) >= rank) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return std::bit_cast<double>(low);
}

Vector area_covariate(TermContext& context, const std::string& name, const Layout& areas) {
  const Vector of_row = context.numbers(name);
  Vector values(areas.size(), not_a_number);
  for (Index row = 0; row < count(of_row); ++row) {
    const Index area = areas.levels.of_row[row];
    if (!std::isnan(values[area]) && values[area] != of_row[row]) {
      refuse(context, fmt::format("`{}` must have one value for each area, but {} gives `{}` a second; use its mean in "
                                  "each area",
                                  name, context.data().where(row), areas.levels.labels[area]));
    }
    values[area] = of_row[row];
  }
  for (Index area = 0; area < areas.size(); ++area) {
    if (!std::isnan(values[area])) continue;
    refuse(context, fmt::format("`{}` is needed for every area, and `{}` has none; add a row for it, with an empty "
                                "response if need be",
                                name, areas.levels.labels[area]));
  }
  return values;
}

/// A border may be listed in either direction, or in both.
Vector listed_border_values(const TermContext& context, const Column& column, const Layout& areas,
                            std::span<const Border> borders) {
  const Table& table = context.border_values();
  const std::vector<std::string>& ids = areas.levels.labels;
  std::map<std::pair<std::string, std::string>, Index> border_between;
  for (Index b = 0; b < count(borders); ++b) border_between[std::minmax(ids[borders[b].from], ids[borders[b].to])] = b;

  Vector values(borders.size(), not_a_number);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string from = table.columns()[0].text(row);
    const std::string to = table.columns()[1].text(row);
    const auto fail = [&](const std::string& cause) { refuse(context, table.where(row) + ": " + cause); };
    const auto found = border_between.find(std::minmax(from, to));
    if (found == border_between.end()) {
      fail(fmt::format("`{}` and `{}` are not neighbours in the graph; list only borders", from, to));
    }
    const double value = column.numbers()[row];
    if (!(value >= 0 && value < infinity)) {
      fail(fmt::format("`{}` is `{}`; give a number that is 0 or more", column.name(), column.text(row)));
    }
    if (!std::isnan(values[found->second]) && values[found->second] != value) {
      fail(fmt::format("the border of `{}` and `{}` already has another `{}`; list it once", from, to, column.name()));
    }
    values[found->second] = value;
  }
  for (Index b = 0; b < count(borders); ++b) {
    if (!std::isnan(values[b])) continue;
    refuse(context, fmt::format("the border of `{}` and `{}` has no `{}`; list every border, with 0 where nothing "
                                "divides it",
                                ids[borders[b].from], ids[borders[b].to], column.name()));
  }
  return values;
}

double median_of_positive(Vector values) {
  std::erase(values, 0.0);
  std::sort(values.begin(), values.end());
  return 0.5 * (values[(values.size() - 1) / 2] + values[values.size() / 2]);
}

}  // namespace

double median_difference(Vector values) {
  std::sort(values.begin(), values.end());
  const std::int64_t ties = pairs_within(values, 0);
  const std::int64_t unequal = pairs_within(values, infinity) - ties;
  return 0.5 *
         (ranked_difference(values, ties + (unequal + 1) / 2) + ranked_difference(values, ties + unequal / 2 + 1));
}

Metric read_metric(TermContext& context, const std::string& name, const Layout& areas,
                   std::span<const Border> borders) {
  const Column* listed = context.border_values().find(name);
  Metric metric;
  Vector covariate;
  if (listed == nullptr) {
    covariate = area_covariate(context, name, areas);
    for (const Border& border : borders)
      metric.on_border.push_back(std::abs(covariate[border.from] - covariate[border.to]));
  } else if (context.data().find(name) != nullptr) {
    refuse(context, fmt::format("both the data and the borders have a column `{}`; rename one", name));
  } else if (context.border_values().columns().size() < 3) {
    refuse(context, "the table of borders needs two columns of ids, and then the values");
  } else {
    metric.on_border = listed_border_values(context, *listed, areas, borders);
  }
  metric.greatest = *std::max_element(metric.on_border.begin(), metric.on_border.end());
  if (metric.greatest == 0) {
    refuse(context, fmt::format("`{}` does not differ across any border, so it cannot mark a boundary; drop it", name));
  }
  if (listed != nullptr) {
    metric.median = median_of_positive(metric.on_border);
  } else {
    const auto [low, high] = std::minmax_element(covariate.begin(), covariate.end());
    metric.greatest = *high - *low;
    metric.median = median_difference(std::move(covariate));
  }
  return metric;
}

}  // namespace lapwing::model
