#include "rbmo/structure/class_proposals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/structure/calendar.hpp"
#include "rbmo/structure/part_course.hpp"
#include "rbmo/structure/part_in_service.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/normal_mixture.hpp"

namespace rbmo::structure {
namespace {

/// The positions of the integrands. Failures after different counts of misses lie in different places, so each band of
/// counts has its own.
struct PartIntegrand {
  static constexpr std::size_t miss_bands = 5;
  enum : std::size_t { after_repair = miss_bands, own_risk, finds, uninspected, likelihood, unlikelihood, count };
};

/// The share of each proposal that is the standard normal itself. It bounds the weights of the common parts, whose sum
/// stands for a probability of 1 in only a few samples.
constexpr double plain_share = 0.1;
/// Many classes average out each other's errors, so each needs a less careful fit.
constexpr std::size_t many_classes = 12;

std::vector<std::size_t> axes_from(std::size_t first, std::size_t count) {
  std::vector<std::size_t> axes(count);
  std::iota(axes.begin(), axes.end(), first);
  return axes;
}

/// The sums of one part's events, for `follow_part`.
struct PartSums {
  const samples::PlanningProblem& location;
  std::span<const risk::Visit> visits;
  std::size_t first_visit = 0;
  std::array<double, PartIntegrand::miss_bands> failures{};
  double repairs = 0;
  // One of the repairs, drawn in proportion to its probability.
  RandomStream* random;
  std::size_t drawn_visit = 0, drawn_repair = 0;

  void may_fail(const Wait& wait) {
    const std::size_t misses = wait.after ? visits[*wait.after].scheduled + 1 - visits[first_visit].scheduled : 0;
    failures[misses < 3   ? misses
             : misses < 6 ? 3
                          : 4] += wait.probability * risk::failing_between(wait.hazard_before, wait.hazard_after);
  }
  void inspected(std::size_t visit, const risk::Outcomes& outcomes, double present) {
    for (std::size_t repair = 0; repair < location.repairs.size(); ++repair) {
      const double probability = present * risk::repair_probability(outcomes, location.responses, repair);
      if (probability == 0 || random->uniform() * (repairs += probability) >= probability) continue;
      drawn_visit = visit;
      drawn_repair = repair;
    }
  }
  [[nodiscard]] double failed() const { return std::accumulate(failures.begin(), failures.end(), 0.0); }
};

/// The proposals of one class. Each is fitted on the parameters' axes, then the part's own, and then those of the
/// delays.
class ClassFit {
 public:
  ClassFit(const StructureProblem& problem, const LocationClasses& classes, std::size_t of_class,
           const StructurePlan& plan, const std::vector<double>& campaigns, const CommonImportance& importance)
      : problem_(problem),
        plan_(plan),
        campaigns_(campaigns),
        importance_(importance),
        parameters_(problem.parameter_dimension()),
        delays_(problem.whole.time_sd > 0 ? campaigns.size() : 0) {
    if (classes.members.size() > many_classes)
      options_ = {.first_samples = 2048, .round_samples = 1024, .most_rounds = 5, .point_factor = 0.5};
    options_.least_round_samples = options_.round_samples / 4;
    for (const std::size_t g : classes.members[of_class]) {
      const PartGroup& group = classes.groups[g];
      members_.push_back(
          {PartSource(problem, group), group.location,
           static_cast<double>(group.count) * problem.locations[group.location].expected_flaws.value_or(1)});
      is_inspected_ |= !plan[group.location].empty();
    }
    for (const Member& member : members_) parts_ += member.parts;
    for (Member& member : members_)
      member.parts = parts_ > 0 ? member.parts * static_cast<double>(members_.size()) / parts_ : 1;
  }

