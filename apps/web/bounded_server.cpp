#include "apps/web/bounded_server.hpp"

#ifdef RBMO_OLD_HTTPLIB

#include <poll.h>

#include "libcore/files.hpp"

namespace rbmo::web {
namespace {

constexpr std::size_t most_head_bytes = 16 << 10;
constexpr std::chrono::milliseconds time_for_head{2000}, time_for_more{5000}, time_to_drain{1000};

/// One request's connection.
class BoundedStream : public httplib::Stream {
 public:
  explicit BoundedStream(socket_t socket) : socket_(socket), deadline_(Clock::now() + time_for_head) {}

  bool is_readable() const override {
    const auto left = std::chrono::duration_cast<std::chrono::milliseconds>(deadline_ - Clock::now());
    return left.count() > 0 && waits_for(POLLIN, left);
  }
  bool is_writable() const override { return waits_for(POLLOUT, time_for_more); }

  ssize_t read(char* bytes, std::size_t size) override {
    const bool is_in_head = !head_.ends_with("\r\n\r\n");
    if (!is_in_head) deadline_ = Clock::now() + time_for_more;
    if (head_.size() > most_head_bytes || !is_readable()) return -1;
    const ssize_t count = ::recv(socket_, bytes, is_in_head ? 1 : size, 0);
    if (is_in_head && count > 0) head_ += *bytes;
    return count;
  }
  ssize_t write(const char* bytes, std::size_t size) override {
    return is_writable() ? ::send(socket_, bytes, size, MSG_NOSIGNAL) : -1;
  }

  /// A socket that is closed with unread bytes is reset, and its client may then never see why it was refused.
  void drain() {
    ::shutdown(socket_, SHUT_WR);
    deadline_ = Clock::now() + time_to_drain;
    std::vector<char> unread(1 << 16);
    while (is_readable() && ::recv(socket_, unread.data(), unread.size(), 0) > 0) continue;
  }

  // The workbench has no use for the addresses, which are always this machine's.
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool waits_for(short event, std::chrono::milliseconds most) const {
    pollfd wanted{socket_, event, 0};
    return ::poll(&wanted, 1, static_cast<int>(most.count())) > 0;
  }

  socket_t socket_;
  Clock::time_point deadline_;
  std::string head_;
};

}  // namespace

bool BoundedServer::process_and_close_socket(socket_t socket) {
  const Descriptor closed_at_end(socket);
  BoundedStream stream(socket);
  bool has_client_closed = false;
  if (!process_request(stream, true, has_client_closed, nullptr)) return false;
  stream.drain();
  return true;
}

}  // namespace rbmo::web

#endif
