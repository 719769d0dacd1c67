#include "trace/import/join.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <string_view>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/checks/classifier.h"
#include "trace/import/answers.h"
#include "trace/import/result_file.h"

namespace alphapoint {
namespace {

// One result: a row of a file, for one device or, as -1, for its one
// classifier.
struct Pick {
  const Log* results = nullptr;
  int device = -1;
  uint32_t row = 0;

  const std::vector<int64_t>& times() const {
    return device < 0 ? results->scored_at : results->devices[device].scored_at;
  }
  int64_t time() const { return times().empty() ? kNoTime : times()[row]; }
  double urgency() const {
    const double value = results ? UrgencyOf(*results, device, row) : kNoNumber;
    return std::isnan(value) ? -HUGE_VAL : value;
  }
  // Which column of its file holds it.
  int kind() const {
    if (device >= 0) return results->devices[device].score.empty();
    return !results->score.empty() ? 0 : !results->predicted.empty() ? 1 : 2;
  }
};

// The results of one device, or of the one classifier.
struct Track {
  Pick first;
  std::vector<Pick> picks;  // For each distinct id of the log.
  bool timed = false;
};

template <typename T, typename Column>
std::vector<T> Collect(const std::vector<Pick>& picks, size_t width, T empty,
                       Column column) {
  std::vector<T> values(picks.size() * width, empty);
  for (size_t row = 0; row < picks.size(); ++row) {
    if (picks[row].results == nullptr) continue;
    std::copy_n(column(picks[row]).begin() + picks[row].row * width, width,
                values.begin() + row * width);
  }
  return values;
}

std::vector<int64_t> CollectTimes(const std::vector<Pick>& picks) {
  std::vector<int64_t> times;
  times.reserve(picks.size());
  for (const Pick& pick : picks) {
    times.push_back(pick.results ? pick.time() : kNoTime);
  }
  return times;
}

class Joiner {
 public:
  Joiner(const ImportOptions& options, const Aliases& aliases,
         LoadedLog& loaded)
      : options_(options), loaded_(loaded), log_(loaded.log) {
    for (size_t row = 0; log_.id.empty() && row < log_.size(); ++row) {
      row_numbers_.push_back(log_.Id(row));
    }
    const TextColumn& ids = log_.id.empty() ? row_numbers_ : log_.id;
    for (size_t row = 0; row < log_.size(); ++row) {
      slot_of_row_.push_back(Slot(ids[row]));
    }
    for (const auto& [alias, id] : aliases) {
      const auto found = slots_.find(std::string_view{id});
      if (found == slots_.end()) continue;
      const uint32_t slot = found->second;
      aliases_.emplace_back(Slot(alias), slot);
    }
    matched_.resize(slots_.size());
  }

  // `file` must outlive this.
  absl::Status Add(const ResultFile& file) {
    const Log& results = file.results;
    std::vector<std::pair<int, Track*>> own;
    for (int d = results.devices.empty() && HasAnswers(results) ? -1 : 0;
         d < static_cast<int>(results.devices.size()); ++d) {
      AP_ASSIGN_OR_RETURN(Track * track, TrackOf({&results, d}));
      own.emplace_back(d, track);
    }
    Tally alone, repeated;
    for (uint32_t row = 0; row < results.size(); ++row) {
      const auto slot = slots_.find(results.id[row]);
      if (slot == slots_.end() || results.id[row].empty()) {
        alone.Add(results.arrival[row]);
        continue;
      }
      matched_[slot->second] = true;
      bool again = false;
      for (const auto& [device, track] : own) {
        again |= Offer({&results, device, row}, track->picks[slot->second]);
      }
      if (again) repeated.Add(results.arrival[row]);
    }
    Report(file, alone, repeated);
    return absl::OkStatus();
  }

