// A result's description, whose fields become Python objects.
#include "apps/python/bindings.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::python {

namespace py = pybind11;

namespace {

/// NaN and infinity are kept, which the text of JSON would turn into null.
py::object python_value(const Json& json) {
  if (json.is_object()) {
    py::dict fields;
    for (const auto& field : json.items()) fields[decoded(field.key())] = python_value(field.value());
    return fields;
  }
  if (json.is_array()) {
    py::list items;
    for (const Json& item : json) items.append(python_value(item));
    return items;
  }
  if (json.is_string()) return decoded(json.get_ref<const std::string&>());
  if (json.is_boolean()) return py::bool_(json.get<bool>());
  if (json.is_number_unsigned()) return py::int_(json.get<std::uint64_t>());
  if (json.is_number_integer()) return py::int_(json.get<std::int64_t>());
  if (json.is_number()) return py::float_(json.get<double>());
  return py::none();
}

}  // namespace

void bind_report(py::module_& module) {
  py::class_<Report>(module, "Report")
      .def("fields", [](const Report& report) { return python_value(report.description().fields); })
      .def("text", [](const Report& report) { return decoded(report.text()); })
      .def("html_summary", [](const Report& report) { return decoded(report.html_summary()); })
      .def(
          "write", [](const Report& report, const std::string& folder) { report.write(folder); },
          py::call_guard<py::gil_scoped_release>());
}

}  // namespace rbmo::python
