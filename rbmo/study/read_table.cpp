#include "rbmo/study/read_table.hpp"

namespace rbmo::study {

Points read_points(const Node& node) {
  Points points;
  for (const Node& row : node.items()) {
    if (row.items().size() != 2) row.fail("must be two numbers");
    points.x.push_back(row["0"].number());
    points.y.push_back(row["1"].number());
  }
  return points;
}

}  // namespace rbmo::study
