#include "rbmo/io/vocabulary.hpp"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <map>
#include <utility>

#include "libcore/text.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

using Words = std::vector<std::string>;
using enum Quantity;

/// Longer text is a remark, and is not searched for meaning.
constexpr std::size_t longest_header = 200;

/// Whether the list, whose items stand between ", ", has this one.
bool is_among(std::string_view item, std::string_view list) {
  for (std::size_t at = 0; !item.empty() && (at = list.find(item, at)) != std::string_view::npos; ++at) {
    const std::size_t end = at + item.size();
    if ((at == 0 || list.substr(0, at).ends_with(", ")) && (end == list.size() || list[end] == ',')) return true;
  }
  return false;
}

/// Whether neighbouring words make one of the list's phrases.
bool has_phrase(const Words& words, std::string_view list) {
  for (std::size_t first = 0; first < words.size(); ++first) {
    std::string phrase = words[first];
    for (std::size_t next = first + 1; list.find(phrase) != std::string_view::npos; ++next) {
      if (is_among(phrase, list)) return true;
      if (next == words.size()) break;
      phrase.append(" ").append(words[next]);
    }
  }
  return false;
}

struct Rule {
  Quantity quantity;
  std::string_view phrases;
};

/// These decide wherever they stand, and the first that applies wins: a "crack growth rate" is no crack.
constexpr std::array overriding_rules = {
    Rule{log_sd, "log sd, log std, ln sd, logsd, sd log, sd ln"},
    Rule{sd, "sd, s d, std, stdev, stddev, st dev, deviation, stderr, error, uncertainty"},
    Rule{growth_rate, "rate, rates, dadn, da dn, da d n, dcdn, dc dn, dc d n, dadt, da dt, velocity, speed"},
    Rule{stress_intensity_range,
         "dk, d k, deltak, delta k, del k, k range, range of k, intensity range, "
         "intensity factor range, sif range, dkeff"},
    Rule{geometry_factor, "beta, geometry factor, correction, shape factor, geometry function, k k"},
    Rule{stress_intensity, "intensity, sif, kmax, ki, k max"},
    Rule{other,
         "aspect, variance, cov, temperature, temp, displacement, cmod, "
         "cod, cost, toughness, residual, strength, remaining, increment of, delta a, log, ln"},
    Rule{stress_ratio, "ratio, rratio"},
    Rule{cumulative_count, "cumulative cycles, cumulative count, cum cycles, cumulative occurrences, exceedances"},
    Rule{density, "pdf, density, exceedance, survival, miss probability, probability of miss, pnd"},
    Rule{probability, "probability, prob, pod, cdf, cumulative frequency, cumulative distribution"},
    Rule{clear, "clear, uncracked, no indication, no crack, no cracks, not found, nri, passed, ok"},
    Rule{failed, "failed, failures, broken, fractured"},
    Rule{method, "method, technique, ndt, nde, ndi"},
    Rule{date, "date"},
};

/// Of these the last in a header decides, as the last noun does in "crack growth life" and "load step".
constexpr std::array noun_rules = {
    Rule{time,
         "time, times, age, life, lives, service, hour, hours, hrs, hr, fh, efh, year, years, yr, yrs, day, "
         "days, month, months, weeks, minutes, seconds, flight, flights, fc, landings, missions, blocks, passes, "
         "block, pass"},
    Rule{cycles, "cycle, cycles, ncycles, ncyc"},
    Rule{count, "count, counts, repeats, repetitions, occurrences, frequency, quantity, qty, parts, cracks, finds"},
    Rule{size, "size, sizes, length, depth, crack, flaw, defect, eifs"},
    Rule{load,
         "load, loads, stress, stresses, force, strain, gauge, gage, sg, channel, ch, level, pressure, moment, "
         "torque, sigma, sxx, syy, szz, nz"},
    Rule{index,
         "step, substep, index, idx, id, row, point, sample, record, sequence, seq, increment, iteration, "
         "serial, part, specimen, tail, aircraft, unnamed"},
};

/// These say which value of a cycle a load is. They yield to a size or a time, as in "max depth".
constexpr std::array load_rules = {
    Rule{range, "range, ranges, delta, ds, dsigma, peak to peak, peak to valley, double amplitude"},
    Rule{amplitude, "amplitude, amplitudes, amp, ampl, alternating, alt, sa, s a, sigma a, salt"},
    Rule{max, "max, maximum, peak, peaks, smax, pmax, fmax, sigmamax, upper, high"},
    Rule{min, "min, minimum, valley, valleys, trough, smin, pmin, fmin, sigmamin, lower, low"},
    Rule{mean, "mean, average, avg, sm, s m, sigma m, smean"},
};

