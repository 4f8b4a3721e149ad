#include "sampling/line_mixture.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "libcore/normal.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sampling/line_mixture.cpp"
#include <hwy/foreach_target.h>
// This must come after foreach_target.h.
#include "libcore/vector_normal.hpp"

HWY_BEFORE_NAMESPACE();
namespace rbmo::sampling::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using rbmo::HWY_NAMESPACE::exponential;
using rbmo::HWY_NAMESPACE::normal_tail;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;

HWY_INLINE double total(Vector values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }

/// The distribution function at x, the density and its slope, with the means times `side`. The last two lack the factor
/// 1 / sqrt(2 pi).
void sum_at(double x, double side, const double* weights, const double* means, const double* inverse_sds,
            std::size_t count, double* sums) {
  const Tag tag;
  Vector below = hn::Zero(tag), density = below, slope = below;
  for (std::size_t c = 0; c < count; c += hn::Lanes(tag)) {
    const Vector weight = hn::LoadU(tag, weights + c), inverse_sd = hn::LoadU(tag, inverse_sds + c);
    const Vector z = hn::Mul(hn::NegMulAdd(hn::Set(tag, side), hn::LoadU(tag, means + c), hn::Set(tag, x)), inverse_sd);
    const Vector own =
        hn::Mul(hn::Mul(weight, inverse_sd), exponential(tag, hn::Mul(hn::Mul(z, z), hn::Set(tag, -0.5))));
    below = hn::MulAdd(weight, normal_tail(tag, hn::Neg(z)), below);
    density = hn::Add(density, own);
    slope = hn::NegMulAdd(own, hn::Mul(z, inverse_sd), slope);
  }
  sums[0] = total(below);
  sums[1] = total(density);
  sums[2] = total(slope);
}

/// Multiplies each weight by its component's density at x, and scales them to sum to 1. A value that the mixture has
/// given is far too likely for all of them to underflow.
void weigh_at(double x, double* weights, const double* means, const double* inverse_sds, std::size_t count) {
  const Tag tag;
  Vector sum = hn::Zero(tag);
  for (std::size_t c = 0; c < count; c += hn::Lanes(tag)) {
    const Vector inverse_sd = hn::LoadU(tag, inverse_sds + c);
    const Vector z = hn::Mul(hn::Sub(hn::Set(tag, x), hn::LoadU(tag, means + c)), inverse_sd);
    const Vector exponent = hn::Max(hn::Mul(hn::Mul(z, z), hn::Set(tag, -0.5)), hn::Set(tag, -200));
    const Vector weight = hn::Mul(hn::Mul(hn::LoadU(tag, weights + c), inverse_sd), exponential(tag, exponent));
    hn::StoreU(weight, tag, weights + c);
    sum = hn::Add(sum, weight);
  }
  const Vector factor = hn::Set(tag, 1 / total(sum));
  for (std::size_t c = 0; c < count; c += hn::Lanes(tag))
    hn::StoreU(hn::Mul(hn::LoadU(tag, weights + c), factor), tag, weights + c);
}

}  // namespace rbmo::sampling::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rbmo::sampling {

HWY_EXPORT(sum_at);
HWY_EXPORT(weigh_at);

void LineMixture::reset(std::size_t count) {
  constexpr std::size_t most_lanes = 8;
  const std::size_t padded = (count + most_lanes - 1) / most_lanes * most_lanes;
  count_ = count;
  for (std::vector<double>* values : {&weights_, &means_, &sds_, &inverse_sds_}) values->assign(padded, 0);
}

void LineMixture::set(std::size_t component, double weight, double mean, double sd) {
  constexpr double least_weight = 1e-15;  // A component with less would never be drawn, and its products would be slow.
  weights_[component] = weight < least_weight ? 0 : weight;
  means_[component] = mean;
  sds_[component] = sd;
  inverse_sds_[component] = 1 / sd;
}

void LineMixture::condition_on(double x) {
  HWY_DYNAMIC_DISPATCH(weigh_at)(x, weights_.data(), means_.data(), inverse_sds_.data(), weights_.size());
}

// Halley's method, within the bracket of the components' own quantiles.
double LineMixture::quantile(double probability) const {
  constexpr int most_steps = 80;
  constexpr double last_residual = 2e-3;  // Of the normal score. The step after it leaves about its cube.
  // The upper half is mirrored, so that both tails keep their digits.
  const double side = probability > 0.5 ? -1 : 1, score = normal_quantile(std::min(probability, 1 - probability));
  double low = infinity, high = -infinity, mean = 0, square = 0;
  for (std::size_t c = 0; c < count_; ++c) {
    const double own = side * means_[c] + sds_[c] * score;
    low = std::min(low, own);
    high = std::max(high, own);
    mean += weights_[c] * side * means_[c];
    square += weights_[c] * (means_[c] * means_[c] + sds_[c] * sds_[c]);
  }
  double x = std::clamp(mean + std::sqrt(std::max(square - mean * mean, 0.0)) * score, low, high);
  for (int step = 0; step < most_steps && low < high; ++step) {
    std::array<double, 3> sums{};
    HWY_DYNAMIC_DISPATCH(sum_at)
    (x, side, weights_.data(), means_.data(), inverse_sds_.data(), weights_.size(), sums.data());
    const auto [below, density, slope] = sums;
    // The equation is solved in the normal score of x, which is nearly straight.
    const double reached = normal_quantile(below), residual = reached - score;
    const double first = density * std::exp(reached * reached / 2), newton = residual / first;
    const double bend = newton * (slope / density + reached * first) / 2;
    const double next = x - newton / (1 - std::clamp(bend, -0.5, 0.5));
    (residual > 0 ? high : low) = x;
    const bool is_inside = next >= low && next <= high;
    x = is_inside ? next : (low + high) / 2;
    if (is_inside && std::abs(residual) < last_residual && std::abs(bend) < last_residual) break;
  }
  return side * x;
}

}  // namespace rbmo::sampling
#endif
