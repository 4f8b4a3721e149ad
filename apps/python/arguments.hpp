#pragma once

#include <fmt/format.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/policy_rule.hpp"
#include "rbmo/analysis/samples.hpp"

namespace rbmo::python {

/// The arguments of a Python call, by name. Each function sets one member of an options struct, leaves it as it is for
/// None, and throws `OptionError` for a value of the wrong type. The analysis itself checks the values.
class Arguments {
 public:
  explicit Arguments(pybind11::dict values) : values_(std::move(values)) {}

  [[nodiscard]] bool has(const char* name) const { return !values_[name].is_none(); }

  void read(const char* name, bool& member) const { convert(name, member, "True or False"); }
  void read(const char* name, double& member) const { convert(name, member, "a number"); }
  void read(const char* name, std::size_t& member) const { convert(name, member, "a whole number, 0 or more"); }
  void read(const char* name, std::string& member) const { convert(name, member, "a string"); }
  void read(const char* name, std::vector<bool>& member) const { convert(name, member, "a list of booleans"); }
  void read(const char* name, std::vector<double>& member) const { convert(name, member, "a list of numbers"); }
  void read(const char* name, Samples& member) const { convert(name, member, "Samples, such as a result's .samples"); }
  /// Each row is a location, a time or None, and a method.
  void read(const char* name, PlanTable& member) const {
    std::vector<std::tuple<std::string, std::optional<double>, std::string>> rows;
    convert(name, rows, "rows of a location, a time and a method");
    for (const auto& [location, time, method] : rows) member.rows.push_back({location, time, method});
  }
  /// Each row has the members of a step in their order, with a pair of a size and a number for each find.
  void read(const char* name, PolicyRule& member) const {
    using Next = PolicyStep::Next;
    std::vector<std::tuple<double, std::string, std::string, Next, std::vector<std::pair<double, Next>>, Next>> rows;
    convert(name, rows, "a rule whose steps have times, names and the numbers of other steps");
    for (const auto& [time, method, repair, next, finds, if_left_out] : rows) {
      member.steps.push_back({time, method, repair, next, {}, if_left_out});
      for (const auto& [from, then] : finds) member.steps.back().if_found.push_back({from, then});
    }
  }
  void read(const char* name, std::map<std::string, std::string>& member) const {
    convert(name, member, "a dict of strings");
  }
  /// One string stands for a list of one.
  void read(const char* name, std::vector<std::string>& member) const {
    if (pybind11::isinstance<pybind11::str>(values_[name])) return read(name, member.emplace_back());
    convert(name, member, "a string or a list of strings");
  }
  template <class Value>
  void read(const char* name, std::optional<Value>& member) const {
    if (has(name)) read(name, member.emplace());
  }

  /// `words` names the values of the enumeration, in order.
  template <class Enumeration>
  void choose(const char* name, Enumeration& member, const std::vector<std::string>& words) const {
    if (!has(name)) return;
    std::string word;
    read(name, word);
    const auto found = std::ranges::find(words, word);
    if (found == words.end()) throw OptionError(name, fmt::format("is '{}': {}", word, suggest(word, words)));
    member = static_cast<Enumeration>(found - words.begin());
  }
  template <class Enumeration>
  void choose(const char* name, std::optional<Enumeration>& member, const std::vector<std::string>& words) const {
    if (has(name)) choose(name, member.emplace(), words);
  }

 private:
  template <class Value>
  void convert(const char* name, Value& member, const char* expected) const {
    if (!has(name)) return;
    try {
      member = values_[name].cast<Value>();
    } catch (const pybind11::cast_error&) {
      const std::string given = pybind11::repr(values_[name]);
      throw OptionError(name, fmt::format("is {:.80}, but it must be {}", given, expected));
    }
  }

  pybind11::dict values_;
};

}  // namespace rbmo::python
