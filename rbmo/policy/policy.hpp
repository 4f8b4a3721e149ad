#pragma once

#include <memory>
#include <span>

#include "rbmo/policy/decision_model.hpp"

namespace rbmo::policy {

/// A policy as it is followed through one service life. Each epoch takes a call of `decide`, then one of `observe`.
class Decider {
 public:
  virtual ~Decider() = default;

  /// Fills in an action for each part.
  virtual void decide(std::span<Action> actions) = 0;
  /// Takes what was done, which need not be what was decided, and the result for each part that was inspected.
  virtual void observe(std::span<const Action> actions, std::span<const std::size_t> results) = 0;
  /// A member of a fleet has failed, and left service.
  virtual void retire(std::size_t /*part*/) {}
};

/// A way to decide from the results so far.
class Policy {
 public:
  virtual ~Policy() = default;

  /// It refers to the policy. Any number of threads may each follow their own.
  [[nodiscard]] virtual std::unique_ptr<Decider> start() const = 0;
};

}  // namespace rbmo::policy
