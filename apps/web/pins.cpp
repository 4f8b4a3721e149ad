#include "apps/web/pins.hpp"

#include <fmt/format.h>

#include "apps/web/analyses.hpp"
#include "libcore/files.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::web {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_pins = 24;
constexpr const char* pin_file = "pin.json";

fs::path pin_folder(const fs::path& out, std::size_t number) { return out / "pins" / std::to_string(number); }

}  // namespace

Json pinned_plans(const fs::path& out) {
  Json pins = Json::array();
  for (std::size_t number = 1; number <= most_pins; ++number) {
    const fs::path file = pin_folder(out, number) / pin_file;
    if (!fs::exists(file)) continue;
    Json pin = Json::parse(read_bytes(file), nullptr, false);
    if (!pin.contains("data") || !pin.contains("html")) pin = {{"error", file.string() + " is damaged"}};
    pin["number"] = number;
    pins.push_back(std::move(pin));
  }
  return pins;
}

void pin_plan(const fs::path& out, const std::string& name, const Report& report) {
  const report::Description& description = report.description();
  if (!description.fields.contains("plan") || !description.fields.value("certified", false))
    throw InputError("only a plan that is verified can be pinned");
  std::size_t number = 1;
  while (fs::exists(pin_folder(out, number))) ++number;
  if (number > most_pins)
    throw InputError(fmt::format("{} plans are pinned, which is the limit: remove one", most_pins));
  Json pin = result_for_page(report);
  pin["name"] = name;
  std::map<std::string, std::string> files = report.files();
  files[pin_file] = json_text(pin);
  write_together(pin_folder(out, number), files);
}

void unpin_plan(const fs::path& out, std::size_t number) {
  const fs::path folder = pin_folder(out, number);
  if (fs::exists(folder / pin_file)) fs::remove_all(folder);
}

}  // namespace rbmo::web
