#pragma once

#include <memory>
#include <string>
#include <vector>

#include "libcore/keys.hpp"
#include "libcore/normal.hpp"
#include "libcore/points.hpp"

namespace rbmo {

/// A distribution before truncation. Each tail has its own functions, in logarithms, so that neither loses digits.
class Family {
 public:
  virtual ~Family() = default;
  [[nodiscard]] virtual double log_pdf(double x) const = 0;
  [[nodiscard]] virtual double log_cdf(double x) const = 0;
  [[nodiscard]] virtual double log_survival(double x) const = 0;
  [[nodiscard]] virtual double from_log_cdf(double log_p) const = 0;
  [[nodiscard]] virtual double from_log_survival(double log_q) const = 0;
  [[nodiscard]] virtual double from_normal(double u) const;
  /// Moments of this order and above are infinite.
  [[nodiscard]] virtual double tail_index() const { return infinity; }
  /// The reduced variate of Gumbel's paper, -ln(-ln F(x)).
  [[nodiscard]] virtual double reduced_variate(double x) const;
};

[[nodiscard]] const std::vector<std::string>& family_names();

/// The family with a constant added to its values.
[[nodiscard]] std::shared_ptr<const Family> shifted(std::shared_ptr<const Family> family, double shift);

/// Any family but "mixture", before its shift. `table` serves the family "table": values and their cumulative
/// probabilities. Throws `KeyError`.
[[nodiscard]] std::shared_ptr<const Family> make_family(const std::string& name, const Keys& keys, const Points& table);

/// The standard deviation of the logarithm of a lognormal variable with this mean and standard deviation.
[[nodiscard]] double lognormal_log_sd(double mean, double sd);

}  // namespace rbmo
