#include "model/combiner.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using Kind = Prediction::Kind;

absl::StatusOr<Protocol> ProtocolNamed(const std::string& name) {
  if (name.empty() || name == "combined") return Protocol::kCombined;
  if (name == "pooled") return Protocol::kPooled;
  if (name == "ranked") return Protocol::kRanked;
  return UsageError(absl::StrCat("protocol is combined, pooled or ranked, not ",
                                 Quoted(name)));
}

// Linear between the knots and flat outside them, as in the runtime.
double Calibrate(const std::vector<Knot>& knots, double score) {
  // The knots are few, and counting them has no branch to guess wrong.
  auto high = knots.begin();
  for (const Knot& knot : knots) high += knot.score <= score;
  if (high == knots.begin()) return high->probability;
  const auto low = high - 1;
  if (high == knots.end()) return low->probability;
  const double along = (score - low->score) / (high->score - low->score);
  return std::min(
      high->probability,
      low->probability + along * (high->probability - low->probability));
}

// The device that a scheduler with this `config` takes its one classifier for.
Device DeviceLike(const Config& config) {
  return {.fitted = !config.calibration.empty(),
          .flag_threshold = config.flag_threshold,
          .calibration = {config.calibration.begin(), config.calibration.end()},
          .chance_by_flag = {FlagProbability(config, false),
                             FlagProbability(config, true)}};
}

absl::StatusOr<Device> MakeDevice(const Settings::Device& given,
                                  const Settings& settings, Config config,
                                  const std::vector<std::string>& classes) {
  const auto wrong = [&](const auto&... parts) {
    return UsageError(
        absl::StrCat("device ", Quoted(given.name()), ": ", parts...));
  };
  size_t aim = 0;
  while (given.has_class_name() && aim < classes.size() &&
         Lower(classes[aim]) != Lower(given.class_name())) {
    ++aim;
  }
  if (aim + 1 >= classes.size()) {
    return wrong("its class must be one of ",
                 absl::StrJoin(classes.begin(), classes.end() - 1, ", "),
                 ", not ", Quoted(given.class_name()));
  }
  const double scale = given.has_score_scale()      ? given.score_scale()
                       : settings.has_score_scale() ? settings.score_scale()
                                                    : 1;
  if (!(scale > 0 && scale <= 1e9)) return wrong("score_scale must be above 0");
  if (!(given.quiet_minutes() >= 0 && given.quiet_minutes() <= 1e9)) {
    return wrong("quiet_minutes must be from 0 to 1e9");
  }

  // A device is a classifier of two classes, so the runtime checks its numbers.
  const double prevalence = given.has_prevalence()
                                ? given.prevalence()
                                : config.classes[aim].prevalence;
  config.classes = {{2, prevalence}, {1, 1 - prevalence}};
  config.look_accuracy = 1;
  if (given.has_sensitivity()) config.sensitivity = given.sensitivity();
  if (given.has_specificity()) config.specificity = given.specificity();
  if (given.has_flag_threshold()) {
    config.flag_threshold = given.flag_threshold();
  }
  config.calibration = {};
  for (const Settings::Knot& knot : given.calibration()) {
    config.calibration.push_back({knot.score(), knot.probability()});
  }
  if (const char* problem = ConfigProblem(config)) return wrong(problem);

  Device device = DeviceLike(config);
  device.name = given.name();
  device.aim = aim;
  device.alerts_only = given.alerts_only();
  device.score_scale = scale;
  if (device.fitted) {
    device.chance_by_flag = {Calibrate(device.calibration, 0),
                             Calibrate(device.calibration, 1)};
  }
  device.fitted |= given.has_sensitivity() && given.has_specificity();
  return device;
}

// From shares of all cases to shares of those that are of no earlier class.
Chances Conditional(const Chances& shares) {
  Chances chances = {};
  double left = 1;
  for (size_t c = 0; c < kMaxClasses && left > 0; ++c) {
    chances[c] = std::min(shares[c] / left, 1.0);
    left -= shares[c];
  }
  return chances;
}

}  // namespace

double Device::Chance(const Prediction& result) const {
  if (result.kind != Kind::kScore) return chance_by_flag[result.flagged];
  return calibration.empty() ? result.score
                             : Calibrate(calibration, result.score);
}

