// A log says that a case was urgent, but not which device's finding made it so.
// The fit therefore goes in rounds (expectation maximisation). Each round
// shares the credit for every urgent case among its devices and its background,
// in proportion to their present chances, and then takes each one's credit per
// case as its new chance.

#include "replay/fit/devices.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "replay/fit/calibration.h"
#include "replay/fit/log_predictor.h"

namespace alphapoint {
namespace {

using Kind = Prediction::Kind;

constexpr size_t kMaxSample = 200'000;
constexpr int kRounds = 60;
// A set of devices is drawn towards the usual background by this many imagined
// cases, and one that is seen less often gets no background of its own.
constexpr double kPriorCases = 20;
constexpr size_t kMaxBackgrounds = 512;

double ScoreOf(const Prediction& result) {
  return result.kind == Kind::kScore ? result.score : result.flagged;
}

// One device's scores, cut into bands that each get one chance.
struct Bands {
  size_t Of(double score) const {
    return std::ranges::upper_bound(edges, score) - edges.begin();
  }
  bool free = false;  // Whether its chances are to be fitted.
  std::vector<double> edges;
  std::vector<Pool> pools;  // `urgent` is the band's credit.
  std::vector<double> chances;
};

// Cases that look alike: each device's band plus 1, or 0 where it is silent.
using Look = std::array<uint8_t, kMaxDevices>;
struct Cell {
  Look look;
  uint32_t set;  // Index of the set of devices that have spoken.
  Chances cases_by_class;
};

struct Set {
  uint32_t spoken;
  double cases = 0;
  Chances background = {};  // Each given that the case is of no earlier class.
};

class DeviceFit {
 public:
  DeviceFit(const Log& log, size_t rows, const Model& model,
            const std::vector<bool>& free)
      : log_(log),
        devices_(model.devices()),
        classes_(model.classes().size()),
        predictor_(model, log) {
    for (size_t i = 0; i < rows; i += rows / kMaxSample + 1) {
      if (log.truth[i] != kNoClass) sample_.push_back(i);
    }
    for (size_t d = 0; d < devices_.size(); ++d) CutBands(d, free[d]);
    Count();
    for (size_t c = 0; c + 1 < classes_; ++c) FitClass(c);
  }

  void Write(Settings& settings) {
    for (size_t d = 0; d < devices_.size(); ++d) {
      if (!bands_[d].free) continue;
      WriteKnots(KnotsThrough(Rising(bands_[d])),
                 *settings.mutable_devices(d)->mutable_calibration());
    }
    settings.clear_backgrounds();
    AddBackground(usual_, settings).set_otherwise(true);
    std::ranges::stable_sort(sets_, std::greater(), &Set::cases);
    sets_.resize(std::min(sets_.size(), kMaxBackgrounds));
    std::ranges::sort(sets_, {}, &Set::spoken);
    for (const Set& set : sets_) {
      if (set.cases < kPriorCases) continue;
      Settings::Background& added = AddBackground(set.background, settings);
      for (size_t d = 0; d < devices_.size(); ++d) {
        if ((set.spoken >> d & 1) != 0) added.add_spoken(devices_[d].name);
      }
    }
  }

 private:
  Prediction Heard(size_t d, size_t row, int64_t time) const {
    return devices_[d].Heard(predictor_.Result(d, row, time));
  }

  // Bands are finest among the highest scores, where the order matters most.
  void CutBands(size_t d, bool free) {
    std::vector<double> scores;
    for (size_t row : sample_) {
      const Prediction result = Heard(d, row, LogPredictor::kEventually);
      if (result.kind != Kind::kNone) scores.push_back(ScoreOf(result));
    }
    std::ranges::sort(scores);
    Bands& bands = bands_.emplace_back();
    bands.free = free && !scores.empty();
    bands.edges = {devices_[d].flag_threshold};
    for (double share : {0.2, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.84, 0.87, 0.9,
                         0.92, 0.94, 0.96, 0.97, 0.98, 0.99, 0.995}) {
      if (!scores.empty()) bands.edges.push_back(scores[share * scores.size()]);
    }
    std::ranges::sort(bands.edges);
    bands.pools.resize(bands.edges.size() + 1);
    bands.chances.resize(bands.pools.size());
  }

