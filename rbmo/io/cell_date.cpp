#include "rbmo/io/cell_date.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string>
#include <vector>

#include "libcore/text.hpp"
#include "rbmo/io/vocabulary.hpp"

namespace rbmo::io {
namespace {

constexpr std::array<std::string_view, 12> month_names = {"january",   "february", "march",    "april",
                                                          "may",       "june",     "july",     "august",
                                                          "september", "october",  "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names = {"monday", "tuesday",  "wednesday", "thursday",
                                                           "friday", "saturday", "sunday"};

/// From 1, for the name or for its first three letters or more; 0 for any other word.
template <std::size_t N>
int position_of_name(const std::array<std::string_view, N>& names, const std::string& word) {
  const auto name =
      std::ranges::find_if(names, [&](std::string_view own) { return word.size() >= 3 && own.starts_with(word); });
  return name == names.end() ? 0 : static_cast<int>(name - names.begin()) + 1;
}

std::optional<int> days_since_1970(int year, int month, int day) {
  constexpr int first_year = 1800, last_year = 2400;  // Any other is a slip, or a mark for a missing date.
  if (year < first_year || year > last_year || month > 12 || day > 31) return {};
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return {};
  return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// The text before a time of day such as " 14:30" or "T14:30:00Z".
std::string_view without_time_of_day(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return text;
  const std::size_t start = text.find_last_of(" Tt", colon);
  return text.substr(0, start == std::string_view::npos ? 0 : start);
}

}  // namespace

CellDate cell_date(std::string_view cell) {
  constexpr std::size_t longest_date = 60;
  if (cell.size() > longest_date) return {};
  std::vector<int> numbers;
  std::vector<std::size_t> digits;
  int month = 0;
  for (const std::string& word : words_of(lower_case(without_time_of_day(cell)))) {
    if (word[0] >= '0' && word[0] <= '9' && word.size() <= 4) {
      numbers.push_back(std::stoi(word));
      digits.push_back(word.size());
    } else if (const int named = position_of_name(month_names, word); named > 0 && month == 0) {
      month = named;
    } else if (word != "st" && word != "nd" && word != "rd" && word != "th" &&
               position_of_name(weekday_names, word) == 0) {
      return {};
    }
  }
  if (numbers.size() != (month > 0 ? 2 : 3) || std::ranges::count(digits, 3) > 0) return {};
  const bool year_leads = digits.front() == 4;
  if (std::ranges::count(digits, 4) != (year_leads || digits.back() == 4 ? 1 : 0)) return {};
  if (!year_leads && digits.back() != 4) return {.has_form = digits.back() == 2, .has_short_year = digits.back() == 2};
  if (month == 0 && !year_leads) {
    return {days_since_1970(numbers[2], numbers[1], numbers[0]), days_since_1970(numbers[2], numbers[0], numbers[1]),
            true};
  }
  const std::optional<int> date = month == 0   ? days_since_1970(numbers[0], numbers[1], numbers[2])
                                  : year_leads ? days_since_1970(numbers[0], month, numbers[1])
                                               : days_since_1970(numbers[1], month, numbers[0]);
  return {date, date, true};
}

std::optional<int> date_of_number(double number) {
  constexpr double first_serial = 10'000, last_serial = 80'000, serial_of_1970 = 25'569;  // From 1927 to 2119.
  if (number >= first_serial && number <= last_serial) return static_cast<int>(std::floor(number) - serial_of_1970);
  if (!(number >= 1e7 && number < 1e8) || number != std::floor(number)) return {};
  const auto packed = static_cast<int>(number);
  return days_since_1970(packed / 10'000, packed / 100 % 100, packed % 100);
}

}  // namespace rbmo::io
