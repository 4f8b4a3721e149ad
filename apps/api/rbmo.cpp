#include "apps/api/rbmo.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "apps/cli/command_line.hpp"
#include "libcore/text.hpp"
#include "rbmo/damage/function_model.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::api {
namespace {

class CallersFunction : public damage::GrowthFunction {
 public:
  explicit CallersFunction(Model model) : model_(std::move(model)) {}

  History operator()(const std::vector<std::string>& names, std::span<const double> values) const override {
    std::map<std::string, double> inputs;
    for (std::size_t i = 0; i < names.size(); ++i) inputs[names[i]] = values[i];
    auto [times, sizes] = model_(inputs);
    return {std::move(times), std::move(sizes)};
  }

 private:
  Model model_;
};

Context all_runs;  // What `stop` cancels.

/// A stop holds until every run that it was meant for has ended.
class RunUnderWay {
 public:
  RunUnderWay() {
    if (count_++ == 0) all_runs.cancel(false);
  }
  ~RunUnderWay() { --count_; }
  RunUnderWay(const RunUnderWay&) = delete;
  RunUnderWay& operator=(const RunUnderWay&) = delete;

 private:
  static inline std::atomic<int> count_ = 0;
};

Results execute(const Request& request) {
  const cli::Command& command = cli::find_command(request.command);
  std::vector<std::string> words = request.arguments;
  words.insert(words.end(), {"--", request.file});
  cli::Invocation call{.context = Context(&all_runs)};
  cli::parse_arguments(command, words, call);
  call.refuse({"help"}, "is for the command line");
  if ((request.text || request.model) && command.operand != "STUDY") {
    throw InputError(command.name + " reads no study, so it takes a file alone");
  }
  call.study_text = request.text;
  if (request.model) call.function = std::make_shared<CallersFunction>(request.model);

  const Report report = cli::execute(command, call);
  Results results{report.json(), report.text(), call.context.warnings(), call.out()};
  const std::string& shortfall = report.description().shortfall;
  if (shortfall.empty()) return results;
  TargetError error(shortfall);
  error.results = std::move(results);
  throw std::move(error);
}

/// Returns whether the path leads to numbers alone.
bool gather(const Json& json, std::span<const std::string> keys, std::vector<double>& found) {
  if (json.is_array()) {
    const double index = keys.empty() ? -1 : parse_number(keys[0]).value_or(-1);
    if (index < 0)
      return std::all_of(json.begin(), json.end(), [&](const Json& item) { return gather(item, keys, found); });
    return index < static_cast<double>(json.size()) &&
           gather(json[static_cast<std::size_t>(index)], keys.subspan(1), found);
  }
  if (!keys.empty()) return json.contains(keys[0]) && gather(json[keys[0]], keys.subspan(1), found);
  found.push_back(json.is_number() ? json.get<double>() : std::nan(""));
  return json.is_number() || json.is_null();
}

}  // namespace

std::vector<double> Results::numbers(const std::string& path) const {
  std::vector<double> found;
  if (!gather(Json::parse(json), split(path, '.'), found))
    throw std::out_of_range(fmt::format("the results have no numbers at '{}'", path));
  return found;
}

double Results::number(const std::string& path) const {
  const std::vector<double> found = numbers(path);
  if (found.size() != 1)
    throw std::out_of_range(fmt::format("the results have {} numbers at '{}'", found.size(), path));
  return found[0];
}

Results run(const Request& request) {
  const RunUnderWay under_way;
  try {
    return execute(request);
  } catch (const rbmo::Interrupted& error) {
    throw Interrupted(error.what());
  } catch (const rbmo::TargetError& error) {
    throw TargetError(error.what());
  } catch (const rbmo::Error& error) {
    throw InputError(error.what());
  }
}

void stop() noexcept { all_runs.cancel(); }

std::string version() { return RBMO_VERSION; }

}  // namespace rbmo::api
