#include "quiet.hpp"

#include <cpl_conv.h>
#include <cpl_http.h>
#include <gdal.h>

#include <mutex>
#include <stdexcept>

namespace lapwing::io {
namespace {

void keep_first_failure(CPLErr severity, CPLErrorNum /*number*/, const char* message) {
  auto& failure = *static_cast<std::string*>(CPLGetErrorHandlerUserData());
  if (severity >= CE_Failure && failure.empty()) failure = message;
}

/// A GeoJSON file may name its coordinate system by an address, which GDAL would otherwise visit.
CPLHTTPResult* refuse_fetch(const char* /*address*/, CSLConstList /*options*/, GDALProgressFunc /*progress*/,
                            void* /*progress_data*/, CPLHTTPFetchWriteFunc /*write*/, void* /*write_data*/,
                            void* /*data*/) {
  auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
  result->nStatus = 1;
  return result;
}

}  // namespace

QuietGdal::QuietGdal() {
  CPLPushErrorHandlerEx(keep_first_failure, &failure_);
  CPLHTTPPushFetchCallback(refuse_fetch, nullptr);
  set("CPL_VSIL_CURL_ALLOWED_FILENAME", "none");
  // Worksheets come over as they are, since GDAL knows nothing of titles and footnotes.
  for (const char* option : {"OGR_XLS_HEADERS", "OGR_ODS_HEADERS"}) set(option, "DISABLE");
  for (const char* option : {"OGR_XLS_FIELD_TYPES", "OGR_ODS_FIELD_TYPES"}) set(option, "STRING");
  set("GML_SKIP_RESOLVE_ELEMS", "ALL");    // GML and KML may link to other files
  set("GML_FIELDTYPES", "ALWAYS_STRING");  // or the id 01 becomes 1
  set("GML_DOWNLOAD_WFS_SCHEMA", "NO");
  set("LIBKML_EXTERNAL_STYLE", "NO");
  set("OGR_CURRENT_DATE", "2000-01-01T00:00:00.000Z");  // so that the same results give the same GeoPackage
  static std::once_flag registered;
  std::call_once(registered, [] {
    if (GDALGetDriverCount() == 0) GDALAllRegister();
  });
  failure_.clear();
}

QuietGdal::~QuietGdal() {
  for (const auto& [option, value] : saved_) CPLSetThreadLocalConfigOption(option, value ? value->c_str() : nullptr);
  CPLHTTPPopFetchCallback();
  CPLPopErrorHandler();
}

void QuietGdal::set(const char* option, const char* value) {
  const char* before = CPLGetThreadLocalConfigOption(option, nullptr);
  saved_.emplace_back(option, before == nullptr ? std::nullopt : std::optional<std::string>(before));
  CPLSetThreadLocalConfigOption(option, value);
}

void QuietGdal::check() const {
  if (!failure_.empty()) fail({});
}

void QuietGdal::fail(const std::string& fallback) const {
  throw std::runtime_error(failure_.empty() ? fallback : failure_);
}

}  // namespace lapwing::io
