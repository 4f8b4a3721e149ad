#pragma once

#include "rbmo/damage/parameter_expressions.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// What a key must be for the median part. The models deal with the tails.
enum class Rule { finite, positive, non_negative, negative, below_one, above_one };

/// The formula's value at the medians of the inputs. Throws `InputError` if it breaks the rule.
[[nodiscard]] double checked_median(const Node& node, const Formula& formula, Rule rule, const Study& study);

/// Reads keys of one table, each a number or a formula, into members of a struct.
template <class Values>
class ExpressionReader {
 public:
  /// `others` are the keys that the caller reads itself.
  ExpressionReader(Node table, const Study& study, std::vector<std::string> others = {})
      : table_(std::move(table)), study_(study), known_(std::move(others)) {}

  ExpressionReader& need(const std::string& key, double Values::*member, Rule rule) {
    return add({key, member, rule, true});
  }
  ExpressionReader& may(const std::string& key, double Values::*member, Rule rule) {
    return add({key, member, rule, false});
  }

  /// Without the key, the member follows the key `otherwise`.
  ExpressionReader& may(const std::string& key, double Values::*member, Rule rule, const std::string& otherwise) {
    known_.push_back(key);
    keys_.push_back({table_[key] ? key : otherwise, member, rule, false});
    return *this;
  }

  /// Refuses an unknown key before a missing one, since the first is often the second misspelt.
  [[nodiscard]] damage::ParameterExpressions<Values> read(const Values& defaults = {}) const {
    table_.allow(known_);
    damage::ParameterExpressions<Values> recipe;
    recipe.median = defaults;
    for (const Key& key : keys_) {
      const Node node = table_[key.name];
      if (!node && !key.needed) continue;
      const Formula formula = node.formula(study_.definitions.names());
      recipe.median.*key.member = checked_median(node, formula, key.rule, study_);
      if (!formula.is_constant()) recipe.vary(key.member, formula, node.path());
    }
    return recipe;
  }

 private:
  struct Key {
    std::string name;
    double Values::*member;
    Rule rule;
    bool needed;
  };

  ExpressionReader& add(const Key& key) {
    known_.push_back(key.name);
    keys_.push_back(key);
    return *this;
  }

  Node table_;
  const Study& study_;
  std::vector<std::string> known_;
  std::vector<Key> keys_;
};

}  // namespace rbmo::study
