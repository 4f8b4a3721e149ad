#include "rbmo/samples/sample_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/hdf5.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/samples/history.hpp"

namespace rbmo::samples {
namespace {

using hdf5::Archive;
using sampling::Point;
using Offsets = std::vector<std::uint64_t>;
const std::string file_type = "rbmo samples";
constexpr std::uint64_t first_format = 1, format_with_designs = 2, format_with_depths = 3;

/// Covers every entry, so that an edit by another program shows as well as damage does.
std::uint64_t checksum_of(const Archive& archive) {
  std::string text;
  for (const auto& [key, array] : archive) {
    if (key == "@checksum") continue;
    text += key;
    for (const std::size_t length : array.shape) text += fmt::format(" {}", length);
    const auto add = [&]<class Item>(const std::vector<Item>& items) {
      if constexpr (std::is_same_v<Item, std::string>) {
        for (const std::string& item : items) text += fmt::format(" {:x}", checksum(item));
      } else {
        text +=
            fmt::format(" {:x}", checksum({reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)}));
      }
    };
    std::visit(add, array.values);
    text += '\n';
  }
  return checksum(text);
}

/// A repair's name may hold what a path in the file cannot.
std::string repair_group(const std::string& name) {
  std::string group = "repairs/";
  for (const unsigned char c : name) {
    group += (c < 128 && std::isalnum(c) != 0) || c == '-' || c == '_' ? std::string(1, static_cast<char>(c))
                                                                       : fmt::format("%{:02X}", c);
  }
  return name.empty() ? group + "%" : group;
}

struct StoreWriter {
  Archive& archive;
  std::string prefix;

  template <class Item>
  void one(const std::string& key, Item item) const {
    archive[prefix + key] = {std::vector<Item>{std::move(item)}, {}};
  }
  template <class Item>
  void list(const std::string& key, std::vector<Item> items) const {
    const std::size_t count = items.size();
    archive[prefix + key] = {std::move(items), {count}};
  }
  template <class Items, class RowOf = std::identity>
  void matrix(const std::string& key, const Items& items, const RowOf& row_of = {}) const {
    std::vector<double> flat;
    for (const auto& item : items) flat.insert(flat.end(), row_of(item).begin(), row_of(item).end());
    const std::size_t width = items.empty() ? 0 : flat.size() / items.size();
    archive[prefix + key] = {std::move(flat), {items.size(), width}};
  }
};

struct StoreReader {
  const Archive& archive;
  std::string prefix;