  // A case counts once with all its results. While some are still to come it
  // counts too, by the share of an hour that this lasts, since the scheduler
  // has to rank it meanwhile.
  void Count() {
    absl::flat_hash_map<Look, size_t> places;
    std::map<uint32_t, uint32_t> set_places;
    std::vector<std::vector<Pool>> given(devices_.size());
    for (size_t d = 0; d < devices_.size(); ++d) given[d] = bands_[d].pools;
    for (size_t row : sample_) {
      for (int64_t time = log_.arrival[row], next = 0; time != kNoTime;
           time = next) {
        next = predictor_.NextResult(row, time);
        const double weight =
            next == kNoTime
                ? 1
                : std::min((next - time) / (60.0 * kMicrosPerMinute), 1.0);
        Look look = {};
        uint32_t spoken = 0;
        for (size_t d = 0; d < devices_.size(); ++d) {
          const Prediction result = Heard(d, row, time);
          if (result.kind == Kind::kNone) continue;
          const size_t band = bands_[d].Of(ScoreOf(result));
          look[d] = band + 1;
          spoken |= 1U << d;
          given[d][band].Add({weight, weight * devices_[d].Chance(result), 0});
          if (log_.truth[row] < devices_[d].aim) continue;
          bands_[d].pools[band].Add({weight, 0, weight * ScoreOf(result)});
        }
        const auto [set, new_set] = set_places.emplace(spoken, sets_.size());
        if (new_set) sets_.push_back({spoken});
        sets_[set->second].cases += weight;
        const auto [place, fresh] = places.emplace(look, cells_.size());
        if (fresh) cells_.push_back({look, set->second, {}});
        cells_[place->second].cases_by_class[log_.truth[row]] += weight;
      }
    }
    for (size_t d = 0; d < devices_.size(); ++d) {
      for (size_t band = 0; band < given[d].size(); ++band) {
        const Pool& pool = given[d][band];
        const double chance = pool.cases > 0 ? pool.rate() : 0;
        bands_[d].chances[band] =
            bands_[d].free ? std::clamp(chance, 0.01, 0.9) : chance;
      }
    }
  }

  static std::vector<Pool> Rising(const Bands& bands) {
    std::vector<Pool> rising;
    for (const Pool& pool : bands.pools) {
      if (pool.cases > 0) AddRising(pool, rising);
    }
    return rising;
  }

  // Among the cases that are of class `c` or a later one.
  void FitClass(size_t c) {
    std::vector<size_t> aimed;
    for (size_t d = 0; d < devices_.size(); ++d) {
      if (devices_[d].aim == c) aimed.push_back(d);
    }
    for (Set& set : sets_) set.background[c] = 0.01;
    for (int round = 0; round < kRounds; ++round) {
      const std::vector<Pool> by_set = ShareCredit(c, aimed);
      for (size_t d : aimed) {
        if (bands_[d].free) TakeCredit(bands_[d]);
      }
      Pool spoken = {.cases = 1e-9};
      for (size_t s = 0; s < sets_.size(); ++s) {
        if (sets_[s].spoken != 0) spoken.Add(by_set[s]);
      }
      usual_[c] = spoken.rate();
      for (size_t s = 0; s < sets_.size(); ++s) {
        // With no device to go by, the usual background would be far too low.
        const double prior = sets_[s].spoken != 0 ? kPriorCases : 1e-9;
        sets_[s].background[c] =
            (by_set[s].urgent + prior * usual_[c]) / (by_set[s].cases + prior);
      }
    }
  }

