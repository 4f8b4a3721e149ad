// What an analysis takes: a study, its given distributions, and samples.
#include <pybind11/stl.h>

#include "apps/python/bindings.hpp"
#include "apps/python/tabulated_family.hpp"
#include "rbmo/analysis/samples.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::python {

namespace py = pybind11;

namespace {

using GivenFamilies = std::map<std::string, std::shared_ptr<TabulatedFamily>>;

/// Tells the reader that the study has a function. Each analysis puts a `PythonFunction` in its place.
class UnboundFunction : public damage::GrowthFunction {
 public:
  History operator()(const std::vector<std::string>&, std::span<const double>) const override {
    throw ModelError("the model's function can be called only during an analysis");
  }
};

void add_python_objects(LoadOptions& options, const GivenFamilies& families, bool has_function) {
  for (const auto& [id, family] : families) options.distributions.insert_or_assign(id, Distribution(family));
  options.function = has_function ? std::make_shared<UnboundFunction>() : nullptr;
}

Study read_study(const std::string& file, const std::optional<std::string>& text,
                 const std::vector<std::string>& overrides, const GivenFamilies& families, bool has_function,
                 const std::string& runs_folder) {
  LoadOptions options{.overrides = overrides, .runs_folder = runs_folder};
  add_python_objects(options, families, has_function);
  return text ? parse_study(*text, file, options) : load_study(file, options);
}

Study changed_study(Study study, const std::vector<std::string>& overrides, const GivenFamilies& families,
                    bool has_function) {
  add_python_objects(study.source.options, families, has_function);
  return with_overrides(study, overrides);
}

std::shared_ptr<TabulatedFamily> tabulate(const py::function& quantiles, double lower_bound, double upper_bound) {
  const auto ask = [&](bool upper, const std::vector<double>& probabilities) {
    return quantiles(upper, probabilities).cast<std::vector<std::array<double, 3>>>();
  };
  return std::make_shared<TabulatedFamily>(ask, lower_bound, upper_bound);
}

}  // namespace

void bind_study(py::module_& module) {
  const py::call_guard<py::gil_scoped_release> without_gil;

  py::class_<TabulatedFamily, std::shared_ptr<TabulatedFamily>>(module, "TabulatedFamily")
      .def(py::init(&tabulate))
      .def("extrapolated_probability", &TabulatedFamily::extrapolated_probability)
      .def("fingerprint", &TabulatedFamily::fingerprint)
      .def("from_normal", &TabulatedFamily::from_normal)
      .def("log_pdf", &TabulatedFamily::log_pdf)
      .def("log_cdf", &TabulatedFamily::log_cdf)
      .def("log_survival", &TabulatedFamily::log_survival);

  py::class_<Study>(module, "Study")
      .def_static("read", &read_study, without_gil)
      .def("changed", &changed_study, without_gil)
      .def("title", [](const Study& study) { return decoded(study.title); })
      .def("input_names", [](const Study& study) { return study.inputs.names(); })
      .def("method_names", &Study::method_names)
      .def("repair_names", &Study::repair_names);

  py::class_<Samples>(module, "Samples")
      .def_static(
          "load", [](const std::string& file) { return Samples::load(file); }, without_gil)
      .def(
          "save", [](const Samples& samples, const std::string& file) { samples.save(file); }, without_gil)
      .def("size", &Samples::size);
}

}  // namespace rbmo::python
