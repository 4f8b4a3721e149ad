#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace rbmo {

/// A number, or an expression of named values. Copies are cheap, and any number of threads may evaluate one.
/// It is evaluated as written, in IEEE arithmetic. A NaN passes through every operator and function, comparisons
/// included; only the branch that `if` leaves, and what follows an `and` or an `or` that is decided, are ignored.
class Formula {
 public:
  Formula(double constant = 0) : constant_(constant) {}  // Implicit: wherever a formula is taken, a number is too.

  /// Throws `KeyError`, with an empty key, for a wrong syntax or a name that is not among `names`.
  Formula(const std::string& text, const std::vector<std::string>& names);

  /// `values` are in the order of the names. Only those that the formula uses need be there.
  [[nodiscard]] double operator()(std::span<const double> values) const;

  /// The positions of the names that it uses.
  [[nodiscard]] std::span<const std::size_t> uses() const;
  [[nodiscard]] bool is_constant() const { return !expression_; }

 private:
  struct Expression;
  std::shared_ptr<Expression> expression_;
  double constant_ = 0;
};

/// Throws `KeyError`, with an empty key, unless formulas can use this as the name of a value.
void check_name(const std::string& name);

/// The names of the inputs, followed by definitions that build on them in order (a model's `let`).
class Definitions {
 public:
  Definitions() = default;
  explicit Definitions(std::vector<std::string> inputs) : names_(std::move(inputs)) {}

  /// Adds "name = formula". Throws `KeyError`, with an empty key.
  void define(const std::string& definition);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The inputs followed by the defined values: what a formula of `names()` takes.
  [[nodiscard]] std::vector<double> extend(std::span<const double> inputs) const;

 private:
  std::vector<std::string> names_;
  std::vector<Formula> formulas_;
};

}  // namespace rbmo
