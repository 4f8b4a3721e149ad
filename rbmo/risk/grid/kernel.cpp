#include "rbmo/risk/grid/kernel.hpp"

#include <array>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rbmo/risk/grid/kernel.cpp"
#include <hwy/foreach_target.h>

// This must come after foreach_target.h.
#include "libcore/vector_normal.hpp"

HWY_BEFORE_NAMESPACE();
namespace rbmo::risk::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using rbmo::HWY_NAMESPACE::exponential;
using rbmo::HWY_NAMESPACE::normal_tail;
using Tag = hn::CappedTag<float, lane_multiple>;
using Vector = hn::Vec<Tag>;

HWY_INLINE double total(Vector values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }

/// The difference is taken for each sample, since a difference of sums would lose a rare find to rounding.
HWY_INLINE Vector inspect(Vector present, const float* row, Vector& found) {
  const Vector missed = hn::Mul(present, hn::Load(Tag(), row));
  found = hn::Add(found, hn::Sub(present, missed));
  return missed;
}

template <std::size_t Rows, RowProduct::Remainder Use>
HWY_FLATTEN double multiply_rows(const RowProduct& product) {
  const float *weights = product.weights, *a = product.rows[0], *b = product.rows[1 % Rows],
              *c = product.rows[2 % Rows], *d = product.rows[3 % Rows];
  float* const missed = product.missed;
  const auto step = [&](std::size_t j, Vector& first, Vector& second, Vector& third, Vector& fourth, Vector& remainder)
                        HWY_ATTR {
                          Vector present = inspect(hn::Load(Tag(), weights + j), a + j, first);
                          if (Rows > 1) present = inspect(present, b + j, second);
                          if (Rows > 2) present = inspect(present, c + j, third);
                          if (Rows > 3) present = inspect(present, d + j, fourth);
                          if (Use == RowProduct::Remainder::summed) remainder = hn::Add(remainder, present);
                          if (Use == RowProduct::Remainder::kept) hn::Store(present, Tag(), missed + j);
                        };
  // Two sets of sums, since a step of few rows takes less time than one addition's latency.
  Vector a0 = hn::Zero(Tag()), b0 = a0, c0 = a0, d0 = a0, left0 = a0, a1 = a0, b1 = a0, c1 = a0, d1 = a0, left1 = a0;
  for (std::size_t j = 0, length = product.length; j < length; j += 2 * hn::Lanes(Tag())) {
    step(j, a0, b0, c0, d0, left0);
    step(j + hn::Lanes(Tag()), a1, b1, c1, d1, left1);
  }
  product.found[0] += product.scale * total(hn::Add(a0, a1));
  if (Rows > 1) product.found[1] += product.scale * total(hn::Add(b0, b1));
  if (Rows > 2) product.found[2] += product.scale * total(hn::Add(c0, c1));
  if (Rows > 3) product.found[3] += product.scale * total(hn::Add(d0, d1));
  return Use == RowProduct::Remainder::summed ? product.scale * total(hn::Add(left0, left1)) : 0;
}

using Loops = std::array<double (*)(const RowProduct&), rows_at_once>;

template <RowProduct::Remainder Use>
constexpr Loops loops = {multiply_rows<1, Use>, multiply_rows<2, Use>, multiply_rows<3, Use>, multiply_rows<4, Use>};

double multiply(const RowProduct& product) {
  using enum RowProduct::Remainder;
  static constexpr std::array all = {loops<dropped>, loops<summed>, loops<kept>};
  return all[static_cast<std::size_t>(product.remainder)][product.row_count - 1](product);
}

void multiply_each(float* weights, const float* const* rows, std::size_t row_count, std::size_t length, float* found,
                   std::size_t stride) {
  for (std::size_t i = 0; i < row_count; ++i, found += stride) {
    for (std::size_t j = 0; j < length; j += hn::Lanes(Tag())) {
      Vector sum = hn::Load(Tag(), found + j);
      hn::Store(inspect(hn::Load(Tag(), weights + j), rows[i] + j, sum), Tag(), weights + j);
      hn::Store(sum, Tag(), found + j);
    }
  }
}

