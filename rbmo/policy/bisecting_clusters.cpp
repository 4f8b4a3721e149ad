#include "rbmo/policy/bisecting_clusters.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace rbmo::policy {
namespace {

struct Cluster {
  std::span<Index> rows;
  Index widest = 0;
  float mean = 0, scatter = 0;  // Along that feature.
};

Cluster measured(const Vectors& features, std::span<Index> rows) {
  Vector mean = Vector::Zero(features.cols()), squares = mean;
  for (const Index i : rows) mean += features.row(i) - features.row(rows[0]);
  mean = features.row(rows[0]) + mean / static_cast<float>(rows.size());
  for (const Index i : rows) squares += (features.row(i) - mean).cwiseAbs2();
  Cluster cluster{rows};
  cluster.scatter = squares.maxCoeff(&cluster.widest);
  cluster.mean = mean[cluster.widest];
  return cluster;
}

}  // namespace

std::vector<Index> bisecting_clusters(const Vectors& features, std::size_t most) {
  std::vector<Index> order(static_cast<std::size_t>(features.rows())), cluster_of(order.size());
  if (order.empty()) return cluster_of;
  std::iota(order.begin(), order.end(), 0);
  std::vector<Cluster> clusters{measured(features, order)};
  while (clusters.size() < most) {
    Cluster& widest = *std::ranges::max_element(clusters, {}, &Cluster::scatter);
    if (!(widest.scatter > 0)) break;
    const std::span<Index> rows = widest.rows;
    const auto is_below = [&](Index i) { return features(i, widest.widest) < widest.mean; };
    const std::span<Index> above(std::stable_partition(rows.begin(), rows.end(), is_below), rows.end());
    if (above.empty() || above.size() == rows.size()) {  // The mean has been rounded to an end.
      widest.scatter = 0;
      continue;
    }
    widest = measured(features, rows.first(rows.size() - above.size()));
    clusters.push_back(measured(features, above));
  }
  for (std::size_t c = 0; c < clusters.size(); ++c) {
    for (const Index i : clusters[c].rows) cluster_of[std::size_t(i)] = Index(c);
  }
  return cluster_of;
}

}  // namespace rbmo::policy