  template <class Item>
  const std::vector<Item>& list(const std::string& key) const {
    const auto found = archive.find(prefix + key);
    const auto* items = found == archive.end() ? nullptr : std::get_if<std::vector<Item>>(&found->second.values);
    if (items == nullptr) throw FileError(fmt::format("'{}' is missing", prefix + key));
    return *items;
  }
  template <class Item>
  const Item& one(const std::string& key) const {
    return list<Item>(key).at(0);
  }
  [[nodiscard]] std::vector<Point> matrix(const std::string& key) const {
    const auto& flat = list<double>(key);
    const auto& shape = archive.at(prefix + key).shape;
    std::vector<Point> rows;
    for (std::size_t i = 0; i < shape.at(0); ++i) rows.push_back(slice(flat, i * shape.at(1), (i + 1) * shape.at(1)));
    return rows;
  }
  template <class Item>
  static std::vector<Item> slice(const std::vector<Item>& items, std::size_t from, std::size_t to) {
    if (from > to || to > items.size()) throw FileError("its offsets do not fit its histories");
    return {items.data() + from, items.data() + to};
  }
};

template <class Item>
void append(std::vector<Item>& to, const std::vector<Item>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

void write_design(const StoreWriter& out, const sampling::Proposal& design) {
  std::vector<sampling::Strata> strata;
  std::vector<double> shares;
  for (const sampling::Component& component : design.components()) {
    shares.push_back(component.share);
    if (const auto* part = std::get_if<sampling::Strata>(&component.shape)) strata.push_back(*part);
  }
  out.list("/design/shares", shares);
  out.matrix("/design/directions", strata, [](const auto& part) -> const Point& { return part.direction; });
  out.matrix("/design/edges", strata, [](const auto& part) -> const Point& { return part.edges; });
  out.matrix("/design/stratum_shares", strata, [](const auto& part) -> const Point& { return part.shares; });
  out.one("/design@scale", std::get<sampling::Gaussian>(design.components().back().shape).scale);
}

sampling::Proposal read_design(const StoreReader& in, std::size_t dimension) {
  const auto& shares = in.list<double>("/design/shares");
  const auto directions = in.matrix("/design/directions"), edges = in.matrix("/design/edges");
  const auto stratum_shares = in.matrix("/design/stratum_shares");
  std::vector<sampling::Component> components;
  for (std::size_t i = 0; i < directions.size(); ++i) {
    components.push_back({shares.at(i), sampling::Strata{directions[i], edges.at(i), stratum_shares.at(i)}});
  }
  components.push_back(
      {shares.at(directions.size()), sampling::Gaussian{Point(dimension), in.one<double>("/design@scale")}});
  return {dimension, std::move(components)};
}

/// The curves of all samples, one after another.
struct CurveList {
  Offsets offsets = {0};
  std::vector<float> ages, lengths;

  void add(const StoredCurve& curve) {
    append(ages, curve.ages);
    append(lengths, curve.lengths);
    offsets.push_back(ages.size());
  }
  void write(const StoreWriter& out, const std::string& group, const std::string& name) {
    out.list(group + "/offsets", std::move(offsets));
    out.list(group + "/ages", std::move(ages));
    out.list(group + "/" + name, std::move(lengths));
  }
  static CurveList read(const StoreReader& in, const std::string& group, const std::string& name) {
    return {in.list<std::uint64_t>(group + "/offsets"), in.list<float>(group + "/ages"),
            in.list<float>(group + "/" + name)};
  }
  [[nodiscard]] StoredCurve at(std::size_t sample) const {
    const std::size_t from = offsets.at(sample), to = offsets.at(sample + 1);
    return {StoreReader::slice(ages, from, to), StoreReader::slice(lengths, from, to)};
  }
};

void write_population(const StoreWriter& out, const StoredPopulation& stored) {
  const std::vector<Sample>& samples = stored.samples.set.samples;
  std::vector<double> weights, lives, hazard_ages, hazard_rates;
  CurveList sizes, depths;
  Offsets hazard_offsets = {0};
  std::size_t hazard_knots = 0;
  for (const Sample& sample : samples) hazard_knots += sample.part.survival.knots().size();
  hazard_ages.reserve(hazard_knots);
  hazard_rates.reserve(hazard_knots);
  for (const Sample& sample : samples) {
    const auto& history = dynamic_cast<const History&>(*sample.part.growth);
    weights.push_back(sample.weight);
    lives.push_back(sample.part.survival.life());
    sizes.add(history.curve(damage::Dimension::size));
    depths.add(history.curve(damage::Dimension::depth));
    for (const Survival::Knot& knot : sample.part.survival.knots()) {
      hazard_ages.push_back(knot.age);
      hazard_rates.push_back(knot.log_rate);
    }
    hazard_offsets.push_back(hazard_ages.size());
  }
  out.one("@fingerprint", stored.fingerprint);
  out.list("@pof", std::vector{stored.samples.pof.value, stored.samples.pof.low, stored.samples.pof.high});
  out.matrix("/variables", samples, [](const auto& sample) -> const Point& { return sample.part.inputs; });
  out.matrix("/normals", samples, [](const auto& sample) -> const Point& { return sample.u; });
  out.list("/weights", std::move(weights));
  out.list("/lives", std::move(lives));
  sizes.write(out, "/histories", "sizes");
  if (!depths.ages.empty()) depths.write(out, "/depths", "depths");
  out.list("/hazards/offsets", std::move(hazard_offsets));
  out.list("/hazards/ages", std::move(hazard_ages));
  out.list("/hazards/log_rates", std::move(hazard_rates));
  write_design(out, stored.samples.set.design);

  const kriging::RamResult& surrogate = stored.samples.surrogate;
  out.matrix("/surrogate/points", surrogate.points);
  out.list("/surrogate/values", surrogate.values);
  out.list("/surrogate/pof_history", surrogate.pof_history);
  out.list("/surrogate/validation_true", surrogate.validation.truth);
  out.list("/surrogate/validation_predicted", surrogate.validation.predicted);
  out.one("/surrogate@rms_error", surrogate.validation.rms_error);
  out.one("/surrogate@sign_agreement", surrogate.validation.sign_agreement);
  out.one("/surrogate@converged", std::uint64_t{surrogate.converged});
}

StoredPopulation read_population(const StoreReader& in) {
  StoredPopulation stored{.fingerprint = in.one<std::string>("@fingerprint")};
  const auto& pof = in.list<double>("@pof");
  stored.samples.pof = {pof.at(0), pof.at(1), pof.at(2)};
  std::vector<Point> variables = in.matrix("/variables"), normals = in.matrix("/normals");
  const auto &weights = in.list<double>("/weights"), &lives = in.list<double>("/lives");
  const auto& hazards = in.list<std::uint64_t>("/hazards/offsets");
  const CurveList sizes = CurveList::read(in, "/histories", "sizes");
  const CurveList depths = in.archive.contains(in.prefix + "/depths/offsets") ? CurveList::read(in, "/depths", "depths")
                                                                              : CurveList{Offsets(weights.size() + 1)};
  const auto &hazard_ages = in.list<double>("/hazards/ages"), &rates = in.list<double>("/hazards/log_rates");
  stored.samples.set.design = read_design(in, normals.at(0).size());
  stored.samples.set.samples.reserve(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const auto knots = [&](const auto& items, const Offsets& offsets) {
      return StoreReader::slice(items, offsets.at(i), offsets.at(i + 1));
    };
    Part part{.inputs = std::move(variables.at(i)),
              .growth = std::make_shared<History>(lives.at(i), sizes.at(i), depths.at(i)),
              .survival = Survival(lives.at(i), {knots(hazard_ages, hazards), knots(rates, hazards)})};
    stored.samples.set.samples.push_back(
        {.u = std::move(normals.at(i)), .weight = weights[i], .part = std::move(part)});
  }
  stored.samples.surrogate = {
      .points = in.matrix("/surrogate/points"),
      .values = in.list<double>("/surrogate/values"),
      .validation = {in.list<double>("/surrogate/validation_true"), in.list<double>("/surrogate/validation_predicted"),
                     in.one<double>("/surrogate@rms_error"), in.one<double>("/surrogate@sign_agreement")},
      .pof_history = in.list<double>("/surrogate/pof_history"),
      .converged = in.one<std::uint64_t>("/surrogate@converged") != 0};
  return stored;
}

SampleStore read_store(const Archive& archive) {
  const StoreReader in{archive, ""};
  if (in.one<std::uint64_t>("@checksum") != checksum_of(archive))
    throw FileError("its contents do not match its checksum");
  SampleStore store{.fingerprint = in.one<std::string>("@fingerprint"),
                    .seed = in.one<std::uint64_t>("@seed"),
                    .study = in.one<std::string>("study"),
                    .overrides = in.list<std::string>("overrides"),
                    .variable_names = in.list<std::string>("variable_names")};
  for (const auto& entry : archive) {
    const std::string& key = entry.first;
    if (key.starts_with("units@")) store.units[key.substr(key.find('@') + 1)] = in.one<std::string>(key);
    if (key.starts_with("designs/") && key.ends_with("@dimension")) {
      const std::string group = key.substr(0, key.find('@'));
      store.designs[group.substr(group.find('/') + 1)] = read_design({archive, group}, in.one<std::uint64_t>(key));
    }
    if (key.starts_with("repairs/") && key.ends_with("@name")) {
      store.repairs[in.one<std::string>(key)] = read_population({archive, key.substr(0, key.find('@'))});
    }
  }
  if (store.designs.empty()) store.original = read_population({archive, "original"});
  return store;
}

/// What keeps this program from reading the file, in words that follow its name. It is empty if nothing does.
std::string why_unreadable(const std::filesystem::path& path) {
  if (!hdf5::has_signature(path)) return "is not an HDF5 file, so it is no sample store";
  const Archive root = hdf5::read(path, true);
  const StoreReader in{root, ""};
  if (!root.contains("@type") || root.at("@type").values != hdf5::Values(std::vector{file_type})) {
    return "is an HDF5 file of another program, not a sample store";
  }
  const std::uint64_t version = in.one<std::uint64_t>("@format_version");
  if (version <= format_version) return "";
  return fmt::format("has format {}, which is newer than the format {} of this rbmo; use a later release", version,
                     format_version);
}

}  // namespace

void save(const SampleStore& store, const std::filesystem::path& path) {
  Archive archive;
  const StoreWriter out{archive, ""};
  out.one("@type", file_type);
  out.one("@program_version", std::string(RBMO_VERSION));
  out.one("@seed", store.seed);
  out.one("@fingerprint", store.fingerprint);
  out.one("study", store.study);
  out.list("overrides", store.overrides);
  out.list("variable_names", store.variable_names);
  for (const auto& [quantity, unit] : store.units) out.one("units@" + quantity, unit);
  std::vector<std::pair<std::string, const StoredPopulation*>> populations;
  if (store.designs.empty()) populations.emplace_back("original", &store.original);
  for (const auto& [fingerprint, design] : store.designs) {
    out.one("designs/" + fingerprint + "@dimension", std::uint64_t{design.dimension()});
    write_design({archive, "designs/" + fingerprint}, design);
  }
  for (const auto& [name, population] : store.repairs) {
    out.one(repair_group(name) + "@name", name);
    populations.emplace_back(repair_group(name), &population);
  }
  std::vector<Archive> groups(populations.size());
  parallel_for(groups.size(), [&](std::size_t p) {
    write_population({groups[p], populations[p].first}, *populations[p].second);
  });
  for (Archive& group : groups) archive.merge(group);
  const bool has_depths =
      std::ranges::any_of(archive, [](const auto& entry) { return entry.first.ends_with("/depths/offsets"); });
  out.one("@format_version", has_depths              ? format_with_depths
                             : store.designs.empty() ? first_format
                                                     : format_with_designs);
  out.one("@checksum", checksum_of(archive));
  write_atomically(path, hdf5::encode(archive));
}

SampleStore load(const std::filesystem::path& path) {
  std::string problem;
  try {
    problem = why_unreadable(path);
    if (problem.empty()) return read_store(hdf5::read(path));
  } catch (const FileError& error) {
    problem = fmt::format("is damaged: {}", error.what());
  } catch (const std::out_of_range&) {
    problem = "is damaged: its datasets do not fit each other";
  }
  throw FileError(fmt::format("{} {}", path.string(), problem));
}

}  // namespace rbmo::samples
