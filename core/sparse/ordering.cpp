#include "core/sparse/ordering.hpp"

#ifdef LAPWING_ORDERINGS
#include <amd.h>
#include <metis.h>
#else
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#endif

#include <array>
#include <bit>
#include <new>
#include <numeric>

#include "core/memo.hpp"
#include "os/os.hpp"

namespace lapwing::core {
namespace {

/// Both triangles of the leading rows, without the diagonal.
SparseMatrix adjacency(const SparseMatrix& lower, Index size) {
  SparseMatrix graph{.columns = size, .start = std::vector<Index>(size + 1)};
  const auto each_edge = [&](const auto& visit) {
    for (Index i = 0; i < size; ++i) {
      for (Index e = lower.start[i]; e < lower.start[i + 1]; ++e) {
        if (lower.column[e] == i) continue;
        visit(i, lower.column[e]);
        visit(lower.column[e], i);
      }
    }
  };
  each_edge([&](Index from, Index) { ++graph.start[from + 1]; });
  std::partial_sum(graph.start.begin(), graph.start.end(), graph.start.begin());
  graph.column.resize(graph.start.back());
  std::vector<Index> next = graph.start;
  each_edge([&](Index from, Index to) { graph.column[next[from]++] = to; });
  return graph;
}

#ifdef LAPWING_ORDERINGS
/// Approximate minimum degree (Amestoy, Davis and Duff 1996). Returns the operations of a factorisation.
double order_by_degree(const SparseMatrix& graph, std::vector<Index>& order) {
  std::array<double, AMD_INFO> info{};
  if (amd_order(graph.rows(), graph.start.data(), graph.column.data(), order.data(), nullptr, info.data()) < AMD_OK) {
    throw std::bad_alloc();
  }
  return 2 * info[AMD_NMULTSUBS_LDL];
}

/// Multilevel nested dissection (Karypis and Kumar 1998).
void order_by_dissection(SparseMatrix& graph, std::vector<Index>& order) {
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_PFACTOR] = 200;  // Rows with 20 times the mean degree go last.
  idx_t size = graph.rows();
  std::vector<Index> position(size);
  const int status = os::run_sheltered([&] {
    return METIS_NodeND(&size, graph.start.data(), graph.column.data(), nullptr, options.data(), order.data(),
                        position.data());
  });
  if (status != METIS_OK) {
    throw std::bad_alloc();
  }
}

void improve_order(SparseMatrix& graph, std::vector<Index>& order, const SparseTuning& tuning) {
  if (order_by_degree(graph, order) > tuning.dissection_flops_per_entry * graph.entries())
    order_by_dissection(graph, order);
}
#else
/// Without SuiteSparse and METIS: Eigen's approximate minimum degree, which wants the diagonal too.
void improve_order(SparseMatrix& graph, std::vector<Index>& order, const SparseTuning& /*tuning*/) {
  std::vector<Eigen::Triplet<double, Index>> entries;
  for (Index i = 0; i < graph.rows(); ++i) {
    entries.emplace_back(i, i, 1);
    for (Index e = graph.start[i]; e < graph.start[i + 1]; ++e) entries.emplace_back(i, graph.column[e], 1);
  }
  Eigen::SparseMatrix<double, Eigen::ColMajor, Index> pattern(graph.rows(), graph.rows());
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<Index>::PermutationType permutation;
  Eigen::AMDOrdering<Index>()(pattern, permutation);
  order.assign(permutation.indices().begin(), permutation.indices().end());
}
#endif

std::vector<Index> choose_order(const SparseMatrix& lower, Index size, const SparseTuning& tuning) {
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  SparseMatrix graph = adjacency(lower, size);
  if (graph.entries() > 0) improve_order(graph, order, tuning);
  return order;
}

}  // namespace

std::vector<Index> fill_reducing_order(const SparseMatrix& lower, Index size, Memo* memo, const SparseTuning& tuning) {
  if (memo == nullptr) return choose_order(lower, size, tuning);
  const std::string key =
      fingerprint({std::span(lower.start).first(size + 1), std::span(lower.column).first(lower.start[size])});
  return *memo->get<std::vector<Index>>("order " + std::to_string(tuning.dissection_flops_per_entry) + " " + key,
                                        [&] { return choose_order(lower, size, tuning); });
}

std::string fingerprint(std::initializer_list<std::span<const Index>> lists) {
  std::uint64_t first = 0;
  std::uint64_t second = 0;
  const auto absorb = [&](std::uint64_t word) {
    first = std::rotl((first ^ word) * 0x9e3779b97f4a7c15U, 29) + 1;
    second = std::rotl((second + word) * 0xbf58476d1ce4e5b9U, 31) ^ first;
  };
  for (const auto list : lists) {
    absorb(list.size());
    for (const Index index : list) absorb(static_cast<std::uint64_t>(index));
  }
  return std::to_string(first) + " " + std::to_string(second);
}

}  // namespace lapwing::core
