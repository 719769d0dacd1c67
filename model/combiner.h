// Turns the results of several AI devices into one prediction for a case.
//
// Each device that has spoken is a separate way in which the case may be of its
// class. There is also a background chance, for what no device has found, which
// depends on which devices have spoken. The case is of the class unless every
// one of these ways fails. So a device's "no" adds little, and takes nothing
// from what another device found. docs/model.md has the formula.

#ifndef ALPHAPOINT_MODEL_COMBINER_H_
#define ALPHAPOINT_MODEL_COMBINER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint {

inline constexpr Prediction kNoResult;

inline constexpr size_t kMaxDevices = 16;

// A chance for each class, the most urgent first.
using Chances = std::array<double, kMaxClasses>;

enum class Protocol : uint8_t { kCombined, kPooled, kRanked };

struct Device {
  // What a result counts as: the silence of a device that reports only alerts
  // is a "no", and a device that is left out has never spoken.
  const Prediction& Heard(const Prediction& result) const {
    static constexpr Prediction kNo = Prediction::Flag(false);
    if (left_out) return kNoResult;
    return alerts_only && result.kind == Prediction::Kind::kNone ? kNo : result;
  }
  bool Flags(const Prediction& result) const {
    return result.kind == Prediction::Kind::kScore
               ? result.score >= flag_threshold
               : result.flagged;
  }
  // The chance that the case has what this device looks for, on its word alone.
  double Chance(const Prediction& result) const;

  std::string name;
  uint32_t aim = 0;  // The class of what it finds.
  bool alerts_only = false;
  bool left_out = false;  // By the setting `without`.
  // Whether the settings say what its results mean. If not, a score is taken as
  // a chance, and a flag has the plain classifier's rates.
  bool fitted = false;
  double flag_threshold = 0.5;
  // A host divides the device's raw scores by this, to bring them from 0 to 1.
  double score_scale = 1;
  std::vector<Knot> calibration;
  std::array<double, 2> chance_by_flag = {};
};

class Combiner {
 public:
  // `classes` names those of `config`. Errors are usage errors.
  static absl::StatusOr<Combiner> From(const Settings& settings,
                                       const Config& config,
                                       const std::vector<std::string>& classes);

  Protocol protocol() const { return protocol_; }
  const std::vector<Device>& devices() const { return devices_; }

  // Matches whatever the case.
  std::optional<uint32_t> DeviceNamed(std::string_view name) const;

  // `results` has a flag, a score or nothing for each device in order, and may
  // stop short. Entries past the devices are from classifiers that the settings
  // do not name, and mean what the plain classifier's would. The answer points
  // into `room`.
  Prediction Combine(std::span<const Prediction> results, Chances& room) const;

  // Whether the settings say what each of these results means, so that the
  // combined chance may be shown to a person as a chance.
  bool Calibrated(std::span<const Prediction> results) const;

 private:
  const Device& DeviceAt(size_t k) const {
    return k < devices_.size() ? devices_[k] : plain_;
  }
  // Adds the fixed rank that the protocol gives, if it gives any, to a case
  // that this device was the first in order to flag.
  Prediction Ranked(const Prediction& prediction,
                    std::optional<size_t> first_flag) const;
  absl::Status AddBackground(const Settings::Background& given);

  Protocol protocol_ = Protocol::kCombined;
  std::vector<Device> devices_;
  Device plain_;
  bool plain_rates_given_ = false;
  size_t classes_ = 2;
  // These chances are conditional: each is that of its class, given that the
  // case is of no more urgent one. A key has a bit for each device that spoke.
  absl::flat_hash_map<uint32_t, Chances> backgrounds_;
  std::optional<Chances> otherwise_;
  Chances prevalence_ = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_MODEL_COMBINER_H_
