#include "tests/runtime/script.h"

#include <cmath>
#include <limits>

namespace alphapoint {
namespace {

constexpr Micros kLowest{std::numeric_limits<int64_t>::min()};
constexpr Micros kHighest{std::numeric_limits<int64_t>::max()};

}  // namespace

uint32_t Script::Below(size_t count) {
  if (done()) return 0;
  const uint8_t byte = bytes_.front();
  bytes_ = bytes_.subspan(1);
  return byte % count;
}

Config Script::DrawConfig() {
  Config config;
  config.policy = static_cast<Policy>(Below(8));
  const int classes = OneOf({2, 2, 2, 2, 2, 3, 4, 8});
  const double step = OneOf({19.0, 2.5, 0.25});
  const double urgent = OneOf({0.1, 0.02, 0.6});
  config.classes = {};
  for (int c = 0; c < classes; ++c) {
    config.classes.push_back({1 + step * (classes - 1 - c),
                              c == 0 ? urgent : (1 - urgent) / (classes - 1)});
  }
  config.alphas = {OneOf({0.4, 0.05, 0.5})};
  if (OneIn(4)) config.alphas.push_back(0.7);
  if (OneIn(16) && classes < 8) config.alphas = {0.1, 0.3, 0.6, 0.9};
  config.look_accuracy = OneOf({1.0, 1.0, 1.0, 0.9, 0.7, 0.5});
  config.sensitivity = OneOf({0.9, 1.0, 0.6});
  config.specificity = OneOf({0.9, 1.0, 0.3});
  config.flag_threshold = OneOf({0.5, 0.25});
  if (OneIn(4))
    config.calibration = {{0.1, 0.01}, {0.4, 0.2}, {0.6, 0.2}, {0.9, 0.8}};
  if (OneIn(8)) config.learn_memory = 10;
  config.resume_factor = OneOf({1.0, 1.0, 1.25, 2.0});
  if (OneIn(3)) config.max_wait = Micros::Minutes(OneOf({0, 10, 30, 200}));
  return config;
}

double Script::DrawChance() {
  if (OneIn(64)) return OneOf<double>({NAN, -0.01, 1.01, INFINITY});
  if (OneIn(2)) return Below(256) / 255.0;
  return OneOf({0.0, -0.0, 0.02, 0.02, 0.25, 0.5, 0.5, 1.0});
}

Micros Script::DrawTime(Micros now) {
  if (OneIn(64)) {
    return OneOf({now - Micros{1}, kLowest, kMaxTime + Micros{1}, kHighest});
  }
  if (OneIn(256) && OneIn(16)) return kMaxTime;
  return now + Micros::Minutes(OneOf({0, 0, 0, 0, 0, 1, 1, 4}));
}

Finding Script::DrawFinding(size_t classes) {
  if (OneIn(8)) return Finding::Posterior(DrawChance());
  if (OneIn(64)) return Finding::Class(classes);
  return Finding::Class(OneIn(2) ? Below(classes) : classes - 1);
}

Prediction Script::DrawPrediction(size_t classes) {
  switch (Below(8)) {
    case 0:
      return {};
    case 1:
      chances_.resize(OneIn(16) ? Below(10) : classes);
      for (double& chance : chances_) chance = DrawChance();
      return Prediction::Classes(chances_, OneIn(2));
    case 2:
    case 3:
      return Prediction::Score(DrawChance());
    default:
      return Prediction::Flag(OneIn(3));
  }
}

Case Script::DrawCase(size_t classes, Micros now) {
  Case arrival = {.prediction = DrawPrediction(classes), .stat = OneIn(16)};
  if (OneIn(4)) arrival.expected_read = Micros::Minutes(OneOf({2, 5, 30}));
  if (OneIn(64)) {
    arrival.expected_read = OneOf<Micros>({{1}, kMaxTime, {-1}, kHighest});
  }
  if (OneIn(8)) arrival.alpha = DrawChance();
  if (OneIn(8)) arrival.arrived = now - Micros::Minutes(OneOf({0, 5, 40}));
  if (OneIn(64)) arrival.arrived = OneOf({kLowest, kHighest});
  return arrival;
}

}  // namespace alphapoint
