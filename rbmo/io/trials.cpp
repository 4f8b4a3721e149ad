#include "rbmo/io/trials.hpp"

#include <fmt/format.h>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/evidence_table.hpp"

namespace rbmo {
namespace io {
namespace {

constexpr std::size_t most_trials = 100'000;  // Far beyond any real experiment; it bounds the time of a fit.

Columns open_trials(const std::filesystem::path& file, const TrialColumns& named) {
  if (named.size.empty()) throw OptionError("size", "is missing: name the column of crack sizes");
  if (named.hit.empty() && named.signal.empty()) {
    throw OptionError("hit", "is missing: name the column of hits and misses, or else that of signals");
  }
  if (!named.hit.empty() && !named.signal.empty()) throw OptionError("signal", "cannot go with a column of hits");
  if (named.hit.empty() && !(named.hit_words.empty() && named.miss_words.empty())) {
    throw OptionError(named.hit_words.empty() ? "miss_words" : "hit_words", "goes with hits, not with signals");
  }
  TableSource source{.key = "TABLE", .label = file.string(), .file = file};
  if (!named.sheet.empty()) source.sheet = named.sheet;
  source.columns["size"] = named.size;
  source.columns[named.hit.empty() ? "signal" : "hit"] = named.hit.empty() ? named.signal : named.hit;
  return open_table(source, {{size_role, {"hit"}, {"signal"}}});
}

ResultMeanings trial_meanings(const TrialColumns& named) {
  ResultMeanings meanings{.syntax = "--hit-word 'WORD' or --miss-word 'WORD'"};
  for (const std::string& word : named.hit_words) meanings.words[lower_case(word)] = InspectionResult::found;
  for (const std::string& word : named.miss_words) meanings.words[lower_case(word)] = InspectionResult::clear;
  return meanings;
}

}  // namespace
}  // namespace io

PodTrials read_trials(const std::filesystem::path& file, const TrialColumns& columns) {
  const io::Columns found = io::open_trials(file, columns);
  const io::Table& table = found.table();
  if (table.rows() > io::most_trials) {
    table.fail(io::most_trials, fmt::format("is past the limit of {} rows", io::most_trials));
  }
  const bool has_hits = !columns.hit.empty();
  const std::size_t size_column = found["size"], response_column = found[has_hits ? "hit" : "signal"];
  const io::ResultMeanings meanings = io::trial_meanings(columns);

  PodTrials trials;
  trials.name = table.name();
  trials.table = found.summary();
  if (table.has_header()) {
    trials.size_label = table.header(size_column);
    trials.signal_label = table.header(response_column);
  }
  std::vector<std::size_t> gaps;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.is_missing(row, size_column) || table.is_missing(row, response_column)) {
      gaps.push_back(table.line(row));
      continue;
    }
    const double size = table.number(row, size_column);
    if (size < 0) table.fail(row, fmt::format("the size is {}, but it must be above 0", size));
    trials.size.push_back(size);
    trials.lines.push_back(table.line(row));
    if (has_hits) {
      trials.hit.push_back(io::read_result(found, row, "hit", std::nullopt, meanings) == io::InspectionResult::found);
    } else {
      trials.signal.push_back(table.number(row, response_column));
    }
  }
  if (trials.size.empty()) throw InputError(table.name() + ": no row has both a size and a response");
  if (!gaps.empty()) {
    trials.warnings.push_back(
        fmt::format("rows without a size or a response are left out: {}, from line {}", gaps.size(), gaps[0]));
  }
  return trials;
}

}  // namespace rbmo
