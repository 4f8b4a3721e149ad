#include "apps/python/python_function.hpp"

#include <pybind11/stl.h>

#include <cstring>
#include <string_view>
#include <tuple>
#include <utility>

namespace rbmo::python {

namespace py = pybind11;

namespace {

// Arrays cross as the bytes of doubles, row by row, so that the module does not depend on NumPy's binary interface.

py::bytes packed_rows(const std::vector<std::vector<double>>& rows) {
  std::string bytes;
  for (const std::vector<double>& row : rows) {
    bytes.append(reinterpret_cast<const char*>(row.data()), row.size() * sizeof(double));
  }
  return bytes;
}

std::vector<double> unpacked_row(std::string_view bytes, std::size_t row, std::size_t rows) {
  std::vector<double> values(bytes.size() / rows / sizeof(double));
  const std::size_t length = values.size() * sizeof(double);
  if (length > 0) std::memcpy(values.data(), bytes.data() + row * length, length);
  return values;
}

}  // namespace

PythonFunction::PythonFunction(py::handle adapter, std::shared_ptr<CallingThread> thread)
    : adapter_(adapter), thread_(std::move(thread)), takes_arrays_(adapter.attr("takes_arrays").cast<bool>()) {}

PythonFunction::History PythonFunction::operator()(const std::vector<std::string>& names,
                                                   std::span<const double> values) const {
  History history;
  thread_->call([&] {
    py::dict inputs;
    for (std::size_t i = 0; i < names.size(); ++i) inputs[py::str(names[i])] = values[i];
    std::tie(history.times, history.sizes) =
        adapter_.attr("grow")(inputs).cast<std::pair<std::vector<double>, std::vector<double>>>();
  });
  return history;
}

std::vector<PythonFunction::History> PythonFunction::grow_all(const std::vector<std::string>& names,
                                                              const std::vector<std::vector<double>>& parts) const {
  if (!takes_arrays_ || parts.empty()) return GrowthFunction::grow_all(names, parts);
  std::vector<History> histories(parts.size());
  thread_->call([&] {
    const auto [times, sizes] =
        adapter_.attr("grow_all")(names, parts.size(), packed_rows(parts)).cast<std::pair<py::bytes, py::bytes>>();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      histories[i] = {unpacked_row(std::string_view(times), i, parts.size()),
                      unpacked_row(std::string_view(sizes), i, parts.size())};
    }
  });
  return histories;
}

}  // namespace rbmo::python
