#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "rbmo/io/sheet.hpp"

namespace rbmo::io::schema {

enum class Type : std::uint8_t {
  number,
  fraction,  // A number below 1, which users tend to give in percent. Its message shows the default as an example.
  whole,
  boolean,
  text,
  choice,
  kind,          // A choice that decides which other keys its table has.
  name,          // Of something that the study defines, such as a variable or a method.
  formula,       // Or a number. Its bounds hold at the medians of the inputs.
  interval,      // [from, to]
  position,      // Of a column or a sheet: its name, or its number from 1.
  file,          // Relative to the study.
  data,          // A table of data: a file, rows of numbers, or the keys below `data_form`.
  distribution,  // A number, or the keys below `distribution_form`.
  table,         // The keys below its own path.
  any,
};

enum class Arity : std::uint8_t { one, list, one_or_list };

/// Which stored samples go stale when a key changes.
enum class Shapes : std::uint8_t { samples, repair_samples, nothing };

/// Which of the study's `[units]` a key is in.
enum class Measure : std::uint8_t { other, time, per_time, size, stress, cost };

struct Bounds {
  double low = -std::numeric_limits<double>::infinity(), high = std::numeric_limits<double>::infinity();
  bool excludes_low = false, excludes_high = false;
  std::string_view reason;  // If it is given, a message continues "is 2, but " with it.

  [[nodiscard]] bool meets_low(double value) const { return excludes_low ? value > low : value >= low; }
  [[nodiscard]] bool holds(double value) const {
    return meets_low(value) && (excludes_high ? value < high : value <= high);
  }
  /// "above 0", "from 1 to 3"; empty if there are none.
  [[nodiscard]] std::string words() const;
  /// What follows "is 2, but " for a value outside them.
  [[nodiscard]] std::string complaint() const;
};

inline constexpr Bounds positive{.low = 0, .excludes_low = true}, non_negative{.low = 0};
inline constexpr Bounds open_unit_interval{.low = 0, .high = 1, .excludes_low = true, .excludes_high = true};
inline constexpr Bounds table_positions{.low = 1, .high = most_table_columns};

/// A default that is the value of another key of the same table.
struct SameAs {
  std::string_view name;
};
/// A default that the reader or the analysis works out, in words.
struct Derived {
  std::string_view words;
};
using Default = std::variant<std::monostate, double, bool, std::string_view, SameAs, Derived>;

/// One key of a study. Keys that differ with the kind of their table have an entry for each set of kinds.
struct Key {
  /// Dotted. "*" stands for a name of the user's, and the index of an item of a list is left out.
  std::string_view path;
  Type type = Type::number;  // Of each item, for a list.
  Arity arity = Arity::one;
  std::string_view kinds;      // Those kinds of its table that have it, with blanks between them. Empty means all.
  std::string_view goes_with;  // Another key of its table, without which it is not known.
  bool required = false;
  Default fallback;
  Bounds bounds;
  const std::vector<std::string>* choices = nullptr;  // In the order of the enum that they become.
  bool may_be_data = false;      // For a list of tables: whether a table of data may stand in its place.
  std::size_t most_entries = 0;  // Of a list or a table; 0 sets no limit.
  /// No key takes this from its table, so one that says nothing is part of the samples' fingerprint.
  Shapes shapes = Shapes::samples;
  Measure measure = Measure::other;
  std::string_view help;  // Markdown.

  [[nodiscard]] std::string_view name() const { return path.substr(path.rfind('.') + 1); }
  [[nodiscard]] bool is_for(std::string_view kind) const;
};

/// What holds where the study lacks the key, as Markdown.
[[nodiscard]] std::string default_text(const Key& key);

/// Tables that stand in many places have their keys once, below these paths.
inline constexpr std::string_view data_form = "<data>", distribution_form = "<distribution>";

// Limits on totals, which count over several keys or over the rows of files. They bound the time and memory that a
// mistaken study can take.
inline constexpr std::size_t most_inputs = 1000, most_observations = 10'000, most_findings = 100'000;
/// Of one part of a fleet. The product of more could be too small for a double.
inline constexpr std::size_t most_events = 200;

/// The default limit on a plan's inspections, where the objective chooses their count.
inline constexpr std::size_t most_free_inspections = 50;

/// The study itself, whose path is empty.
[[nodiscard]] const Key& top_key();
/// Every other key, in the order of the reference.
[[nodiscard]] const std::vector<const Key*>& all_keys();
/// The keys that a table may have, for all of its kinds.
[[nodiscard]] std::span<const Key* const> keys_below(const Key& table);
/// The key that decides a table's kind; null if it has none.
[[nodiscard]] const Key* kind_key(const Key& table);
/// A table's key of this name. That of the given kind comes first, then that of another, then "*". Null if it has none.
[[nodiscard]] const Key* find_key(const Key& table, std::string_view name, std::string_view kind);

// The parts of `all_keys`, each in a file of its name.
[[nodiscard]] std::span<const Key> input_keys();
[[nodiscard]] std::span<const Key> model_keys();
[[nodiscard]] std::span<const Key> crack_keys();
[[nodiscard]] std::span<const Key> chain_keys();
[[nodiscard]] std::span<const Key> planning_keys();
[[nodiscard]] std::span<const Key> structure_keys();
[[nodiscard]] std::span<const Key> evidence_keys();
[[nodiscard]] std::span<const Key> prognosis_keys();
[[nodiscard]] std::span<const Key> form_keys();

}  // namespace rbmo::io::schema
