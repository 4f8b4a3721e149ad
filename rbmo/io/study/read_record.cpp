#include "rbmo/study/read_record.hpp"

#include <fmt/format.h>
#include <cmath>
#include "libcore/text.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {

std::string Record::label() const { return is_row() ? columns_->table().where(row_) : entry_.path(); }

bool Record::says_nothing_found(const std::string& key) const {
  if (!has_column(key) || (key != "size" && key != "value")) return false;
  const std::string& text = columns_->table().text(row_, (*columns_)[key]);
  const auto own = meanings_->words.find(lower_case(text));
  if (own != meanings_->words.end())
    return own->second == io::InspectionResult::clear && !columns_->table().cell(row_, (*columns_)[key]).is_number();
  return io::result_word(text) == io::ResultWord::not_found;
}

bool Record::in_row(const std::string& key) const {
  return has_column(key) && !columns_->table().is_missing(row_, (*columns_)[key]) && !says_nothing_found(key);
}

void Record::need(const std::string& key) const {
  if (!is_row() || has(key)) return;
  fail(key, fmt::format("is missing: give it in {}, or as {}", has_column(key) ? "this row" : "a column",
                        entry_[key].path()));
}

double Record::number(const std::string& key) const {
  need(key);
  if (in_row(key) && (key == "size" || key == "value")) columns_->table().refuse_if_merged(row_, (*columns_)[key]);
  return in_row(key) ? columns_->table().number(row_, (*columns_)[key]) : entry_[key].number();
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
  return in_row(key) ? columns_->table().text(row_, (*columns_)[key]) : entry_[key].text();
}

double Record::count(const std::string& key) const {
  if (!has(key)) return 0;
  if (in_row(key)) {
    columns_->table().refuse_if_merged(row_, (*columns_)[key]);
    const std::optional<io::ResultWord> word = io::result_word(text(key));
    if (word == io::ResultWord::yes || word == io::ResultWord::no) return word == io::ResultWord::yes ? 1 : 0;
  }
  const double count = non_negative(key);
  if (count != std::floor(count) || count > 1e9) {
    fail(key, fmt::format("is {}, but it must be a whole number of parts, up to 1e9", count));
  }
  return count;
}

std::optional<io::InspectionResult> Record::result(const std::string& size_key) const {
  if (!in_row("found")) return says_nothing_found(size_key) ? std::optional(io::InspectionResult::clear) : std::nullopt;
  const io::InspectionResult result = io::read_result(*columns_, row_, "found", in_row(size_key), *meanings_);
  if (result == io::InspectionResult::found && says_nothing_found(size_key)) {
    fail("found", "says that a crack was found, but the size says that none was");
  }
  return result;
}

void Record::fail(const std::string& key, const std::string& problem) const {
  if (is_row() && (in_row(key) || !entry_[key])) columns_->table().fail(row_, key + " " + problem);
  entry_[key].fail(problem);
}

void for_each_record(const Node& entry, std::vector<std::string> keys, const io::TableKind& kind,
                     const std::function<void(const Record&)>& visit) {
  if (!entry["file"]) {
    keys.emplace_back("file");
    entry.allow(keys);
    return visit(Record(entry));
  }
  keys.emplace_back("results");
  io::ResultMeanings meanings{
      .syntax = fmt::format(R"({}.results = {{ "WORD" = "found" }}, or "clear" or "failed")", entry.path())};
  for (const Node& word : entry["results"].entries()) {
    meanings.words[lower_case(word.key())] =
        static_cast<io::InspectionResult>(word.choice({"found", "clear", "failed"}));
  }
  const io::Columns columns = read_table(entry, kind, keys);
  for (std::size_t row = 0; row < columns.table().rows(); ++row) visit(Record(entry, columns, meanings, row));
}

}  // namespace rbmo::study
