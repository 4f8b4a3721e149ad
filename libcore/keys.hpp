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
  using Spelling = std::vector<std::string>;

  Keys(std::initializer_list<std::pair<const std::string, double>> values = {}) : values_(values) {}
  Keys(const std::map<std::string, Formula>& formulas, std::span<const double> inputs);

  /// Which spelling the keys follow. Refuses an unknown key, a missing one and a mixture of two spellings.
  std::size_t spelling(const std::vector<Spelling>& spellings, const Spelling& optional) const;

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] double get(const std::string& key, double otherwise) const;
  [[nodiscard]] double finite(const std::string& key) const;
  /// `what` is the key in words: "a standard deviation".
  [[nodiscard]] double positive(const std::string& key, const std::string& what) const;

 private:
  std::map<std::string, double> values_;
};

}  // namespace rbmo
