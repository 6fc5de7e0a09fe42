
#include "io/output/store.hpp"
#include "report/report.hpp"

namespace lapwing {
namespace {

std::string outline_of(const Map* map) { return map == nullptr ? std::string() : report::outline(*map); }

}  // namespace

void report::store_fit(const Posterior& posterior, const std::filesystem::path& folder, const WriteOptions& options,
                       std::string_view outline, const std::string& fingerprint) {
  io::store(posterior.result(), &posterior.data(), folder, options, {outline, report::render}, {}, fingerprint);
}

void write_result(const Result& result, const std::filesystem::path& folder, const WriteOptions& options) {
  const core::Stopwatch watch;
  io::store(result, nullptr, folder, options, {outline_of(options.map), report::render}, watch);
}

void write_result(const Posterior& posterior, const std::filesystem::path& folder, const WriteOptions& options) {
  const core::Stopwatch watch;
  io::store(posterior.result(), &posterior.data(), folder, options, {outline_of(options.map), report::render}, watch);
}

std::filesystem::path redraw_report(const std::filesystem::path& folder, const Map* map) {
  return io::redraw(folder, {outline_of(map), report::render});
}

}  // namespace lapwing
