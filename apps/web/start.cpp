#include "apps/web/start.hpp"

#include <fmt/format.h>

#include <set>

#include "apps/cli/command.hpp"
#include "apps/cli/starters.hpp"
#include "libcore/files.hpp"
#include "rbmo/io/editing/study_text.hpp"
#include "rbmo/io/study_outline.hpp"

namespace rbmo::web {
namespace {

namespace fs = std::filesystem;

struct Offer {
  const char *name, *title, *summary;
};

// Neither list has a study with a solver, since the page may not set one.
constexpr Offer offered_examples[] = {
    {"plate", "Welded plate", "Two inspections under wave loading. The quickest to explore."},
    {"pipeline", "Corroding pipeline", "When to inspect, and from what depth to dig, under an annual limit."},
    {"fastener_hole", "Fastener hole", "The fewest inspections under a limit for each flight."},
    {"corner_crack", "Corner crack", "A crack at a hole under a load spectrum."},
    {"weld", "Weld toe", "Watch, grind or reweld, by the measured depth."},
    {"bridge", "Bridge deck", "Condition states, and a policy that follows the ratings."},
    {"rotor", "Rotor disk", "A structure of five zones with rare anomalies."},
    {"airline", "Mixed-age fleet", "Aircraft of different ages, with a common cause."},
    {"jacket", "Offshore jacket", "36 welds and dear campaigns. Its searches take minutes."},
    {"panel", "Measured panel", "What measurements of one crack say of its future."}};
constexpr Offer offered_starters[] = {
    {"curve", "Growth curve", "A curve of size against time, from another program or a test."},
    {"crack", "Crack growth", "A geometry, a growth law and a load."},
    {"formula", "Formulas", "The life and the size, as formulas of your variables."},
    {"weld", "Weld toe", "By the JCSS model code, to be calibrated to an S-N curve."},
    {"strain-life", "Strain-life", "The time to a crack, without inspections."},
    {"limit-state", "Limit state", "The reliability of any formula, without inspections."}};

Json offers_for_page(std::span<const Offer> offers) {
  Json list = Json::array();
  for (const auto& [name, title, summary] : offers)
    list.push_back({{"name", name}, {"title", title}, {"summary", summary}});
  return list;
}

void add_studies(const fs::path& folder, const std::string& folder_name, std::set<std::string>& studies) {
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable)) {
    const fs::path path = entry.path().lexically_normal();
    if (entry.is_symlink(unreadable)) continue;
    if (folder_name.empty() && entry.is_directory(unreadable)) add_studies(path, path.string(), studies);
    // Below the current folder, only in one such as `new_folder` makes.
    if (path.extension() != ".toml" || !entry.is_regular_file(unreadable)) continue;
    if (!folder_name.empty() && !folder_name.starts_with(path.stem().string())) continue;
    try {
      if (io::read_outline(path, {}).contains("model")) studies.insert(path);
    } catch (const Error&) {  // It is no study.
    }
  }
}

std::set<std::string> present_studies() {
  std::set<std::string> studies;
  add_studies(".", "", studies);
  return studies;
}

fs::path new_folder(const std::string& name) {
  fs::path folder = name;
  for (int number = 2; fs::exists(fs::symlink_status(folder)); ++number) folder = fmt::format("{}-{}", name, number);
  return folder;
}

fs::path written_example(const std::string& name) {
  const fs::path folder = new_folder(name);
  const std::string file = name + ".toml";
  std::map<std::string, std::string> files = {{file, std::string(cli::example_texts().at(file))}};
  for (const fs::path& table : io::named_resources(files[file], file).files)
    files[table.filename()] = cli::example_texts().at(table.filename());
  write_together(folder, files);
  return folder / file;
}

fs::path written_starter(const std::string& kind) {
  fs::path file = new_folder(kind) / (kind + ".toml");
  cli::Invocation call{.operands = {file}, .options = {{"kind", {kind}}}};
  static_cast<void>(cli::execute(cli::find_command("init"), call));
  return file;
}

}  // namespace

Json start_offers() {
  return {{"examples", offers_for_page(offered_examples)},
          {"starters", offers_for_page(offered_starters)},
          {"studies", present_studies()},
          {"folder", fs::current_path().string()}};
}

fs::path offered_study(const std::string& group, const std::string& name) {
  const auto has_name = [&](const Offer& offer) { return offer.name == name; };
  if (group == "examples" && std::ranges::any_of(offered_examples, has_name)) return written_example(name);
  if (group == "starters" && std::ranges::any_of(offered_starters, has_name)) return written_starter(name);
  if (group == "studies" && present_studies().contains(name)) return name;
  throw InputError(fmt::format("'{}' is not among the {} on offer", name, group));
}

}  // namespace rbmo::web
