#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "libcore/context.hpp"
#include "rbmo/report/json.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::web {

/// An analysis that runs on a thread of its own.
class Job {
 public:
  using Work = std::function<Report(Context&)>;
  struct Status {
    std::string stage;
    double fraction = 0;
    std::optional<Report> report;  // Once it has ended, it has this or a fault.
    std::exception_ptr fault;
  };

  /// It starts when `earlier`, which may be null, has ended.
  Job(std::size_t id, Json request, Work work, std::shared_ptr<Job> earlier);
  ~Job();

  /// Returns when the job ends, or after this many seconds.
  [[nodiscard]] Status wait(double seconds);
  void cancel() { context_.cancel(); }

  const std::size_t id;
  const Json request;

 private:
  Context context_;
  std::mutex guard_;
  std::condition_variable ended_;
  Status status_;
  std::thread thread_;
};

/// The jobs of the page's panels. A panel runs one at a time, and the panels run side by side.
class Jobs {
 public:
  ~Jobs() { cancel_all(); }

  /// Cancels the panel's last job.
  std::shared_ptr<Job> start(const std::string& panel, Json request, Job::Work work);
  /// Throws `InputError` for one that is no longer kept.
  [[nodiscard]] std::shared_ptr<Job> find(std::size_t id);
  void cancel_all();

 private:
  std::mutex guard_;
  std::map<std::string, std::deque<std::shared_ptr<Job>>> panels_;
  std::size_t started_ = 0;
};

}  // namespace rbmo::web