  // Leaves the devices' credit in their bands, and returns the backgrounds'.
  std::vector<Pool> ShareCredit(size_t c, const std::vector<size_t>& aimed) {
    for (size_t d : aimed) {
      for (Pool& pool : bands_[d].pools) pool.urgent = 0;
    }
    std::vector<Pool> by_set(sets_.size());
    for (const Cell& cell : cells_) {
      for (size_t later = c; later < classes_; ++later) {
        by_set[cell.set].cases += cell.cases_by_class[later];
      }
      if (cell.cases_by_class[c] == 0) continue;
      const double background = sets_[cell.set].background[c];
      double none = 1 - background;
      for (size_t d : aimed) {
        if (cell.look[d] != 0) none *= 1 - bands_[d].chances[cell.look[d] - 1];
      }
      const double credit = cell.cases_by_class[c] / std::max(1 - none, 1e-12);
      by_set[cell.set].urgent += credit * background;
      for (size_t d : aimed) {
        if (cell.look[d] == 0) continue;
        const size_t band = cell.look[d] - 1;
        bands_[d].pools[band].urgent += credit * bands_[d].chances[band];
      }
    }
    return by_set;
  }

  // A higher score never gets a lower chance.
  static void TakeCredit(Bands& bands) {
    for (Pool& pool : bands.pools) {
      pool.urgent = std::min(pool.urgent, pool.cases);
    }
    const std::vector<Pool> rising = Rising(bands);
    size_t next = 0;
    double left = 0;  // The cases of the present rising pool not yet passed.
    for (size_t band = 0; band < bands.pools.size(); ++band) {
      if (bands.pools[band].cases == 0) continue;
      if (left < bands.pools[band].cases / 2 && next < rising.size()) {
        left = rising[next++].cases;
      }
      left -= bands.pools[band].cases;
      bands.chances[band] = rising[std::max<size_t>(next, 1) - 1].rate();
    }
  }

  Settings::Background& AddBackground(const Chances& conditional,
                                      Settings& settings) const {
    Settings::Background& added = *settings.add_backgrounds();
    double left = 1;
    for (size_t c = 0; c + 1 < classes_; ++c) {
      const double chance = left * std::min(conditional[c], 1.0);
      added.add_chances(chance < 1e-6 ? 0 : Rounded(chance));
      left -= chance;
    }
    return added;
  }

  const Log& log_;
  const std::vector<Device>& devices_;
  const size_t classes_;
  const LogPredictor predictor_;
  std::vector<size_t> sample_;  // Rows.
  std::vector<Bands> bands_;    // By device.
  std::vector<Cell> cells_;
  std::vector<Set> sets_;
  Chances usual_ = {};  // The background of all cases on which a device spoke.
};

}  // namespace

void FitDevices(const Log& log, size_t rows, const Model& given, bool afresh,
                Fitted& fitted) {
  if (log.truth.empty()) return;
  // Backgrounds hold only for the devices that they were fitted with.
  bool stale = fitted.settings.backgrounds_size() == 0;
  for (const Settings::Background& each : fitted.settings.backgrounds()) {
    for (const std::string& name : each.spoken()) {
      stale |= given.devices()[*given.DeviceNamed(name)].left_out;
    }
  }
  std::vector<bool> free;
  const LogPredictor predictor(given, log);
  for (const Device& device : given.devices()) {
    const size_t d = free.size();
    const bool open = !device.fitted || (afresh && !device.calibration.empty());
    size_t row = 0;  // The first that it spoke on.
    while (row < rows &&
           predictor.Result(d, row, LogPredictor::kEventually).kind ==
               Kind::kNone)
      ++row;
    free.push_back(open && row < rows);
    stale |= free.back();
  }
  if (!stale) return;
  DeviceFit(log, rows, given, free).Write(fitted.settings);
  fitted.estimated.emplace_back("devices");
}

}  // namespace alphapoint