  void fit(const risk::ByPopulation<sampling::Proposal>& designs, RandomStream random) {
    const samples::PlanningProblem& location = members_[0].source.location().part;
    for (std::size_t k = 0; k < location.repairs.size(); ++k)
      proposals.repairs.push_back(fit_repair(k, designs.repairs[k], random.child(k)));
    const std::size_t own = members_[0].source.dimension();
    sampling::Integrands integrands = empty_integrands();
    integrands.evaluate = [&](const sampling::Point& u, RandomStream noise, std::span<double> values) {
      evaluate_in_service(u, noise, values);
    };
    const sampling::FittedProposal fitted =
        fit_proposal(integrands, in_service_start(designs), options_, random.child("original"));
    proposals.original = own_axes(fitted.proposal, axes_from(parameters_, own));
    std::vector<std::size_t> common_axes = axes_from(0, parameters_);
    for (const std::size_t axis : axes_from(parameters_ + own, delays_)) common_axes.push_back(axis);
    common = marginal(normal_components(fitted.proposal), common_axes);
    risk = std::accumulate(fitted.means.begin(), fitted.means.begin() + PartIntegrand::after_repair + 1, 0.0);
    if (risk > 0) share_after_repair = fitted.means[PartIntegrand::after_repair] / risk;
    risk *= parts_;
  }

  risk::ByPopulation<sampling::Proposal> proposals;
  sampling::Proposal common;
  double risk = 0, share_after_repair = 0;

 private:
  struct Member {
    PartSource source;
    std::size_t location;
    double parts;  // Over the mean of the class's members.
  };
  /// What a point and its noise say beside the part itself.
  struct Setting {
    const Member& member;
    Parameters parameters;
    CommonImportance::Node importance;
    maintenance::Schedule schedule;
    std::vector<risk::Visit> visits;
  };

  static sampling::Integrands empty_integrands() {
    using At = PartIntegrand;
    sampling::Integrands integrands{.figure = std::vector<std::size_t>(At::count),
                                    .figure_shares = {1, 0.15, 0.3, 0.3, 0.2, 0.2}};
    for (std::size_t k = At::own_risk; k < At::count; ++k) integrands.figure[k] = k - At::after_repair;
    return integrands;
  }

  static sampling::Proposal own_axes(const sampling::Proposal& fitted, const std::vector<std::size_t>& axes) {
    if (axes.empty()) return sampling::Proposal::normal(0);
    return marginal(fitted, axes).mixed_with(sampling::Proposal::normal(axes.size()), plain_share);
  }

  [[nodiscard]] Setting setting_at(const sampling::Point& u, RandomStream& noise) const {
    const Member& member = members_[noise.below(members_.size())];
    const std::span<const double> delays = std::span(u).last(delays_);
    sampling::Point at(u.data(), u.data() + parameters_);
    at.insert(at.end(), delays.begin(), delays.end());
    Setting setting{member, parameters_at(problem_, u), importance_.near(at),
                    as_carried_out(problem_, plan_[member.location], campaigns_, delays)};
    setting.visits =
        risk::visits_of(setting.schedule, member.source.location().part.responses, problem_.whole.horizon());
    return setting;
  }

  /// The events of a part that a repair at this visit has made.
  [[nodiscard]] PartSums after_visit(const Setting& setting, const samples::Part& part, std::size_t visit,
                                     RandomStream& noise) const {
    const samples::PlanningProblem& location = setting.member.source.location().part;
    const double time = setting.visits[visit].time, horizon = problem_.whole.horizon();
    std::vector<risk::Visit> restarted;
    if (location.restart)
      restarted = risk::visits_of(restarted_at(problem_, setting.schedule, time), location.responses, horizon);
    PartSums sums{.location = location,
                  .visits = location.restart ? restarted : setting.visits,
                  .first_visit = location.restart ? 0 : setting.visits[visit].next_scheduled,
                  .random = &noise};
    std::vector<double> waiting;
    follow_part(location, part, sums.visits, {time, 0, sums.first_visit}, horizon, waiting, sums);
    sums.visits = {};
    return sums;
  }

