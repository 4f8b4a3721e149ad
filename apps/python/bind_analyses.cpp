// Each analysis, from the arguments of its Python function to its report.
#include <type_traits>

#include "apps/python/analysis_call.hpp"
#include "apps/python/arguments.hpp"
#include "apps/python/bindings.hpp"
#include "rbmo/analysis/calibrate.hpp"
#include "rbmo/analysis/check.hpp"
#include "rbmo/analysis/exceedance.hpp"
#include "rbmo/analysis/grow.hpp"
#include "rbmo/analysis/plan.hpp"
#include "rbmo/analysis/pod_fit.hpp"
#include "rbmo/analysis/policy.hpp"
#include "rbmo/analysis/prognose.hpp"
#include "rbmo/analysis/reliability.hpp"
#include "rbmo/analysis/sample.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "rbmo/analysis/tradeoff.hpp"
#include "rbmo/analysis/update.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/trials.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::python {

namespace py = pybind11;

namespace {

/// A result's report, with its samples if it has any.
using Answer = std::pair<Report, Samples>;

/// An option has one name and one meaning in every analysis that has it, so one function reads them all.
template <class Options>
Options read_options(const Arguments& given) {
  Options options;
  if constexpr (requires { options.at; }) given.read("at", options.at);
  if constexpr (requires { options.cross_validate; }) given.read("cross_validate", options.cross_validate);
  if constexpr (requires { options.draws; }) given.read("draws", options.draws);
  if constexpr (requires { options.inspections; }) given.read("inspections", options.inspections);
  if constexpr (requires { options.methods; }) given.read("methods", options.methods);
  if constexpr (requires { options.parts; }) given.read("parts", options.parts);
  if constexpr (requires { options.repair; }) given.read("repair", options.repair);
  if constexpr (requires { options.repairs; }) given.read("repairs", options.repairs);
  if constexpr (requires { options.safe_stays_safe; }) given.read("safe_stays_safe", options.safe_stays_safe);
  if constexpr (requires { options.samples; }) given.read("samples", options.samples);
  if constexpr (requires { options.search; }) given.choose("search", options.search, planning::search_names);
  if constexpr (requires { options.steps; }) given.read("steps", options.steps);
  if constexpr (requires { options.verify; }) given.read("verify", options.verify);
  if constexpr (requires { options.method; }) {
    given.choose("method", options.method,
                 std::is_same_v<Options, ReliabilityOptions> ? reliability_method_names : inference::method_names);
  }
  return options;
}

/// `analyse(context)` gives the result. It runs without the GIL.
template <class Analyse>
Answer answer_of(AnalysisCall& call, const char* command, const Analyse& analyse) {
  std::optional<Answer> answer;
  call.run([&](Context& context) {
    const auto result = analyse(context);
    answer.emplace(describe(result, {.command = command}), Samples());
    if constexpr (requires { result.samples; }) answer->second = result.samples;
  });
  return *answer;
}

template <class Options, class Result>
void add_analysis(py::class_<AnalysisCall>& type, const char* name,
                  Result (*analysis)(const Study&, const Options&, Context&)) {
  type.def(name, [=](AnalysisCall& call, const Study& study, const py::dict& arguments) {
    const Arguments given(arguments);
    auto options = read_options<Options>(given);
    if constexpr (requires { options.plan; }) {
      std::optional<std::string> file;
      given.read("plan_file", file);
      given.read("plan", options.plan);
      if (file) options.plan = read_plan_table(study, *file);
    }
    if constexpr (requires { options.policy; }) {
      std::optional<std::string> file;
      given.read("policy_file", file);
      given.read("policy", options.policy);
      if (file) options.policy = read_rule(study, *file);
    }
    return answer_of(call, name,
                     [&](Context& context) { return analysis(call.with_function(study), options, context); });
  });
}

Answer call_tradeoff(AnalysisCall& call, const Study& given, const py::dict& values) {
  const Arguments arguments(values);
  auto options = read_options<TradeoffOptions>(arguments);
  std::optional<std::string> swept_key;
  std::vector<std::string> swept_values;
  arguments.read("swept_key", swept_key);
  arguments.read("swept_values", swept_values);
  return answer_of(call, "tradeoff", [&](Context& context) {
    const Study study = call.with_function(given);
    if (swept_key) options.sweep = read_sweep(study, *swept_key, swept_values);
    return tradeoff(study, options, context);
  });
}

Answer call_next(AnalysisCall& call, const Study& given, const py::dict& values) {
  const Arguments arguments(values);
  const auto options = read_options<NextOptions>(arguments);
  std::optional<std::string> log, sheet;
  std::map<std::string, std::string> columns;
  arguments.read("log", log);
  arguments.read("sheet", sheet);
  arguments.read("columns", columns);
  return answer_of(call, "next", [&](Context& context) {
    const Study study = call.with_function(given);
    return advise(log ? with_log(study, *log, sheet, columns) : study, options, context);
  });
}

Answer call_pod_fit(AnalysisCall& call, const std::optional<std::string>& file, const py::dict& values) {
  const Arguments given(values);
  PodFitOptions options;
  given.read("log_size", options.log_size);
  given.choose("link", options.link, inspection::link_names);
  given.read("threshold", options.threshold);
  given.read("log_signal", options.log_signal);
  given.read("noise", options.noise);
  given.read("saturation", options.saturation);
  const auto read_data = [&](auto& data) {
    given.read("size", data.size);
    given.read("hit", data.hit);
    given.read("signal", data.signal);
  };
  PodTrials trials;
  TrialColumns columns;
  if (file) {
    read_data(columns);
    given.read("sheet", columns.sheet);
    given.read("hit_words", columns.hit_words);
    given.read("miss_words", columns.miss_words);
  } else {
    read_data(trials);
  }
  return answer_of(call, "pod-fit", [&](Context& context) {
    return pod_fit(file ? read_trials(*file, columns) : trials, options, context);
  });
}

py::list warnings_of(const AnalysisCall& call) {
  py::list warnings;
  for (const std::string& warning : call.warnings()) warnings.append(decoded(warning));
  return warnings;
}

}  // namespace

void bind_analyses(py::module_& module) {
  py::class_<AnalysisCall> type(module, "AnalysisCall");
  type.def(py::init<py::object, py::object>()).def("warnings", &warnings_of);
  add_analysis(type, "calibrate", &calibrate);
  add_analysis(type, "check", &check);
  add_analysis(type, "evaluate", &evaluate);
  add_analysis(type, "exceedance", &exceedance);
  add_analysis(type, "grow", &grow);
  add_analysis(type, "optimize", &optimize);
  add_analysis(type, "policy", &find_policy);
  add_analysis(type, "prognose", &prognose);
  add_analysis(type, "reliability", &reliability);
  add_analysis(type, "sample", &sample);
  add_analysis(type, "simulate", &simulate);
  add_analysis(type, "update", &update);
  type.def("next", &call_next).def("tradeoff", &call_tradeoff).def("pod_fit", &call_pod_fit);
}

}  // namespace rbmo::python
