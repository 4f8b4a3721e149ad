#pragma once

#include <Eigen/Core>
#include <cstddef>

namespace rbmo::policy {

/// The count of failed parts at many times at once, in a form from which a part can be taken out again. That lets a
/// planner change one part's plan in a time that does not grow with the structure. The differences that this takes lose
/// the digits of the smallest probabilities, so no reported figure uses it.
class RunningFailureCount {
 public:
  RunningFailureCount(Eigen::Index times, std::size_t spares)
      : exactly_(Eigen::ArrayXXd::Zero(times, static_cast<Eigen::Index>(spares) + 1)),
        beyond_(Eigen::ArrayXd::Zero(times)) {
    exactly_.col(0) = 1;
  }

  /// `failed` is the part's probability of being failed at each time.
  void add(const Eigen::ArrayXd& failed) {
    const auto p = failed.min(surest);
    beyond_ += p * critical();
    for (Eigen::Index k = exactly_.cols() - 1; k > 0; --k)
      exactly_.col(k) += p * (exactly_.col(k - 1) - exactly_.col(k));
    exactly_.col(0) *= 1 - p;
  }

  void remove(const Eigen::ArrayXd& failed) {
    const auto p = failed.min(surest);
    scale_ = 1 / (1 - p);
    exactly_.col(0) *= scale_;
    for (Eigen::Index k = 1; k < exactly_.cols(); ++k)
      exactly_.col(k) = ((exactly_.col(k) - p * exactly_.col(k - 1)) * scale_).max(0).min(1);
    beyond_ -= p * critical();
  }

  /// The probability that all the spares are used up and no more, so that one more failure is the structure's.
  [[nodiscard]] Eigen::ArrayXXd::ConstColXpr critical() const { return exactly_.col(exactly_.cols() - 1); }
  [[nodiscard]] const Eigen::ArrayXd& beyond_spares() const { return beyond_; }

 private:
  static constexpr double surest = 0.9;  // A part that has surely failed could not be taken out again.

  Eigen::ArrayXXd exactly_;
  Eigen::ArrayXd beyond_, scale_;
};

}  // namespace rbmo::policy
