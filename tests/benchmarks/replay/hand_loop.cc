// The limit: the queue of simpy_peer.py, in a loop written for that one model.
// It draws its own cases, and prints each class's mean and percentiles.
//
// Usage: hand_loop CASES

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <numeric>
#include <vector>

#include "replay/sim/random.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const size_t cases = std::strtoull(argv[1], nullptr, 10);
  alphapoint::Random random(1, alphapoint::Stream::kArrivals);
  std::deque<double> waiting[2];  // Arrivals: the flagged, then the rest.
  std::vector<double> turnarounds[2];
  for (auto& each : turnarounds) each.reserve(cases);

  double now = 0;
  double arrival = 0;
  size_t arrived = 0;
  for (size_t done = 0; done < cases; ++done) {
    if (arrived == done) now = std::max(now, arrival);
    for (; arrived < cases && arrival <= now; ++arrived) {
      waiting[!random.Chance(0.18)].push_back(arrival);
      arrival += random.Exponential() * (10 / 0.8);
    }
    const bool routine = waiting[0].empty();
    now += random.Exponential() * 10;
    turnarounds[routine].push_back(now - waiting[routine].front());
    waiting[routine].pop_front();
  }

  for (std::vector<double>& values : turnarounds) {
    if (values.empty()) continue;
    std::printf("mean %.2f", std::reduce(values.begin(), values.end()) /
                                 static_cast<double>(values.size()));
    auto from = values.begin();
    for (int percent : {50, 90, 99}) {
      const auto nth = values.begin() + values.size() * percent / 100;
      std::nth_element(from, nth, values.end());
      std::printf(", p%d %.2f", percent, *nth);
      from = nth;
    }
    std::puts("");
  }
}
