#pragma once

#include <pybind11/pybind11.h>

#include <string>

namespace rbmo::python {

/// Bytes that are not UTF-8, as in a path or a solver's words, are replaced.
[[nodiscard]] pybind11::str decoded(const std::string& text);

// Each adds its part of rbmo/_core.pyi to the module.
void bind_study(pybind11::module_& module);
void bind_report(pybind11::module_& module);
void bind_analyses(pybind11::module_& module);
void bind_run(pybind11::module_& module);

}  // namespace rbmo::python
