#pragma once

#include <optional>

#include "rbmo/damage/crack/crack_path.hpp"
#include "rbmo/damage/crack/pass_table.hpp"
#include "rbmo/damage/excursions.hpp"
#include "rbmo/damage/parameter_expressions.hpp"

namespace rbmo::damage {

struct CrackLimits {
  double initial_size = 0;
  double critical_size = infinity;
  double toughness = infinity;
};

struct Load {
  double scale = 0;  // The largest stress at constant amplitude, or the factor on a spectrum's loads.
  double bending = 0;
  double ratio = 0;
  double duration = 1;  // Of a cycle, or of a pass through the spectrum.
};

struct CrackOptions {
  Definitions definitions;
  ParameterExpressions<CrackLimits> limits;

  Shape shape = Shape::centre_through;
  ParameterExpressions<Dimensions> dimensions;
  bool has_initial_depth = false;  // Or else the depth is the initial size.
  Points beta;                     // The geometry factor against the size, for `Shape::table`.

  LawKind law_kind = LawKind::paris;
  ParameterExpressions<LawConstants> law;
  std::optional<RateTable> rates;

  ParameterExpressions<Load> load;
  std::optional<std::vector<Cycle>> spectrum;  // Its rainflow cycles, in their order.
  ParameterExpressions<Retardation> retardation;

  double law_length = 1;      // A unit of size, in the length unit of the law and the toughness.
  double intrinsic_size = 1;  // El Haddad's intrinsic crack size, 0.0381 mm in NASGRO, in units of size.
  std::vector<std::string> warnings;
};

/// Fatigue crack growth by linear elastic fracture mechanics.
class CrackModel : public DamageModel {
 public:
  CrackModel(std::vector<std::string> input_names, CrackOptions options);

  [[nodiscard]] ModelTraits traits() const override;
  [[nodiscard]] std::vector<std::string> warnings() const override;

 private:
  class Part;
  /// The parameters of one run.
  struct Values {
    CrackLimits limits;
    Dimensions dimensions;
    LawConstants law;
    Load load;
    Retardation retardation;
  };

  /// Shares the options and the table of growth, which is costly to fill, but none of the counts.
  CrackModel(const CrackModel& other);

  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  [[nodiscard]] std::shared_ptr<const DamageModel> unused_copy() const override;
  [[nodiscard]] Values medians() const;
  [[nodiscard]] Crack crack_of(const Values& values) const;
  [[nodiscard]] Pass pass_of(const Values& values) const;
  [[nodiscard]] GrowthLaw law_of(const Values& values) const;
  [[nodiscard]] CrackPath path_of(const Crack& crack, const Values& values) const;
  void note_excursions(const Crack& crack, const CrackPath& path, const Values& values) const;
  void warn_of_median_life(std::vector<std::string>& warnings) const;

  std::shared_ptr<const CrackOptions> options_;
  double peak_ = 1;  // The highest load of the spectrum.
  double cycles_in_pass_ = 1;
  std::vector<Cycle> cycles_;  // The spectrum, divided by its highest load.
  std::shared_ptr<const PassTable> median_pass_;
  mutable Excursions too_deep_, too_long_, odd_hole_, below_beta_, beyond_rates_;
};

}  // namespace rbmo::damage
