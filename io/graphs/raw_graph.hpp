#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "io/tables/fields.hpp"
#include "io/tables/text_file.hpp"
#include "lapwing/graph.hpp"

namespace lapwing::io {

/// Areas and links as a file lists them.
struct RawGraph {
  std::vector<std::string> ids;
  std::vector<Link> links;
  int first_number = -1;    ///< For a file that numbers its areas instead of naming them: 0 or 1.
  std::size_t unnamed = 0;  ///< Areas that the file counts but never mentions.
  std::string key;          ///< The column that the ids came from, if the file names it.

  /// Gives `count` areas the ids 1, 2, …
  void number_areas(std::size_t count, int first);
  /// If the ids are among the `count` numbers from `first` on, the place of each in that sequence. Otherwise nothing.
  std::vector<int> positions(int first, std::size_t count) const;
  /// Renumbers the ends of the links: area k becomes area positions[k].
  void move_areas(const std::vector<int>& positions);
};

/// Gives each id a position, in the order of first mention.
class IdRegister {
 public:
  int position(const std::string& id);
  bool has(const std::string& id) const { return positions_.contains(id); }
  std::vector<std::string> take_ids() { return std::move(ids_); }

 private:
  std::unordered_map<std::string, int> positions_;
  std::vector<std::string> ids_;
};

/// Splits the next line that is neither empty nor a comment. Returns false at the end of the file.
bool next_record(TextFile& file, char delimiter, Fields& fields);
/// The same for the first few such lines, without moving on.
std::vector<Fields> preview_records(TextFile& file, char delimiter);

/// These fail at the file's current line unless the text is what `what` says it is.
std::size_t whole_number(const TextFile& file, const std::string& text, std::string_view what);
std::size_t area_count(const TextFile& file, const std::string& text);
/// A `line` other than 0 stands for the current one.
double link_weight(const TextFile& file, const std::string& text, std::size_t line = 0);

/// Refuses a header whose number of areas is far beyond what the file's links could mention, before any are made.
void require_plausible_count(const TextFile& file, std::size_t areas, std::size_t links);

/// A finite number of either sign.
double matrix_entry(const TextFile& file, const std::string& text);

struct MarketMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Link> entries;  ///< Those that are not zero, in both triangles.
};
/// The `weights` of a graph are a square, and none is negative.
MarketMatrix read_market_entries(TextFile& file, bool weights);

/// The names that R and pandas give to columns that have none: V1, X1, X0 or 0, and so on.
bool are_default_names(const Fields& names);
/// R makes `X01001` of the column name `01001`, and `St..Clair` of `St. Clair`.
bool is_mangled(std::string_view name, const std::string& id);

RawGraph read_gal(TextFile& file);
RawGraph read_gwt(TextFile& file);
RawGraph read_inla(TextFile& file);
RawGraph read_winbugs(TextFile& file);
RawGraph read_matrix_market(TextFile& file);
RawGraph read_edge_list(TextFile& file, char delimiter);
RawGraph read_dense_matrix(TextFile& file, char delimiter);

/// Whether the records are those of the US Census Bureau's county adjacency file of 2010, which has no header.
bool is_county_adjacency(const std::vector<Fields>& records);

}  // namespace lapwing::io
