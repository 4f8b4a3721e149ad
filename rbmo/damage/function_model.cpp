#include "rbmo/damage/function_model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/call_gatherer.hpp"
#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/damage/given_history.hpp"

namespace rbmo::damage {
namespace {

std::string fault_of(const std::vector<double>& column, std::string_view what) {
  for (std::size_t i = 0; i < column.size(); ++i) {
    if (!std::isfinite(column[i]))
      return fmt::format("gave the {} {} at index {}, which is not finite", what, column[i], i);
    if (i > 0 && column[i] < column[i - 1]) {
      return fmt::format("gave a {} that falls from {} to {} at index {}", what, column[i - 1], column[i], i);
    }
  }
  return "";
}

/// The request for one part's history from a function of whole arrays.
class HistoryRequest : public GatheredCall {
 public:
  HistoryRequest(const FunctionOptions& options, const std::vector<double>& values)
      : GatheredCall(&options), options_(options), values_(values) {}

  [[nodiscard]] GrowthFunction::History history() {
    call_gathered(*this);
    if (model_error_) std::rethrow_exception(model_error_);
    return std::move(history_);
  }

  void answer(std::span<GatheredCall* const> batch) override {
    const auto request = [&](std::size_t i) -> HistoryRequest& { return static_cast<HistoryRequest&>(*batch[i]); };
    std::vector<std::vector<double>> parts(batch.size());
    for (std::size_t i = 0; i < batch.size(); ++i) parts[i] = request(i).values_;
    std::vector<GrowthFunction::History> histories;
    try {
      histories = options_.function->grow_all(options_.definitions.names(), parts);
    } catch (const ModelError&) {
      // Some methods tolerate a model that fails far out in a tail, so bisection finds the parts for which it does.
      if (batch.size() == 1) {
        request(0).model_error_ = std::current_exception();
      } else {
        answer(batch.first(batch.size() / 2));
        answer(batch.subspan(batch.size() / 2));
      }
      return;
    }
    if (histories.size() != parts.size()) {
      throw InputError(
          fmt::format("the model's function gave {} histories for {} parts, but it must give one for each part",
                      histories.size(), parts.size()));
    }
    for (std::size_t i = 0; i < batch.size(); ++i) request(i).history_ = std::move(histories[i]);
  }

 private:
  const FunctionOptions& options_;
  const std::vector<double>& values_;
  GrowthFunction::History history_;
  std::exception_ptr model_error_;
};

}  // namespace

std::vector<GrowthFunction::History> GrowthFunction::grow_all(const std::vector<std::string>& names,
                                                              const std::vector<std::vector<double>>& parts) const {
  std::vector<History> histories;
  histories.reserve(parts.size());
  for (const std::vector<double>& values : parts) histories.push_back((*this)(names, values));
  return histories;
}

FunctionModel::FunctionModel(std::vector<std::string> input_names, FunctionOptions options)
    : DamageModel(std::move(input_names)), options_(std::move(options)) {}

std::shared_ptr<const DamageModel> FunctionModel::unused_copy() const {
  return std::make_shared<FunctionModel>(input_names(), options_);
}

std::unique_ptr<Growth> FunctionModel::run(std::span<const double> inputs) const {
  const std::vector<double> values = options_.definitions.extend(inputs);
  const double critical_size = options_.values.at(values, *this).critical_size;
  const auto refuse = [&](const std::string& fault) {
    if (!fault.empty()) fail("the model's function " + fault, inputs);
  };
  auto [times, sizes] = options_.function->takes_arrays() ? HistoryRequest(options_, values).history()
                                                          : (*options_.function)(options_.definitions.names(), values);
  if (times.empty() || times.size() != sizes.size()) {
    refuse(fmt::format("gave {} times and {} sizes, but it must give as many of each, and at least one", times.size(),
                       sizes.size()));
  }
  refuse(fault_of(times, "time"));
  refuse(fault_of(sizes, "size"));
  if (sizes[0] < 0) refuse(fmt::format("gave the size {}, which is below 0", sizes[0]));
  SizeCurve history(std::move(times), std::move(sizes), options_.interpolation);
  refuse(why_incomplete(history, critical_size, options_.service_life));
  return growth_along(std::move(history), critical_size);
}

}  // namespace rbmo::damage
