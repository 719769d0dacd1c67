#include "replay/cli/meter.h"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <system_error>
#include <utility>

namespace alphapoint {

Meter::Meter(std::string activity) : activity_(std::move(activity)) {
  if (!isatty(STDERR_FILENO)) return;
  try {
    thread_ = std::thread([this] { Show(); });
  } catch (const std::system_error&) {
    // Where there is no room for a thread, the work goes on with no meter.
    return;
  }
}

Meter::~Meter() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    ended_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Meter::Show() {
  std::unique_lock lock(mutex_);
  bool shown = false;
  while (!wake_.wait_for(lock, std::chrono::milliseconds(shown ? 200 : 500),
                         [this] { return ended_; })) {
    shown = true;
    std::fprintf(stderr, "\r%s... ", activity_.c_str());
    if (const uint64_t total = progress_.total) {
      std::fprintf(stderr, "%2.0f%%",
                   std::min(100.0 * progress_.done / total, 99.0));
    }
  }
  if (shown) std::fputs("\r\033[K", stderr);
}

}  // namespace alphapoint
