#include "apps/cli/mpi_pool.hpp"

#include <chrono>
#include <cstdlib>
#include <thread>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"

#ifdef RBMO_WITH_MPI
#include <mpi.h>
#endif

namespace rbmo::cli {
namespace {

/// Starting MPI takes a good part of a second, and may fail where no launcher is, so a plain call never does.
/// Nor does a launcher's only rank.
bool is_launched() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  // PMIx itself does not say how many ranks there are, but Slurm does beside it.
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr && (tasks == nullptr || std::string_view(tasks) != "1");
}

}  // namespace

#ifdef RBMO_WITH_MPI
namespace {

// A call of MPI that fails ends the whole job, so none returns an error.
void send_to(int rank, const std::string& text) {
  MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, rank, 0, MPI_COMM_WORLD);
}

/// MPI's own waiting would spin on a core, and would not see Ctrl-C.
std::optional<std::pair<int, std::string>> try_receive() {
  int has_come = 0, length = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
  if (has_come == 0) return {};
  MPI_Get_count(&status, MPI_CHAR, &length);
  std::string text(static_cast<std::size_t>(length), '\0');
  MPI_Recv(text.data(), length, MPI_CHAR, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return std::pair(status.MPI_SOURCE, std::move(text));
}

class MpiPool : public batch::WorkerPool {
 public:
  explicit MpiPool(int ranks) : ranks_(ranks) {}
  MpiPool(const MpiPool&) = delete;
  MpiPool& operator=(const MpiPool&) = delete;

  /// With workers still at work, this process is on its way out with an error, and the launcher ends them.
  ~MpiPool() override {
    if (busy_ > 0) return;
    for (int rank = 1; rank < ranks_; ++rank) send_to(rank, "");
    MPI_Finalize();
  }

  std::size_t workers() const override { return static_cast<std::size_t>(ranks_ - 1); }

  void send(std::size_t worker, const std::string& task) override {
    ++busy_;
    send_to(static_cast<int>(worker) + 1, task);
  }

  std::optional<Reply> poll() override {
    auto message = try_receive();
    if (!message) return {};
    --busy_;
    return Reply{static_cast<std::size_t>(message->first - 1), std::move(message->second)};
  }

 private:
  int ranks_;
  int busy_ = 0;
};

[[noreturn]] void serve(const batch::Work& work) {
  for (;;) {
    throw_if_cancelled();
    const auto message = try_receive();
    if (!message) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    } else if (message->second.empty()) {
      MPI_Finalize();
      std::_Exit(0);  // Rank 0 alone prints and writes the results.
    } else {
      send_to(0, work(message->second));
    }
  }
}

}  // namespace

std::unique_ptr<batch::WorkerPool> join_ranks(const batch::Work& work) {
  if (!is_launched()) return nullptr;
  int level = 0, rank = 0, ranks = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level);
  if (level < MPI_THREAD_SERIALIZED) throw InputError("this MPI library lacks MPI_THREAD_SERIALIZED, which rbmo needs");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (rank > 0) serve(work);
  return std::make_unique<MpiPool>(ranks);
}

#else

std::unique_ptr<batch::WorkerPool> join_ranks(const batch::Work& /*work*/) {
  if (!is_launched()) return nullptr;
  throw InputError("this rbmo was built without MPI: run it with no launcher, or build it with -DRBMO_MPI=ON");
}

#endif

SampleStorage::Distribute stage_one_over_ranks(const Study& study) {
  const batch::Work work = [&study](const std::string& task) { return run_stage_one_task(study, task); };
  const std::shared_ptr<batch::WorkerPool> ranks = join_ranks(work);
  if (!ranks) return {};
  return [work, ranks](const std::vector<std::string>& tasks, const SampleStorage::OnReply& on_reply) {
    static_cast<void>(batch::distribute(tasks, work, ranks.get(), on_reply));
  };
}

}  // namespace rbmo::cli
