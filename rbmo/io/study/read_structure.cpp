#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <map>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/log_columns.hpp"
#include "rbmo/io/override_table.hpp"
#include "rbmo/io/study/read_table.hpp"
#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {
namespace {

/// What a location may set: these keys, and those below them.
const std::vector<std::string> location_keys = {
    "variables",         "correlations",         "model",       "model_error", "methods",        "repairs",
    "service.peak_load", "service.failure_cost", "plan.method", "plan.repair", "plan.responses", "plan.restart",
    "plan.windows"};

/// A dotted key with its value at one location.
using Setting = std::pair<std::string, TomlValue>;

/// `{ variables.a0.mean = 2 }` means what `{ "variables.a0.mean" = 2 }` does. A table is a value as a whole where it is
/// at a dotted key, or says of what kind it is.
void add_settings(const TomlValue& table, const std::string& path, std::vector<Setting>& settings) {
  for (const TomlValue& value : table.children) {
    const auto is_kind = [](const TomlValue& entry) {
      return entry.key == "kind" || entry.key == "distribution" || entry.key == "curve";
    };
    if (value.kind == TomlValue::Kind::table && value.key.find('.') == std::string::npos && !value.children.empty() &&
        std::ranges::none_of(value.children, is_kind)) {
      add_settings(value, path + value.key + ".", settings);
    } else {
      settings.emplace_back(path + value.key, value);
    }
  }
}

/// Why a location cannot set this key; empty if it can.
std::string why_not_own(const std::string& key, const Study& study, bool is_fleet) {
  const std::vector<std::string> parts = split(key, '.');
  const auto is_parameter = [&](const Input& input) {
    return input.is_parameter && parts.size() > 1 && input.name == parts[1];
  };
  if (parts[0] == "parameters" || (parts[0] == "variables" && std::ranges::any_of(study.inputs.inputs(), is_parameter)))
    return "is of a parameter, which is common to all locations; give the location a variable that multiplies it";
  if (key == "service.failure_cost" && !is_fleet)
    return "is that of the whole structure, unless structure.needed is \"each\"";
  const auto covers = [&](const std::string& own) { return key == own || key.starts_with(own + "."); };
  return std::ranges::any_of(location_keys, covers)
             ? ""
             : "is not a key that a location can have for itself: " + suggest(key, location_keys);
}

/// Reads the study again for each location that differs from it.
class PartReader {
 public:
  PartReader(const Node& root, const Study& study)
      : study_(study), root_(std::make_shared<Document>(root.document())), tables_(root.document().tables) {
    std::erase_if(root_.document().root.children, [](const TomlValue& entry) {
      return std::ranges::count(std::array{"structure", "observations", "findings", "constraints", "update",
                                           "prognosis", "calibration"},
                                entry.key) > 0;
    });
    common_ = root_.document().root;
  }

  /// `change` makes the location's settings in the study's values. `settings` is equal for locations that have the
  /// same.
  std::shared_ptr<const Study> read(const Location& location, const std::string& settings,
                                    const std::function<void(TomlValue&)>& change) {
    if (settings.empty() && location.age == 0) return nullptr;
    std::shared_ptr<const Study>& known = parts_[{settings, location.age}];
    if (known) return known;
    throw_if_cancelled();
    TomlValue& values = root_.document().root = common_;
    const std::string place = fmt::format("{}: at location '{}', ", location.origin, location.name);
    try {
      change(values);
      // A model that is asked for its history up to the end of service must know the age that the part then has.
      if (study_.service)
        set_value(values, "service.life",
                  {.kind = TomlValue::Kind::number, .number = study_.service->life + location.age});
      if (TomlValue* plan = values.find("plan"))
        std::erase_if(plan->children, [](const TomlValue& entry) { return entry.key == "step"; });
      return known = read_part_at(place, location.name);
    } catch (const InputError& error) {
      const std::string message = boost::replace_all_copy(std::string(error.what()), "--set ", "");
      const std::size_t start =
          message.starts_with(study_.source.name + ":") ? message.find(": ", study_.source.name.size()) + 2 : 0;
      throw InputError(place + message.substr(start));
    }
  }

