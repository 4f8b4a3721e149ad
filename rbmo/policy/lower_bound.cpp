#include "rbmo/policy/lower_bound.hpp"

#include <algorithm>
#include <deque>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/policy/result_classes.hpp"
#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {
namespace {

/// A branch is not followed once its bound is within this share of its root's cost of the best known policy's.
constexpr double closed_gap = 1e-6;

class BoundSearch {
 public:
  BoundSearch(const ValueFunction& values, const std::vector<bool>& measures)
      : values_(values), model_(values.model()), measures_(measures), informed_(model_.epochs.size() + 1) {}

  /// Goes backwards through the epochs, since the bound after a repair is needed by every earlier one.
  double run(const Vector& belief, std::size_t expansions) {
    const std::size_t last = model_.epochs.size();
    std::vector<std::vector<Renewal>> renewals(last);
    std::size_t roots = 1;
    for (std::size_t e = 0; e < last; ++e) {
      renewals[e] = renewals_in(e);
      for (const Renewal& renewal : renewals[e]) roots += std::size_t(model_.states(renewal.during).renewed.rows());
    }
    for (const auto& entry : values_.at(last)) informed_[last][entry.first] = entry.second.costs.row(0);
    for (std::size_t e = last; e-- > 0;) {
      for (const auto& [during, after] : renewals[e]) {
        const Vectors& renewed = model_.states(during).renewed;
        const Vectors later = model_.advanced(e, during, renewed);
        Vector& bounds = renewed_[{e, during}] = values_.prices().risk(model_, e, during) * renewed.transpose();
        parallel_for(std::size_t(later.rows()), [&, next = after](std::size_t k) {
          bounds[Index(k)] += static_cast<float>(search(e + 1, next, later.row(Index(k)), expansions / 2 / roots));
        });
      }
      for (const auto& entry : values_.at(e)) informed_[e][entry.first] = informed_costs(e, entry.first);
    }
    return search(0, model_.first_situation(), belief, expansions / 2);
  }

 private:
  struct Renewal {
    Situation during, after;
    auto operator<=>(const Renewal&) const = default;
  };

  struct Node {
    struct Option {
      Action action;
      double cost;  // With the bounds of the results that are not followed.
      std::vector<std::pair<std::size_t, std::size_t>> children;  // Results and their nodes.
    };
    double bound, gap;  // The gap is what following this node could still add to its bound.
    std::vector<Option> options;
  };
  using Tree = std::deque<Node>;

  [[nodiscard]] std::vector<Renewal> renewals_in(std::size_t epoch) const {
    std::vector<Renewal> all;
    for (const auto& entry : values_.at(epoch)) {
      for (const Action& action : model_.actions(epoch, entry.first)) {
        const Renewal renewal{PartModel::during(entry.first, action), model_.after(epoch, entry.first, action)};
        if (action.repairs() && std::ranges::count(all, renewal) == 0) all.push_back(renewal);
      }
    }
    return all;
  }

  /// For each state, a bound on the cost of this repair and of all that follows it.
  [[nodiscard]] Vector repair_costs(std::size_t epoch, const Situation& situation, const Action& action) const {
    const Vector later = renewed_.at({epoch, PartModel::during(situation, action)}) *
                         model_.states(situation).kept_classes[action.which];
    return later.array() + static_cast<float>(values_.prices().work(model_, epoch, situation, action));
  }

  /// The least cost from each state if it is known, so that no inspection is needed. A repaired part's is not.
  [[nodiscard]] Vector informed_costs(std::size_t epoch, const Situation& situation) const {
    Vector costs = values_.prices().risk(model_, epoch, situation) +
                   model_.before_step(epoch, situation, informed_[epoch + 1].at(model_.after(epoch, situation, {})));
    for (const Action& action : model_.actions(epoch, situation)) {
      if (action.repairs()) costs = costs.cwiseMin(repair_costs(epoch, situation, action));
    }
    return costs;
  }

