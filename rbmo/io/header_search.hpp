#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "rbmo/io/data_shape.hpp"
#include "rbmo/io/layout.hpp"

namespace rbmo::io {

struct HeaderSearch {
  DataShape shape;
  Layout layout;              // With the headers, but not yet the rows of data.
  std::size_t first_row = 0;  // The first below the header and its units.
};

/// Finds the header by the meaning of its words and by its place above columns of numbers.
[[nodiscard]] HeaderSearch search_header(Sheet& sheet, const std::vector<std::string>& wanted);

}  // namespace rbmo::io
