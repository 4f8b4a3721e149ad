#pragma once

#include <functional>
#include <map>
#include <string>

#include "libcore/table.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// An entry of a list in the study, or one row of the file that the entry names. A row takes what it lacks from the
/// entry. Every reading that fails throws an `InputError` with the file and the line.
class Record {
 public:
  using Columns = std::map<std::string, std::size_t>;  // By key.

  explicit Record(const Node& entry) : entry_(entry) {}
  Record(const Node& entry, const Table& table, const Columns& columns, std::size_t row)
      : entry_(entry), table_(&table), columns_(&columns), row_(row) {}

  [[nodiscard]] bool is_row() const { return table_ != nullptr; }
  [[nodiscard]] const Node& entry() const { return entry_; }
  /// "observations.2", or "sizes.csv:7".
  [[nodiscard]] std::string label() const;
  [[nodiscard]] bool has(const std::string& key) const { return in_row(key) || entry_[key]; }
  /// Whether the file has a column for the key, though this row's cell may be empty.
  [[nodiscard]] bool has_column(const std::string& key) const { return is_row() && columns_->contains(key); }
  [[nodiscard]] double number(const std::string& key) const;
  [[nodiscard]] double positive(const std::string& key) const;
  [[nodiscard]] double non_negative(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key) const;
  [[nodiscard]] bool boolean(const std::string& key) const;
  /// `problem` continues a sentence whose subject is the key.
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const;

 private:
  [[nodiscard]] bool in_row(const std::string& key) const;
  void need(const std::string& key) const;

  const Node& entry_;
  const Table* table_ = nullptr;
  const Columns* columns_ = nullptr;
  std::size_t row_ = 0;
};

/// Visits the entry itself, or else each row of the file that its key `file` names.
void for_each_record(const Node& entry, const std::function<Record::Columns(const Table&)>& columns_of,
                     const std::function<void(const Record&)>& visit);

}  // namespace rbmo::study