  [[nodiscard]] Node leaf(std::size_t epoch, const Situation& situation, const Vector& belief) const {
    const double bound = informed_[epoch].at(situation).dot(belief);
    return {bound, epoch == model_.epochs.size() ? 0 : std::max(0.0, values_.cost(epoch, situation, belief) - bound)};
  }

  void expand(Tree& tree, Node& node, std::size_t epoch, const Situation& situation, const Vector& belief) const {
    for (const Action& action : model_.actions(epoch, situation)) {
      if (action.repairs()) {
        node.options.push_back({action, repair_costs(epoch, situation, action).dot(belief)});
        continue;
      }
      const Prediction next = model_.predict(epoch, situation, action, belief);
      Node::Option option{action, values_.prices().work(model_, epoch, situation, action) * belief.sum() +
                                      values_.prices().risk(model_, epoch, situation).dot(belief)};
      for (std::size_t z = 0; z < next.arriving.size(); ++z) {
        const Vector child = next.arriving[z];
        if (z != ResultClasses::clear && measures_[action.which]) {
          option.cost += informed_[epoch + 1].at(next.after).dot(child);
          continue;
        }
        option.children.emplace_back(z, tree.size());
        tree.push_back(leaf(epoch + 1, next.after, child));
      }
      node.options.push_back(std::move(option));
    }
  }

  /// Sets the node's bound and gap from its children's, and returns its best option.
  static const Node::Option& update(const Tree& tree, Node& node) {
    const Node::Option* best = &node.options.front();
    double least = infinity;
    for (const Node::Option& option : node.options) {
      double bound = option.cost, gap = 0;
      for (const auto& child : option.children) {
        bound += tree[child.second].bound;
        gap = std::max(gap, tree[child.second].gap);
      }
      if (!(bound < least)) continue;
      least = bound;
      node.gap = gap;
      best = &option;
    }
    node.bound = std::max(node.bound, least);
    return *best;
  }

  /// Goes down the options that look best, to the result with the widest gap, and expands the nodes on its way.
  void descend(Tree& tree, Node& node, std::size_t epoch, const Situation& situation, const Vector& belief,
               double least_gap, std::size_t& left) const {
    if (node.options.empty()) {
      if (left == 0) return;
      --left;
      expand(tree, node, epoch, situation, belief);
    }
    const Node::Option& best = update(tree, node);
    if (!(node.gap > least_gap)) return;
    const auto& [result, child] =
        *std::ranges::max_element(best.children, {}, [&](const auto& one) { return tree[one.second].gap; });
    const Prediction next = model_.predict(epoch, situation, best.action, belief);
    descend(tree, tree[child], epoch + 1, next.after, next.arriving[result], least_gap, left);
    update(tree, node);
  }

  [[nodiscard]] double search(std::size_t epoch, const Situation& situation, const Vector& belief,
                              std::size_t left) const {
    const risk::FlushDenormals flushed;
    Tree tree{leaf(epoch, situation, belief)};
    const double closed = closed_gap * (tree[0].bound + tree[0].gap);
    while (left > 0 && tree[0].gap > closed) {
      throw_if_cancelled();
      // A descent stops where the gaps are much smaller than the widest, to spend the nodes where they count.
      descend(tree, tree[0], epoch, situation, belief, std::max(closed, tree[0].gap / 4), left);
    }
    return tree[0].bound;
  }

  const ValueFunction& values_;
  const PartModel& model_;
  const std::vector<bool>& measures_;
  std::vector<std::map<Situation, Vector>> informed_;
  std::map<std::pair<std::size_t, Situation>, Vector>
      renewed_;  // The bound after a repair, for each class that it keeps.
};

}  // namespace

double lower_bound(const ValueFunction& values, const Vector& belief, const std::vector<bool>& measures,
                   std::size_t expansions) {
  return BoundSearch(values, measures).run(belief, expansions);
}

}  // namespace rbmo::policy
