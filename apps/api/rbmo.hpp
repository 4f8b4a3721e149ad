// Runs the program's commands from C++17. It is installed as <rbmo/rbmo.hpp>; the typed API is <rbmo/analyses.hpp>.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace rbmo::api {

/// One part's crack size against its age. Neither may fall.
struct History {
  std::vector<double> times, sizes;
};

/// Grows one part from the values of its inputs, by name. Several threads call it at once.
using Model = std::function<History(const std::map<std::string, double>& inputs)>;

struct Request {
  std::string command = "run";
  std::filesystem::path file = "study.toml";
  std::optional<std::string> text;     // TOML that stands in for the file, which then need not exist.
  std::vector<std::string> arguments;  // As on the command line: {"--at", "3,6", "--out", "wing"}.
  Model model;                         // For a study whose model.kind is "function".
};

struct Results {
  std::string json;  // What results.json holds.
  std::string summary;
  std::vector<std::string> warnings;
  std::filesystem::path folder;

  /// The number at a dotted path, such as "pof.value" or "plan.times.0"; NaN for a null.
  /// Throws `std::out_of_range` if there is none.
  [[nodiscard]] double number(const std::string& path) const;
  /// All numbers at a path that may pass through lists, such as "plan.times" or "risk_over_time.pof.value".
  [[nodiscard]] std::vector<double> numbers(const std::string& path) const;
};

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the program's exit status 2 stands for: bad input, a model with no answer, a file that cannot be used.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The work could not meet its target, as with exit status 1.
class TargetError : public Error {
 public:
  using Error::Error;
  std::optional<Results> results;  // What it found all the same, such as the plan that comes nearest to a limit.
};

class Interrupted : public Error {
 public:
  using Error::Error;
};

/// Does what the command does, its output folder included, but prints nothing. Several threads may call it at once.
/// An exception of `request.model` is passed on as it is.
[[nodiscard]] Results run(const Request& request);

/// Makes every `run` that is under way in the process throw `Interrupted`. It is safe in a signal handler.
void stop() noexcept;

[[nodiscard]] std::string version();

}  // namespace rbmo::api
