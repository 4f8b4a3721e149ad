// The normal distribution in Highway's vectors. Highway includes such a file once for each instruction set.
#if defined(RBMO_VECTOR_NORMAL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef RBMO_VECTOR_NORMAL_HPP
#undef RBMO_VECTOR_NORMAL_HPP
#else
#define RBMO_VECTOR_NORMAL_HPP
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace rbmo::HWY_NAMESPACE {

/// e^x, or 0 where that is near the least normal number of its type.
template <class Tag, class Vector>
HWY_INLINE Vector exponential(Tag tag, Vector x) {
  namespace hn = hwy::HWY_NAMESPACE;
  const Vector most = hn::Set(tag, sizeof(hn::TFromD<Tag>) == sizeof(float) ? 87 : 600), least = hn::Neg(most);
  return hn::IfThenZeroElse(hn::Lt(x, least), hn::Exp(tag, hn::Min(hn::Max(x, least), most)));
}

/// The standard normal's probability above z. It is the Chebyshev fit to erfc of Press and others (1992), whose
/// relative error is 1.2e-7.
template <class Tag, class Vector>
HWY_INLINE Vector normal_tail(Tag tag, Vector z) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr std::array fit = {0.17087277,  -0.82215223, 1.48851587, -1.13520398, 0.27886807,
                              -0.18628806, 0.09678418,  0.37409196, 1.00002368,  -1.26551223};
  const auto all = [tag](double value) HWY_ATTR { return hn::Set(tag, static_cast<hn::TFromD<Tag>>(value)); };
  const Vector x = hn::Min(hn::Mul(hn::Abs(z), all(0.7071067811865476)), all(30));
  const Vector t = hn::Div(all(1), hn::MulAdd(all(0.5), x, all(1)));
  Vector sum = hn::Zero(tag);
  for (const double coefficient : fit) sum = hn::MulAdd(sum, t, all(coefficient));
  const Vector tail = hn::Mul(hn::Mul(all(0.5), t), exponential(tag, hn::NegMulAdd(x, x, sum)));
  return hn::IfThenElse(hn::Lt(z, hn::Zero(tag)), hn::Sub(all(1), tail), tail);
}

}  // namespace rbmo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
