#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

// The inner loops of kriging, in the widest vectors that the processor has.

namespace rbmo::kriging {

/// The kernels work on whole blocks of this many columns.
inline constexpr std::size_t block_width = 16;

/// `count`, rounded up to whole blocks.
[[nodiscard]] constexpr std::size_t padded(std::size_t count) {
  return (count + block_width - 1) / block_width * block_width;
}

/// A matrix by rows, each padded with zeros to whole blocks and starting a cache line.
class Grid {
 public:
  Grid() = default;
  Grid(std::size_t rows, std::size_t columns) { reset(rows, columns); }

  /// To zeros, keeping the memory.
  void reset(std::size_t rows, std::size_t columns) {
    rows_ = rows;
    stride_ = padded(columns);
    values_.assign(rows_ * stride_, 0);
  }

  [[nodiscard]] double* operator[](std::size_t row) { return values_.data() + row * stride_; }
  [[nodiscard]] const double* operator[](std::size_t row) const { return values_.data() + row * stride_; }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t stride() const { return stride_; }

 private:
  template <typename T>
  struct Aligned {
    using value_type = T;
    static T* allocate(std::size_t count) {
      return static_cast<T*>(operator new(count * sizeof(T), std::align_val_t(64)));
    }
    static void deallocate(T* memory, std::size_t /*count*/) { operator delete(memory, std::align_val_t(64)); }
    bool operator==(const Aligned&) const = default;
  };

  std::size_t rows_ = 0, stride_ = 0;
  std::vector<double, Aligned<double>> values_;
};

/// A rectangle of a grid, from an element to the right and down.
template <typename Number>
struct Corner {
  Number* first;
  std::size_t down;
  std::size_t across = 1;
};

[[nodiscard]] inline Corner<const double> from(const Grid& grid, std::size_t row = 0, std::size_t column = 0) {
  return {grid[row] + column, grid.stride()};
}
[[nodiscard]] inline Corner<const double> transposed(Corner<const double> corner) {
  return {corner.first, corner.across, corner.down};
}
[[nodiscard]] inline Corner<double> into(Grid& grid, std::size_t row = 0, std::size_t column = 0) {
  return {grid[row] + column, grid.stride()};
}

struct Extent {
  std::size_t rows, inner, columns;  // The columns are rounded up to whole blocks.
};

/// out += factor * left * right. Only `left` may be transposed.
void multiply_add(Corner<double> out, double factor, Corner<const double> left, Corner<const double> right,
                  Extent extent);

/// out(i, j) = exp(-|row i of `left` - column j of `right`|^2). Only `left` may be transposed.
void correlate(Corner<double> out, Corner<const double> left, Corner<const double> right, Extent extent);

/// The sum over the columns of `points` of their correlations with `query`, times `weights`, which are padded too.
[[nodiscard]] double weigh_correlations(const Grid& points, std::span<const double> query, const double* weights);

}  // namespace rbmo::kriging
