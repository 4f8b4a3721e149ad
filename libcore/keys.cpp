#include "libcore/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo {

Keys::Keys(const std::map<std::string, Formula>& formulas, std::span<const double> inputs) {
  for (const auto& [key, formula] : formulas) values_[key] = formula(inputs);
}

std::size_t Keys::parameterization(const std::vector<Parameterization>& parameterizations,
                                   const Parameterization& optional) const {
  const auto holds = [](const Parameterization& keys, const std::string& key) {
    return std::ranges::count(keys, key) > 0;
  };
  const auto covers = [&](const Parameterization& keys) {
    return std::ranges::all_of(values_,
                               [&](const auto& v) { return holds(keys, v.first) || holds(optional, v.first); });
  };
  const auto missing = [&](const std::string& key) { return !values_.contains(key); };
  for (std::size_t i = 0; i < parameterizations.size(); ++i) {
    if (covers(parameterizations[i]) && std::ranges::none_of(parameterizations[i], missing)) return i;
  }

  Parameterization known = optional, choices;
  for (const Parameterization& keys : parameterizations) {
    known.insert(known.end(), keys.begin(), keys.end());
    choices.push_back("(" + list_words(keys, "and") + ")");
  }
  for (const auto& entry : values_) {
    if (!holds(known, entry.first)) throw KeyError(entry.first, "is not a key here: " + suggest(entry.first, known));
  }
  for (const Parameterization& keys : parameterizations) {
    if (covers(keys)) throw KeyError(*std::ranges::find_if(keys, missing), "is missing: give " + list_words(choices));
  }
  throw KeyError("", "mixes two spellings: give " + list_words(choices));
}

double Keys::get(const std::string& key, double otherwise) const {
  const auto found = values_.find(key);
  return found == values_.end() ? otherwise : found->second;
}

double Keys::finite(const std::string& key) const {
  const double value = values_.at(key);
  if (!std::isfinite(value)) throw KeyError(key, fmt::format("is {}, but it must be a finite number", value));
  return value;
}

double Keys::positive(const std::string& key, const std::string& what) const {
  const double value = finite(key);
  if (value <= 0) throw KeyError(key, fmt::format("is {}, but {} must be above 0", value, what));
  return value;
}

}  // namespace rbmo
