// How good a log's AI is: as a whole, and device by device.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_AI_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_AI_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "trace/checks/classifier.h"
#include "trace/log.h"

namespace alphapoint {

// Results that came after their case had arrived.
struct Lateness {
  uint64_t cases = 0;
  double total_minutes = 0;
};

struct DeviceQuality {
  std::string name;
  uint32_t aim = 0;  // The class of what it finds.
  bool left_out = false;
  double flag_threshold = 0;
  // Over the cases that it ran on. "Urgent" here means of the class `aim`.
  ClassifierQuality quality;
  Lateness late;
};

struct AiQuality {
  // With devices, a case counts as flagged where any of them flags it.
  ClassifierQuality overall;
  Lateness late;  // With devices, by each case's last result.
  std::vector<DeviceQuality> devices;
};

// The log may lack truths, predictions or both.
AiQuality MeasureAi(const Scenario& scenario);

// Whether the log's scores tell cases apart more finely than a flag does. If
// so, a case under the flag threshold may still be read early, and it would
// mislead to say that the AI missed it.
bool HasGradedScores(const Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_AI_H_
