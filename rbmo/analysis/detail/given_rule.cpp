#include "rbmo/analysis/detail/given_rule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"

namespace rbmo::analysis {
namespace {

/// A file holds ten digits, so a time may pass an end of the service by this share of the life.
constexpr double written_time_rounding = 1e-9;
constexpr std::size_t most_unreached_steps_named = 5;

/// A file's own numbers may have gaps, so its steps go by their lines.
std::string given_step_name(const PolicyRule& rule, std::size_t position) {
  const std::string& origin = rule.steps[position].origin;
  return origin.empty() ? fmt::format("step {}", position + 1) : "the step of " + origin;
}

/// `problem` continues a sentence whose subject is the step.
[[noreturn]] void refuse_given_step(const PolicyRule& rule, std::size_t position, const std::string& problem) {
  const std::string& origin = rule.steps[position].origin;
  if (origin.empty()) throw OptionError("policy", fmt::format("has a step {} that {}", position + 1, problem));
  throw InputError(fmt::format("{}: the step {}", origin, problem));
}

/// The numbers of the steps that its branches lead to.
std::vector<std::size_t> steps_after(const PolicyStep& step) {
  std::vector<std::size_t> numbers;
  for (const PolicyStep::Next& next : {step.next, step.if_left_out}) {
    if (next) numbers.push_back(*next);
  }
  for (const PolicyStep::Find& find : step.if_found) {
    if (find.next) numbers.push_back(*find.next);
  }
  return numbers;
}

/// What is wrong with its branches for finds; empty if nothing is.
std::string fault_of_finds(const PolicyStep& step, const inspection::Method& method) {
  const std::vector<PolicyStep::Find>& finds = step.if_found;
  if (finds.empty()) return "does not say what follows a find";
  if (finds[0].from != 0) return fmt::format("has finds from {}, but their sizes must rise from 0", finds[0].from);
  for (std::size_t k = 1; k < finds.size(); ++k) {
    if (!(finds[k].from > finds[k - 1].from && std::isfinite(finds[k].from)))
      return fmt::format("has finds from {} after those from {}, but sizes must rise", finds[k].from,
                         finds[k - 1].from);
  }
  if (finds.size() > 1 && method.sizing.sd == 0)
    return fmt::format("tells finds apart by size, but the study has no methods.{}.sizing", method.name);
  return "";
}

/// What is wrong with what it does; empty if nothing is.
std::string fault_of_action(const Study& study, const PolicyStep& step) {
  const bool inspects = !step.method.empty();
  if (inspects != step.repair.empty()) {
    return inspects ? "has both a method and a repair: give the repair a step of its own, at the same time"
                    : "has neither a method nor a repair";
  }
  const std::string& name = inspects ? step.method : step.repair;
  const std::vector<std::string> known = inspects ? study.method_names() : study.repair_names();
  if (std::ranges::count(known, name) == 0) {
    return fmt::format("has the {} '{}', which the study does not know: {}", inspects ? "method" : "repair", name,
                       known.empty() ? "it has no [methods]" : suggest(name, known));
  }
  if (inspects) return fault_of_finds(step, named(study.methods, name));
  return step.if_found.empty() && !step.if_left_out ? "" : "is a repair, which has no results to branch on";
}

void check_given_step(const Study& study, const PolicyRule& rule, std::size_t position, double now) {
  const PolicyStep& step = rule.steps[position];
  const auto refuse = [&](const std::string& problem) { refuse_given_step(rule, position, problem); };
  if (const std::string fault = fault_of_action(study, step); !fault.empty()) refuse(fault);
  const double life = study.require_service().life, margin = written_time_rounding * life;
  if (!(step.time >= now - margin && step.time <= life + margin))
    refuse(fmt::format("is at {}, but it must lie between {} and the end of service, {}", step.time, now, life));
  for (const std::size_t next : steps_after(step)) {
    if (next == 0 || next > rule.steps.size())
      refuse(fmt::format("leads to step {}, but the steps go from 1 to {}", next, rule.steps.size()));
    if (const double then = rule.steps[next - 1].time; then < step.time)
      refuse(fmt::format("is at {}, and leads to {}, which is earlier, at {}", step.time,
                         given_step_name(rule, next - 1), then));
  }
}

/// The positions of the steps that the first leads to, each before all that follow it. It is the reverse of the order
/// in which a depth-first search finishes them, and that search meets any loop.
std::vector<std::size_t> reached_in_order(const PolicyRule& rule) {
  enum class State { unseen, open, finished };
  std::vector<State> states(rule.steps.size(), State::unseen);
  std::vector<std::size_t> order, path;
  if (!rule.steps.empty()) path.push_back(0);
  while (!path.empty()) {
    const std::size_t position = path.back();
    states[position] = State::open;
    const std::vector<std::size_t> later = steps_after(rule.steps[position]);
    const auto next = std::ranges::find_if(later, [&](std::size_t n) { return states[n - 1] != State::finished; });
    if (next == later.end()) {
      states[position] = State::finished;
      order.push_back(position);
      path.pop_back();
    } else if (states[*next - 1] == State::open) {
      refuse_given_step(rule, position,
                        fmt::format("leads back to {}, so the rule could loop for ever",
                                    *next - 1 == position ? "itself" : given_step_name(rule, *next - 1)));
    } else {
      path.push_back(*next - 1);
    }
  }
  std::ranges::reverse(order);
  return order;
}

void warn_of_unreached_steps(const PolicyRule& rule, const std::vector<maintenance::RuleStep::Next>& places,
                             Context& context) {
  std::vector<std::string> names;
  for (std::size_t position = 0; position < places.size(); ++position) {
    if (!places[position]) names.push_back(given_step_name(rule, position));
  }
  if (names.empty()) return;
  if (const std::size_t count = names.size(); count > most_unreached_steps_named) {
    names.resize(most_unreached_steps_named);
    names.push_back(fmt::format("{} more", count - most_unreached_steps_named));
  }
  context.warn(fmt::format("the rule never reaches {}: no branch leads there from step 1", list_words(names, "and")));
}

/// The position of the study's method or repair among those in use, which gain it if need be.
template <class Item>
std::size_t position_in_use(std::vector<Item>& in_use, const std::vector<Item>& known, const std::string& name) {
  const auto position = static_cast<std::size_t>(std::ranges::find(in_use, name, &Item::name) - in_use.begin());
  if (position == in_use.size()) in_use.push_back(named(known, name));
  return position;
}

}  // namespace

maintenance::DecisionRule checked_rule(const Study& study, const PolicyRule& rule, samples::PlanningProblem& problem,
                                       Context& context) {
  for (std::size_t position = 0; position < rule.steps.size(); ++position)
    check_given_step(study, rule, position, problem.now);
  const std::vector<std::size_t> order = reached_in_order(rule);
  std::vector<maintenance::RuleStep::Next> places(rule.steps.size());
  for (std::size_t place = 0; place < order.size(); ++place) places[order[place]] = place;
  warn_of_unreached_steps(rule, places, context);

  // The plan's repairs have dropped the kept constants that none of them changes, but one of the rule's may.
  for (maintenance::Repair& repair : problem.repairs) repair = named(study.repairs, repair.name);
  const auto place_of = [&](const PolicyStep::Next& next) { return next ? places[*next - 1] : std::nullopt; };
  maintenance::DecisionRule steps;
  for (const std::size_t position : order) {
    const PolicyStep& given = rule.steps[position];
    const bool inspects = !given.method.empty();
    steps.push_back({.time = std::clamp(given.time - problem.now, 0.0, problem.horizon()),
                     .inspects = inspects,
                     .which = inspects ? position_in_use(problem.methods, study.methods, given.method)
                                       : position_in_use(problem.repairs, study.repairs, given.repair),
                     .next = place_of(given.next),
                     .if_left_out = place_of(given.if_left_out)});
    for (const PolicyStep::Find& find : given.if_found) steps.back().finds.push_back({find.from, place_of(find.next)});
  }
  return steps;
}

}  // namespace rbmo::analysis
