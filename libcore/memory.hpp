#pragma once

#include <string_view>

namespace rbmo {

/// Call it before a large table is made. Throws `InputError`, with `what` it is and `advice` on making it smaller, if
/// it would take more than half of the memory that the machine, the process's limits and its control group allow.
void check_memory(double bytes, std::string_view what, std::string_view advice);

}  // namespace rbmo
