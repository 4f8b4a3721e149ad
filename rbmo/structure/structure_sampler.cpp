#include "rbmo/structure/structure_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "sampling/adaptive_importance.hpp"

namespace rbmo::structure {
namespace {

// Samples of parts within one draw of the parameters.
/// They are shared out among the groups, mostly by their risk. More would only help where there are no parameters.
constexpr double samples_per_draw = 256, share_by_risk = 0.7;
/// The errors of many locations average out, so each needs few.
constexpr double least_part_samples = 4, first_recorded_samples = 256;
constexpr double most_part_samples = 32768;
/// The variance of a draw's log likelihood that the samples of the records may give. More wastes draws.
constexpr double allowed_likelihood_noise = 0.2;
/// The square of a corrected bias, which is about what the correction leaves, may be this share of the allowed error.
constexpr double allowed_bias_share = 0.05;

constexpr std::size_t pilot_draws = 64;
/// A draw is thousands of model runs, and its figures are smooth in it, so a fit makes do with few.
constexpr sampling::ImportanceOptions common_fit{.first_samples = 128, .round_samples = 96, .defensive_share = 0.1};
/// exp of this is still a double, with room for sums.
constexpr double greatest_log_weight = 600;

/// With more groups than this, a draw is too costly to fit the common proposal by draws where the parts' own fits can
/// serve.
constexpr std::size_t many_groups = 100;

/// A proposal for the common axes, from where the parts fail. As the start of a fit it is wider, since the risk of a
/// structure with spares lies farther out than that of any of its parts.
sampling::Proposal common_from_parts(const sampling::Proposal& of_parts, bool is_start) {
  constexpr double plain_share = 0.25, wide_share = 0.05, wide_share_of_start = 0.3, wide_scale = 2.5;
  const std::size_t dimension = of_parts.dimension();
  return of_parts.mixed_with(sampling::Proposal::normal(dimension), plain_share)
      .mixed_with(sampling::Proposal::normal(dimension, wide_scale), is_start ? wide_share_of_start : wide_share);
}

/// The direction in which the mixture reaches farthest.
sampling::Point main_direction(const sampling::Proposal& proposal) {
  sampling::Point direction(proposal.dimension());
  for (const auto& [share, shape] : proposal.components())
    add_scaled(direction, share, std::get<sampling::Gaussian>(shape).mean);
  return direction;
}

CommonImportance importance_of(const std::vector<CommonDraw>& draws, bool evens_out_risk) {
  CommonImportance importance;
  for (const CommonDraw& draw : draws) {
    if (!(draw.pof > 0 && draw.part_failures > 0)) {
      if (!evens_out_risk) importance.nodes.push_back({draw.at, draw.likelihood, 0});
      continue;
    }
    importance.nodes.push_back(
        {draw.at, draw.likelihood, draw.likelihood * (evens_out_risk ? 1 : draw.pof) / draw.part_failures});
  }
  return importance;
}

}  // namespace

Array SampledFigures::total() const {
  Array sum = batches.front();
  for (std::size_t b = 1; b < batches.size(); ++b) sum += batches[b];
  return sum;
}

StructureSampler::StructureSampler(SampledStructure& structure, const StructurePlan& plan, const Accuracy& accuracy,
                                   RandomStream random, Context& context)
    : structure_(structure),
      accuracy_(accuracy),
      risk_(structure.problem, structure.classes, plan),
      common_(sampling::Proposal::normal(0), {}) {
  const StructureProblem& problem = structure.problem;
  // Spares and evidence move the risk to other parameters than those at which a part by itself fails.
  const int passes = risk_.dimension() > 0 && (problem.redundancy.spares > 0 || problem.is_conditioned()) ? 2 : 1;
  const bool fits_common = risk_.dimension() > 0 && (passes > 1 || risk_.groups().size() <= many_groups);
  for (int pass = 0; pass < passes; ++pass) {
    context.progress("fitting the proposals to the plan's failures", static_cast<double>(pass) / passes);
    const RandomStream own = random.child(static_cast<std::size_t>(pass));
    fit_parts(importance_of(pilot_, false), own.child("parts"));
    if (pass == 0) {
      const sampling::Proposal start = common_from_parts(proposals_.common, fits_common);
      common_ = {start, main_direction(start)};
      choose_sizes({});
    }
    constexpr std::size_t most_pilots = 4;
    for (std::size_t k = 0; k < most_pilots; ++k) {
      if (!choose_sizes(run_pilot(own.child("pilot").child(k)).total())) break;
    }
    if (fits_common) fit_common(own.child("common"));
    if (passes > 1) choose_sizes(run_pilot(own.child("fitted pilot")).total());
  }
  check_evidence(random.child("evidence"));
}

void StructureSampler::fit_parts(const CommonImportance& importance, RandomStream random) {
  proposals_ =
      fit_class_proposals(structure_.problem, structure_.classes, structure_.designs, risk_.plan(), importance, random);
}

void StructureSampler::serve_all_parameters(RandomStream random) {
  const ClassProposals for_mean = proposals_;
  fit_parts(importance_of(run_pilot(random.child("pilot")).draws, true), random.child("parts"));
  mix_in(proposals_, for_mean, 0.5);
}

void StructureSampler::fit_common(RandomStream random) {
  using At = FigureLayout;
  static constexpr std::array figures{At::pof, At::pof_uninspected, At::standing, At::repairs, At::part_failures};
  sampling::Integrands integrands{.figure = {0, 1, 2, 3, 4}, .figure_shares = {1, 0.35, 0.35, 0.2, 0.15}};
  integrands.evaluate = [&](const sampling::Point& u, RandomStream noise, std::span<double> values) {
    const ConditionalFigures given = risk_.at(u, proposals_.parts, noise);
    const double weight = std::exp(std::min(given.log_weight - log_scale_, greatest_log_weight));
    for (std::size_t k = 0; k < figures.size(); ++k) values[k] = weight * std::max(0.0, given.values[figures[k]]);
  };
  const sampling::Proposal fitted = fit_proposal(integrands, common_.proposal(), common_fit, random).proposal;
  common_ = {fitted, main_direction(fitted)};
}

SampledFigures StructureSampler::run_pilot(RandomStream random) {
  SampledFigures figures = draw_nodes(pilot_draws, random);
  pilot_ = figures.draws;
  return figures;
}

SampledFigures StructureSampler::draw_nodes(std::size_t count, RandomStream random) {
  std::vector<ConditionalFigures> given(count);
  SampledFigures figures{{Array::Zero(risk_.layout().width)}, std::vector<CommonDraw>(count)};
  parallel_for(count, [&](std::size_t i) {
    figures.draws[i].at = common_.draw(i, count, random.child(i));
    given[i] = risk_.at(figures.draws[i].at, proposals_.parts, random.child(i).child("parts"));
  });
  const double largest = std::ranges::max_element(given, {}, &ConditionalFigures::log_weight)->log_weight;
  if (std::isfinite(largest)) log_scale_ = largest;
  for (std::size_t i = 0; i < count; ++i) record(given[i], figures.draws[i], figures.batches[0]);
  return figures;
}

void StructureSampler::record(const ConditionalFigures& given, CommonDraw& draw, Array& sums) const {
  using At = FigureLayout;
  const double likelihood = std::exp(std::min(given.log_weight - log_scale_, greatest_log_weight));
  if (likelihood == 0) return;
  const double weight = likelihood / common_.proposal().density_ratio(draw.at), standing = given.values[At::standing];
  sums += weight * given.values;
  if (!(standing > 0)) return;
  draw.weight = weight * standing;
  draw.likelihood = likelihood * standing;
  draw.pof = given.values[At::pof] / standing;
  draw.part_failures = given.values[At::part_failures];
}

void StructureSampler::draw(std::size_t each, RandomStream random, SampledFigures& figures) const {
  figures.batches.resize(batch_count, Array::Zero(risk_.layout().width));
  const std::size_t first = figures.draws.size();
  figures.draws.resize(first + batch_count * each);
  parallel_for(batch_count, [&](std::size_t batch) {
    for (std::size_t stratum = 0; stratum < each; ++stratum) {
      const std::size_t i = first + batch * each + stratum;
      CommonDraw& common = figures.draws[i];
      common.at = common_.draw(stratum, each, random.child(i));
      record(risk_.at(common.at, proposals_.parts, random.child(i).child("parts")), common, figures.batches[batch]);
    }
  });
}

double StructureSampler::corrected_bias(const Array& sums) {
  using At = FigureLayout;
  const auto share = [&](Index bias, Index figure) {
    return sums[bias] == 0 ? 0 : std::min(1.0, std::abs(sums[bias] / sums[figure]));
  };
  return std::max(share(At::pof_bias, At::pof), share(At::weight_bias, At::weight));
}

bool StructureSampler::choose_sizes(const Array& sums) {
  const FigureLayout& at = risk_.layout();
  const auto groups = std::ssize(risk_.groups());
  const bool is_known = sums.size() > 0 && sums[FigureLayout::weight] > 0;
  Array shares = is_known ? Array(sums.segment(at.shares, groups).max(0)) : Array::Ones(groups);
  shares = shares.sum() > 0 ? Array(shares / shares.sum()) : Array::Constant(groups, 1 / static_cast<double>(groups));

  // Neyman's rule shares out the samples that the records need. `spreads` are their deviations for one sample.
  Array spreads = Array::Zero(groups);
  double noise = 0, bias_ratio = 0;
  if (is_known) {
    spreads = (sums.segment(at.noise, groups) / sums[FigureLayout::weight]).max(0);
    noise = spreads.sum();
    for (Index g = 0; g < groups; ++g)
      spreads[g] = std::sqrt(spreads[g] * static_cast<double>(risk_.sizes(std::size_t(g)).first));
    bias_ratio = corrected_bias(sums) / std::sqrt(allowed_bias_share * accuracy_.error);
  }
  const bool is_too_noisy = noise > 3 * allowed_likelihood_noise;
  constexpr double most_growth = 4;  // At a time, since the bias is measured roughly.
  if (bias_ratio > 1) shared_growth_ *= std::clamp(bias_ratio, 2.0, most_growth);

  bool has_grown = false;
  for (Index g = 0; g < groups; ++g) {
    const ConditionalRisk::Group& group = risk_.groups()[std::size_t(g)];
    const double share = share_by_risk * shares[g] + (1 - share_by_risk) / static_cast<double>(groups);
    const double usual = std::max(least_part_samples, samples_per_draw * share);
    const double for_risk = std::min(
        most_part_samples, group.is_nonlinear() ? shared_growth_ * std::max(usual, 2 * least_part_samples) : usual);
    // A likelihood that no sample has met shows no noise, so a find always gets enough samples to meet it.
    const double for_record = std::max(spreads[g] * spreads.sum() / allowed_likelihood_noise,
                                       group.source.has_clear_record() ? 0 : first_recorded_samples);
    PartSampleSizes& sizes = risk_.sizes(std::size_t(g));
    const auto first = static_cast<std::size_t>(std::min(most_part_samples, std::max(for_risk, for_record)));
    has_grown |= first > sizes.first;
    constexpr double least_repaired_share = 0.25;
    sizes = {first,
             for_risk * std::max(least_repaired_share, std::sqrt(proposals_.shares_after_repair[group.of_class]))};
  }
  return has_grown && (is_too_noisy || bias_ratio > 1);
}

std::size_t StructureSampler::parts_per_draw() const {
  std::size_t parts = 0;
  for (const ConditionalRisk::Group& group : risk_.groups()) parts += group.sizes.first;
  return parts;
}

/// Findings at other parts give a posterior with a numerical error, which is measured and lessened where this risk
/// lies.
void StructureSampler::check_evidence(RandomStream random) {
  constexpr double evidence_share = 0.5;  // Of the standard error that the accuracy allows.
  constexpr std::size_t most_refinements = 4;
  samples::PlanningProblem& whole = structure_.problem.whole;
  if (!whole.check_evidence) return;
  samples::FailurePoints failures;
  double total = 0;
  for (const CommonDraw& draw : pilot_) {
    if (!(draw.weight * draw.pof > 0)) continue;
    sampling::Point& u =
        failures.points.emplace_back(draw.at.data(), draw.at.data() + structure_.problem.parameter_dimension());
    u.resize(whole.inputs.dimension());
    total += failures.weights.emplace_back(draw.weight * draw.pof);
  }
  if (total == 0) return;
  failures.weights = scaled(failures.weights, 1 / total);
  const double allowed = evidence_share * std::asinh(accuracy_.error) / coverage_factor(accuracy_.confidence);
  for (std::size_t round = 0;; ++round) {
    const samples::EvidenceCheck check =
        whole.check_evidence({failures}, round < most_refinements ? allowed : infinity, random.child(round));
    whole.evidence_error = check.error;
    if (!check.refined) return;
    whole.evidence = check.refined;
    whole.check_evidence = check.check_refined;
  }
}

}  // namespace rbmo::structure
