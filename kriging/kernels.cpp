#include "kriging/kernels.hpp"

#include <algorithm>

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

// Two vectors of correlations, from point `first` on. Taking two at once hides the latency of the sums.
HWY_INLINE void correlation_pair(const Columns& points, std::size_t first, std::span<const double> query, Vector& left,
                                 Vector& right) {
  const Tag tag;
  left = right = hn::Zero(tag);
  const double* column = points.values.data() + first;
  for (const double coordinate : query) {
    const Vector at = hn::Set(tag, coordinate);
    const Vector left_gap = hn::Sub(hn::LoadU(tag, column), at);
    const Vector right_gap = hn::Sub(hn::LoadU(tag, column + hn::Lanes(tag)), at);
    left = hn::NegMulAdd(left_gap, left_gap, left);
    right = hn::NegMulAdd(right_gap, right_gap, right);
    column += points.stride;
  }
  // Smaller correlations change nothing, and their products would be subnormal, which is slow.
  const Vector floor = hn::Set(tag, -60.0);
  left = hn::Exp(tag, hn::Max(left, floor));
  right = hn::Exp(tag, hn::Max(right, floor));
}

HWY_FLATTEN void correlate(const Columns& points, std::size_t count, std::span<const double> query, double* out) {
  const Tag tag;
  for (std::size_t i = 0; i < count; i += 2 * hn::Lanes(tag)) {
    Vector left, right;
    correlation_pair(points, i, query, left, right);
    hn::StoreU(left, tag, out + i);
    hn::StoreU(right, tag, out + i + hn::Lanes(tag));
  }
}

HWY_FLATTEN double weigh_correlations(const Columns& points, std::span<const double> query, const double* weights) {
  const Tag tag;
  Vector sum = hn::Zero(tag);
  for (std::size_t i = 0; i < points.stride; i += 2 * hn::Lanes(tag)) {
    Vector left, right;
    correlation_pair(points, i, query, left, right);
    sum = hn::MulAdd(left, hn::LoadU(tag, weights + i), sum);
    sum = hn::MulAdd(right, hn::LoadU(tag, weights + i + hn::Lanes(tag)), sum);
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

void multiply_block(const RowMajor& matrix, const double* block, double* out) {
  const Tag tag;
  const std::size_t lanes = hn::Lanes(tag);
  // A tile of four rows by two vectors stays in registers. Past the end, it repeats the last row.
  for (std::size_t top = 0; top < matrix.rows; top += 4) {
    const auto row = [&](std::size_t offset) { return std::min(top + offset, matrix.rows - 1); };
    const double* a = matrix.values + row(0) * matrix.columns;
    const double* b = matrix.values + row(1) * matrix.columns;
    const double* c = matrix.values + row(2) * matrix.columns;
    const double* d = matrix.values + row(3) * matrix.columns;
    const std::size_t end = matrix.lower ? row(3) + 1 : matrix.columns;
    for (std::size_t lane = 0; lane < block_width; lane += 2 * lanes) {
      Vector a0 = hn::Zero(tag), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
      for (std::size_t j = 0; j < end; ++j) {
        const Vector left = hn::LoadU(tag, block + j * block_width + lane);
        const Vector right = hn::LoadU(tag, block + j * block_width + lane + lanes);
        a0 = hn::MulAdd(hn::Set(tag, a[j]), left, a0), a1 = hn::MulAdd(hn::Set(tag, a[j]), right, a1);
        b0 = hn::MulAdd(hn::Set(tag, b[j]), left, b0), b1 = hn::MulAdd(hn::Set(tag, b[j]), right, b1);
        c0 = hn::MulAdd(hn::Set(tag, c[j]), left, c0), c1 = hn::MulAdd(hn::Set(tag, c[j]), right, c1);
        d0 = hn::MulAdd(hn::Set(tag, d[j]), left, d0), d1 = hn::MulAdd(hn::Set(tag, d[j]), right, d1);
      }
      const auto target = [&](std::size_t offset) { return out + row(offset) * block_width + lane; };
      hn::StoreU(a0, tag, target(0)), hn::StoreU(a1, tag, target(0) + lanes);
      hn::StoreU(b0, tag, target(1)), hn::StoreU(b1, tag, target(1) + lanes);
      hn::StoreU(c0, tag, target(2)), hn::StoreU(c1, tag, target(2) + lanes);
      hn::StoreU(d0, tag, target(3)), hn::StoreU(d1, tag, target(3) + lanes);
    }
  }
}

}  // namespace rbmo::kriging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rbmo::kriging {

HWY_EXPORT(correlate);
HWY_EXPORT(weigh_correlations);
HWY_EXPORT(multiply_block);

void correlate(const Columns& points, std::size_t count, std::span<const double> query, double* out) {
  HWY_DYNAMIC_DISPATCH(correlate)(points, count, query, out);
}

double weigh_correlations(const Columns& points, std::span<const double> query, const double* weights) {
  return HWY_DYNAMIC_DISPATCH(weigh_correlations)(points, query, weights);
}

void multiply_block(const RowMajor& matrix, const double* block, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_block)(matrix, block, out);
}

}  // namespace rbmo::kriging
#endif
