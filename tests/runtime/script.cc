#include "tests/runtime/script.h"

#include <algorithm>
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
  config.keep_fifo_order = OneIn(3);
  config.own_set_asides = OneIn(4);
  if (OneIn(2)) DrawLevels(config);
  levels_ = config.levels.size();
  sections_ = OneIn(16) ? kMaxSections : OneOf({0, 0, 0, 1, 2, 3});
  ranked_in_16_ = OneOf({0, 0, 0, 0, 16, 16, 8});
  return config;
}

// Some levels outweigh the most urgent class, and some are below the lightest.
// Some are equal, and some are just twice the next, which makes ties when late.
void Script::DrawLevels(Config& config) {
  double weight = OneOf({8.0, 8.0, 3.0, 48.0, 1.125});
  for (int left = OneOf({1, 2, 3, 3, 8}); left > 0; --left) {
    const Micros target = Micros::Minutes(OneOf({0, 5, 20, 60}));
    config.levels.push_back({weight, OneIn(4) ? kMaxTime : target});
    weight *= OneOf({0.375, 0.375, 0.5, 0.75, 1.0});
  }
}

// Of many sections, the first and the last few are used.
uint32_t Script::DrawSection() {
  if (sections_ == 0 || OneIn(4)) return kNoSection;
  const uint32_t section = Below(std::min(sections_, 4U));
  return section < 2 ? section : sections_ + 1 - section;
}

SectionSet Script::DrawSections() {
  if (OneIn(3)) return SectionSet::All();
  SectionSet sections = SectionSet::Empty();
  for (int left = OneOf({0, 1, 1, 2, 4}); left > 0; --left) {
    sections.Add(OneIn(16) ? Below(kMaxSections) : DrawSection());
  }
  return sections;
}

Order Script::DrawOrder() {
  Order order = {.stat = OneIn(16), .section = DrawSection()};
  if (levels_ > 0 && !OneIn(4)) order.level = Below(levels_);
  if (OneIn(128)) order.level = OneOf({levels_, 8U, 256U, kLowestLevel - 1});
  if (OneIn(128)) order.section = OneOf({sections_, 255U, kNoSection - 1});
  return order;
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
  const Prediction prediction = DrawChances(classes);
  if (Below(16) >= ranked_in_16_) return prediction;
  if (OneIn(64)) return prediction.WithRank(OneOf({17, 127, 254}));
  return prediction.WithRank(OneOf<int>({0, 1, 15, 16, 16, 16}));
}

Prediction Script::DrawChances(size_t classes) {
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
  const Order order = DrawOrder();
  Case arrival = {.prediction = DrawPrediction(classes),
                  .stat = order.stat,
                  .level = order.level,
                  .section = order.section};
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
