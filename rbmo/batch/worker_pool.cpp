#include "rbmo/batch/worker_pool.hpp"

#include <atomic>
#include <chrono>
#include <future>
#include <map>
#include <thread>

#include "libcore/parallel.hpp"

namespace rbmo::batch {

std::vector<std::string> distribute(const std::vector<std::string>& tasks, const Work& work, WorkerPool* pool,
                                    const std::function<void(std::size_t, const std::string&)>& on_reply) {
  std::vector<std::string> replies(tasks.size());
  std::atomic<std::size_t> next = 0;

  const auto feed_workers = [&] {
    std::map<std::size_t, std::size_t> busy;  // Each worker's task.
    const auto feed = [&](std::size_t worker) {
      if (const std::size_t i = next++; i < tasks.size()) pool->send(worker, tasks[busy[worker] = i]);
    };
    for (std::size_t worker = 0; worker < pool->workers(); ++worker) feed(worker);
    while (!busy.empty()) {
      throw_if_cancelled();
      if (auto reply = pool->poll()) {
        const std::size_t task = busy.extract(reply->worker).mapped();
        on_reply(task, replies[task] = std::move(reply->text));
        feed(reply->worker);
      } else {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
      }
    }
  };
  std::future<void> feeder = pool != nullptr ? std::async(std::launch::async, feed_workers) : std::future<void>();

  // A thread that finds no task left goes on to help with the loops inside the others' studies.
  parallel_for(thread_count(), [&](std::size_t /*thread*/) {
    for (std::size_t i = next++; i < tasks.size(); i = next++) {
      throw_if_cancelled();
      on_reply(i, replies[i] = work(tasks[i]));
    }
  });
  if (feeder.valid()) feeder.get();
  return replies;
}

}  // namespace rbmo::batch
