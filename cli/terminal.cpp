#include "cli/terminal.hpp"

#include <fmt/core.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <utility>

#include "lapwing/error.hpp"
#include "os/os.hpp"

namespace lapwing::cli {
namespace {

constexpr double silent_seconds = 2;

std::atomic<double> first_interrupt = 0;
bool progress_is_showing = false;

double clock_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// timeout(1) and some launchers send each signal twice, so only a later one counts as the second.
void on_interrupt(int number) {
  std::signal(number, on_interrupt);  // Windows forgets a handler once it has run.
  if (first_interrupt == 0) {
    first_interrupt = clock_seconds();
  } else if (clock_seconds() - first_interrupt > 0.2) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

void erase_progress() {
  if (std::exchange(progress_is_showing, false)) std::fputs("\r\033[K", stderr);
}

std::string duration_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 5400 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

// One line, redrawn on a terminal and repeated now and then in a log.
class ProgressLine {
 public:
  void operator()(const Progress& progress) {
    const double now = clock_seconds();
    if (progress.stage != stage_ || progress.done < done_at_start_) {
      stage_ = progress.stage;
      stage_start_ = now;
      done_at_start_ = progress.done;
    }
    if (now < next_showing_) return;
    next_showing_ = now + (on_terminal_ ? 0.2 : 10);
    std::string line = stage_;
    if (progress.total > 0) line += fmt::format(": {:.0f}%", std::floor(100 * progress.done / progress.total));
    if (progress.total > progress.done && progress.done > done_at_start_) {
      const double pace = (now - stage_start_) / (progress.done - done_at_start_);
      line += fmt::format(", about {} left", duration_text(pace * (progress.total - progress.done)));
    }
    std::fputs((on_terminal_ ? "\r" + line + "\033[K" : line + "\n").c_str(), stderr);
    progress_is_showing = on_terminal_;
  }

 private:
  bool on_terminal_ = os::errors_go_to_terminal();
  double next_showing_ = clock_seconds() + silent_seconds;
  std::string stage_;
  double stage_start_ = 0;
  double done_at_start_ = 0;
};

}  // namespace

void print(std::string_view text) {
  erase_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error("cannot write to standard output");
  }
}

void tell(std::string_view label, std::string_view message) {
  erase_progress();
  std::fputs(fmt::format("{}: {}\n", label, options::spelt(std::string(message), options::Spelling::flags)).c_str(),
             stderr);
}

Monitor terminal_monitor(const Arguments& arguments) {
  std::signal(SIGINT, on_interrupt);
  Monitor monitor{.interrupted = [] { return first_interrupt != 0; }};
  if (!arguments.has("--quiet")) monitor.progress = ProgressLine();
  return monitor;
}

}  // namespace lapwing::cli