/// A letter counts only as a header's first word.
constexpr std::array letter_rules = {
    Rule{time, "t"},
    Rule{cycles, "n"},
    Rule{size, "a, c, ai"},
    Rule{stress_ratio, "r"},
    Rule{stress_intensity, "k"},
    Rule{index, "i, no, nr, number"},
    Rule{symbol, "x, y, f, p, s, value, values, from, to, of, signal, factor"},
};

template <std::size_t N>
Quantity first_match(const std::array<Rule, N>& rules, const Words& words) {
  const auto rule = std::ranges::find_if(rules, [&](const Rule& r) { return has_phrase(words, r.phrases); });
  return rule == rules.end() ? unknown : rule->quantity;
}

/// Whether it is a size over another length, as a/W is.
bool is_relative_size(std::string_view name, const Words& words) {
  return name.find('/') != std::string_view::npos && has_phrase(words, "a w, a t, a c, a b, a r, c w, c r, c t, a d");
}

Quantity quantity_of(std::string_view name) {
  Words words = words_of(name);
  if (is_relative_size(name, words)) return relative_size;
  std::erase_if(words, [](const std::string& word) { return word[0] >= '0' && word[0] <= '9'; });
  if (words.empty()) return name == "#" ? index : unknown;
  const bool has_both_turns = has_phrase(words, load_rules[2].phrases) && has_phrase(words, load_rules[3].phrases);
  if (has_phrase(words, "peak to peak, peak to valley")) return range;
  if (has_phrase(words, "per cycle") && has_phrase(words, "mm, m, in, inch, growth")) return growth_rate;

  // What follows a preposition only qualifies the quantity: "cycles to a crack", "K over sigma".
  const auto is_preposition = [](const std::string& word) {
    return is_among(word, "at, to, after, per, vs, in, over, for, with, since, by, from");
  };
  words.erase(std::find_if(words.begin() + 1, words.end(), is_preposition), words.end());
  if (const Quantity quantity = first_match(overriding_rules, words); quantity != unknown) return quantity;
  const Quantity letter = first_match(letter_rules, {words.front()});
  if (letter == stress_intensity || letter == stress_ratio) return letter;

  Quantity noun = unknown;
  for (const std::string& word : words) {
    if (const Quantity quantity = first_match(noun_rules, {word}); quantity != unknown) noun = quantity;
  }
  const bool is_numbered = words.size() > 1 && is_among(words.back(), "no, nr, number, num");
  if (is_numbered && noun != time && noun != cycles) return index;
  if (!has_phrase(words, "size, length, depth") && noun != count && noun != time) {
    if (has_phrase(words, "found, hit, detected, detection, indication, cracked")) return found;
    if (has_phrase(words, "result, outcome, status, finding, verdict, disposition")) return result;
  }
  if (has_phrase(words, "pass fail")) return result;
  if (has_phrase(words, "time step")) return time;
  if (letter == size && noun == unknown) return size;
  const bool yields = noun == size || noun == index || noun == count || has_phrase(words, "cycles") ||
                      (noun == time && !has_phrase(words, "flight, block")) || (letter == time && noun == unknown);
  if (const Quantity part = first_match(load_rules, words); part != unknown && !yields) {
    return has_both_turns ? load : part;  // "Peaks and valleys" is a record.
  }
  return noun != unknown ? noun : letter;
}

bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }
bool is_small(char c) { return c >= 'a' && c <= 'z'; }
bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }

}  // namespace

std::vector<std::string> words_of(std::string_view text) {
  static const std::vector<std::pair<const char*, const char*>> spelt_out = {
      {"\u0394", " delta "}, {"\u2206", " delta "}, {"\u03C3", " sigma "}, {"\u03B2", " beta "}, {"\u221A", " sqrt "},
      {"\u00B5", "u"},       {"\u03BC", "u"},       {"MPa", "mpa"},        {"kN", "kn"},         {"PoD", "pod"}};
  std::string plain = with_plain_spaces(text.substr(0, longest_header));
  for (const auto& [sign, word] : spelt_out) {
    if (plain.find(sign) != std::string::npos) boost::replace_all(plain, sign, word);
  }
  Words words;
  char last = ' ';
  for (const char c : plain) {
    const bool is_in_word = is_ascii_digit(c) || is_small(c) || is_capital(c) || static_cast<unsigned char>(c) >= 0x80;
    if (is_in_word && (last == ' ' || is_ascii_digit(c) != is_ascii_digit(last) || (is_capital(c) && is_small(last)))) {
      words.emplace_back();
    }
    if (is_in_word) words.back() += is_capital(c) ? static_cast<char>(c - 'A' + 'a') : c;
    last = is_in_word ? c : ' ';
  }
  return words;
}