double sum(const float* values, std::size_t count) {
  const std::size_t lanes = hn::Lanes(Tag());
  Vector even = hn::Zero(Tag()), odd = even;
  std::size_t j = 0;
  for (; j + 2 * lanes <= count; j += 2 * lanes) {
    even = hn::Add(even, hn::LoadU(Tag(), values + j));
    odd = hn::Add(odd, hn::LoadU(Tag(), values + j + lanes));
  }
  if (j + lanes <= count) {
    even = hn::Add(even, hn::LoadU(Tag(), values + j));
    j += lanes;
  }
  float remainder = 0;
  for (; j < count; ++j) remainder += values[j];
  return count < lanes ? remainder : total(hn::Add(even, odd)) + remainder;
}

double dot(const float* weights, const float* row, std::size_t length) {
  const std::size_t lanes = hn::Lanes(Tag());
  Vector even = hn::Zero(Tag()), odd = even;
  for (std::size_t j = 0; j < length; j += 2 * lanes) {
    even = hn::MulAdd(hn::Load(Tag(), weights + j), hn::Load(Tag(), row + j), even);
    odd = hn::MulAdd(hn::Load(Tag(), weights + j + lanes), hn::Load(Tag(), row + j + lanes), odd);
  }
  return total(hn::Add(even, odd));
}

void add_product(const float* weights, const float* row, std::size_t length, float* sums, bool are_new) {
  const auto for_each_vector = [&](const auto& value) HWY_ATTR {
    for (std::size_t j = 0, lanes = hn::Lanes(Tag()); j < length; j += 2 * lanes) {
      hn::Store(value(j), Tag(), sums + j);
      hn::Store(value(j + lanes), Tag(), sums + j + lanes);
    }
  };
  const auto at = [](const float* values, std::size_t j) HWY_ATTR { return hn::Load(Tag(), values + j); };
  if (row == nullptr) {
    for_each_vector([&](std::size_t j)
                        HWY_ATTR { return are_new ? at(weights, j) : hn::Add(at(weights, j), at(sums, j)); });
  } else if (are_new) {
    for_each_vector([&](std::size_t j) HWY_ATTR { return hn::Mul(at(weights, j), at(row, j)); });
  } else {
    for_each_vector([&](std::size_t j) HWY_ATTR { return hn::MulAdd(at(weights, j), at(row, j), at(sums, j)); });
  }
}

void miss(const ColumnPods& pods, float* row) {
  using Shape = inspection::Pod::Shape;
  const Vector one = hn::Set(Tag(), 1);
  for (std::size_t j = 0; j < ColumnPods::count; j += hn::Lanes(Tag())) {
    const auto at = [j](const ColumnPods::Values& values) HWY_ATTR { return hn::LoadU(Tag(), &values[j]); };
    const Vector z = hn::Mul(hn::Sub(hn::Load(Tag(), row + j), at(pods.log_locations)), at(pods.inverse_log_scales));
    const Vector missed = pods.shape == Shape::lognormal     ? normal_tail(Tag(), z)
                          : pods.shape == Shape::exponential ? exponential(Tag(), hn::Neg(exponential(Tag(), z)))
                                                             : hn::Div(one, hn::Add(one, exponential(Tag(), z)));
    hn::Store(hn::MulAdd(at(pods.ceilings), missed, hn::Sub(one, at(pods.ceilings))), Tag(), row + j);
  }
}

void fill_kernel(VectorKernel* kernel) { *kernel = {multiply, multiply_each, sum, dot, add_product, miss}; }

}  // namespace rbmo::risk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#if HWY_ARCH_X86
#include <xmmintrin.h>
#endif

namespace rbmo::risk {

HWY_EXPORT(fill_kernel);

VectorKernel best_kernel() {
  VectorKernel kernel{};
  HWY_DYNAMIC_DISPATCH(fill_kernel)(&kernel);
  return kernel;
}

#if HWY_ARCH_X86
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned flush_to_zero = 0x8000, denormals_are_zero = 0x40;
  _mm_setcsr(saved_ | flush_to_zero | denormals_are_zero);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace rbmo::risk
#endif
