#include "rbmo/study/read_record.hpp"

#include <fmt/core.h>

namespace rbmo::study {

std::string Record::label() const {
  return is_row() ? fmt::format("{}:{}", table_->name(), table_->line(row_)) : entry_.path();
}

bool Record::in_row(const std::string& key) const {
  return has_column(key) && !table_->is_missing(row_, columns_->at(key));
}

void Record::need(const std::string& key) const {
  if (!is_row() || has(key)) return;
  fail(key, fmt::format("is missing: give it in {}, or as {}", has_column(key) ? "this row" : "a column",
                        entry_[key].path()));
}

double Record::number(const std::string& key) const {
  need(key);
  return in_row(key) ? table_->number(row_, columns_->at(key)) : entry_[key].number();
}

double Record::positive(const std::string& key) const {
  const double value = number(key);
  if (value <= 0) fail(key, fmt::format("is {}, but it must be above 0", value));
  return value;
}

double Record::non_negative(const std::string& key) const {
  const double value = number(key);
  if (value < 0) fail(key, fmt::format("is {}, but it must be 0 or more", value));
  return value;
}

std::string Record::text(const std::string& key) const {
  need(key);
  return in_row(key) ? table_->text(row_, columns_->at(key)) : entry_[key].text();
}

bool Record::boolean(const std::string& key) const {
  need(key);
  return in_row(key) ? table_->yes_or_no(row_, columns_->at(key)) : entry_[key].boolean();
}

void Record::fail(const std::string& key, const std::string& problem) const {
  if (is_row() && (in_row(key) || !entry_[key])) table_->fail(row_, key + " " + problem);
  entry_[key].fail(problem);
}

void for_each_record(const Node& entry, const std::function<Record::Columns(const Table&)>& columns_of,
                     const std::function<void(const Record&)>& visit) {
  if (!entry["file"]) {
    visit(Record(entry));
    return;
  }
  const Table table = read_table(entry["file"].file());
  const Record::Columns columns = columns_of(table);
  for (std::size_t row = 0; row < table.rows(); ++row) visit(Record(entry, table, columns, row));
}

}  // namespace rbmo::study