std::string with_plain_spaces(std::string_view text) {
  std::string spaced(text), plain;
  for (const char* blank : {"\u00A0", "\u202F", "\u2009", "\u200B", "\n", "\r", "\t"}) {
    if (spaced.find(blank) != std::string::npos) boost::replace_all(spaced, blank, " ");
  }
  for (const char c : spaced) {
    if (c != ' ' || (!plain.empty() && plain.back() != ' ')) plain += c;
  }
  if (plain.ends_with(' ')) plain.pop_back();
  return plain;
}

Meaning meaning_of(std::string_view header) {
  if (header.size() > longest_header) return {};
  const std::string name = without_unit(header);
  const Quantity by_name = quantity_of(name);
  const Quantity by_unit = quantity_of_unit(name.size() < header.size() ? header.substr(name.size()) : header);
  if (by_unit == growth_rate) return {growth_rate};
  // What follows the name may be more than a unit, as in "Stress (max)" and "Stress (MPa) min".
  const Words rest = words_of(header.substr(name.size()));
  if (const Quantity part = first_match(load_rules, rest); by_name == load && part != unknown) return {part};
  if (by_name == size && first_match(overriding_rules, rest) == sd) return {sd};
  if (by_name != unknown || by_unit == unknown) return {by_name};
  return {by_unit, true};
}

std::string_view name_of(Quantity quantity) {
  static const std::map<Quantity, std::string_view> names = {{time, "a time"},
                                                             {cycles, "a number of cycles"},
                                                             {count, "a count"},
                                                             {cumulative_count, "a cumulative count"},
                                                             {size, "a size"},
                                                             {relative_size, "a size over another length"},
                                                             {growth_rate, "a growth rate"},
                                                             {stress_intensity, "a stress intensity"},
                                                             {stress_intensity_range, "a range of K"},
                                                             {geometry_factor, "a geometry factor"},
                                                             {load, "a load"},
                                                             {max, "a maximum"},
                                                             {min, "a minimum"},
                                                             {mean, "a mean"},
                                                             {range, "a range"},
                                                             {amplitude, "an amplitude"},
                                                             {stress_ratio, "a stress ratio"},
                                                             {probability, "a probability"},
                                                             {density, "a density or the complement of a probability"},
                                                             {sd, "a standard deviation"},
                                                             {log_sd, "a standard deviation"},
                                                             {index, "an index"},
                                                             {date, "a date"}};
  const auto name = names.find(quantity);
  return name == names.end() ? "another quantity" : name->second;
}

bool is_prose(std::string_view text) {
  return has_phrase(words_of(without_unit(text)),
                    "spectrum, curve, data, table, history, results, output, test, file, the, and");
}

bool names_total(std::string_view label) {
  constexpr std::size_t longest_label = 40;
  if (label.size() > longest_label) return false;
  const Words words = words_of(without_unit(label));
  if (words.empty()) return label == "\u03A3";
  if (words.size() == 1 && is_among(words[0], "average, avg, mean, median, all, overall, \u03A3, \u2211")) return true;
  constexpr std::string_view totals = "total, totals, subtotal, sum, summe, gesamt";
  return words.size() <= 4 && (is_among(words.front(), totals) || is_among(words.back(), totals));
}

std::optional<ResultWord> result_word(std::string_view text) {
  static const std::vector<std::pair<ResultWord, std::string_view>> lists = {
      {ResultWord::yes, "yes, y, true"},
      {ResultWord::no, "no, n, false"},
      {ResultWord::found, "hit, found, detected, crack, cracked, crack found, indication, indication found, ri"},
      {ResultWord::not_found,
       "miss, missed, clear, nri, nsi, ndd, ndf, nff, nd, n d, nil, no indication, "
       "no indications, no relevant indication, no relevant indications, no recordable "
       "indication, no recordable indications, no reportable indication, no crack, no cracks, "
       "no crack found, no defect, no defects, no defect found, no finding, no findings, "
       "not found, not detected, none found, nothing, nothing found, uncracked"},
      {ResultWord::pass, "pass, passed, ok, accept, accepted, acceptable, satisfactory, sat"},
      {ResultWord::fail, "fail, failed, nok, not ok, reject, rejected, unsatisfactory, unsat"},
      {ResultWord::broken, "broken, fractured, ruptured"}};
  constexpr std::size_t longest_result = 40;
  if (text.size() > longest_result) return {};
  std::string phrase;
  for (const std::string& word : words_of(lower_case(text))) phrase += (phrase.empty() ? "" : " ") + word;
  for (const auto& [word, list] : lists) {
    if (is_among(phrase, list)) return word;
  }
  return {};
}

}  // namespace rbmo::io
