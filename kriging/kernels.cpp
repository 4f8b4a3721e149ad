#include "kriging/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kriging/kernels.cpp"
#include <hwy/foreach_target.h>
// Highway needs these two after foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rbmo::kriging::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, block_width / 2>;
using Vector = hn::Vec<Tag>;

// The correlations of a point with two vectors of columns. Taking two at once hides the latency of the sums.
HWY_INLINE void correlation_pair(Submatrix<const double> point, Submatrix<const double> columns, std::size_t dimension,
                                 Vector& left, Vector& right) {
  const Tag tag;
  left = right = hn::Zero(tag);
  for (std::size_t k = 0; k < dimension; ++k) {
    const Vector at = hn::Set(tag, point.first[k * point.across]);
    const Vector left_gap = hn::Sub(hn::LoadU(tag, columns.first + k * columns.down), at);
    const Vector right_gap = hn::Sub(hn::LoadU(tag, columns.first + k * columns.down + hn::Lanes(tag)), at);
    left = hn::NegMulAdd(left_gap, left_gap, left);
    right = hn::NegMulAdd(right_gap, right_gap, right);
  }
  // Smaller correlations change nothing, and their products would be subnormal, which is slow.
  const Vector floor = hn::Set(tag, -60.0);
  left = hn::Exp(tag, hn::Max(left, floor));
  right = hn::Exp(tag, hn::Max(right, floor));
}

HWY_FLATTEN void correlate(Submatrix<double> out, Submatrix<const double> rows, Submatrix<const double> columns,
                           Extent extent) {
  const Tag tag;
  for (std::size_t i = 0; i < extent.rows; ++i) {
    for (std::size_t j = 0; j < padded(extent.columns); j += 2 * hn::Lanes(tag)) {
      Vector left, right;
      correlation_pair({rows.first + i * rows.down, 0, rows.across}, {columns.first + j, columns.down}, extent.inner,
                       left, right);
      hn::StoreU(left, tag, out.first + i * out.down + j);
      hn::StoreU(right, tag, out.first + i * out.down + j + hn::Lanes(tag));
    }
  }
}

HWY_FLATTEN double weigh_correlations(Submatrix<const double> points, std::span<const double> query,
                                      const double* weights) {
  const Tag tag;
  Vector sum = hn::Zero(tag);
  for (std::size_t j = 0; j < points.down; j += 2 * hn::Lanes(tag)) {
    Vector left, right;
    correlation_pair({query.data(), 0}, {points.first + j, points.down}, query.size(), left, right);
    sum = hn::MulAdd(left, hn::LoadU(tag, weights + j), sum);
    sum = hn::MulAdd(right, hn::LoadU(tag, weights + j + hn::Lanes(tag)), sum);
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

HWY_INLINE void accumulate(double factor, Vector left, Vector right, Vector& left_sum, Vector& right_sum) {
  left_sum = hn::MulAdd(hn::Set(Tag(), factor), left, left_sum);
  right_sum = hn::MulAdd(hn::Set(Tag(), factor), right, right_sum);
}

HWY_INLINE void add_to(double* out, double factor, Vector left_sum, Vector right_sum) {
  const Tag tag;
  Vector left = hn::LoadU(tag, out), right = hn::LoadU(tag, out + hn::Lanes(tag));
  accumulate(factor, left_sum, right_sum, left, right);
  hn::StoreU(left, tag, out);
  hn::StoreU(right, tag, out + hn::Lanes(tag));
}

// One or four rows by two vectors of the product, which stay in registers.
template <bool four>
HWY_INLINE void tile(Submatrix<double> out, double factor, Submatrix<const double> rows,
                     Submatrix<const double> columns, std::size_t inner) {
  const Tag tag;
  Vector a0 = hn::Zero(tag), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
  for (std::size_t k = 0; k < inner; ++k, rows.first += rows.across, columns.first += columns.down) {
    const Vector left = hn::LoadU(tag, columns.first), right = hn::LoadU(tag, columns.first + hn::Lanes(tag));
    accumulate(rows.first[0], left, right, a0, a1);
    if constexpr (four) {
      accumulate(rows.first[rows.down], left, right, b0, b1);
      accumulate(rows.first[2 * rows.down], left, right, c0, c1);
      accumulate(rows.first[3 * rows.down], left, right, d0, d1);
    }
  }
  add_to(out.first, factor, a0, a1);
  if constexpr (four) {
    add_to(out.first + out.down, factor, b0, b1);
    add_to(out.first + 2 * out.down, factor, c0, c1);
    add_to(out.first + 3 * out.down, factor, d0, d1);
  }
}

void multiply_add(Submatrix<double> out, double factor, Submatrix<const double> left, Submatrix<const double> right,
                  Extent extent) {
  for (std::size_t j = 0; j < padded(extent.columns); j += 2 * hn::Lanes(Tag())) {
    for (std::size_t i = 0; i < extent.rows;) {
      const Submatrix<double> target{out.first + i * out.down + j, out.down};
      const Submatrix<const double> rows{left.first + i * left.down, left.down, left.across};
      if (i + 4 <= extent.rows) {
        tile<true>(target, factor, rows, {right.first + j, right.down}, extent.inner);
        i += 4;
      } else {
        tile<false>(target, factor, rows, {right.first + j, right.down}, extent.inner);
        i += 1;
      }
    }
  }
}

}  // namespace rbmo::kriging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rbmo::kriging {

HWY_EXPORT(correlate);
HWY_EXPORT(weigh_correlations);
HWY_EXPORT(multiply_add);

void correlate(Submatrix<double> out, Submatrix<const double> left, Submatrix<const double> right, Extent extent) {
  HWY_DYNAMIC_DISPATCH(correlate)(out, left, right, extent);
}

double weigh_correlations(Submatrix<const double> points, std::span<const double> query, const double* weights) {
  return HWY_DYNAMIC_DISPATCH(weigh_correlations)(points, query, weights);
}

void multiply_add(Submatrix<double> out, double factor, Submatrix<const double> left, Submatrix<const double> right,
                  Extent extent) {
  HWY_DYNAMIC_DISPATCH(multiply_add)(out, factor, left, right, extent);
}

}  // namespace rbmo::kriging
#endif
