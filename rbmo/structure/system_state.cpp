#include "rbmo/structure/system_state.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::structure {
namespace {

/// The product of two polynomials, whose coefficients are the columns, up to this degree.
Array2 truncated_product(const Array2& a, const Array2& b, Index degree) {
  if (degree == 0) return a * b;
  Array2 product = Array2::Zero(a.rows(), std::min(degree + 1, a.cols() + b.cols() - 1));
  for (Index i = 0; i < a.cols(); ++i) {
    for (Index j = 0; j < b.cols() && i + j <= degree; ++j) product.col(i + j) += a.col(i) * b.col(j);
  }
  return product;
}

/// Adds the work of some parts, times the probabilities of the other parts' counts of failures.
void add_joint_work(const Array2& work, const Array2& others, Index amounts, Array2& sum) {
  for (Index column = 0; column < work.cols(); ++column) {
    for (Index j = 0; j < others.cols() && column + j * amounts < sum.cols(); ++j)
      sum.col(column + j * amounts) += work.col(column) * others.col(j);
  }
}

}  // namespace

Array any_flaw(const Array& expected) {
  return expected.unaryExpr([](double count) { return -std::expm1(-count); });
}

void make_zone(PartEvents& flaw, double expected_flaws) {
  flaw.failed = any_flaw(expected_flaws * flaw.failed);
  flaw.failed_before_work = any_flaw(expected_flaws * flaw.failed_before_work);
  // Beside any one flaw, the others are again a Poisson number with the same mean.
  const Array whole = 1 - flaw.failed_before_work;
  flaw.if_whole.inspected = whole * any_flaw(expected_flaws * flaw.if_whole.inspected);
  flaw.if_whole.amounts.colwise() *= expected_flaws * whole;
}

FailureCount::FailureCount(std::size_t spares, const Array& failed)
    : spares_(static_cast<Index>(spares)), exactly_(failed.size(), spares == 0 ? 1 : 2), beyond_(failed) {
  exactly_.col(0) = 1 - failed;
  if (spares == 0) return;
  exactly_.col(1) = failed;
  beyond_.setZero();
}

FailureCount FailureCount::operator*(const FailureCount& other) const {
  if (empty() || other.empty()) return empty() ? other : *this;
  FailureCount both;
  both.spares_ = spares_;
  both.exactly_ = truncated_product(exactly_, other.exactly_, spares_);
  both.beyond_ = beyond_ + exactly_.col(0) * other.beyond_;
  if (spares_ == 0) return both;
  Array enough = other.beyond_;  // The probability that the other parts take the count past the spares.
  for (Index count = 1; count < exactly_.cols(); ++count) {
    if (const Index needed = spares_ + 1 - count; needed < other.exactly_.cols()) enough += other.exactly_.col(needed);
    both.beyond_ += exactly_.col(count) * enough;
  }
  return both;
}

Array FailureCount::none() const { return exactly_.col(0); }

double FailureCount::exactly(Index time, std::size_t count) const {
  if (empty()) return count == 0 ? 1 : 0;
  return static_cast<Index>(count) < exactly_.cols() ? exactly_(time, static_cast<Index>(count)) : 0;
}

double FailureCount::at_least(Index time, std::size_t count) const {
  if (count == 0 || empty()) return count == 0 ? 1 : 0;
  return beyond_[time] + exactly_.row(time).tail(std::max<Index>(0, exactly_.cols() - static_cast<Index>(count))).sum();
}

FailureCount failures_among(std::size_t spares, const Array& failed, std::size_t count) {
  return count == 1 ? FailureCount(spares, failed) : power(FailureCount(spares, failed.min(1)), count);
}

SystemState::SystemState(const Redundancy& redundancy, const PartEvents& part, std::size_t count)
    : spares_(static_cast<Index>(redundancy.spares)) {
  const Index times = part.failed_before_work.size(), amounts = part.if_whole.amounts.cols();
  const Index states = spares_ == 0 ? 1 : 2;
  const Array failed = part.failed_before_work.min(count > 1 ? 1 : infinity);
  standing_.resize(times, states);
  idle_.resize(times, states);
  work_.resize(times, states * amounts);
  standing_.col(0) = 1 - (redundancy.is_fleet ? 0.0 : 1.0) * failed;
  idle_.col(0) = standing_.col(0) - part.if_whole.inspected;
  if (count > 1) idle_.col(0) = idle_.col(0).max(-standing_.col(0));
  work_.leftCols(amounts) = part.if_whole.amounts;
  if (spares_ > 0) {
    standing_.col(1) = failed;
    idle_.col(1) = failed - part.if_failed.inspected;
    work_.rightCols(amounts) = part.if_failed.amounts;
  }
  if (count > 1) *this = power(*this, count);
  failures_ = failures_among(redundancy.spares, part.failed, count);
}

SystemState SystemState::operator*(const SystemState& other) const {
  if (standing_.cols() == 0 || other.standing_.cols() == 0) return standing_.cols() == 0 ? other : *this;
  SystemState both;
  both.spares_ = spares_;
  both.failures_ = failures_ * other.failures_;
  both.standing_ = truncated_product(standing_, other.standing_, spares_);
  both.idle_ = truncated_product(idle_, other.idle_, spares_);
  const Index amounts = work_.cols() / standing_.cols();
  if (spares_ == 0) {
    both.work_ = work_.colwise() * other.standing_.col(0) + other.work_.colwise() * standing_.col(0);
    return both;
  }
  both.work_ = Array2::Zero(work_.rows(), amounts * both.standing_.cols());
  add_joint_work(work_, other.standing_, amounts, both.work_);
  add_joint_work(other.work_, standing_, amounts, both.work_);
  return both;
}

Array SystemState::campaigns() const {
  Array held = standing_.col(0) - idle_.col(0);
  for (Index count = 1; count < standing_.cols(); ++count) held += standing_.col(count) - idle_.col(count);
  return held;
}

Array SystemState::standing() const { return standing_.rowwise().sum(); }

Array2 SystemState::work() const {
  const Index amounts = work_.cols() / standing_.cols();
  Array2 sum = work_.leftCols(amounts);
  for (Index count = 1; count < standing_.cols(); ++count) sum += work_.middleCols(count * amounts, amounts);
  return sum;
}

std::size_t SystemState::bytes() const {
  const Index failure_numbers = failures_.beyond_spares().size() * (standing_.cols() + 1);
  return sizeof(double) * static_cast<std::size_t>(failure_numbers + standing_.size() + idle_.size() + work_.size());
}

}  // namespace rbmo::structure