  static void add_sums(const Setting& setting, const PartSums& sums, double weight, std::span<double> values) {
    for (std::size_t band = 0; band < sums.failures.size(); ++band)
      values[band] = weight * setting.importance.of_failure * sums.failures[band];
    values[PartIntegrand::finds] = weight * setting.importance.of_work * sums.repairs;
  }

  /// It is fitted as if the repair drew every input anew.
  sampling::Proposal fit_repair(std::size_t repair, const sampling::Proposal& design, RandomStream random) const {
    const maintenance::Repair& made = members_[0].source.location().part.repairs[repair];
    if (!made.inputs) return sampling::Proposal::normal(0);
    const std::vector<std::size_t>& inputs = made.inputs->random_inputs();
    std::vector<std::size_t> redrawn;
    for (const std::size_t input : made.redrawn())
      redrawn.push_back(static_cast<std::size_t>(std::ranges::find(inputs, input) - inputs.begin()));
    if (!is_inspected_ || redrawn.empty()) return own_axes(design, redrawn);

    sampling::Integrands integrands = empty_integrands();
    integrands.evaluate = [&](const sampling::Point& u, RandomStream noise, std::span<double> values) {
      const Setting setting = setting_at(u, noise);
      if (setting.visits.empty()) return;
      sampling::Point own(u.data(), u.data() + inputs.size());
      std::ranges::copy(setting.parameters.normals, own.begin());
      const samples::Population population(setting.member.source.location().part, samples::Population::Kind::repaired,
                                           repair);
      const samples::Part part = population.draw(std::move(own), 0, noise).part;
      add_sums(setting, after_visit(setting, part, noise.below(setting.visits.size()), noise), setting.member.parts,
               values);
      values[PartIntegrand::uninspected] =
          setting.importance.of_failure * part.survival.failed_by(problem_.whole.horizon());
    };
    return own_axes(
        fit_proposal(integrands, risk::with_axes(design, inputs.size() + delays_), options_, random).proposal, redrawn);
  }

  void evaluate_in_service(const sampling::Point& u, RandomStream& noise, std::span<double> values) const {
    const Setting setting = setting_at(u, noise);
    const PartSource& source = setting.member.source;
    const samples::PlanningProblem& location = source.location().part;
    const PartInService sample =
        source.draw(setting.parameters.normals, std::span(u).subspan(parameters_, source.dimension()));
    const double parts = setting.member.parts, weight = parts * sample.record_weight,
                 horizon = problem_.whole.horizon();
    const auto& [at, of_work, of_failure] = setting.importance;
    if (source.is_conditioned()) {
      values[PartIntegrand::likelihood] = parts * of_work * sample.likelihood();
      if (source.has_clear_record()) values[PartIntegrand::unlikelihood] = parts * of_work * (1 - sample.likelihood());
    }
    if (sample.likelihood() == 0) return;
    PartSums sums{.location = location, .visits = setting.visits, .random = &noise};
    std::vector<double> waiting;
    follow_part(location, sample.part, sums.visits, {sample.renewed_at, sample.hazard_survived}, horizon, waiting,
                sums);
    add_sums(setting, sums, weight, values);
    if (!importance_.nodes.empty()) values[PartIntegrand::own_risk] = weight * of_work * sums.failed();
    values[PartIntegrand::uninspected] =
        weight * of_work *
        risk::failing_between(sample.hazard_survived, sample.part.survival.hazard(horizon - sample.renewed_at));
    if (sums.repairs == 0 || !location.repairs[sums.drawn_repair].inputs) return;
    const sampling::Proposal& proposal = proposals.repairs[sums.drawn_repair];
    const sampling::Point redrawn = proposal.draw(0, 1, noise.child("repair"));
    const samples::Part repaired = source.after_repair(sample.part, sums.drawn_repair, redrawn);
    values[PartIntegrand::after_repair] = weight * of_failure * sums.repairs / proposal.density_ratio(redrawn) *
                                          after_visit(setting, repaired, sums.drawn_visit, noise).failed();
  }

