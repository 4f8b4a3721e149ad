#include "libcore/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <list>
#include <random>
#include <system_error>

#include "libcore/error.hpp"

namespace rbmo {
namespace {

[[noreturn]] void fail(std::string_view action, const std::filesystem::path& path, int code) {
  throw FileError(fmt::format("cannot {} {}: {}", action, path.string(), std::generic_category().message(code)));
}

/// Returns 0, or the code of the error.
int write_to_disk(const std::filesystem::path& path, std::string_view bytes) {
  const Descriptor file{::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)};
  if (file < 0) return errno;
  while (!bytes.empty()) {
    const ssize_t written = ::write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  // A file system that has no fsync says so with one of these, and has taken the bytes all the same.
  return ::fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS ? 0 : errno;
}

Descriptor open_folder(const std::filesystem::path& folder) {
  return Descriptor(::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

constexpr std::string_view temporary_ending = ".rbmo-draft";

std::filesystem::path temporary_name(const std::filesystem::path& target) {
  // Ranks on different hosts, or in different containers, share folders and may have the same process id.
  static const std::uint64_t token = std::uint64_t{std::random_device()()} << 32 | std::random_device()();
  static std::atomic<unsigned> serial = 0;
  return fmt::format("{}.{:x}-{}-{}{}", target.string(), token, ::getpid(), serial++, temporary_ending);
}

/// New contents on the disk, beside the file that they will replace. They are removed unless they are committed.
class PendingFile {
 public:
  PendingFile(std::filesystem::path target, std::string_view bytes)
      : target_(std::move(target)), path_(temporary_name(target_)) {
    if (const int code = write_to_disk(path_, bytes)) {
      ::unlink(path_.c_str());
      fail("write", target_, code);
    }
  }
  ~PendingFile() { ::unlink(path_.c_str()); }
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  void commit() {
    if (::rename(path_.c_str(), target_.c_str()) != 0) fail("write", target_, errno);
  }

 private:
  std::filesystem::path target_, path_;
};

/// A process that is killed leaves its temporary file behind. One under an hour old may still be being written.
void remove_old_temporaries(const std::filesystem::path& folder) {
  std::error_code ignored;
  const auto long_ago = std::filesystem::file_time_type::clock::now() - std::chrono::hours(1);
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == temporary_ending && entry.last_write_time(ignored) < long_ago) {
      std::filesystem::remove(entry.path(), ignored);
    }
  }
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code fault;
  if (!folder.empty()) std::filesystem::create_directories(folder, fault);
  if (fault) fail("make the folder", folder, fault.value());
}

Descriptor open_lock(const std::filesystem::path& folder, const std::string& name) {
  make_folder(folder);
  const int number = ::open((folder / name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (number < 0) fail("write to the folder", folder, errno);
  return Descriptor(number);
}

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  if (file < 0) fail("read", path, errno);
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (const ssize_t count = ::read(file, buffer.data(), buffer.size())) {
    if (count < 0 && errno != EINTR) fail("read", path, errno);
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (bytes.size() > limit) {
      throw FileError(fmt::format("{} is larger than the limit of {} MB", path.string(), limit >> 20));
    }
  }
  return bytes;
}

void write_atomically(const std::filesystem::path& path, std::string_view bytes) {
  make_folder(path.parent_path());
  PendingFile(path, bytes).commit();
  ::fsync(open_folder(path.parent_path()));
}

void write_together(const std::filesystem::path& folder, const std::map<std::string, std::string>& files) {
  make_folder(folder);
  remove_old_temporaries(folder);
  std::list<PendingFile> pending;
  for (const auto& [name, bytes] : files) pending.emplace_back(folder / name, bytes);
  const Descriptor lock = open_folder(folder);
  ::flock(lock, LOCK_EX);  // Where a network drive refuses the lock, each file is still whole.
  for (PendingFile& file : pending) file.commit();
  ::fsync(lock);
}

bool share_file(const std::filesystem::path& source, const std::filesystem::path& target) {
  std::error_code fault;
  if (!std::filesystem::is_regular_file(source, fault)) return false;
  const std::filesystem::path temporary = temporary_name(target);
  std::filesystem::create_hard_link(source, temporary, fault);
  if (fault) std::filesystem::copy_file(source, temporary, fault);
  if (!fault) std::filesystem::rename(temporary, target, fault);
  ::unlink(temporary.c_str());
  return !fault;
}

void check_writable(const std::filesystem::path& folder) {
  std::error_code fault;
  std::filesystem::path nearest = std::filesystem::absolute(folder, fault);
  while (!std::filesystem::exists(nearest, fault) && nearest.has_relative_path()) nearest = nearest.parent_path();
  if (!std::filesystem::is_directory(nearest, fault)) fail("write to the folder", folder, ENOTDIR);
  if (::access(nearest.c_str(), W_OK | X_OK) != 0) fail("write to the folder", folder, errno);
}

}  // namespace rbmo
