#include "apps/web/editor.hpp"

#include <fmt/format.h>

#include <charconv>

#include "apps/cli/command.hpp"
#include "rbmo/analysis/check.hpp"
#include "rbmo/io/editing/edit_text.hpp"
#include "rbmo/io/editing/previews.hpp"
#include "rbmo/io/schema/key.hpp"
#include "rbmo/io/study/toml_value.hpp"

namespace rbmo::web {
namespace {

/// A table's entries are a list, since a browser would sort names that are numbers.
Json values_for_page(const io::TomlValue& value) {
  constexpr const char* kinds[] = {"table", "list", "text", "number", "boolean"};
  Json children = Json::array();
  for (const io::TomlValue& child : value.children) children.push_back(values_for_page(child));
  return {{"name", value.key},
          {"kind", kinds[static_cast<int>(value.kind)]},
          {"text", value.kind == io::TomlValue::Kind::text ? value.text : io::inline_text(value)},
          {"children", std::move(children)}};
}

Json curves_for_page(const Study& study) {
  Json curves = Json::object();
  for (const auto& list : {io::density_curves(study), io::pod_curves(study)}) {
    for (const auto& [key, points] : list) curves[key] = {{"x", points.x}, {"y", points.y}};
  }
  return curves;
}

bool has_costs(const Study& study) {
  return std::ranges::any_of(study.methods, [](const inspection::Method& method) { return method.cost > 0; }) ||
         std::ranges::any_of(study.repairs, [](const maintenance::Repair& repair) { return repair.cost > 0; });
}

/// What the views of a plan offer.
Json study_for_page(const Study& study, const CheckResult& checked) {
  const bool has_evidence = !study.evidence.get().empty() || !study.evidence.get().locations.empty();
  const Units& units = study.units;
  Json facts = {{"checksum", study.source.checksum},
                {"units", {{"time", units.time}, {"size", units.size}, {"stress", units.stress}, {"cost", units.cost}}},
                {"keys", study.source.keys},
                {"has_evidence", has_evidence},
                {"has_tables", !checked.tables.empty()},
                {"warnings", checked.warnings}};
  if (!checked.plan) return facts;
  Json responses = Json::array(), locations = Json::array();
  for (const planning::ResponseOptions& response : study.plan.responses)
    responses.push_back(
        {{"from", response.from}, {"repair", response.repair}, {"follow_up", response.follow_up.value_or(0)}});
  for (const auto& [name, location] : checked.locations)
    locations.push_back({{"name", name}, {"methods", location.methods}});
  const bool has_stored_samples =
      !study.structure && !study.accuracy.max_model_runs && !has_evidence && checked.plan->now == 0;
  facts["plan"] = {{"life", study.require_service().life},
                   {"now", checked.plan->now},
                   {"step", study.plan.step},
                   {"inspections", checked.plan->least_inspections},
                   {"methods", study.method_names()},
                   {"planned_methods", checked.plan->methods},
                   {"repairs", study.repair_names()},
                   {"repair", study.plan.repair},
                   {"responses", std::move(responses)},
                   {"locations", std::move(locations)},
                   {"has_costs", has_costs(study)},
                   {"has_quick_figures", has_stored_samples}};
  return facts;
}

}  // namespace

Json schema_for_page() {
  using namespace io::schema;
  // In the order of their enums.
  constexpr const char* types[] = {"number", "fraction",     "whole",   "boolean",  "text",     "choice",
                                   "kind",   "name",         "formula", "interval", "position", "file",
                                   "data",   "distribution", "table",   "any"};
  constexpr const char *arities[] = {"one", "list", "one_or_list"},
                       *measures[] = {"", "time", "per_time", "size", "stress", "cost"};
  static_assert(std::size(types) == static_cast<std::size_t>(Type::any) + 1);
  Json keys = Json::array();
  for (const Key* key : all_keys()) {
    keys.push_back({{"path", key->path},
                    {"type", types[static_cast<int>(key->type)]},
                    {"arity", arities[static_cast<int>(key->arity)]},
                    {"measure", measures[static_cast<int>(key->measure)]},
                    {"kinds", key->kinds},
                    {"required", key->required},
                    {"may_be_data", key->may_be_data},
                    {"default", key->required ? "" : default_text(*key)},
                    {"bounds", key->bounds.words()},
                    {"choices", key->choices != nullptr ? Json(*key->choices) : Json()},
                    {"help", key->help}});
  }
  return keys;
}

Json fault_for_page(const std::exception_ptr& fault, const std::filesystem::path& study) {
  try {
    std::rethrow_exception(fault);
  } catch (const Error& error) {
    // A fault in the study reads "FILE:LINE: KEY problem", or "FILE: KEY problem" where the key is missing.
    Json found = {{"message", error.what()}};
    std::string_view rest = error.what();
    if (!rest.starts_with(study.string() + ":")) return found;
    rest.remove_prefix(study.string().size() + 1);
    std::size_t line = 0;
    std::from_chars(rest.data(), rest.data() + rest.size(), line);
    rest.remove_prefix(rest.find(' ') + 1);
    found.update(
        {{"line", line}, {"key", rest.substr(0, rest.find(' '))}, {"problem", rest.substr(0, rest.find('\n'))}});
    return found;
  } catch (const std::bad_alloc&) {
    return {{"message", cli::out_of_memory}};
  } catch (const std::exception& error) {
    return {{"message", fmt::format("internal fault: {}", error.what())}};
  }
}

Json checked_draft(const std::string& text, StudyFile& file, Context& context) {
  Json checked = Json::object();
  reserve_fields(checked, 4);
  try {
    checked["values"] = values_for_page(io::parse_toml(text, file.path().string()));
    Study study = file.read_draft(text);
    checked["curves"] = curves_for_page(study);
    // These stop only the analyses that use them.
    for (const auto& [key, fault] : {std::pair{"update", study.update.fault},
                                     {"prognosis", study.prognosis.fault},
                                     {"calibration", study.calibration.fault}}) {
      if (fault && study.source.keys.contains(key)) checked["fault"] = fault_for_page(fault, file.path());
    }
    study.update.fault = study.prognosis.fault = study.calibration.fault = nullptr;
    checked["study"] = study_for_page(study, check(study, {}, context));
  } catch (const Error&) {
    checked["fault"] = fault_for_page(std::current_exception(), file.path());
  }
  return checked;
}

std::string edited_draft(std::string text, const Json& edits) {
  for (const Json& edit : edits) {
    text = io::with_key(text, edit.at("path").get<io::KeyPath>(),
                        edit.contains("value") ? std::optional(edit["value"].get<std::string>()) : std::nullopt);
  }
  return text;
}

Json table_for_page(const std::string& text, const std::string& key, StudyFile& file) {
  const io::TablePreview preview = io::preview_table(text, file.path(), file.contents().access->load_options(), key);
  Json lines = Json::array(), columns = Json::object(), numbers = Json::array();
  for (const auto& [number, cells] : preview.lines) lines.push_back({{"number", number}, {"cells", cells}});
  for (const auto& [role, values] : preview.numbers) numbers.push_back({{"role", role}, {"values", values}});
  const TableSummary summary = preview.summary.value_or(TableSummary());
  for (const TableSummary::Column& column : summary.columns) columns[column.role] = column.number;
  return {{"sheets", preview.sheets},    {"sheet", summary.sheet}, {"roles", preview.roles},
          {"headers", preview.headers},  {"lines", lines},         {"rows", summary.rows},
          {"columns", columns},          {"numbers", numbers},     {"error", preview.error},
          {"warnings", summary.warnings}};
}

}  // namespace rbmo::web
