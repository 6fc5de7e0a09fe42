// The R package's shared object: translates R's objects for the bridge.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "../bridge/bridge.hpp"
#include "guard.hpp"
#include "lapwing/error.hpp"
// These need Rinternals.h first.
#include <R_ext/Altrep.h>
#include <R_ext/Rdynload.h>

extern "C" int R_interrupts_pending;  // As in R_ext/GraphicsDevice.h.

namespace lapwing::bridge {
namespace {

// R sees a Handle as a raw vector that holds the result's stored form. The bytes are made only when something reads
// them, as saveRDS() does; what readRDS() gives back is an ordinary raw vector, which the package unpacks on first use.
R_altrep_class_t handle_class;

const Handle& handle_in(SEXP vector) { return *static_cast<Handle*>(R_ExternalPtrAddr(R_altrep_data1(vector))); }

bool is_handle(SEXP object) { return ALTREP(object) != 0 && R_altrep_inherits(object, handle_class) == TRUE; }

SEXP packed_bytes(SEXP vector) {
  if (R_altrep_data2(vector) != R_NilValue) return R_altrep_data2(vector);
  return for_r([&] {
    const std::string bytes = pack(*handle_in(vector));
    return in_r([&] {
      R_set_altrep_data2(vector, Rf_allocVector(RAWSXP, static_cast<R_xlen_t>(bytes.size())));
      std::memcpy(RAW(R_altrep_data2(vector)), bytes.data(), bytes.size());
      return R_altrep_data2(vector);
    });
  });
}

Texts texts_from(SEXP strings) {
  const SEXP* cells = nullptr;
  in_r([&] { return cells = STRING_PTR_RO(strings), R_NilValue; });
  Texts texts(XLENGTH(strings));
  for (std::size_t k = 0; k < texts.size(); ++k) {
    if (cells[k] != NA_STRING) texts[k] = CHAR(cells[k]);
  }
  return texts;
}

// The package's R code has made numbers double and text UTF-8.
Datum from_r(SEXP object) {
  if (Rf_isNull(object) == TRUE) return {};
  if (is_handle(object)) return handle_in(object);
  if (TYPEOF(object) == STRSXP) return texts_from(object);
  if (TYPEOF(object) == VECSXP) {
    List list;
    SEXP names = Rf_getAttrib(object, R_NamesSymbol);
    if (names != R_NilValue) list.names = texts_from(names);
    for (R_xlen_t k = 0; k < XLENGTH(object); ++k) list.items.push_back(from_r(VECTOR_ELT(object, k)));
    return list;
  }
  const void* cells = nullptr;
  in_r([&] { return cells = DATAPTR_RO(object), R_NilValue; });
  const auto size = static_cast<std::size_t>(XLENGTH(object));
  if (TYPEOF(object) == RAWSXP) return Bytes{std::string(static_cast<const char*>(cells), size)};
  if (TYPEOF(object) == REALSXP)
    return Numbers(static_cast<const double*>(cells), static_cast<const double*>(cells) + size);
  if (TYPEOF(object) == LGLSXP && size == 1) return *static_cast<const int*>(cells) != 0;
  throw InputError("an argument has a type that Lapwing cannot read");
}

// The functions named to_r run within in_r(), so they own nothing.
SEXP to_r(const Datum& datum);
SEXP to_r(const Value& value);

SEXP string_of(const std::string& text) { return text.empty() ? NA_STRING : Rf_mkCharCE(text.c_str(), CE_UTF8); }

SEXP to_r(const Texts& texts) {
  SEXP strings = PROTECT(Rf_allocVector(STRSXP, static_cast<R_xlen_t>(texts.size())));
  for (R_xlen_t k = 0; k < XLENGTH(strings); ++k) SET_STRING_ELT(strings, k, string_of(texts[k]));
  UNPROTECT(1);
  return strings;
}

template <class Item>
SEXP to_r(const std::vector<Item>& items, const Texts& names) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, static_cast<R_xlen_t>(items.size())));
  for (R_xlen_t k = 0; k < XLENGTH(list); ++k) SET_VECTOR_ELT(list, k, to_r(items[k]));
  if (!names.empty()) Rf_setAttrib(list, R_NamesSymbol, to_r(names));
  UNPROTECT(1);
  return list;
}

