// The live worklist through its journal, beside a bare loop that appends as
// many bytes and syncs; and a restart after a million events.
//
// Usage: live [FOLDER], on the disk to measure. The default is /var/tmp.

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "pacs/worklist.h"

namespace alphapoint {
namespace {

constexpr int kBacklog = 1000;
constexpr int kRounds = 15;
constexpr int kRequestsPerCase = 5;

double Seconds(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
      .count();
}

void Check(bool ok, const std::string& what) {
  if (ok) return;
  std::fprintf(stderr, "live: %s\n", what.c_str());
  std::exit(1);
}

template <typename T>
T Value(absl::StatusOr<T> answer) {
  Check(answer.ok(), answer.status().ToString());
  return *std::move(answer);
}

double Quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<size_t>(share * (values.size() - 1))];
}

struct Figures {
  std::vector<double> rates;      // Requests a second, by round.
  std::vector<double> latencies;  // Seconds, by request.
};

// Runs a round of `steps` calls of `step`, which times its own requests.
using Step = std::function<void(int thread, std::vector<double>& latencies)>;
void Round(int threads, int steps, const Step& step, Figures& figures) {
  std::vector<std::vector<double>> latencies(threads);
  const double seconds = Seconds([&] {
    std::vector<std::jthread> workers(threads);
    for (int t = 0; t < threads; ++t) {
      workers[t] = std::jthread([&, t] {
        for (int i = t; i < steps; i += threads) step(t, latencies[t]);
      });
    }
  });
  const size_t before = figures.latencies.size();
  for (const auto& some : latencies) {
    figures.latencies.insert(figures.latencies.end(), some.begin(), some.end());
  }
  figures.rates.push_back((figures.latencies.size() - before) / seconds);
}

// Ids as long as DICOM's, and in no order, which is hardest on the archive.
Study NewStudy(uint64_t number) {
  const std::string scattered = std::to_string(number * 0x9E3779B97F4A7C15);
  return {.id = "1.2.826.0.1.3680043.8.498." + scattered, .procedure = "CT"};
}

// One case's worth: an arrival, a score, an opening, a look and a finish. Each
// of them writes.
void Work(Worklist& list, uint64_t number, int thread,
          std::vector<double>& latencies) {
  const auto timed = [&](const std::function<void()>& request) {
    latencies.push_back(Seconds(request));
  };
  const std::string reader = "reader" + std::to_string(thread);
  const Study study = NewStudy(number);
  std::string id;
  timed([&] { Value(list.Admit(study)); });
  timed([&] { Value(list.Score(study.id, number % 97 / 97.0)); });
  timed([&] { id = Value(list.Next(reader)).id; });
  if (id.empty()) return;  // The others have set every case aside.
  const char* finding = number % 10 == 0 ? "urgent" : "routine";
  timed([&] { id = Value(list.Look(reader, id, finding)).id; });
  timed([&] { Check(list.Finish(reader, id, finding).ok(), "no finish"); });
}

void Print(const char* name, const Figures& figures, const Figures& bare) {
  std::vector<double> ratios = figures.rates;
  for (size_t i = 0; i < ratios.size(); ++i) ratios[i] /= bare.rates[i];
  std::printf("%-22s %10.0f %8.2f %8.0f %8.0f %9.0f\n", name,
              Quantile(figures.rates, 0.5), Quantile(ratios, 0.5),
              Quantile(figures.latencies, 0.5) * 1e6,
              Quantile(figures.latencies, 0.99) * 1e6,
              Quantile(figures.latencies, 1) * 1e6);
}

int64_t SizeOf(const std::string& path) {
  struct stat about;
  Check(stat(path.c_str(), &about) == 0, "cannot see " + path);
  return about.st_size;
}

void Run(const std::string& folder) {
  // One thread may finish a case before another has scored it, which raises an
  // alarm. Those would bury the figures.
  const WorklistOptions options = {.directory = folder,
                                   .warn = [](const std::string&) {}};
  std::unique_ptr<Worklist> list = Value(Worklist::Open(options));
  std::atomic<uint64_t> cases = 0;
  while (cases < kBacklog) Value(list->Admit(NewStudy(cases++)));
  const Step live = [&](int thread, std::vector<double>& latencies) {
    Work(*list, cases++, thread, latencies);
  };
  Figures unused;
  const int64_t size = SizeOf(folder + "/journal");
  Round(1, 100, live, unused);
  const std::string record(
      (SizeOf(folder + "/journal") - size) / unused.latencies.size(), 'x');

  const std::string bare_path = folder + "/bare";
  const int fd = open(bare_path.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
  const Step append = [&](int, std::vector<double>& latencies) {
    latencies.push_back(Seconds([&] {
      Check(write(fd, record.data(), record.size()) > 0 && fdatasync(fd) == 0,
            "cannot write " + bare_path);
    }));
  };
  // They take turns, so that all meet the same disk.
  Figures bare, one, bare_eight, eight;
  for (int round = 0; round < kRounds; ++round) {
    Round(1, 400 * kRequestsPerCase, append, bare);
    Round(1, 400, live, one);
    Round(8, 400 * kRequestsPerCase, append, bare_eight);
    Round(8, 400, live, eight);
  }
  close(fd);
  std::printf("Requests of %zu bytes; medians of %d rounds; latency in µs\n",
              record.size(), kRounds);
  std::printf("%-22s %10s %8s %8s %8s %9s\n", "", "a second", "to bare", "p50",
              "p99", "worst");
  Print("bare loop, 1 thread", bare, bare);
  Print("worklist, 1 thread", one, bare);
  Print("bare loop, 8 threads", bare_eight, bare);
  Print("worklist, 8 threads", eight, bare);

  // Stops just before a snapshot, when a restart has the most to do.
  while (unused.latencies.size() < 1'000'000) Round(64, 10'000, live, unused);
  while (std::cmp_less(SizeOf(folder + "/journal"),
                       options.snapshot_after_bytes)) {
    Round(1, 10, live, unused);
  }
  list = nullptr;
  const double restart =
      Seconds([&] { list = Value(Worklist::Open(options)); });
  std::printf(
      "Restart after %.2f million requests, with %u cases on the list: %.3f s\n"
      "Journal %.1f MB; archive %.0f bytes a case\n",
      (unused.latencies.size() + one.latencies.size() +
       eight.latencies.size()) /
          1e6,
      Value(list->List()).backlog, restart, SizeOf(folder + "/journal") / 1e6,
      SizeOf(folder + "/archive") * 1.0 / cases);
}

}  // namespace
}  // namespace alphapoint

int main(int argc, char** argv) {
  std::string folder = argc > 1 ? argv[1] : "/var/tmp";
  folder += "/alphapoint-live-XXXXXX";
  alphapoint::Check(mkdtemp(folder.data()) != nullptr, "cannot make " + folder);
  alphapoint::Run(folder);
  for (const char* name : {"/journal", "/archive", "/lock", "/bare", ""}) {
    std::remove((folder + name).c_str());
  }
}