  /// After a recorded repair it is the last part that fails, which has the last of the part's axes.
  [[nodiscard]] sampling::Proposal in_service_start(const risk::ByPopulation<sampling::Proposal>& designs) const {
    constexpr double wide_share = 0.4, wide_scale = 2;
    const std::size_t own = parameters_ + members_[0].source.dimension(), axes = own + delays_;
    sampling::Proposal start = risk::with_axes(designs.original, axes);
    const std::size_t further = own - designs.original.dimension();
    if (further + delays_ == 0) return start;
    sampling::Gaussian wide{sampling::Point(axes)};
    for (std::size_t axis = axes - further - delays_; axis < axes; ++axis) {
      wide.axes.emplace_back(axes)[axis] = 1;
      wide.sds.push_back(wide_scale);
    }
    return start.mixed_with({axes, {{1, std::move(wide)}}}, wide_share);
  }

  const StructureProblem& problem_;
  const StructurePlan& plan_;
  const std::vector<double>& campaigns_;
  const CommonImportance& importance_;
  std::size_t parameters_, delays_;
  sampling::ImportanceOptions options_;
  std::vector<Member> members_;
  double parts_ = 0;
  bool is_inspected_ = false;
};

/// One mixture from those of all classes, each with the root of its risk. It has a systematic sample of their
/// components.
sampling::Proposal pooled(const std::vector<std::pair<double, sampling::Proposal>>& mixtures) {
  constexpr double kept_components = 96;
  const auto share_of = [](double risk) { return std::sqrt(std::max(risk, std::numeric_limits<double>::min())); };
  double total = 0, reached = 0;
  for (const auto& [risk, mixture] : mixtures) total += share_of(risk);
  std::vector<sampling::Component> kept;
  for (const auto& [risk, mixture] : mixtures) {
    for (const auto& [share, shape] : mixture.components()) {
      const double before = std::round(reached);
      reached += kept_components * share * share_of(risk) / total;
      kept.push_back({std::round(reached) - before, shape});
    }
  }
  return {mixtures[0].second.dimension(), std::move(kept)};
}

}  // namespace

CommonImportance::Node CommonImportance::near(std::span<const double> common) const {
  Node nearest{{}, 1, 1};
  double least = infinity;
  for (const Node& node : nodes) {
    double distance = 0;
    for (std::size_t i = 0; i < common.size(); ++i) distance += std::pow(common[i] - node.at[i], 2);
    if (distance < least)
      std::tie(least, nearest.of_work, nearest.of_failure) = std::tie(distance, node.of_work, node.of_failure);
  }
  return nearest;
}

ClassProposals fit_class_proposals(const StructureProblem& problem, const LocationClasses& classes,
                                   const ClassDesigns& designs, const StructurePlan& plan,
                                   const CommonImportance& importance, RandomStream random) {
  const std::vector<double> campaigns = campaign_times(plan);
  const std::size_t count = classes.members.size();
  ClassProposals all{.parts = std::vector<risk::ByPopulation<sampling::Proposal>>(count),
                     .shares_after_repair = std::vector<double>(count)};
  std::vector<std::pair<double, sampling::Proposal>> commons(count);
  parallel_for(count, [&](std::size_t c) {
    ClassFit fit(problem, classes, c, plan, campaigns, importance);
    fit.fit(designs[c], random.child(c));
    all.parts[c] = std::move(fit.proposals);
    all.shares_after_repair[c] = fit.share_after_repair;
    commons[c] = {fit.risk, std::move(fit.common)};
  });
  all.common = pooled(commons);
  return all;
}

void mix_in(ClassProposals& proposals, const ClassProposals& other, double share) {
  for (std::size_t c = 0; c < proposals.parts.size(); ++c) {
    for (std::size_t p = 0; p < proposals.parts[c].size(); ++p)
      proposals.parts[c][p] = proposals.parts[c][p].mixed_with(other.parts[c][p], share);
  }
}

}  // namespace rbmo::structure
