#include "rbmo/batch/crew.hpp"

#include <atomic>
#include <chrono>
#include <future>
#include <map>
#include <thread>

#include "libcore/parallel.hpp"

namespace rbmo::batch {

std::vector<std::string> share_out(const std::vector<std::string>& orders, const Work& work, Crew* crew,
                                   const std::function<void()>& on_reply) {
  std::vector<std::string> replies(orders.size());
  std::atomic<std::size_t> next = 0;

  const auto feed_helpers = [&] {
    std::map<std::size_t, std::size_t> busy;  // Each helper's order.
    const auto feed = [&](std::size_t helper) {
      if (const std::size_t i = next++; i < orders.size()) crew->send(helper, orders[busy[helper] = i]);
    };
    for (std::size_t helper = 0; helper < crew->helpers(); ++helper) feed(helper);
    while (!busy.empty()) {
      throw_if_cancelled();
      if (auto reply = crew->poll()) {
        replies[busy.extract(reply->helper).mapped()] = std::move(reply->text);
        on_reply();
        feed(reply->helper);
      } else {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
      }
    }
  };
  std::future<void> feeder = crew != nullptr ? std::async(std::launch::async, feed_helpers) : std::future<void>();

  // A thread that finds no order left goes on to help with the loops inside the others' studies.
  parallel_for(thread_count(), [&](std::size_t /*thread*/) {
    for (std::size_t i = next++; i < orders.size(); i = next++) {
      throw_if_cancelled();
      replies[i] = work(orders[i]);
      on_reply();
    }
  });
  if (feeder.valid()) feeder.get();
  return replies;
}

}  // namespace rbmo::batch
