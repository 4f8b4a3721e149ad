#include "rbmo/planning/kernel.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rbmo/planning/kernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rbmo::planning::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, lane_multiple>;
using Vector = hn::Vec<Tag>;

HWY_INLINE double total(Vector values) { return hn::GetLane(hn::SumOfLanes(Tag(), values)); }

/// The difference is taken for each sample: one of sums would lose a rare find to rounding.
HWY_INLINE Vector inspect(Vector present, const float* row, Vector& found) {
  const Vector missed = hn::Load(Tag(), row);
  found = hn::Add(found, hn::NegMulAdd(present, missed, present));
  return hn::Mul(present, missed);
}

template <std::size_t Rows, bool Keep>
void follow_rows(const float* weights, const float* const* rows, std::size_t length, double scale, double* found,
                 float* missed) {
  const float *a = rows[0], *b = rows[1 % Rows], *c = rows[2 % Rows], *d = rows[3 % Rows];
  Vector first = hn::Zero(Tag()), second = first, third = first, fourth = first;
  for (std::size_t j = 0; j < length; j += hn::Lanes(Tag())) {
    Vector present = inspect(hn::Load(Tag(), weights + j), a + j, first);
    if (Rows > 1) present = inspect(present, b + j, second);
    if (Rows > 2) present = inspect(present, c + j, third);
    if (Rows > 3) present = inspect(present, d + j, fourth);
    if (Keep) hn::Store(present, Tag(), missed + j);
  }
  found[0] += scale * total(first);
  if (Rows > 1) found[1] += scale * total(second);
  if (Rows > 2) found[2] += scale * total(third);
  if (Rows > 3) found[3] += scale * total(fourth);
}

void follow(const float* weights, const float* const* rows, std::size_t row_count, std::size_t length, double scale,
            double* found, float* missed) {
  static constexpr decltype(&follow_rows<1, true>) loops[2][rows_at_once] = {
      {follow_rows<1, false>, follow_rows<2, false>, follow_rows<3, false>, follow_rows<4, false>},
      {follow_rows<1, true>, follow_rows<2, true>, follow_rows<3, true>, follow_rows<4, true>}};
  loops[missed != nullptr ? 1 : 0][row_count - 1](weights, rows, length, scale, found, missed);
}

void follow_each(float* weights, const float* const* rows, std::size_t row_count, std::size_t length, float* found,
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
  float rest = 0;
  for (; j < count; ++j) rest += values[j];
  return count < lanes ? rest : total(hn::Add(even, odd)) + rest;
}

void fill_kernel(Kernel* kernel) { *kernel = {follow, follow_each, sum}; }

}  // namespace rbmo::planning::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#if HWY_ARCH_X86
#include <xmmintrin.h>
#endif

namespace rbmo::planning {

HWY_EXPORT(fill_kernel);

Kernel best_kernel() {
  Kernel kernel{};
  HWY_DYNAMIC_DISPATCH(fill_kernel)(&kernel);
  return kernel;
}

#if HWY_ARCH_X86
FlushTinyFloats::FlushTinyFloats() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040); }
FlushTinyFloats::~FlushTinyFloats() { _mm_setcsr(saved_); }
#else
FlushTinyFloats::FlushTinyFloats() = default;
FlushTinyFloats::~FlushTinyFloats() = default;
#endif

}  // namespace rbmo::planning
#endif