 private:
  std::shared_ptr<const Study> read_part_at(const std::string& place, const std::string& name) {
    const Node root = root_.root();
    Study part{.seed = study_.seed, .units = study_.units};
    part.source.options = study_.source.options;
    part.source.explain = [place](const std::string& key, const std::string& problem) {
      return place + key + " " + problem;
    };
    root.document().tables.clear();
    const std::string command_files = read_part(root, part);
    record_source(root, command_files, part);
    part.source.options = {};
    share_model(root, part);
    for (TableSummary& table : root.document().tables) {
      const auto is_same = [&](const TableSummary& other) {
        return other.file == table.file && other.sheet == table.sheet;
      };
      if (std::ranges::any_of(tables_, is_same)) continue;
      table.key += " at " + name;
      tables_.push_back(std::move(table));
    }
    return std::make_shared<const Study>(std::move(part));
  }

  /// A model knows only the names of its inputs, and each thread compiles each formula for itself. So thousands of
  /// locations that differ in their variables share one.
  void share_model(const Node& root, Study& part) {
    if (std::ranges::count(std::array{"formula", "crack", "curve", "chain"}, part.model_kind) == 0) return;
    std::string key = canonical_text(*root["model"].value()) + list_words(part.inputs.names());
    if (root["model_error"]) key += canonical_text(*root["model_error"].value());
    if (part.model_kind == "chain" && part.service)
      key += fmt::format(" {}", part.service->life);  // It is tabled so far.
    const auto& [model, definitions] = models_.try_emplace(key, part.model, part.definitions).first->second;
    part.model = model;
    part.definitions = definitions;
  }

  const Study& study_;
  Node root_;                          // Of a copy of the document, whose values change with the location.
  std::vector<TableSummary>& tables_;  // Of the study's own.
  TomlValue common_;
  std::map<std::pair<std::string, double>, std::shared_ptr<const Study>> parts_;
  std::map<std::string, std::pair<std::shared_ptr<const damage::DamageModel>, Definitions>> models_;
};

/// A misspelt variable would be added and never used, and the location would then get the risk of the study's own part.
void refuse_unused_names(const Node& set, const std::vector<Setting>& settings, const Study& study) {
  for (const auto& [key, value] : settings) {
    const std::vector<std::string> parts = split(key, '.');
    if (parts.size() < 2 || parts[0] != "variables" || std::ranges::count(study.inputs.names(), parts[1]) > 0) continue;
    const auto uses_it = [&](const Setting& other) {
      return !other.first.starts_with("variables") && canonical_text(other.second).find(parts[1]) != std::string::npos;
    };
    if (std::ranges::none_of(settings, uses_it))
      set.fail(fmt::format("has '{}', but nothing uses a variable '{}': {}", key, parts[1],
                           suggest(parts[1], study.inputs.names())));
  }
}

std::vector<Location> listed_locations(const Node& list, const Study& study, bool is_fleet, PartReader& reader) {
  std::vector<Location> locations;
  for (const Node& node : list.items()) {
    node.check_keys();
    if (node["count"] && node["expected_flaws"])
      node["expected_flaws"].fail("cannot go with 'count': a zone is one, so give each an entry");
    const std::size_t line = node.value()->line;
    Location& location = locations.emplace_back(Location{
        node["name"].text(), node["count"].whole(), node["expected_flaws"].optional_number(), node["age"].number()});
    location.origin = line > 0 ? fmt::format("{}:{}", study.source.name, line) : study.source.name;
    if (folded_name(location.name).empty()) node["name"].fail("is empty");
    const Node set = node["set"];
    if (set && !set.is_table()) set.fail("must be a table of dotted keys, as in { \"variables.a0.mean\" = 0.2 }");
    std::vector<Setting> settings;
    if (set) add_settings(*set.value(), "", settings);
    for (const Setting& setting : settings) {
      if (const std::string why = why_not_own(setting.first, study, is_fleet); !why.empty())
        set.fail(fmt::format("has '{}', which {}", setting.first, why));
    }
    refuse_unused_names(set, settings, study);
    std::string text;
    for (const auto& [key, value] : settings) text += key + "=" + canonical_text(value) + "\n";
    location.study = reader.read(location, text, [&](TomlValue& root) {
      for (const auto& [key, value] : settings) set_value(root, key, value);
    });
  }
  return locations;
}

std::vector<Location> tabled_locations(const Node& node, const Study& study, bool is_fleet, PartReader& reader) {
  const Columns columns =
      read_table(node.as_data(), override_table(read_table_source(node.as_data()), {"count", "expected_flaws", "age"}));
  const Table& table = columns.table();
  if (table.rows() > Structure::most_locations)
    node.fail(fmt::format("has {} rows, past the limit of {} locations", table.rows(), Structure::most_locations));
  const OverrideKeys keys = override_keys(columns, outline_of(node.document().root), study.source.name);
  for (const auto& [column, key] : keys) {
    if (const std::string why = why_not_own(key, study, is_fleet); !why.empty())
      throw InputError(
          fmt::format("{}: {}, in the header above this row, {}", table.where(0), table.describe(column), why));
  }
  std::vector<Location> locations;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto number = [&](const std::string& role) -> std::optional<double> {
      if (!columns.has(role) || table.text(row, columns[role]).empty()) return {};
      const double value = table.number(row, columns[role]);
      const schema::Key& key = *schema::find_key(node.key(), role, "");
      if (!key.bounds.holds(value))
        table.fail(row, fmt::format("{} is {}, but {}", role, value, key.bounds.complaint()));
      if (key.type == schema::Type::whole && value != std::floor(value))
        table.fail(row, fmt::format("{} is {}, but it must be a whole number", role, value));
      return value;
    };
    Location& location = locations.emplace_back(
        Location{row_name(columns, row), static_cast<std::size_t>(number("count").value_or(1)),
                 number("expected_flaws"), number("age").value_or(0), nullptr, table.where(row)});
    if (location.expected_flaws && location.count != 1)
      table.fail(row, "expected_flaws cannot go with a count: a zone is one, so give each a row");
    // An empty cell would make a zone of rare flaws one part that surely has one.
    if (columns.has("expected_flaws") && !location.expected_flaws && !number("count"))
      table.fail(row, "expected_flaws is missing: give it, or a count for a location that is no zone");
    const std::vector<std::string> overrides = row_overrides(table, keys, row);
    std::string text;
    for (const std::string& assignment : overrides) text += assignment + "\n";
    location.study = reader.read(location, text, [&](TomlValue& root) {
      for (const std::string& assignment : overrides) apply_override(root, assignment);
    });
  }
  return locations;
}

}  // namespace

