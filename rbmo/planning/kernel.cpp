#include "rbmo/planning/kernel.hpp"

#include <array>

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

template <std::size_t Rows, bool SkipsFirst, Sweep::Rest Rest>
HWY_FLATTEN double follow_rows(const Sweep& sweep) {
  const float *weights = sweep.weights, *a = sweep.rows[0], *b = sweep.rows[1 % Rows], *c = sweep.rows[2 % Rows],
              *d = sweep.rows[3 % Rows];
  float* const missed = sweep.missed;
  const auto step = [&](std::size_t j, Vector& first, Vector& second, Vector& third, Vector& fourth, Vector& rest)
                        HWY_ATTR {
                          Vector present = inspect(hn::Load(Tag(), weights + j), a + j, first);
                          if (Rows > 1) present = inspect(present, b + j, second);
                          if (Rows > 2) present = inspect(present, c + j, third);
                          if (Rows > 3) present = inspect(present, d + j, fourth);
                          if (Rest == Sweep::Rest::summed) rest = hn::Add(rest, present);
                          if (Rest == Sweep::Rest::kept) hn::Store(present, Tag(), missed + j);
                        };
  // Two sets of sums, since a step of few rows takes less time than one addition's latency.
  Vector a0 = hn::Zero(Tag()), b0 = a0, c0 = a0, d0 = a0, rest0 = a0, a1 = a0, b1 = a0, c1 = a0, d1 = a0, rest1 = a0;
  for (std::size_t j = 0, length = sweep.length; j < length; j += 2 * hn::Lanes(Tag())) {
    step(j, a0, b0, c0, d0, rest0);
    step(j + hn::Lanes(Tag()), a1, b1, c1, d1, rest1);
  }
  if (!SkipsFirst) sweep.found[0] += sweep.scale * total(hn::Add(a0, a1));
  if (Rows > 1) sweep.found[1] += sweep.scale * total(hn::Add(b0, b1));
  if (Rows > 2) sweep.found[2] += sweep.scale * total(hn::Add(c0, c1));
  if (Rows > 3) sweep.found[3] += sweep.scale * total(hn::Add(d0, d1));
  return Rest == Sweep::Rest::summed ? sweep.scale * total(hn::Add(rest0, rest1)) : 0;
}

using Loops = std::array<double (*)(const Sweep&), rows_at_once>;

template <bool SkipsFirst, Sweep::Rest Rest>
constexpr Loops loops = {follow_rows<1, SkipsFirst, Rest>, follow_rows<2, SkipsFirst, Rest>,
                         follow_rows<3, SkipsFirst, Rest>, follow_rows<4, SkipsFirst, Rest>};

double follow(const Sweep& sweep) {
  using enum Sweep::Rest;
  static constexpr std::array<std::array<Loops, 3>, 2> all = {
      {{loops<false, dropped>, loops<false, summed>, loops<false, kept>},
       {loops<true, dropped>, loops<true, summed>, loops<true, kept>}}};
  return all[sweep.skips_first ? 1 : 0][static_cast<std::size_t>(sweep.rest)][sweep.row_count - 1](sweep);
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
