#include "libcore/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <system_error>

#include "libcore/error.hpp"

namespace rbmo {
namespace {

struct Descriptor {
  int number;
  ~Descriptor() {
    if (number >= 0) ::close(number);
  }
};

[[noreturn]] void fail(std::string_view action, const std::filesystem::path& path, int code) {
  throw FileError(fmt::format("cannot {} {}: {}", action, path.string(), std::generic_category().message(code)));
}

/// Returns 0, or the code of the error.
int write_to_disk(const std::filesystem::path& path, std::string_view bytes) {
  const Descriptor file{::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
  if (file.number < 0) return errno;
  while (!bytes.empty()) {
    const ssize_t written = ::write(file.number, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return ::fsync(file.number) == 0 ? 0 : errno;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  if (file.number < 0) fail("read", path, errno);
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (const ssize_t count = ::read(file.number, buffer.data(), buffer.size())) {
    if (count < 0 && errno != EINTR) fail("read", path, errno);
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (bytes.size() > limit) {
      throw FileError(fmt::format("{} is larger than the limit of {} MB", path.string(), limit >> 20));
    }
  }
  return bytes;
}

void write_atomically(const std::filesystem::path& path, std::string_view bytes) {
  static std::atomic<unsigned> serial = 0;
  std::error_code fault;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), fault);
  if (fault) fail("make the folder", path.parent_path(), fault.value());
  const std::filesystem::path draft = fmt::format("{}.{}-{}.part", path.string(), ::getpid(), serial++);
  int code = write_to_disk(draft, bytes);
  if (code == 0 && ::rename(draft.c_str(), path.c_str()) != 0) code = errno;
  if (code != 0) {
    std::filesystem::remove(draft, fault);
    fail("write", path, code);
  }
}

}  // namespace rbmo
