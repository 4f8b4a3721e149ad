// The compiled half of the Python package. rbmo/_core.pyi lists what it offers, and only the package itself uses it.
#include "apps/python/bindings.hpp"
#include "libcore/error.hpp"

namespace rbmo::python {

namespace py = pybind11;

py::str decoded(const std::string& text) {
  PyObject* const result = PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(result);
}

namespace {

template <class... Texts>
void set_python_error(const char* name, const Texts&... arguments) {
  const py::object type = py::module_::import("rbmo._errors").attr(name);
  PyErr_SetObject(type.ptr(), type(decoded(arguments)...).ptr());
}

void translate_error(std::exception_ptr fault) {
  try {
    if (fault) std::rethrow_exception(fault);
  } catch (const OptionError& error) {
    set_python_error("OptionError", error.option(), error.problem());  // The arguments are named as the options are.
  } catch (const ModelError& error) {
    set_python_error("ModelError", error.what());
  } catch (const FileError& error) {
    set_python_error("FileError", error.what());
  } catch (const TargetError& error) {
    set_python_error("TargetError", error.what());
  } catch (const Interrupted&) {
    set_python_error("Cancelled", "the analysis was cancelled");
  } catch (const Error& error) {
    set_python_error("InputError", error.what());
  }
}

}  // namespace
}  // namespace rbmo::python

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception_translator(rbmo::python::translate_error);
  rbmo::python::bind_study(module);
  rbmo::python::bind_report(module);
  rbmo::python::bind_analyses(module);
  rbmo::python::bind_run(module);
}
