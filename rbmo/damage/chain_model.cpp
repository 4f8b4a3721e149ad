#include "rbmo/damage/chain_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <boost/iterator/counting_iterator.hpp>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "libcore/random.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::damage {
namespace {

/// A life falls short of its whole steps by 1 to 3 times this share, and by more the lower its normal is. So a failure
/// comes before an inspection at its time, however that time was rounded, and the life rises strictly with the normal.
constexpr double life_shortening = 1e-9;
/// An age this many steps short of a transition is taken to be rounded, and sees the state after it.
constexpr double step_rounding = 1e-9;
constexpr double least_tail = 1e-300;

bool is_fixed(const std::vector<Formula>& initial) { return std::ranges::all_of(initial, &Formula::is_constant); }

bool may_start_in(const Formula& probability) { return !probability.is_constant() || probability({}) > 0; }

double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

bool can_recover(const Chain& chain) {
  for (const Chain::Transitions& matrix : chain.transitions) {
    for (std::size_t from = 0; from < chain.sizes.size(); ++from) {
      for (std::size_t to = 0; to < chain.sizes.size(); ++to) {
        if (matrix[from][to] > 0 && chain.sizes[to] < chain.sizes[from]) return true;
      }
    }
  }
  return false;
}

/// The chain's course from one distribution of the state at age 0.
struct ChainCourse {
  ChainCourse(const Chain& chain, std::vector<double> state) : width(chain.sizes.size()) {
    for (std::size_t step = 0; step <= chain.steps; ++step) {
      failing.push_back(state.back());
      filter.insert(filter.end(), state.begin(), state.end() - 1);
      const Chain::Transitions& matrix = chain.transitions[std::min(step, chain.transitions.size() - 1)];
      std::ranges::fill(state, 0);
      for (std::size_t from = 0; from < width; ++from) add_scaled(state, whole_in(step)[from], matrix[from]);
    }
    std::partial_sum(failing.begin(), failing.end(), std::back_inserter(failed));
    surviving.assign(failing.size(), sum_of(whole_in(chain.steps)));
    for (std::size_t step = chain.steps; step > 0; --step) surviving[step - 1] = surviving[step] + failing[step];
  }

  /// The probability of each state but the last, after so many steps.
  [[nodiscard]] std::span<const double> whole_in(std::size_t step) const {
    return std::span(filter).subspan(step * width, width);
  }

  std::size_t width;
  std::vector<double> filter;
  // In, by and past each step. The last two are summed from their own ends, so that both tails keep their digits.
  std::vector<double> failing, failed, surviving;
};

/// Makes a series of random choices from one normal, as an arithmetic decoder does. The first choices rise with the
/// normal, so that a proposal can aim at them. When its digits run low, they seed a stream for the rest.
class PathChooser {
 public:
  explicit PathChooser(double normal) : uniform_(normal_cdf(normal)), stream_(std::bit_cast<std::uint64_t>(normal)) {}

  /// A position, with a probability in proportion to its weight.
  std::size_t choose(std::span<const double> weights) {
    constexpr double least_share = 1e-6;  // It leaves ten digits for the next choice.
    if (share_ < least_share) {
      uniform_ = stream_.uniform();
      share_ = 1;
    }
    const double total = sum_of(weights);
    double left = uniform_ * total;
    std::size_t chosen = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] <= 0) continue;
      chosen = i;
      if (left < weights[i]) break;
      left -= weights[i];
    }
    uniform_ = std::min(left / weights[chosen], 1.0);
    share_ *= weights[chosen] / total;
    return chosen;
  }

 private:
  double uniform_;
  double share_ = 1;  // The probability of the choices that `uniform_` has made.
  RandomStream stream_;
};

class ChainPath : public Growth {
 public:
  /// A state's size holds from its first step until the next stay's.
  struct Stay {
    std::size_t first_step;
    double size;
  };

  ChainPath(double life, double step, std::vector<Stay> stays) : life_(life), step_(step), stays_(std::move(stays)) {}

  double life() const override { return life_; }

  double size(double age) const override {
    const double steps = age / step_ + step_rounding;
    const auto has_begun = [&](const Stay& stay) { return static_cast<double>(stay.first_step) <= steps; };
    return std::prev(std::partition_point(stays_.begin() + 1, stays_.end(), has_begun))->size;
  }

  std::optional<std::vector<double>> jumps() const override {
    std::vector<double> ages;
    for (std::size_t i = 1; i < stays_.size(); ++i) ages.push_back(static_cast<double>(stays_[i].first_step) * step_);
    return ages;
  }

  std::string ending() const override {
    return life_ > 0 && life_ < infinity ? "the part enters the last state" : Growth::ending();
  }

 private:
  double life_, step_;
  std::vector<Stay> stays_;  // In their order, and at least one.
};

}  // namespace

std::size_t Chain::tabled_per_step() const {
  const auto starts = is_fixed(initial) ? 1 : static_cast<std::size_t>(std::ranges::count_if(initial, may_start_in));
  return starts * (sizes.size() + 3);
}

struct ChainModel::Tables {
  explicit Tables(Chain given) : chain(std::move(given)), may_shrink(can_recover(chain)) {
    for (Chain::Transitions& matrix : chain.transitions) {
      for (std::vector<double>& row : matrix) row = scaled(row, 1 / sum_of(row));
    }
    std::vector<double> start(chain.initial.size());
    if (is_fixed(chain.initial)) {
      std::ranges::transform(chain.initial, start.begin(), [](const Formula& entry) { return entry({}); });
      courses.emplace_back(chain, scaled(start, 1 / sum_of(start)));
      return;
    }
    for (std::size_t state = 0; state < start.size(); ++state) {
      if (!may_start_in(chain.initial[state])) continue;
      std::ranges::fill(start, 0);
      start[state] = 1;
      courses.emplace_back(chain, start);
    }
  }