// An array of numbers or of text becomes a vector, and any other a list.
SEXP to_r(const Value& value) {
  using Kind = Value::Kind;
  if (value.is_null()) return R_NilValue;
  if (value.kind() == Kind::boolean) return Rf_ScalarLogical(static_cast<int>(value.flag()));
  if (value.kind() == Kind::number) return Rf_ScalarReal(value.number());
  if (value.kind() == Kind::text) return Rf_ScalarString(Rf_mkCharCE(value.text().c_str(), CE_UTF8));
  const auto& items = value.items();
  const auto holds_only = [&](Kind kind) {
    return value.kind() == Kind::array && std::all_of(items.begin(), items.end(), [&](const Value& item) {
             return item.is_null() || item.kind() == kind;
           });
  };
  const bool texts = holds_only(Kind::text);
  if (!texts && !holds_only(Kind::number)) return to_r(items, value.keys());
  SEXP vector = PROTECT(Rf_allocVector(texts ? STRSXP : REALSXP, static_cast<R_xlen_t>(items.size())));
  for (R_xlen_t k = 0; k < XLENGTH(vector); ++k) {
    if (texts) SET_STRING_ELT(vector, k, string_of(items[k].text()));
    if (!texts) REAL(vector)[k] = items[k].is_null() ? NA_REAL : items[k].number();
  }
  UNPROTECT(1);
  return vector;
}

SEXP to_r(const Handle& handle) {
  SEXP pointer = PROTECT(R_MakeExternalPtr(nullptr, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(pointer, [](SEXP dead) { delete static_cast<Handle*>(R_ExternalPtrAddr(dead)); });
  R_SetExternalPtrAddr(pointer, new (std::nothrow) Handle(handle));
  if (R_ExternalPtrAddr(pointer) == nullptr) Rf_error("there is not enough memory");
  SEXP vector = R_new_altrep(handle_class, pointer, R_NilValue);
  UNPROTECT(1);
  return vector;
}

SEXP to_r(const Datum& datum) {
  if (const auto* numbers = datum.as<Numbers>()) {
    SEXP vector = Rf_allocVector(REALSXP, static_cast<R_xlen_t>(numbers->size()));
    std::transform(numbers->begin(), numbers->end(), REAL(vector),
                   [](double x) { return std::isnan(x) ? NA_REAL : x; });
    return vector;
  }
  if (const auto* flag = datum.as<bool>()) return Rf_ScalarLogical(static_cast<int>(*flag));
  if (const auto* texts = datum.as<Texts>()) return to_r(*texts);
  if (const auto* list = datum.as<List>()) return to_r(list->items, list->names);
  if (const auto* value = datum.as<Value>()) return to_r(*value);
  if (const auto* handle = datum.as<Handle>()) return to_r(*handle);
  return R_NilValue;
}

SEXP call_from_r(SEXP operation, SEXP arguments) {
  return for_r([&] {
    bool stopped = false;
    bool jumping = false;
    const auto interrupted = [&] {
      // R's jump on Ctrl-C ends within R_ToplevelExec, so that what was computed can be handed back.
      if (R_interrupts_pending != 0)
        return stopped = R_ToplevelExec([](void*) { R_CheckUserInterrupt(); }, nullptr) == FALSE;
      try {
        in_r([] { return R_CheckUserInterrupt(), R_NilValue; });
      } catch (const Unwinding&) {  // Such as the error of setTimeLimit(), which goes on to its handler.
        jumping = true;
      }
      return jumping;
    };
    Reply reply = call(texts_from(operation).at(0), std::get<List>(from_r(arguments)), interrupted);
    if (jumping) throw Unwinding();
    List all;
    all.add("value", std::move(reply.value)).add("failure", Texts{reply.failure});
    all.add("message", Texts{reply.message}).add("interrupted", stopped);
    return in_r([&] { return to_r(all.items, all.names); });
  });
}

SEXP is_live(SEXP object) { return Rf_ScalarLogical(static_cast<int>(is_handle(object))); }

}  // namespace

extern "C" [[gnu::visibility("default")]] void R_init_lapwing(DllInfo* library) {
  static const R_CallMethodDef routines[] = {{"call", reinterpret_cast<DL_FUNC>(call_from_r), 2},
                                             {"is_live", reinterpret_cast<DL_FUNC>(is_live), 1},
                                             {nullptr, nullptr, 0}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
  continuation = R_MakeUnwindCont();
  R_PreserveObject(continuation);
  handle_class = R_make_altraw_class("handle", "lapwing", library);
  R_set_altrep_Length_method(handle_class, [](SEXP vector) { return XLENGTH(packed_bytes(vector)); });
  R_set_altvec_Dataptr_method(handle_class, [](SEXP vector, Rboolean) -> void* { return RAW(packed_bytes(vector)); });
}

}  // namespace lapwing::bridge
