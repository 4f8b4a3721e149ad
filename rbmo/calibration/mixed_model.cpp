#include "rbmo/calibration/mixed_model.hpp"

#include <nlopt.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <memory>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::calibration {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double bandless_sd = 0.003;
constexpr double bias_sd = 0.3;        // A prior, which leaves to the variables all of the mean that they can explain.
constexpr double factor_unit = 0.1;    // Of the search, for the variables' Cholesky factor.
constexpr std::size_t error_keys = 3;  // ln sd, its trend and the correlation, before that factor.

const Eigen::LLT<MatrixXd>& checked(const Eigen::LLT<MatrixXd>& cholesky) {
  if (cholesky.info() == Eigen::Success) return cholesky;
  throw TargetError("the curves give no fit, as their covariance is singular; list fewer variables in calibration.fit");
}

class Model {
 public:
  Model(const std::vector<std::vector<Reading>>& specimens, std::size_t bands)
      : specimens_(specimens),
        bands_(static_cast<Index>(bands)),
        size_(static_cast<Index>(specimens[0][0].slopes.size())) {
    for (const std::vector<Reading>& readings : specimens) {
      MatrixXd& design = designs_.emplace_back(MatrixXd::Zero(static_cast<Index>(readings.size()), size_ + bands_));
      VectorXd& values = values_.emplace_back(design.rows());
      for (Index i = 0; i < design.rows(); ++i) {
        values[i] = readings[i].value;
        for (Index k = 0; k < size_; ++k) design(i, k) = readings[i].slopes[k];
        if (readings[i].band) design(i, size_ + static_cast<Index>(*readings[i].band)) = 1;
      }
    }
  }

  void set_covariances(const double* keys) {
    sd_.resize(bands_);
    for (Index b = 0; b < bands_; ++b)
      sd_[b] = std::exp(keys[0] + keys[1] * ((b + 0.5) / static_cast<double>(bands_) - 0.5));
    correlation_ = keys[2];
    errors_ = MatrixXd::NullaryExpr(bands_, bands_, [&](Index a, Index b) {
      return sd_[a] * sd_[b] * std::pow(correlation_, static_cast<double>(std::abs(a - b)));
    });
    factor_ = MatrixXd::Zero(size_, size_);
    const double* key = keys + error_keys;
    for (Index i = 0; i < size_; ++i) {
      for (Index j = 0; j <= i; ++j) factor_(i, j) = factor_unit * *key++;
    }
  }

  /// Generalised least squares for the variables' means and the biases.
  void fit_means() {
    MatrixXd information = MatrixXd::Zero(size_ + bands_, size_ + bands_);
    information.diagonal().tail(bands_).setConstant(1 / (bias_sd * bias_sd));
    VectorXd right = VectorXd::Zero(size_ + bands_);
    for (std::size_t s = 0; s < designs_.size(); ++s) {
      const MatrixXd weighted = checked(factorise(s)).solve(designs_[s]);
      information += designs_[s].transpose().lazyProduct(weighted);
      right += weighted.transpose().lazyProduct(values_[s]);
    }
    means_ = checked(Eigen::LLT<MatrixXd>(information)).solve(right);
    left_.clear();
    for (std::size_t s = 0; s < designs_.size(); ++s) left_.emplace_back(values_[s] - designs_[s].lazyProduct(means_));
  }

  /// -2 ln likelihood
  double deviance() {
    double sum = 0;
    for (std::size_t s = 0; s < designs_.size(); ++s) {
      const auto& cholesky = factorise(s);
      if (cholesky.info() != Eigen::Success) return infinity;
      work_ = left_[s];
      cholesky.matrixL().solveInPlace(work_);
      sum += work_.squaredNorm() + 2 * cholesky.matrixLLT().diagonal().array().log().sum();
    }
    return sum;
  }

