#include "io/output/store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/marginal.hpp"
#include "io/output/file.hpp"
#include "lapwing/error.hpp"

namespace lapwing::io {
namespace {

using core::Knot;
using core::MarginalAccess;
using core::MarginalLink;

static_assert(std::endian::native == std::endian::little, "marginals.bin is little-endian");

constexpr std::string_view marginals_signature = "LAPWING1";

struct MarginalHeader {
  std::uint32_t knots = 0;
  std::uint16_t link = 0;
  std::uint16_t repeats_probits = 0;  // Most marginals have the probits of the one before.
  double mean = 0;
  double sd = 0;
};

template <class T>
void put_bytes(std::string& out, const T& value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_marginal(std::string& out, const Marginal& marginal, std::span<const Knot> previous) {
  const std::vector<Knot>& knots = MarginalAccess::knots(marginal);
  const MarginalLink& link = MarginalAccess::link(marginal);
  const bool repeats = std::equal(knots.begin(), knots.end(), previous.begin(), previous.end(),
                                  [](const Knot& a, const Knot& b) { return a.z == b.z; });
  put_bytes(out, MarginalHeader{static_cast<std::uint32_t>(knots.size()), static_cast<std::uint16_t>(link.kind),
                                static_cast<std::uint16_t>(repeats), marginal.mean(), marginal.sd()});
  if (link.kind == MarginalLink::Kind::logistic) put_bytes(out, Interval{link.low, link.high});
  for (const Knot& knot : knots) {
    if (!repeats) put_bytes(out, knot.z);
    put_bytes(out, knot.x);
    put_bytes(out, knot.slope);
  }
}

class MarginalReader {
 public:
  explicit MarginalReader(const std::filesystem::path& file)
      : file_(file.string()), bytes_(file_bytes(file)), rest_(bytes_) {
    require(rest_.starts_with(marginals_signature));
    rest_.remove_prefix(marginals_signature.size());
  }

  std::vector<Marginal> section(const Table& table) {
    require(take<std::uint64_t>() == table.rows());
    std::vector<Marginal> marginals;
    marginals.reserve(table.rows());
    std::span<const Knot> previous;
    while (marginals.size() < table.rows()) previous = MarginalAccess::knots(marginals.emplace_back(next(previous)));
    return marginals;
  }

  void finish() const { require(rest_.empty()); }

 private:
  void require(bool condition) const {
    if (!condition) {
      throw InputError(
          fmt::format("{} is damaged, or does not match the tables beside it; fit the model again", file_));
    }
  }

  template <class T>
  T take() {
    require(rest_.size() >= sizeof(T));
    T value;
    std::memcpy(&value, rest_.data(), sizeof value);
    rest_.remove_prefix(sizeof value);
    return value;
  }

  Marginal next(std::span<const Knot> previous) {
    const auto header = take<MarginalHeader>();
    const bool repeats = header.repeats_probits != 0;
    require(header.link <= 4 && header.knots <= rest_.size() / 16 && (!repeats || header.knots == previous.size()));
    MarginalLink link{.kind = static_cast<MarginalLink::Kind>(header.link)};
    if (link.kind == MarginalLink::Kind::logistic) {
      link.low = take<double>();
      link.high = take<double>();
    }
    std::vector<Knot> knots(header.knots);
    for (std::size_t k = 0; k < knots.size(); ++k) {
      knots[k] = {repeats ? previous[k].z : take<double>(), take<double>(), take<double>()};
      require(std::isfinite(knots[k].z) && (k == 0 || knots[k].z >= knots[k - 1].z));
    }
    return MarginalAccess::make(std::move(knots), link, header.mean, header.sd);
  }

  std::string file_;
  std::string bytes_;
  std::string_view rest_;
};

}  // namespace

void write_marginals(std::span<const std::vector<Marginal>* const> sections, const std::filesystem::path& file) {
  constexpr std::size_t piece = 1 << 16;
  OutputFile output(file);
  std::string bytes(marginals_signature);
  for (const std::vector<Marginal>* section : sections) {
    put_bytes(bytes, static_cast<std::uint64_t>(section->size()));
    std::span<const Knot> previous;
    for (const Marginal& marginal : *section) {
      put_marginal(bytes, marginal, previous);
      previous = MarginalAccess::knots(marginal);
      if (bytes.size() < piece) continue;
      output.append(bytes);
      bytes.clear();
    }
  }
  output.append(bytes);
  output.finish();
}

void read_marginals(const std::filesystem::path& file, const Result& result, const MarginalSections& sections) {
  MarginalReader reader(file);
  for (const auto& [table, marginals] : sections) *marginals = reader.section(result.table(table));
  reader.finish();
}

}  // namespace lapwing::io