absl::StatusOr<Combiner> Combiner::From(
    const Settings& settings, const Config& config,
    const std::vector<std::string>& classes) {
  Combiner combiner;
  AP_ASSIGN_OR_RETURN(combiner.protocol_, ProtocolNamed(settings.protocol()));
  combiner.classes_ = classes.size();
  combiner.plain_ = DeviceLike(config);
  combiner.plain_rates_given_ =
      settings.has_sensitivity() && settings.has_specificity();
  Chances shares = {};
  for (size_t c = 0; c < classes.size(); ++c) {
    shares[c] = config.classes[c].prevalence;
  }
  combiner.prevalence_ = Conditional(shares);

  if (std::cmp_greater(settings.devices_size(), kMaxDevices)) {
    return UsageError(absl::StrCat("there may be at most ", kMaxDevices,
                                   " devices, not ", settings.devices_size()));
  }
  for (const Settings::Device& given : settings.devices()) {
    if (Trim(given.name()).empty() || combiner.DeviceNamed(given.name())) {
      return UsageError(
          absl::StrCat("each device needs a name of its own, and ",
                       Quoted(given.name()), " is not one"));
    }
    AP_ASSIGN_OR_RETURN(Device device,
                        MakeDevice(given, settings, config, classes));
    combiner.devices_.push_back(std::move(device));
  }
  for (const std::string& name : SplitList(settings.without(), ',')) {
    const std::optional<uint32_t> index = combiner.DeviceNamed(name);
    if (!index) {
      return UsageError(absl::StrCat("without names ", Quoted(name),
                                     ", which is not one of the devices"));
    }
    combiner.devices_[*index].left_out = true;
  }
  for (const Settings::Background& given : settings.backgrounds()) {
    AP_RETURN_IF_ERROR(combiner.AddBackground(given));
  }
  return combiner;
}

absl::Status Combiner::AddBackground(const Settings::Background& given) {
  uint32_t spoken = 0;
  for (const std::string& name : given.spoken()) {
    const std::optional<uint32_t> index = DeviceNamed(name);
    if (!index) {
      return UsageError(absl::StrCat("a background names ", Quoted(name),
                                     ", which is not one of the devices"));
    }
    spoken |= 1U << *index;
  }
  Chances shares = {};
  bool valid = std::cmp_equal(given.chances_size() + 1, classes_);
  double total = 0;
  for (size_t c = 0; valid && c + 1 < classes_; ++c) {
    total += shares[c] = given.chances(c);
    valid = shares[c] >= 0 && total <= 1 + 1e-4;
  }
  if (!valid) {
    return UsageError(
        "a background needs a chance for each class but the last, and they "
        "must sum to at most 1");
  }
  if (given.otherwise()) {
    otherwise_ = Conditional(shares);
  } else {
    backgrounds_[spoken] = Conditional(shares);
  }
  return absl::OkStatus();
}

std::optional<uint32_t> Combiner::DeviceNamed(std::string_view name) const {
  const std::string wanted = Lower(Trim(name));
  for (uint32_t k = 0; k < devices_.size(); ++k) {
    if (Lower(Trim(devices_[k].name)) == wanted) return k;
  }
  return std::nullopt;
}

Prediction Combiner::Combine(std::span<const Prediction> results,
                             Chances& room) const {
  Chances found = {};
  uint32_t spoken = 0;
  uint32_t aimed_at = 0;
  std::optional<size_t> first_flag;
  for (size_t k = 0; k < std::max(results.size(), devices_.size()); ++k) {
    const Device& device = DeviceAt(k);
    const Prediction& result =
        device.Heard(k < results.size() ? results[k] : kNoResult);
    if (result.kind == Kind::kNone) continue;
    spoken |= 1U << std::min(k, kMaxDevices);
    aimed_at |= 1U << device.aim;
    found[device.aim] += (1 - found[device.aim]) * device.Chance(result);
    if (!first_flag && device.Flags(result)) first_flag = k;
  }

  // With no fitted background, a class that no device has spoken of keeps its
  // prevalence, and any other has only what the devices say.
  const auto entry = backgrounds_.find(spoken);
  const Chances* background = entry != backgrounds_.end() ? &entry->second
                              : spoken != 0 && otherwise_ ? &*otherwise_
                                                          : nullptr;
  double left = 1;
  for (size_t c = 0; c + 1 < classes_; ++c) {
    const double base = background != nullptr      ? (*background)[c]
                        : (aimed_at >> c & 1) != 0 ? 0
                                                   : prevalence_[c];
    room[c] = left * std::min(found[c] + (1 - found[c]) * base, 1.0);
    left -= room[c];
  }
  room[classes_ - 1] = left;
  // Ranked would only copy this answer, which stalls the processor.
  if (protocol_ == Protocol::kCombined) {
    return Prediction::Classes({room.data(), classes_}, first_flag.has_value());
  }
  return Ranked(
      Prediction::Classes({room.data(), classes_}, first_flag.has_value()),
      first_flag);
}

Prediction Combiner::Ranked(const Prediction& prediction,
                            std::optional<size_t> first_flag) const {
  if (protocol_ == Protocol::kCombined) return prediction;
  if (!first_flag) return prediction.WithRank(kUnflaggedRank);
  // Classifiers that the settings do not name come after those that they do.
  const size_t rank = std::min({*first_flag, devices_.size(), kMaxDevices - 1});
  return prediction.WithRank(protocol_ == Protocol::kPooled ? 0 : rank);
}

bool Combiner::Calibrated(std::span<const Prediction> results) const {
  bool any = false;
  for (size_t k = 0; k < results.size(); ++k) {
    const Device& device = DeviceAt(k);
    const Kind kind = device.Heard(results[k]).kind;
    if (kind == Kind::kNone) continue;
    const bool known = kind == Kind::kScore  ? !device.calibration.empty()
                       : k < devices_.size() ? device.fitted
                                             : plain_rates_given_;
    if (!known) return false;
    any = true;
  }
  return any;
}

}  // namespace alphapoint
