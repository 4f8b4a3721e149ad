#include "apps/web/jobs.hpp"

#include "libcore/error.hpp"

namespace rbmo::web {
namespace {

/// Of each panel, so that a result can still be downloaded after some later jobs have failed or been cancelled.
constexpr std::size_t kept_jobs = 8;

bool has_ended(const Job::Status& status) { return status.report || status.fault; }

}  // namespace

Job::Job(std::size_t given_id, Json given_request, Work work, std::shared_ptr<Job> earlier)
    : id(given_id), request(std::move(given_request)) {
  context_.on_progress = [this](std::string_view stage, double fraction) {
    const std::lock_guard lock(guard_);
    status_.stage = stage;
    status_.fraction = fraction;
  };
  thread_ = std::thread([this, work = std::move(work), earlier = std::move(earlier)]() mutable {
    while (earlier && !has_ended(earlier->wait(1))) continue;
    earlier.reset();
    Status end;
    try {
      if (context_.is_cancelled()) throw Interrupted();
      end.report = work(context_);
    } catch (...) {
      end.fault = std::current_exception();
    }
    const std::lock_guard lock(guard_);
    status_ = std::move(end);
    ended_.notify_all();
  });
}

Job::~Job() {
  cancel();
  thread_.join();
}

Job::Status Job::wait(double seconds) {
  std::unique_lock lock(guard_);
  ended_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return has_ended(status_); });
  return status_;
}

std::shared_ptr<Job> Jobs::start(const std::string& panel, Json request, Job::Work work) {
  const std::lock_guard lock(guard_);
  std::deque<std::shared_ptr<Job>>& jobs = panels_[panel];
  const std::shared_ptr<Job> last = jobs.empty() ? nullptr : jobs.back();
  if (last) last->cancel();
  while (jobs.size() >= kept_jobs && has_ended(jobs.front()->wait(0))) jobs.pop_front();
  return jobs.emplace_back(std::make_shared<Job>(++started_, std::move(request), std::move(work), last));
}

std::shared_ptr<Job> Jobs::find(std::size_t id) {
  const std::lock_guard lock(guard_);
  for (const auto& [panel, jobs] : panels_) {
    for (const std::shared_ptr<Job>& job : jobs) {
      if (job->id == id) return job;
    }
  }
  throw InputError("this result is no longer kept: run it again");
}

void Jobs::cancel_all() {
  const std::lock_guard lock(guard_);
  for (const auto& [panel, jobs] : panels_) {
    for (const std::shared_ptr<Job>& job : jobs) job->cancel();
  }
}

}  // namespace rbmo::web
