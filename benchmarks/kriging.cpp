// Times the fit and the predictions of kriging. Its arguments are two files of numbers: a line for each point, with its
// value last. It trains on the first and predicts the second.

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iterator>
#include <optional>
#include <sstream>

#include "kriging/gaussian_process.hpp"
#include "sampling/limit_state.hpp"

namespace {

rbmo::sampling::EvaluatedPoints read_points(const char* path) {
  rbmo::sampling::EvaluatedPoints table;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::istringstream numbers(line);
    const std::vector<double> row(std::istream_iterator<double>(numbers), {});
    if (!row.empty()) table.add({row.begin(), row.end() - 1}, row.back());
  }
  return table;
}

template <typename Work>
double best_of_three(const Work& work) {
  std::vector<double> seconds;
  for (int i = 0; i < 3; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    seconds.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return std::ranges::min(seconds);
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 3) return fmt::print(stderr, "usage: bench_kriging TRAINING_FILE TEST_FILE\n"), 2;
  const auto training = read_points(arguments[1]), test = read_points(arguments[2]);
  std::optional<rbmo::kriging::GaussianProcess> process;
  std::vector<double> means;
  const double fit = best_of_three([&] { process.emplace(training.points, training.values); });
  const double mean = best_of_three([&] { means = process->means(test.points); });
  const double variance = best_of_three([&] { static_cast<void>(process->predictions(test.points)); });
  std::size_t added = 0;
  const double add = best_of_three([&] { process->add(test.points[added], test.values[added]), ++added; });
  double squares = 0;
  for (std::size_t i = 0; i < test.size(); ++i) squares += std::pow(means[i] - test.values[i], 2);
  fmt::print(R"({{"fit": {}, "mean": {}, "variance": {}, "add": {}, "error": {}}})", fit, mean, variance, add,
             std::sqrt(squares / static_cast<double>(test.size())));
}
