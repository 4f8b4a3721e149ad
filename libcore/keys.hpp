#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "libcore/formula.hpp"

namespace rbmo {

/// The numbers that define a distribution or a curve, by name. Every check throws `KeyError`.
class Keys {
 public:
  /// One set of keys that defines the distribution or curve, such as the mean and the standard deviation.
  using Parameterization = std::vector<std::string>;

  Keys(std::initializer_list<std::pair<const std::string, double>> values = {}) : values_(values) {}
  Keys(const std::map<std::string, Formula>& formulas, std::span<const double> inputs);

  /// Which parameterization the keys follow. Refuses an unknown key, a missing one, and keys from two of them.
  std::size_t parameterization(const std::vector<Parameterization>& parameterizations,
                               const Parameterization& optional) const;

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] double get(const std::string& key, double otherwise) const;
  [[nodiscard]] double finite(const std::string& key) const;
  /// `what` is the key in words: "a standard deviation".
  [[nodiscard]] double positive(const std::string& key, const std::string& what) const;

 private:
  std::map<std::string, double> values_;
};

}  // namespace rbmo
