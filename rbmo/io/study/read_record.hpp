#pragma once

#include <functional>
#include <string>

#include "rbmo/io/evidence_table.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// An entry of a list in the study, or one row of the file that the entry names. A row takes what it lacks from the
/// entry. Every reading that fails throws an `InputError` with the file and the line.
class Record {
 public:
  explicit Record(const Node& entry) : entry_(entry) {}
  Record(const Node& entry, const io::Columns& columns, const io::ResultMeanings& meanings, std::size_t row)
      : entry_(entry), columns_(&columns), meanings_(&meanings), row_(row) {}

  [[nodiscard]] bool is_row() const { return columns_ != nullptr; }
  [[nodiscard]] const Node& entry() const { return entry_; }
  /// "observations.2", or "sizes.csv:7".
  [[nodiscard]] std::string label() const;
  [[nodiscard]] bool has(const std::string& key) const { return in_row(key) || entry_[key]; }
  /// Whether the file has a column for the key, though this row's cell may be empty.
  [[nodiscard]] bool has_column(const std::string& key) const { return is_row() && columns_->has(key); }
  [[nodiscard]] double number(const std::string& key) const;
  [[nodiscard]] double positive(const std::string& key) const;
  [[nodiscard]] double non_negative(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key) const;
  /// A whole number of parts; 0 if it is absent. In a row, yes and no count as 1 and 0.
  [[nodiscard]] double count(const std::string& key) const;
  /// What the row says under `found`, or by a word such as "NRI" in place of its size.
  [[nodiscard]] std::optional<io::InspectionResult> result(const std::string& size_key) const;
  /// `problem` continues a sentence whose subject is the key.
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const;

 private:
  [[nodiscard]] bool in_row(const std::string& key) const;
  [[nodiscard]] bool says_nothing_found(const std::string& key) const;
  void need(const std::string& key) const;

  const Node& entry_;
  const io::Columns* columns_ = nullptr;
  const io::ResultMeanings* meanings_ = nullptr;
  std::size_t row_ = 0;
};

/// Visits the entry itself, or else each row of the file that its key `file` names. `keys` are the entry's others.
void for_each_record(const Node& entry, std::vector<std::string> keys, const io::TableKind& kind,
                     const std::function<void(const Record&)>& visit);

}  // namespace rbmo::study
