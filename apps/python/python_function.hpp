#pragma once

#include <pybind11/pybind11.h>

#include <memory>

#include "apps/python/calling_thread.hpp"
#include "rbmo/damage/function_model.hpp"

namespace rbmo::python {

/// A Python function as the damage model of one analysis. It is called on the thread that started that analysis.
class PythonFunction : public damage::GrowthFunction {
 public:
  /// `adapter` is a `ModelAdapter` of _model.py, and must outlive the analysis. The caller holds the GIL.
  PythonFunction(pybind11::handle adapter, std::shared_ptr<CallingThread> thread);

  [[nodiscard]] History operator()(const std::vector<std::string>& names,
                                   std::span<const double> values) const override;
  [[nodiscard]] bool takes_arrays() const override { return takes_arrays_; }
  [[nodiscard]] std::vector<History> grow_all(const std::vector<std::string>& names,
                                              const std::vector<std::vector<double>>& parts) const override;

 private:
  pybind11::handle adapter_;  // Not owned, since a thread without the GIL may be the last to hold this object.
  std::shared_ptr<CallingThread> thread_;
  bool takes_arrays_;
};

}  // namespace rbmo::python
