#include "rbmo/io/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "rbmo/damage/chain_model.hpp"
#include "rbmo/damage/crack/crack_model.hpp"
#include "rbmo/damage/curve_model.hpp"
#include "rbmo/damage/s_n_model.hpp"
#include "rbmo/io/study/node.hpp"
#include "rbmo/io/study/sample_fingerprint.hpp"
#include "tests/rbmo/io/every_key.hpp"
#include "tests/support/catch.hpp"

namespace rbmo::test {
namespace {

namespace schema = io::schema;

/// A value in one of the studies that have every key.
struct KeyUse {
  std::string study, path;
  const schema::Key* key = nullptr;
  bool is_list = false, is_item = false;
  schema::Shapes shapes = schema::Shapes::samples;  // Within a distribution or data, that of the key that holds it.
};

io::Node root_of(const Study& study) {
  const StudySource& source = study.source;
  return io::Node(std::make_shared<io::Document>(source.text, source.name, source.folder, source.options));
}

void add_key_uses(const io::Node& node, const KeyUse& parent, std::vector<KeyUse>& uses) {
  if (node.is_array() && node.key().type == schema::Type::data) return;  // Rows of numbers have no keys.
  if (node.key().path == "structure.locations.set") return;              // Its keys are those of the study.
  for (const io::Node& child : node.children()) {
    const schema::Key& key = child.key();
    const KeyUse use{parent.study,
                     child.path(),
                     &key,
                     child.is_array(),
                     node.is_array(),
                     key.path.starts_with('<') && key.name() != "label" ? parent.shapes : key.shapes};
    uses.push_back(use);
    add_key_uses(child, use, uses);
  }
}

std::vector<KeyUse> key_uses() {
  std::vector<KeyUse> uses;
  for (const auto& file : std::filesystem::directory_iterator(every_key_folder())) {
    const std::string name = file.path().filename();
    if (name.ends_with(".toml")) add_key_uses(root_of(every_key_study(name)), {name}, uses);
  }
  return uses;
}

/// The message with which the study or one of its sections is refused; empty if none is.
std::string refusal_of(const std::string& name, const std::vector<std::string>& overrides) {
  try {
    const Study study = every_key_study(name, overrides);
    static_cast<void>(study.evidence.get());
    static_cast<void>(study.update.get());
    static_cast<void>(study.prognosis.get());
    if (study.source.keys.contains("calibration")) static_cast<void>(study.calibration.get());
    return "";
  } catch (const InputError& error) {
    const std::string message = error.what();
    return message.substr(0, message.find('\n'));  // The next line quotes the override, and so always has the key.
  }
}

void check_refused(const KeyUse& use, const std::string& value) {
  CAPTURE(use.study, use.path, value);
  const std::string blamed = use.is_item ? use.path.substr(0, use.path.rfind('.')) : use.path;
  CHECK_THAT(refusal_of(use.study, {use.path + "=" + value}), says(": " + blamed));
}

bool is_form_root(const schema::Key& key) {
  return key.path == schema::data_form || key.path == schema::distribution_form;
}

}  // namespace

TEST_CASE("The reference of keys is current", "[schema]") {
  INFO("write it anew with: rbmo schema --format markdown > docs/keys.md");
  CHECK(bool(read_bytes(source_folder() / "docs/keys.md") == key_reference()));
}

TEST_CASE("Each key of the schema is used by a valid study of the tests", "[schema]") {
  std::set<const schema::Key*> used;
  std::set<std::string> studies;
  for (const KeyUse& use : key_uses()) {
    used.insert(use.key);
    studies.insert(use.study);
  }
  for (const std::string& study : studies) CHECK(refusal_of(study, {}).empty());
  for (const schema::Key* key : schema::all_keys()) {
    INFO("add " << key->path << " (" << key->kinds << ") to a study in tests/rbmo/io/every_key");
    CHECK((is_form_root(*key) || used.contains(key)));
  }
}

TEST_CASE("The schema agrees with itself", "[schema]") {
  std::vector<const schema::Key*> tables = schema::all_keys();
  tables.push_back(&schema::top_key());
  for (const schema::Key* table : tables) {
    CAPTURE(table->path);
    CHECK(table->help.ends_with('.'));
    CHECK((table->choices != nullptr) == (table->type == schema::Type::choice || table->type == schema::Type::kind));
    CHECK_FALSE((table->required && table->fallback.index() != 0));
    if (const auto* number = std::get_if<double>(&table->fallback)) CHECK(table->bounds.holds(*number));
    if (table->type == schema::Type::whole) CHECK((table->bounds.low >= 0 && std::isfinite(table->bounds.high)));

    const schema::Key* selector = schema::kind_key(*table);
    const std::vector<std::string> kinds = selector != nullptr ? *selector->choices : std::vector<std::string>{""};
    for (const schema::Key* key : schema::keys_below(*table)) {
      CAPTURE(key->path);
      if (!key->kinds.empty()) {
        for (const std::string& kind : split(key->kinds, ' ')) CHECK(std::ranges::count(kinds, kind) == 1);
      }
      for (const std::string& kind : kinds) {
        if (key->is_for(kind)) CHECK(schema::find_key(*table, key->name(), kind) == key);
      }
    }
  }
  std::vector<std::string> families = family_names();
  families.emplace_back("given");
  CHECK(*schema::kind_key({.type = schema::Type::distribution})->choices == families);
}

TEST_CASE("A reader cannot read a key that the schema lacks", "[schema]") {
  const io::Node plan = root_of(parse_study("plan.slip = 1", "s.toml"))["plan"];
  CHECK(plan["slip"].number() == 1);
  CHECK_THROWS_AS(plan["extra"], std::logic_error);
  CHECK_THROWS_AS(plan.find("extra").number(), std::logic_error);
}

TEST_CASE("Each default of the schema is that of a study built in code", "[schema]") {
  const Study study;
  const UpdateSettings& update = study.update.value;
  const PrognosisSettings& prognosis = study.prognosis.value;
  const calibration::CrossValidationOptions& validation = study.calibration.value.validation;
  const damage::LawConstants law;
  const damage::Load load;
  const damage::GrowthError error;
  const auto count = [](std::size_t number) { return static_cast<double>(number); };
  const auto name = [](const std::vector<std::string>& names, auto choice) {
    return std::string_view(names.at(static_cast<std::size_t>(choice)));
  };
  const Distribution beta("beta", {{"alpha", 2}, {"beta", 2}});
  const std::map<std::string_view, schema::Default> in_code = {
      {"title", std::string_view(study.title)},
      {"seed", count(study.seed)},
      {"units.time", std::string_view(study.units.time)},
      {"units.size", std::string_view(study.units.size)},
      {"units.stress", std::string_view(study.units.stress)},
      {"units.cost", std::string_view(study.units.cost)},
      {"model.interpolation",
       std::string_view(damage::FunctionOptions().interpolation == damage::Interpolation::log ? "log" : "linear")},
      {"model.speed", damage::CurveValues().speed},
      {"model.step", damage::Chain().step},
      {"model.geometry.cracks", damage::Dimensions().cracks},
      {"model.law.threshold", law.threshold},
      {"model.law.Cth_negative", law.Cth_negative},
      {"model.law.factor", law.C},
      {"model.load.bending", load.bending},
      {"model.load.ratio", load.ratio},
      {"model.load.scale", load.scale},
      {"model.load.cycles", load.cycles},
      {"model.load.bending_share", load.bending_share},
      {"model.cut_off", damage::SnCurve().cut_off},
      {"model.critical_damage", damage::SnCurve().critical_damage},
      {"model.retardation.k", damage::Retardation().k},
      {"service.discount_rate", maintenance::Service().discount_rate},
      {"methods.*.cost", inspection::Method().cost},
      {"methods.*.false_call", inspection::Method().false_call},
      {"methods.*.performed", inspection::Method().performed},
      {"methods.*.pod.ceiling", inspection::Pod("perfect", {}).found(1)},
      {"repairs.ideal.cost", maintenance::Repair().cost},
      {"repairs.as-new.cost", maintenance::Repair().cost},
      {"repairs.*.cost", maintenance::Repair().cost},
      {"plan.repair", std::string_view(study.plan.repair)},
      {"plan.inspections", count(study.plan.most_count)},
      {"plan.min_gap", study.plan.min_gap},
      {"plan.slip", study.plan.slip},
      {"plan.now", study.plan.now},
      {"plan.objective", name(planning::objective_names, study.plan.objective)},
      {"plan.search", name(planning::search_names, study.plan.search)},
      {"plan.plans", count(study.plan.plans)},
      {"plan.safe_stays_safe", study.plan.safe_stays_safe},
      {"plan.restart", study.plan.restart},
      {"plan.time_sd", study.plan.time_sd},
      {"plan.damage_tolerance.first_factor", planning::DamageToleranceOptions().first_factor},
      {"plan.damage_tolerance.repeat_factor", planning::DamageToleranceOptions().repeat_factor},
      {"plan.damage_tolerance.pod", planning::DamageToleranceOptions().pod},
      {"accuracy.error", study.accuracy.error},
      {"accuracy.confidence", study.accuracy.confidence},
      {"structure.locations.count", count(Location().count)},
      {"structure.locations.age", Location().age},
      {"structure.campaign_cost", Structure().campaign_cost},
      {"findings.clear", inference::Finding().clear},
      {"findings.failed", inference::Finding().failed},
      {"update.method", name(inference::method_names, update.options.method)},
      {"update.chains", count(update.options.mcmc.chains)},
      {"update.steps", count(update.options.mcmc.least_steps)},
      {"calibration.cross_validate", study.calibration.value.cross_validate},
      {"calibration.sd", validation.sd},
      {"calibration.level", validation.level},
      {"calibration.method", name(inference::method_names, validation.update.method)},
      {"prognosis.level", prognosis.level},
      {"prognosis.alpha", prognosis.metrics.alpha},
      {"prognosis.lambda", prognosis.metrics.lambda},
      {"prognosis.robustness.delta", prognosis.delta},
      {"model_error.bias", 0.0},  // Its member has one for each band, and so none by default.
      {"model_error.correlation", error.correlation},
      {"model_error.size_scatter", error.size_scatter},
      {"<distribution>.from", std::round(beta.from_normal(-8) * 1e6) / 1e6},
      {"<distribution>.to", std::round(beta.from_normal(8) * 1e6) / 1e6},
      {"<distribution>.shift", Distribution("normal", {{"mean", 0}, {"sd", 1}}).from_normal(0)}};
  for (const schema::Key* key : schema::all_keys()) {
    CAPTURE(key->path);
    const auto compare = [&]<class Type>(const Type* fallback) {
      if (fallback == nullptr) return;
      REQUIRE(in_code.contains(key->path));
      CHECK(*fallback == std::get<Type>(in_code.at(key->path)));
    };
    compare(std::get_if<double>(&key->fallback));
    compare(std::get_if<bool>(&key->fallback));
    compare(std::get_if<std::string_view>(&key->fallback));
  }
}

TEST_CASE("Each type, bound, choice and length of the schema is enforced, and its key is named", "[schema]") {
  for (const KeyUse& use : key_uses()) {
    const schema::Key& key = *use.key;
    if (key.type == schema::Type::any) continue;
    check_refused(use, key.type == schema::Type::boolean ? "1" : "true");
    if (key.choices != nullptr || (key.type == schema::Type::name && !use.is_list)) check_refused(use, "unheard_of");
    if (key.type == schema::Type::whole) check_refused(use, fmt::format("{}", key.bounds.low + 0.5));
    if (use.is_list && !use.is_item && key.most_entries > 0) {
      std::string items;
      for (std::size_t i = 0; i <= key.most_entries; ++i) items += "0,";
      CHECK_THAT(refusal_of(use.study, {use.path + "=[" + items + "]"}), says("past the limit"));
    }
    if (use.is_list) continue;
    const schema::Bounds& bounds = key.bounds;
    // Just outside: the bound itself if it is excluded, and else a little beyond it.
    const auto beyond = [&](double bound, bool is_excluded, double side) {
      const bool is_whole = key.type == schema::Type::whole || key.type == schema::Type::position;
      const double step = std::max(is_whole ? 1 : 1e-12, 1e-12 * std::abs(bound));
      return fmt::format("{}", is_excluded ? bound : bound + side * step);
    };
    if (std::isfinite(bounds.low)) check_refused(use, beyond(bounds.low, bounds.excludes_low, -1));
    if (std::isfinite(bounds.high)) check_refused(use, beyond(bounds.high, bounds.excludes_high, 1));
  }
}

TEST_CASE("Each table refuses a key that it lacks", "[schema]") {
  for (const KeyUse& use : key_uses()) {
    if (use.key->type != schema::Type::table || use.is_list || schema::find_key(*use.key, "odd", "") != nullptr)
      continue;
    CAPTURE(use.study, use.path);
    CHECK_THAT(refusal_of(use.study, {use.path + ".odd=1"}), says(use.path + ".odd is not a key here"));
  }
}

TEST_CASE("A key changes a fingerprint unless the schema says that it shapes nothing", "[schema][store]") {
  for (const KeyUse& use : key_uses()) {
    // These two are taken from the study's values, and have a test of their own.
    if (use.key->type == schema::Type::table || use.path == "seed" || use.path == "units.size") continue;
    CAPTURE(use.study, use.path);
    Study study = every_key_study(use.study);
    const io::Node before = root_of(study);
    study.source.options.overrides = {use.path + "=changed"};
    const io::Node after = root_of(study);
    CHECK((io::sample_keys_digest(before, study, "") != io::sample_keys_digest(after, study, "")) ==
          (use.shapes == schema::Shapes::samples));
    CHECK((io::repair_keys_digest(before["repairs"]["poor"]) != io::repair_keys_digest(after["repairs"]["poor"])) ==
          (use.shapes == schema::Shapes::repair_samples));
  }
}

TEST_CASE("The JSON Schema has the types, bounds and kinds of the keys", "[schema]") {
  const nlohmann::json top = nlohmann::json::parse(json_schema());
  const nlohmann::json& confidence = top.at("properties").at("accuracy").at("properties").at("confidence");
  CHECK(confidence.at("minimum") == 0.5);
  CHECK(confidence.at("exclusiveMaximum") == 1);
  CHECK(confidence.at("default") == 0.95);
  CHECK(top.at("additionalProperties") == false);
  const nlohmann::json& limit_state = top.at("properties").at("model").at("allOf").at(1);
  CHECK(limit_state.at("if").at("properties").at("kind").at("const") == "limit-state");
  CHECK(limit_state.at("then").at("required") == nlohmann::json::array({"kind", "g"}));
  CHECK_FALSE(limit_state.at("then").at("properties").contains("life"));
}

}  // namespace rbmo::test
