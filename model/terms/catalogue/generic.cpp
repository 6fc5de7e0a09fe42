#include <map>

#include "core/join.hpp"
#include "core/labelled_matrix.hpp"
#include "model/terms/structure.hpp"

namespace lapwing::model {
namespace {

/// In an order that does not depend on the file's. Row k of these levels is label k.
Levels sorted_labels(const std::vector<std::string>& labels) { return levels_of(Column("", labels)); }

/// The place of each of `labels` among `known`, or nothing if one is not there.
std::optional<std::vector<Index>> places_among(const std::vector<std::string>& labels,
                                               const std::vector<std::string>& known) {
  std::map<std::string_view, Index> places;
  for (const std::string& label : known) places.emplace(label, count(places));
  if (!std::ranges::all_of(labels, [&](const std::string& label) { return places.contains(label); })) return {};
  return mapped(labels, [&](const std::string& label) { return places.at(label); });
}

bool are_numbered(const std::vector<std::string>& labels) {
  for (Index k = 0; k < count(labels); ++k) {
    if (labels[k] != std::to_string(k + 1)) return false;
  }
  return true;
}

/// Joins the index to the rows of a matrix, all of which become levels.
Layout by_label(TermContext& context, const std::string& column, const std::string& name,
                const std::vector<std::string>& labels) {
  Levels own = context.groups(column);
  if (const auto places = places_among(own.labels, labels)) {
    for (Index& level : own.of_row) level = (*places)[level];
    context.problem().terms.back().axes.back().labels = own.labels = labels;
  } else if (are_numbered(labels) && labels.size() == own.labels.size()) {
    add_once(context.problem().warnings,
             fmt::format("`{}` has no labels, so its rows are taken for the levels of `{}` in sorted order ({}); if "
                         "they are in another, label them",
                         name, column, listed(own.labels, 3)));
  } else {
    refuse(context, diagnose_join(own.labels, fmt::format("`{}`", column), labels, fmt::format("`{}`", name)));
  }
  return {"group", std::move(own)};
}

/// The lower triangle, over `labels`. A matrix that has entries on only one side of its diagonal is mirrored.
SparseMatrix lower_triangle(const TermContext& context, const std::string& name, const LabelledMatrix& matrix,
                            const std::vector<std::string>& labels) {
  const auto rows = places_among(matrix.rows, labels);
  const auto columns = places_among(matrix.columns, labels);
  if (!rows || !columns || rows->size() != labels.size() || columns->size() != labels.size()) {
    refuse(context, fmt::format("`{}` is {} by {}, and must have a row and a column for each of {}", name,
                                matrix.rows.size(), matrix.columns.size(), listed(labels, 5)));
  }
  std::map<std::pair<Index, Index>, double> cells;
  for (const auto& [row, column, value] : matrix.entries) cells[{(*rows)[row], (*columns)[column]}] = value;
  const auto at = [&](Index i, Index j) { return cells.contains({i, j}) ? cells.at({i, j}) : 0; };
  for (Index i = 0; i < count(labels); ++i) {
    if (!(at(i, i) > 0)) refuse(context, fmt::format("the diagonal of `{}` is not positive at `{}`", name, labels[i]));
  }
  const bool is_half = std::ranges::none_of(cells, [&](const auto& cell) {
    return cell.first.first != cell.first.second && at(cell.first.second, cell.first.first) != 0;
  });
  std::vector<Entry> entries;
  for (const auto& [place, value] : cells) {
    const auto [i, j] = place;
    if (!is_half && std::abs(value - at(j, i)) > 1e-8 * std::sqrt(at(i, i) * at(j, j))) {
      refuse(context, fmt::format("`{}` is not symmetric: it has {} for `{}` and `{}`, and {} the other way round",
                                  name, value, labels[i], labels[j], at(j, i)));
    }
    entries.push_back({std::max(i, j), std::min(i, j), is_half || i == j ? value : value / 2});
  }
  return SparseMatrix::from_entries(count(labels), count(labels), entries);
}

Block users_block(TermContext& context, const std::string& name, const std::vector<std::string>& labels) {
  AnalysedStructure found =
      analyse_structure(context, name, lower_triangle(context, name, context.attachment(name).matrix(), labels),
                        context.flag("scale", false));
  const Index nullity = found.null_space.rows();
  const bool constrained = context.flag("constrain", nullity > 0);
  if (nullity > 0) {
    context.note(fmt::format("`{}` has rank {} of {}; along its null space `{}` {}", name, count(labels) - nullity,
                             labels.size(), context.prefix(), constrained ? "is held at zero" : "has a flat prior"));
  }
  Block block = structured_block(std::move(found.structure), constrained ? found.null_space : SparseMatrix{});
  if (!constrained || nullity > 0) return block;
  return conditioned(std::move(block), overall_sum(count(labels)), context.problem().starting_theta());
}

}  // namespace

/// Zu, where u has precision Q/σ². Either matrix may be the user's, and is otherwise the identity.
void build_generic(TermContext& context) {
  const std::string& column = arguments_like(context, {"group"})[0];
  const std::optional<std::string> precision = context.option("precision");
  const std::optional<std::string> design = context.option("design");
  if (!precision && !design)
    refuse(context, "give it `precision=NAME` or `design=NAME`, and name that matrix with the option `with`");
  const std::string& name = design ? *design : *precision;
  const LabelledMatrix& matrix = context.attachment(name).matrix();
  const Levels rows = sorted_labels(matrix.rows);
  const Layout levels = by_label(context, column, name, rows.labels);
  const Layout elements{"group", design ? sorted_labels(matrix.columns) : rows};
  const Index sd = add_sd(context);
  const Block block = with_sd(precision ? users_block(context, *precision, elements.levels.labels)
                                        : independent_block(elements.size(), context.flag("constrain", false)),
                              sd);
  if (!design) return add_field(context, block, levels);

  const std::vector<Entry> entries = mapped(matrix.entries, [&](Entry entry) {
    return Entry{rows.of_row[entry.row], elements.levels.of_row[entry.column], entry.value};
  });
  const SparseMatrix basis = SparseMatrix::from_entries(levels.size(), elements.size(), entries);
  add_effect(context, context.prefix(), levels, add_loaded(context, context.prefix(), block, levels, basis));
  add_effect(context, context.prefix() + ".columns", elements,
             shifted(SparseMatrix::identity(elements.size()), context.problem().blocks.back().start));
}

}  // namespace lapwing::model
