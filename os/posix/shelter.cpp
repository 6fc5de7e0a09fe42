#include <array>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <future>
#include <mutex>

#include "os/os.hpp"

namespace lapwing::os {
namespace {

/// Gives rand() a spare state, of the usual size and so with the usual sequence.
class SpareRandomState {
 public:
  SpareRandomState() : host_(initstate(1, reinterpret_cast<char*>(spare_.data()), sizeof spare_)) {}
  SpareRandomState(const SpareRandomState&) = delete;
  SpareRandomState& operator=(const SpareRandomState&) = delete;
  ~SpareRandomState() { setstate(host_); }

 private:
  std::array<std::int32_t, 32> spare_{};
  char* host_;
};

/// METIS puts a handler back with signal(), which loses its flags and mask.
class SavedHandler {
 public:
  explicit SavedHandler(int number) : number_(number) { sigaction(number, nullptr, &host_); }
  SavedHandler(const SavedHandler&) = delete;
  SavedHandler& operator=(const SavedHandler&) = delete;
  ~SavedHandler() { restore(); }

  bool is_replaced() const {
    struct sigaction now {};
    sigaction(number_, nullptr, &now);
    return now.sa_handler != host_.sa_handler;
  }
  void restore() const { sigaction(number_, &host_, nullptr); }

 private:
  int number_;
  struct sigaction host_ {};
};

/// Holds SIGTERM back from this thread, and from those that it starts.
class HeldTermination {
 public:
  HeldTermination() {
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &held, &host_);
  }
  HeldTermination(const HeldTermination&) = delete;
  HeldTermination& operator=(const HeldTermination&) = delete;
  ~HeldTermination() { pthread_sigmask(SIG_SETMASK, &host_, nullptr); }

 private:
  sigset_t host_{};
};

}  // namespace

// METIS's handler jumps into the thread that installed it, and crashes any other. So METIS runs on a thread of its own,
// and this one takes SIGTERM back as soon as it has gone. SIGABRT is how METIS learns that memory ran out, and stays
// with it until it returns.
int run_sheltered(const std::function<int()>& call) {
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  const SpareRandomState state;
  const SavedHandler abortion(SIGABRT);
  const SavedHandler termination(SIGTERM);
  std::future<int> status;
  {
    const HeldTermination held;
    status = std::async(std::launch::async, call);
    while (!termination.is_replaced() && status.wait_for(std::chrono::microseconds(20)) != std::future_status::ready) {
    }
    termination.restore();
  }
  return status.get();
}

}  // namespace lapwing::os
