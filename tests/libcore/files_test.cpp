#include "libcore/files.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace {

int fsync_error = 0;

}  // namespace

/// Takes the place of the C library's in the tests' own program.
extern "C" int fsync(int descriptor) {
  if (fsync_error == 0) return static_cast<int>(::syscall(SYS_fsync, descriptor));
  errno = fsync_error;
  return -1;
}

TEST_CASE("A file system without fsync is written to, and one that fails at it is not", "[files]") {
  const rbmo::test::Scratch folder;
  const auto file = folder.path() / "kept";
  fsync_error = EINVAL;
  CHECK_NOTHROW(rbmo::write_atomically(file, "first"));
  fsync_error = EIO;
  CHECK_THROWS_WITH(rbmo::write_atomically(file, "second"), says("cannot write"));
  fsync_error = 0;
  CHECK(rbmo::read_bytes(file) == "first");
}
