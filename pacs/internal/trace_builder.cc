#include "pacs/internal/trace_builder.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/status.h"
#include "base/text.h"
#include "pacs/internal/record.h"
#include "trace/columns.h"
#include "trace/format/trace_writer.h"

namespace alphapoint::pacs {
namespace {

// Names that have one `key` share the spelling of the first.
void AddName(const std::string& name, const std::string& key,
             NameColumn& column,
             absl::flat_hash_map<std::string, uint32_t>& known) {
  const auto [place, is_new] = known.emplace(key, known.size());
  if (is_new) column.names.push_back(name);
  column.index.push_back(place->second);
}

template <typename T>
void DropIfAll(std::vector<T>& column, T blank) {
  if (std::ranges::count(column, blank) == std::ssize(column)) column.clear();
}

void DropIfBlank(NameColumn& column) {
  if (column.names == std::vector<std::string>{""}) column = {};
}

void Resize(DeviceColumns& device, size_t rows) {
  device.score.resize(rows, kNoNumber);
  device.predicted.resize(rows, kNoClass);
  device.scored_at.resize(rows, kNoTime);
}

// A device has scores or flags. Among scores, a flag stands as one of these.
void KeepOneKind(DeviceColumns& device, double flagged, double unflagged) {
  DropIfAll(device.scored_at, kNoTime);
  if (std::ranges::all_of(device.score,
                          [](double x) { return std::isnan(x); })) {
    device.score.clear();
    return;
  }
  for (size_t row = 0; row < device.score.size(); ++row) {
    if (device.predicted[row] == kNoClass) continue;
    device.score[row] = device.predicted[row] == 0 ? flagged : unflagged;
  }
  device.predicted.clear();
}

}  // namespace

TraceBuilder::TraceBuilder(const Setup& setup) : setup_(setup) {
  for (const std::string& device : setup.devices) ColumnsOf(device);
}

DeviceColumns* TraceBuilder::ColumnsOf(const std::string& device) {
  for (DeviceColumns& each : log_.devices) {
    if (Lower(each.name) == Lower(device)) return &each;
  }
  if (log_.devices.size() == kMaxLogDevices) return nullptr;
  log_.devices.push_back({.name = device});
  return &log_.devices.back();
}

void TraceBuilder::Add(const journal::Study& study) {
  const journal::Study::Read& read = study.read();
  any_closed_ |= study.has_ending();
  end_serials_.push_back(study.end_serial());
  log_.id.push_back(study.id());
  log_.arrival.push_back(study.arrived());
  log_.read.push_back(read.unopened() ? kNoTime : read.worked());
  log_.read_start.push_back(read.unopened() ? kNoTime : read.start());
  log_.read_end.push_back(read.truth().time());
  log_.truth.push_back(
      read.truth().name().empty() ? kNoClass : setup_.ClassOf(read.truth()));
  log_.set_asides.push_back(read.set_asides());
  log_.stat.push_back(study.stat());
  log_.expected.push_back(study.expected_read() > 0 ? study.expected_read()
                                                    : kNoTime);
  AddName(study.procedure(), study.procedure(), log_.procedure, procedures_);
  AddName(read.reader(), read.reader(), log_.reader, readers_);
  AddName(study.section(), Lower(study.section()), log_.section, sections_);
  // The list took an unknown level for the lowest, and so must a replay.
  const std::string level = setup_.HasUnknownLevel(study) ? "" : study.level();
  AddName(level, Lower(level), log_.level, levels_);

  for (const journal::DeviceAnswer& result : study.results()) {
    DeviceColumns* device =
        result.late() ? nullptr : ColumnsOf(result.device());
    if (device == nullptr) continue;
    Resize(*device, log_.size());
    if (result.has_score()) device->score.back() = result.score();
    if (result.has_flagged()) device->predicted.back() = !result.flagged();
    if (result.time() > study.arrived()) {
      device->scored_at.back() = result.time();
    }
  }
}

// Results that name no device are the plain classifier's, if there are no
// others. Beside devices, they are those of one more.
void TraceBuilder::SettleResults() {
  for (DeviceColumns& device : log_.devices) Resize(device, log_.size());
  if (log_.devices.size() == 1 && log_.devices[0].name.empty()) {
    DeviceColumns plain = std::move(log_.devices[0]);
    log_.devices.clear();
    KeepOneKind(plain, FlagProbability(setup_.config(), true),
                FlagProbability(setup_.config(), false));
    std::ranges::replace(plain.predicted, 1, setup_.classes.size() - 1);
    log_.score = std::move(plain.score);
    log_.predicted = std::move(plain.predicted);
    log_.scored_at = std::move(plain.scored_at);
    return;
  }
  std::string spare = "unnamed";
  while (std::ranges::any_of(log_.devices, [&](const DeviceColumns& each) {
    return Lower(each.name) == spare;
  })) {
    spare += '_';
  }
  for (DeviceColumns& device : log_.devices) {
    KeepOneKind(device, 1, 0);
    if (device.name.empty()) device.name = spare;
  }
}

absl::StatusOr<std::string> TraceBuilder::Build() && {
  if (log_.size() == 0) return absl::NotFoundError("no case is finished");
  log_.class_names = setup_.classes;
  log_.timezone = setup_.settings.timezone();
  log_.dated = true;
  SettleResults();
  for (auto* column : {&log_.expected, &log_.read, &log_.read_start}) {
    DropIfAll(*column, kNoTime);
  }
  DropIfAll(log_.truth, kNoClass);
  for (NameColumn* column :
       {&log_.procedure, &log_.reader, &log_.section, &log_.level}) {
    DropIfBlank(*column);
  }
  // Rows go in order of finish. But reports from elsewhere come in any order,
  // which must not change the trace, so with those they go by arrival.
  std::vector<uint32_t> rows(log_.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (any_closed_) {
    std::ranges::sort(rows, {}, [&](uint32_t row) {
      return std::pair(log_.arrival[row], log_.id[row]);
    });
  } else {
    std::ranges::stable_sort(rows, {},
                             [&](uint32_t row) { return end_serials_[row]; });
  }
  ReorderRows(rows, log_);
  std::string bytes;
  AP_RETURN_IF_ERROR(WriteTrace(log_, [&](std::string_view piece) {
    bytes.append(piece);
    return absl::OkStatus();
  }));
  return bytes;
}

}  // namespace alphapoint::pacs