  [[nodiscard]] double mixed(std::span<const double> weights, std::vector<double> ChainCourse::*figure,
                             std::size_t step) const {
    double sum = 0;
    for (std::size_t i = 0; i < courses.size(); ++i) sum += weights[i] * (courses[i].*figure)[step];
    return sum;
  }

  /// The quantile of the first passage time at this normal, in steps. It may be infinite.
  [[nodiscard]] double failure_step(std::span<const double> weights, double normal) const {
    const double tail = std::max(normal_cdf(-std::abs(normal)), least_tail);
    const auto survives = [&](std::size_t step) {
      return normal <= 0 ? mixed(weights, &ChainCourse::failed, step) < tail
                         : mixed(weights, &ChainCourse::surviving, step) > tail;
    };
    const auto last = static_cast<double>(chain.steps);
    if (!survives(chain.steps)) {
      const boost::counting_iterator<std::size_t> first(0), end(chain.steps + 1);
      return static_cast<double>(*std::partition_point(first, end, survives));
    }
    const double surviving = mixed(weights, &ChainCourse::surviving, chain.steps);
    const double hazard = std::log1p(mixed(weights, &ChainCourse::failing, chain.steps) / surviving);
    const double log_surviving =
        normal <= 0 ? std::log1p(-mixed(weights, &ChainCourse::failed, chain.steps)) : std::log(surviving);
    if (hazard == 0) return infinity;
    return last + std::max(1.0, std::ceil((log_surviving - normal_log_cdf(-normal)) / hazard));
  }

  /// Of a part that fails in this step, which is 1 or later. The lower the normal, the later its damage shows.
  [[nodiscard]] std::vector<ChainPath::Stay> stays(std::vector<double> weights, double failure, double normal) const {
    const bool outlasts = failure > static_cast<double>(chain.steps);
    const std::size_t last = outlasts ? chain.steps : static_cast<std::size_t>(failure) - 1;
    PathChooser chooser(normal);
    for (std::size_t i = 0; i < courses.size(); ++i)
      weights[i] *= outlasts ? courses[i].surviving[last] : courses[i].failing[last + 1];
    const ChainCourse& course = courses[chooser.choose(weights)];

    std::vector<ChainPath::Stay> found;
    weights.resize(course.width);
    std::size_t next = course.width;
    for (std::size_t step = last + 1; step-- > 0;) {
      const Chain::Transitions& matrix = chain.transitions[std::min(step, chain.transitions.size() - 1)];
      const std::span<const double> filter = course.whole_in(step);
      for (std::size_t from = 0; from < course.width; ++from)
        weights[from] = filter[from] * (outlasts && step == last ? 1 : matrix[from][next]);
      const std::size_t state = chooser.choose(weights);
      if (state != next) found.push_back({step, chain.sizes[state]});
      found.back().first_step = step;
      next = state;
    }
    std::ranges::reverse(found);
    return found;
  }

  Chain chain;
  bool may_shrink;
  /// One from `initial` if that is fixed, and else one from each state that it may give.
  std::vector<ChainCourse> courses;
};

ChainModel::ChainModel(std::vector<std::string> input_names, Definitions definitions, Chain chain)
    : DamageModel(std::move(input_names)),
      definitions_(std::move(definitions)),
      tables_(std::make_shared<const Tables>(std::move(chain))) {}

ModelTraits ChainModel::traits() const { return {.has_states = true, .may_shrink = tables_->may_shrink}; }

std::vector<double> ChainModel::start_weights(std::span<const double> inputs) const {
  const std::vector<Formula>& initial = tables_->chain.initial;
  if (is_fixed(initial)) return {1};
  const std::vector<double> values = definitions_.extend(inputs);
  std::vector<double> weights;
  for (std::size_t state = 0; state < initial.size(); ++state) {
    if (!may_start_in(initial[state])) continue;
    const double probability = initial[state](values);
    if (!(probability >= -Chain::sum_tolerance))
      fail(fmt::format("model.initial.{} is {:g}, but a probability must be 0 or more", state, probability), inputs);
    weights.push_back(std::max(probability, 0.0));
  }
  const double sum = sum_of(weights);
  if (std::abs(sum - 1) > Chain::sum_tolerance)
    fail(fmt::format("model.initial sums to {:.9g}, but it must sum to 1", sum), inputs);
  return scaled(weights, 1 / sum);
}

std::unique_ptr<Growth> ChainModel::run(std::span<const double> inputs) const {
  const double of_life = inputs[inputs.size() - 2], of_path = inputs.back(), step = tables_->chain.step;
  std::vector<double> weights = start_weights(inputs);
  const double failure = tables_->failure_step(weights, of_life);
  if (failure == 0) return std::make_unique<ChainPath>(0, step, std::vector<ChainPath::Stay>{{0, infinity}});
  const double life = failure * step * (1 - life_shortening * (2 - of_life / (1 + std::abs(of_life))));
  return std::make_unique<ChainPath>(life, step, tables_->stays(std::move(weights), failure, of_path));
}

}  // namespace rbmo::damage