  absl::Status Finish(const ResultFile& first) {
    for (const auto& [alias, slot] : aliases_) {
      matched_[slot] = matched_[slot] || matched_[alias];
    }
    for (size_t row = 0; row < log_.size(); ++row) {
      if (!matched_[slot_of_row_[row]]) unmatched_.Add(row + 1);
    }
    if (unmatched_.count() == log_.size()) {
      return absl::FailedPreconditionError(absl::StrCat(
          "no id matches the log's: the first here is ",
          Quoted(first.results.size() > 0 ? first.results.id[0] : ""),
          " and the log's is ", Quoted(log_.Id(0)),
          "; ids match exactly, leading zeros too, and --columns=join_id=NAME "
          "chooses the column"));
    }
    loaded_.notes.push_back(absl::StrCat(
        "the join matched ", Grouped(log_.size() - unmatched_.count()), " of ",
        Counted(log_.size(), "case")));
    log_.score = log_.class_scores = {};
    log_.predicted = {};
    log_.scored_at = {};
    for (auto& [name, track] : tracks_) Write(track);
    return absl::OkStatus();
  }

  const Tally& unmatched() const { return unmatched_; }

 private:
  uint32_t Slot(std::string_view id) {
    return slots_.try_emplace(id, slots_.size()).first->second;
  }

  absl::StatusOr<Track*> TrackOf(const Pick& sample) {
    const std::string name =
        sample.device < 0 ? "" : sample.results->devices[sample.device].name;
    auto known = std::ranges::find(tracks_, Lower(name), &NamedTrack::first);
    if (known == tracks_.end()) {
      known = tracks_.insert(
          known, {Lower(name), {sample, std::vector<Pick>(slots_.size())}});
    }
    Track& track = known->second;
    track.timed |= !sample.times().empty();
    if (track.first.kind() == sample.kind() &&
        tracks_.front().first.empty() == name.empty()) {
      return &track;
    }
    return absl::FailedPreconditionError(
        "the results are of another kind than in an earlier file, such as "
        "flags "
        "after scores; if they come from different devices, name those in "
        "--devices");
  }

  // Keeps the better of two results for one id. Returns whether there were two.
  static bool Offer(const Pick& offered, Pick& held) {
    const bool of_device = offered.device >= 0;
    if (of_device && offered.urgency() == -HUGE_VAL) return false;
    if (held.results == nullptr) {
      held = offered;
      return false;
    }
    const auto rank = [&](const Pick& pick) {
      return std::tuple(of_device ? pick.time() : 0, pick.urgency());
    };
    if (rank(offered) > rank(held)) held = offered;
    return true;
  }

  void Report(const ResultFile& file, const Tally& alone,
              const Tally& repeated) {
    if (alone.count() > 0) {
      const bool filtered = !options_.where.empty() ||
                            !options_.since.empty() || !options_.until.empty();
      (filtered ? loaded_.notes : loaded_.warnings)
          .push_back(file.prefix +
                     "results match no case: " + alone.Describe(file.unit));
    }
    if (repeated.count() == 0) return;
    const bool timed = std::ranges::any_of(
        file.results.devices,
        [](auto& device) { return !device.scored_at.empty(); });
    (timed ? loaded_.notes : loaded_.warnings)
        .push_back(absl::StrCat(
            file.prefix, "an id is repeated and its ",
            timed ? "latest result from each device" : "most urgent result",
            " was kept: ", repeated.Describe(file.unit)));
  }

  void Write(Track& track) {
    for (const auto& [alias, slot] : aliases_) {
      if (track.picks[alias].urgency() > track.picks[slot].urgency()) {
        track.picks[slot] = track.picks[alias];
      }
    }
    std::vector<Pick> picks;
    picks.reserve(log_.size());
    for (const uint32_t slot : slot_of_row_) picks.push_back(track.picks[slot]);
    track.first.device < 0 ? WritePlain(track, picks)
                           : WriteDevice(track, picks);
  }

  void WritePlain(const Track& track, const std::vector<Pick>& picks) {
    log_.devices.clear();
    if (track.timed) log_.scored_at = CollectTimes(picks);
    if (track.first.kind() == 0) {
      log_.score = Collect(
          picks, 1, kNoNumber,
          [](const Pick& pick) -> auto& { return pick.results->score; });
    } else if (track.first.kind() == 1) {
      log_.predicted = Collect(
          picks, 1, kNoClass,
          [](const Pick& pick) -> auto& { return pick.results->predicted; });
    } else {
      log_.class_scores = Collect(
          picks, log_.class_names.size(), kNoNumber,
          [](const Pick& pick) -> auto& { return pick.results->class_scores; });
    }
  }

