#include "rbmo/report/describe/fleet_counts.hpp"

#include <fmt/format.h>

namespace rbmo::report {

void add_fleet_counts(Description& description, const inference::FleetCounts& counts) {
  const auto whole = [](double count) { return static_cast<std::size_t>(count); };
  description.fields["findings"] = {{"parts", whole(counts.parts())},  {"found", whole(counts.found)},
                                    {"missed", whole(counts.missed)},  {"clear", whole(counts.clear)},
                                    {"failed", whole(counts.failed)},  {"inspections", whole(counts.inspections)},
                                    {"repairs", whole(counts.repairs)}};
  const auto counted = [&](double count, const char* noun) {
    return fmt::format("{} {}{}", whole(count), noun, count == 1 ? "" : "s");
  };
  description.say(fmt::format("Findings of the fleet: {} found, {} missed, {} clear, {} failed; in all {}, with {}{}",
                              whole(counts.found), whole(counts.missed), whole(counts.clear), whole(counts.failed),
                              counted(counts.parts(), "part"), counted(counts.inspections, "inspection"),
                              counts.repairs > 0 ? " and " + counted(counts.repairs, "repair") : ""));
}

}  // namespace rbmo::report
