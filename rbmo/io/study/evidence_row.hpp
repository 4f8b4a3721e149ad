#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "rbmo/analysis/study.hpp"
#include "rbmo/io/evidence_table.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// The position of each of a structure's locations, by its `folded_name`. It is empty for a single part.
using LocationIndex = std::map<std::string, std::size_t>;

[[nodiscard]] LocationIndex index_of_locations(const Study& study);

/// One row of the file that an entry of evidence names, or else the entry itself. A row takes what it lacks from the
/// entry. Every reading that fails throws an `InputError` with the file and the line.
class EvidenceRow {
 public:
  /// `dated` is the time that its date gives, if it has one.
  EvidenceRow(const Node& entry, std::optional<double> dated) : entry_(entry), dated_(dated) {}
  EvidenceRow(const Node& entry, const Columns& columns, const ResultMeanings& meanings, std::size_t row,
              std::optional<double> dated)
      : entry_(entry), columns_(&columns), meanings_(&meanings), row_(row), dated_(dated) {}

  [[nodiscard]] bool is_in_file() const { return columns_ != nullptr; }
  /// Whether its file is the caller's log, whose entry is empty and has no place in the study.
  [[nodiscard]] bool is_in_log() const { return is_in_file() && !entry_.has("file"); }
  [[nodiscard]] const Node& node() const { return entry_; }
  /// "observations.2", or "sizes.csv:7".
  [[nodiscard]] std::string label() const;
  [[nodiscard]] bool has(const std::string& key) const {
    return in_row(key) || entry_.has(key) || (dated_ && key == "time");
  }
  /// Whether the file has a column for the key, though this row's cell may be empty.
  [[nodiscard]] bool has_column(const std::string& key) const { return is_in_file() && columns_->has(key); }
  /// Within the bounds that the schema gives the key.
  [[nodiscard]] double number(const std::string& key) const;
  /// For a role that only a column can have, or where another key narrows the bounds.
  [[nodiscard]] double number(const std::string& key, const schema::Bounds& bounds) const;
  [[nodiscard]] std::string text(const std::string& key) const;
  /// A whole number of parts; 0 if it is absent. In a row, yes and no count as 1 and 0.
  [[nodiscard]] double count(const std::string& key) const;
  /// What the row says under `found`, or by a word such as "NRI" in place of its size.
  [[nodiscard]] std::optional<InspectionResult> result(const std::string& size_key) const;
  /// The time since entry into service, from `time` or from the date.
  [[nodiscard]] double time() const;
  /// Empty if it names none.
  [[nodiscard]] std::string part(bool with_location) const {
    return is_in_file() ? part_name(*columns_, row_, with_location) : "";
  }
  /// The position of the structure's location that it names; none if it names none, as in the study of a single part.
  [[nodiscard]] std::optional<std::size_t> location(const Study& study, const LocationIndex& index) const;
  /// The one that it names, or else the study's only one.
  [[nodiscard]] const inspection::Method& method(const Study& study) const;
  /// The position among the study's of the one that it names; none if it names none.
  [[nodiscard]] std::optional<std::size_t> repair(const Study& study) const;
  /// `problem` continues a sentence whose subject is the key.
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const;

 private:
  [[nodiscard]] bool in_row(const std::string& key) const;
  [[nodiscard]] bool says_nothing_found(const std::string& key) const;
  /// Of the key's text among the names. A cell may have it in any letter case.
  [[nodiscard]] std::size_t position_in(const std::string& key, const std::vector<std::string>& names) const;
  void require(const std::string& key) const;

  const Node& entry_;
  const Columns* columns_ = nullptr;
  const ResultMeanings* meanings_ = nullptr;
  std::size_t row_ = 0;
  std::optional<double> dated_;
};

/// What the entry and the study say of the entry's file.
[[nodiscard]] EvidenceKeys evidence_keys_of(const Node& entry, const Study& study, const LocationIndex& index);

/// The study's repairs, for the evidence to share.
[[nodiscard]] std::vector<std::shared_ptr<const maintenance::Repair>> shared_repairs(const Study& study);

/// Visits the entry itself, or else each row of the file that its key `file` names.
void for_each_row(const Node& entry, const TableKind& kind, const Study& study,
                  const std::function<void(const EvidenceRow&)>& visit);

/// Visits each row of the caller's log, and returns what was read. `key` names the table.
[[nodiscard]] TableSummary for_each_log_row(const LogSource& log, const std::string& key, const Study& study,
                                            const LocationIndex& index,
                                            const std::function<void(const EvidenceRow&)>& visit);

}  // namespace rbmo::io