  void WriteDevice(const Track& track, const std::vector<Pick>& picks) {
    DeviceColumns device = {
        track.first.results->devices[track.first.device].name};
    if (track.timed) device.scored_at = CollectTimes(picks);
    if (track.first.kind() == 0) {
      device.score = Collect(
          picks, 1, kNoNumber, [](const Pick& pick) -> auto& {
            return pick.results->devices[pick.device].score;
          });
    } else {
      device.predicted = Collect(
          picks, 1, kNoClass, [](const Pick& pick) -> auto& {
            return pick.results->devices[pick.device].predicted;
          });
    }
    if (std::erase_if(log_.devices, [&](const DeviceColumns& own) {
          return Lower(own.name) == Lower(device.name);
        }) > 0) {
      loaded_.notes.push_back("the joined results of device " +
                              Quoted(device.name) + " replace the log's own");
    }
    log_.devices.push_back(std::move(device));
  }

  // The one classifier's has the name "". A list keeps each where it is.
  using NamedTrack = std::pair<std::string, Track>;

  const ImportOptions& options_;
  LoadedLog& loaded_;
  Log& log_;
  TextColumn row_numbers_;  // The ids of a log that has none.
  // A slot is a distinct id, of a case or of a row that was merged into one.
  absl::flat_hash_map<std::string_view, uint32_t> slots_;
  std::vector<uint32_t> slot_of_row_;
  std::vector<std::pair<uint32_t, uint32_t>> aliases_;  // Each with its case's.
  std::vector<bool> matched_;
  std::list<NamedTrack> tracks_;
  Tally unmatched_;
};

bool ScoresOnlyAlerts(const Log& log) {
  return !log.score.empty() &&
         std::ranges::none_of(log.score,
                              [](double score) { return score < 0.5; });
}

// Puts the devices in the order of --devices, and adds those with no result.
void ArrangeDevices(const ImportOptions& options, LoadedLog& loaded) {
  std::vector<DeviceColumns>& devices = loaded.log.devices;
  for (size_t d = 0; d < options.devices.size(); ++d) {
    const std::string& name = options.devices[d].name;
    auto found = std::ranges::find(
        devices, Lower(name),
        [](const auto& device) { return Lower(device.name); });
    if (found == devices.end()) {
      loaded.warnings.push_back(
          "device " + Quoted(name) +
          " has no result in the log or the joined files");
      found = devices.insert(
          found, {name, {}, std::vector<uint8_t>(loaded.log.size(), kNoClass)});
    }
    std::iter_swap(devices.begin() + d, found);
  }
}

}  // namespace

absl::Status JoinResults(const ImportOptions& options, const Aliases& aliases,
                         LoadedLog& loaded) {
  std::vector<ResultFile> files;
  for (const std::string& path : options.joins) {
    AP_ASSIGN_OR_RETURN(files.emplace_back(),
                        ReadResultFile(path, options, loaded));
  }
  const size_t first_warning = loaded.warnings.size();
  Joiner joiner(options, aliases, loaded);
  for (const ResultFile& file : files) {
    AP_RETURN_IF_ERROR(InFile(file.path, joiner.Add(file)));
  }
  AP_RETURN_IF_ERROR(InFile(files[0].path, joiner.Finish(files[0])));
  ArrangeDevices(options, loaded);

  if (std::ranges::all_of(files, [](const ResultFile& file) {
        return file.of_flags && ListsOnlyAlerts(file.results);
      })) {
    TakeSilenceAsNo({}, loaded.log, loaded.notes);
  } else if (joiner.unmatched().count() > 0 && loaded.log.devices.empty()) {
    // With devices it is no surprise, since each sees only some studies.
    loaded.warnings.insert(
        loaded.warnings.begin() + first_warning,
        "cases with no match in the joined file are unscored: " +
            joiner.unmatched().Describe("row") +
            (ScoresOnlyAlerts(loaded.log)
                 ? "; the file has no low score, so if it lists only alerts, "
                   "take the others as not flagged with "
                   "--columns=flagged=yes,score= (or add those two to your "
                   "--columns)"
                 : ""));
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
