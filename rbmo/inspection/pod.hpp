#pragma once

#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "libcore/distribution_families.hpp"
#include "rbmo/damage/dimension.hpp"
#include "rbmo/inspection/sizing.hpp"

namespace rbmo::inspection {

/// The probability of detection (POD) as a function of the crack size.
class Pod {
 public:
  enum class Shape { perfect, lognormal, log_logistic, exponential, table };

  /// A perfect inspection.
  Pod() = default;
  /// `table` serves the curve "table": sizes and their POD. Throws `KeyError`.
  Pod(const std::string& curve, const Keys& keys, std::shared_ptr<const Points> table = {});

  [[nodiscard]] double found(double size) const;
  /// 1 - found, with all its digits where it is small.
  [[nodiscard]] double missed(double size) const;
  /// The smallest size found with this probability (0.9 gives a90); infinite if the curve never gets there.
  [[nodiscard]] double size_found_with(double probability) const;

  [[nodiscard]] Shape shape() const { return shape_; }
  /// Any curve but a perfect one or a table is its ceiling times a function of (ln size - location) / scale.
  [[nodiscard]] double log_location() const { return shape_ == Shape::exponential ? std::log(scale_) : location_; }
  [[nodiscard]] double log_scale() const { return shape_ == Shape::exponential ? 1 : scale_; }
  [[nodiscard]] double ceiling() const { return ceiling_; }

 private:
  /// The probability of finding the crack, or else of missing it, before the ceiling is applied.
  [[nodiscard]] double probability_of(double size, bool to_find) const;

  Shape shape_ = Shape::perfect;
  double location_ = 0, scale_ = 1, ceiling_ = 1;
  std::shared_ptr<const Points> table_;
};

/// A POD curve whose keys may be formulas of the parameters and variables.
class PodSpec {
 public:
  PodSpec(Pod fixed = Pod()) : fixed_(std::move(fixed)) {}
  /// Throws `KeyError` if the keys are all numbers and wrong; formulas are checked by `at`.
  PodSpec(std::string curve, std::map<std::string, Formula> keys, Points table = {});

  /// The curve for a part with these inputs. Throws `KeyError`.
  [[nodiscard]] Pod at(std::span<const double> inputs) const;
  /// The positions of the inputs that its keys use.
  [[nodiscard]] const std::vector<std::size_t>& uses() const { return uses_; }

 private:
  Pod fixed_;
  std::string curve_;
  std::map<std::string, Formula> keys_;
  std::shared_ptr<const Points> table_;
  std::vector<std::size_t> uses_;
};

/// An inspection method.
struct Method {
  std::string name;
  PodSpec pod;
  double cost = 0;
  Sizing sizing;
  double false_call = 0;  // The chance that an inspection that detects nothing reports a crack all the same.
  double performed = 1;   // The chance that an inspection is made at all. One that is left out costs nothing.
  damage::Dimension sees = damage::Dimension::size;  // What its POD and its sizing are of.

  /// The curve for a part with these inputs. Throws `ModelError` where they give it impossible keys.
  [[nodiscard]] Pod pod_for(std::span<const double> inputs) const;
};

[[nodiscard]] bool any_sees(std::span<const Method> methods, damage::Dimension dimension);

/// What all of them see: the size if there are none, and nothing if they differ.
[[nodiscard]] std::optional<damage::Dimension> common_dimension(std::span<const Method> methods);

/// The keys of the log-logistic curve that DNV-RP-C210 gives for eddy current and magnetic particles, in the depth.
/// `curve` is "dnv-good", "dnv-normal" or "dnv-bad", and `millimetre` is that length in the unit of size.
[[nodiscard]] std::map<std::string, Formula> dnv_curve_keys(const std::string& curve, double millimetre);

}  // namespace rbmo::inspection