  MixedFit result() {
    const MatrixXd covariance = factor_.lazyProduct(factor_.transpose());
    MixedFit fit{.variables = {inference::Point(means_.data(), means_.data() + size_)},
                 .bias = {means_.data() + size_, means_.data() + means_.size()},
                 .sd = sd_,
                 .correlation = correlation_};
    for (Index k = 0; k < size_; ++k)
      fit.variables.covariance.emplace_back(covariance.col(k).begin(), covariance.col(k).end());
    for (std::size_t s = 0; s < designs_.size(); ++s) {
      const VectorXd weighted = checked(factorise(s)).solve(left_[s]);
      inference::Point& own = fit.specimens.emplace_back(fit.variables.mean);
      for (Index k = 0; k < size_; ++k) add_scaled(own, designs_[s].col(k).dot(weighted), fit.variables.covariance[k]);
    }
    return fit;
  }

 private:
  const Eigen::LLT<MatrixXd>& factorise(std::size_t s) {
    const std::vector<Reading>& readings = specimens_[s];
    spread_ = designs_[s].leftCols(size_).lazyProduct(factor_);
    covariance_ = spread_.lazyProduct(spread_.transpose());
    for (Index i = 0; i < covariance_.rows(); ++i) {
      if (!readings[i].band) covariance_(i, i) += bandless_sd * bandless_sd;
      for (Index j = 0; j <= i && readings[i].band; ++j) {
        if (readings[j].band)
          covariance_(i, j) += errors_(static_cast<Index>(*readings[i].band), static_cast<Index>(*readings[j].band));
      }
    }
    return cholesky_.compute(covariance_);
  }

  const std::vector<std::vector<Reading>>& specimens_;
  Index bands_, size_;
  std::vector<MatrixXd> designs_;
  std::vector<VectorXd> values_, left_;
  std::vector<double> sd_;
  double correlation_ = 0;
  MatrixXd errors_, factor_, spread_, covariance_;
  VectorXd means_, work_;
  Eigen::LLT<MatrixXd> cholesky_;
};

double objective(unsigned /*count*/, const double* keys, double* /*gradient*/, void* data) {
  Model& model = *static_cast<Model*>(data);
  model.set_covariances(keys);
  const double deviance = model.deviance();
  return std::isfinite(deviance) ? deviance : 1e100;
}

}  // namespace

MixedFit fit_mixed_model(const std::vector<std::vector<Reading>>& specimens, std::size_t bands,
                         std::vector<double> start) {
  throw_if_cancelled();
  const std::size_t size = specimens[0][0].slopes.size();
  const bool fresh = start.empty();
  std::vector<double> keys = std::move(start);
  if (fresh) {
    keys = {std::log(0.05), 0, 0};
    for (std::size_t i = 0; i < size; ++i) {
      keys.resize(keys.size() + i);
      keys.push_back(1);
    }
  }
  std::vector<double> lower = {std::log(1e-3), -3, -0.8}, upper = {1, 3, 0.9};
  lower.resize(keys.size(), -100);
  upper.resize(keys.size(), 100);

  Model model(specimens, bands);
  model.set_covariances(keys.data());
  model.fit_means();
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> search(
      nlopt_create(NLOPT_LN_BOBYQA, static_cast<unsigned>(keys.size())), nlopt_destroy);
  nlopt_set_min_objective(search.get(), objective, &model);
  nlopt_set_lower_bounds(search.get(), lower.data());
  nlopt_set_upper_bounds(search.get(), upper.data());
  nlopt_set_initial_step1(search.get(), fresh ? 0.3 : 0.05);
  nlopt_set_xtol_abs1(search.get(), 2e-3);
  nlopt_set_maxeval(search.get(), static_cast<int>(200 * keys.size()));
  double deviance = 0;
  // However the search ends, it leaves its best point, and the caller repeats it until the fit stands still.
  static_cast<void>(nlopt_optimize(search.get(), keys.data(), &deviance));
  model.set_covariances(keys.data());
  model.fit_means();
  MixedFit fit = model.result();
  fit.searched = std::move(keys);
  return fit;
}

}  // namespace rbmo::calibration
