// The compiled half of the Python package. The work runs in threads of its own, and the thread that called serves it:
// it runs the model's function and watches for signals. So Ctrl-C, debuggers and tracebacks work as in plain Python.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>

#include "apps/api/rbmo.hpp"

namespace {

namespace api = rbmo::api;
namespace py = pybind11;

using Inputs = std::map<std::string, double>;

/// Carries calls of the model from the working threads to the serving one.
class Relay {
 public:
  struct Call {
    const Inputs* inputs;
    std::promise<api::History> answer;
  };

  api::History ask(const Inputs& inputs) {
    std::unique_lock lock(guard_);
    std::future<api::History> answer = calls_.emplace_back(Call{&inputs, {}}).answer.get_future();
    lock.unlock();
    news_.notify_one();
    return answer.get();
  }

  void close() {
    const std::lock_guard lock(guard_);
    is_closed_ = true;
    news_.notify_one();
  }

  /// The calls that have come, after a short wait at most; none at all once the work has ended.
  std::optional<std::deque<Call>> take() {
    std::unique_lock lock(guard_);
    news_.wait_for(lock, std::chrono::milliseconds(50), [&] { return is_closed_ || !calls_.empty(); });
    if (is_closed_) return {};
    return std::exchange(calls_, {});
  }

 private:
  std::mutex guard_;
  std::condition_variable news_;
  std::deque<Call> calls_;
  bool is_closed_ = false;
};

/// Serves until the work ends. Returns the first exception that Python raised meanwhile.
std::exception_ptr serve(Relay& relay, const py::object& model) {
  std::exception_ptr raised;
  bool is_interrupted = false;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const py::error_already_set& error) {
      is_interrupted = is_interrupted || !error.matches(PyExc_Exception);
      if (!raised) raised = std::current_exception();
    } catch (...) {
      if (!raised) raised = std::current_exception();
    }
  };
  for (;;) {
    auto calls = [&] {
      const py::gil_scoped_release released;
      return relay.take();
    }();
    if (!calls) return raised;
    attempt([&] {
      if (PyErr_CheckSignals() == 0) return;
      is_interrupted = true;
      throw py::error_already_set();
    });
    for (Relay::Call& call : *calls) {
      if (!raised) {
        attempt([&] {
          auto [times, sizes] = model(*call.inputs).cast<std::pair<std::vector<double>, std::vector<double>>>();
          call.answer.set_value({std::move(times), std::move(sizes)});
        });
      }
      if (raised) call.answer.set_exception(std::make_exception_ptr(api::Interrupted("the model's function raised")));
    }
    if (is_interrupted) api::stop();
  }
}

/// Bytes, since a path or a solver's words need not be UTF-8.
py::tuple answer(const char* status, const std::string& message, const std::optional<api::Results>& results) {
  const api::Results found = results.value_or(api::Results());
  return py::make_tuple(status, py::bytes(message), py::bytes(found.json), py::bytes(found.summary),
                        py::bytes(found.folder.string()));
}

py::tuple run(const std::string& command, const std::string& file, const std::optional<std::string>& text,
              const std::vector<std::string>& arguments, const py::object& model) {
  Relay relay;
  api::Request request{command, file, text, arguments, {}};
  if (!model.is_none()) request.model = [&](const Inputs& inputs) { return relay.ask(inputs); };
  std::future<api::Results> work = std::async(std::launch::async, [&] {
    const std::unique_ptr<Relay, void (*)(Relay*)> closer(&relay, [](Relay* ended) { ended->close(); });
    return api::run(request);
  });
  if (const std::exception_ptr raised = serve(relay, model)) std::rethrow_exception(raised);
  try {
    return answer("done", "", work.get());
  } catch (const api::TargetError& error) {
    return answer("missed", error.what(), error.results);
  } catch (const api::InputError& error) {
    return answer("refused", error.what(), {});
  } catch (const api::Interrupted& error) {
    return answer("interrupted", error.what(), {});
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.def("run", &run);
  module.def("version", &api::version);
}