Structure read_structure(const Node& node, const Study& study) {
  node.check_keys();
  Structure structure{.campaign_cost = node["campaign_cost"].number(),
                      .campaign_capacity = node["campaign_capacity"].optional_whole(),
                      .budget = node["budget"].optional_number()};
  const Node needed = node["needed"], list = node["locations"];
  structure.is_fleet = needed.is_text() && needed.text() == "each";
  if (!list || (list.is_array() && list.children().empty()))
    list.fail(fmt::format("is {}: give a list such as [{{ name = \"weld-1\", count = 3 }}], or the file of a table",
                          list ? "empty" : "missing"));
  PartReader reader(node.root(), study);
  structure.locations = list.is_array() ? listed_locations(list, study, structure.is_fleet, reader)
                                        : tabled_locations(list, study, structure.is_fleet, reader);

  std::map<std::string, const Location*> names;
  for (const Location& location : structure.locations) {
    const Location& first = *names.try_emplace(folded_name(location.name), &location).first->second;
    if (&first == &location) continue;
    throw InputError(fmt::format(
        "{}: the location '{}' is repeated: structure.locations has '{}' at {} too. For alike parts, give it a count.",
        location.origin, location.name, first.name, first.origin));
  }
  if (!needed || structure.is_fleet || (needed.is_text() && needed.text() == "all")) return structure;
  const double count = needed.is_number() ? needed.finite() : 0;
  if (count != std::floor(count) || count < 1 || count > static_cast<double>(structure.parts())) {
    needed.fail(fmt::format(
        "is {}, but it must be \"each\", \"all\", or a whole number from 1 to the structure's count of parts, {}",
        describe(*needed.value()), structure.parts()));
  }
  structure.needed = static_cast<std::size_t>(count);
  return structure;
}

}  // namespace rbmo::io
