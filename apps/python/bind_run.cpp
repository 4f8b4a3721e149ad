// `rbmo.run`, which does a command as the program does.
#include <pybind11/stl.h>

#include "apps/api/rbmo.hpp"
#include "apps/python/bindings.hpp"
#include "apps/python/calling_thread.hpp"

namespace rbmo::python {

namespace py = pybind11;

namespace {

/// Bytes, since a path or a solver's words need not be UTF-8.
py::tuple command_answer(const char* status, const std::string& message, const std::optional<api::Results>& results) {
  const api::Results found = results.value_or(api::Results());
  return py::make_tuple(status, py::bytes(message), py::bytes(found.json), py::bytes(found.summary),
                        py::bytes(found.folder.string()));
}

py::tuple run_command(const std::string& command, const std::string& file, const std::optional<std::string>& text,
                      const std::vector<std::string>& arguments, const py::object& model) {
  CallingThread thread;
  api::Request request{command, file, text, arguments, {}};
  if (!model.is_none()) {
    request.model = [&](const std::map<std::string, double>& inputs) {
      api::History history;
      thread.call([&] {
        std::tie(history.times, history.sizes) =
            model(inputs).cast<std::pair<std::vector<double>, std::vector<double>>>();
      });
      return history;
    };
  }
  // `api::stop` ends every run in the process, so an exception of the model ends only its own, by way of `call`.
  const auto stop = [](bool is_interrupt) {
    if (is_interrupt) api::stop();
  };
  try {
    api::Results results;
    thread.run([&] { results = api::run(request); }, {.stop = stop});
    return command_answer("done", "", results);
  } catch (const api::TargetError& error) {
    return command_answer("missed", error.what(), error.results);
  } catch (const api::InputError& error) {
    return command_answer("refused", error.what(), {});
  } catch (const api::Interrupted& error) {
    return command_answer("interrupted", error.what(), {});
  }
}

}  // namespace

void bind_run(py::module_& module) {
  module.def("run", &run_command);
  module.def("version", &api::version);
}

}  // namespace rbmo::python
