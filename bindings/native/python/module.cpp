// The extension lapwing._native: translates Python's objects for the bridge, and runs it without the GIL.
#include <pybind11/pybind11.h>

#include <algorithm>
#include <cmath>

#include "../bridge/bridge.hpp"

namespace lapwing::bridge {
namespace {

namespace py = pybind11;

struct PythonHandle {
  Handle held;
};

// Arrays cross through the buffer protocol. NumPy's C structures differ between its versions 1 and 2, so code that was
// compiled for one silently misreads the other.
Numbers numbers_from(py::handle object) {
  const py::buffer array = py::module_::import("numpy").attr("ascontiguousarray")(object, "float64");
  const py::buffer_info memory = array.request();
  const auto* first = static_cast<const double*>(memory.ptr);
  return {first, first + memory.size};
}

py::object array_of(const Numbers& numbers) {
  py::buffer array = py::module_::import("numpy").attr("empty")(numbers.size(), "float64");
  std::ranges::copy(numbers, static_cast<double*>(array.request(true).ptr));
  return array;
}

Datum from_python(py::handle object);

List list_from(const py::dict& members) {
  List list;
  for (const auto& [name, item] : members) list.add(name.cast<std::string>(), from_python(item));
  return list;
}

Datum sequence_from(const py::list& items) {
  const auto is_text = [](py::handle item) { return py::isinstance<py::str>(item); };
  if (!items.empty() && std::all_of(items.begin(), items.end(), is_text)) {
    Texts texts;
    texts.reserve(items.size());
    for (const py::handle item : items) texts.emplace_back(py::reinterpret_borrow<py::str>(item));
    return texts;
  }
  List list;
  for (const py::handle item : items) list.items.push_back(from_python(item));
  return list;
}

Datum from_python(py::handle object) {
  if (object.is_none()) return {};
  if (py::isinstance<py::bool_>(object)) return object.cast<bool>();
  if (py::isinstance<py::str>(object)) return Texts{std::string(py::reinterpret_borrow<py::str>(object))};
  if (py::isinstance<py::bytes>(object)) return Bytes{object.cast<std::string>()};
  if (py::isinstance<py::dict>(object)) return list_from(object.cast<py::dict>());
  if (py::isinstance<py::list>(object)) return sequence_from(object.cast<py::list>());
  if (py::isinstance<PythonHandle>(object)) return object.cast<PythonHandle>().held;
  return numbers_from(object);
}

// A message may quote a file that is not UTF-8.
py::object to_python(const std::string& text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(decoded);
}

py::object to_python(const Datum& datum);
py::object to_python(const Value& value);

template <class Item>
py::object collection_of(const std::vector<Item>& items, const Texts* names) {
  py::list list;
  py::dict dict;
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (names == nullptr) list.append(to_python(items[k]));
    if (names != nullptr) dict[to_python((*names)[k])] = to_python(items[k]);
  }
  return names == nullptr ? py::object(list) : py::object(dict);
}

py::object to_python(const Value& value) {
  const double number = value.number();
  switch (value.kind()) {
    case Value::Kind::boolean:
      return py::bool_(value.flag());
    case Value::Kind::number:
      if (number == std::floor(number) && std::abs(number) < 0x1p53) return py::int_(static_cast<long long>(number));
      return py::float_(number);
    case Value::Kind::text:
      return to_python(value.text());
    case Value::Kind::array:
      return collection_of(value.items(), nullptr);
    case Value::Kind::object:
      return collection_of(value.items(), &value.keys());
    default:
      return py::none();
  }
}

py::object to_python(const Datum& datum) {
  if (const auto* numbers = datum.as<Numbers>()) return array_of(*numbers);
  if (const auto* texts = datum.as<Texts>()) return collection_of(*texts, nullptr);
  if (const auto* list = datum.as<List>()) return collection_of(list->items, &list->names);
  if (const auto* value = datum.as<Value>()) return to_python(*value);
  if (const auto* handle = datum.as<Handle>()) return py::cast(PythonHandle{*handle});
  return py::none();
}

/// Returns the value, the kind of failure, its message, and whatever a signal's handler raised meanwhile.
py::tuple call_from_python(const std::string& operation, const py::dict& arguments) {
  const List list = list_from(arguments);
  py::object raised = py::none();
  const auto interrupted = [&] {
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() == 0) return false;
    raised = py::error_already_set().value();
    return true;
  };
  Reply reply;
  {
    const py::gil_scoped_release unlock;
    reply = call(operation, list, interrupted);
  }
  return py::make_tuple(to_python(reply.value), reply.failure, to_python(reply.message), raised);
}

void define_module(py::module_& module) {
  py::class_<PythonHandle>(module, "Handle")
      .def(py::pickle([](const PythonHandle& handle) { return py::bytes(pack(*handle.held)); },
                      [](const py::bytes& bytes) { return PythonHandle{unpack(std::string(bytes))}; }));
  module.def("call", call_from_python);
}

}  // namespace
}  // namespace lapwing::bridge

PYBIND11_MODULE(_native, module) { lapwing::bridge::define_module(module); }
