#include "trace/hl7/exam_rows.h"

#include <algorithm>
#include <string>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "hl7/ledger.h"

namespace alphapoint {
namespace {

using hl7::Exam;

// The exams that are no rows, by reason.
struct LeftOut {
  uint64_t cancelled = 0;
  uint64_t incomplete = 0;
  uint64_t only_reported = 0;
  uint64_t undescribed = 0;
  uint64_t unreported = 0;
  uint64_t results = 0;
  // These are rows all the same.
  uint64_t timed_by_order = 0;
};

bool IsResult(const hl7::Fact& fact) {
  return std::holds_alternative<hl7::Result>(fact.what);
}

// Whether the message of its completion, though sent later, has the order's
// time.
bool IsTimedByOrder(const hl7::Record& record) {
  const hl7::Fact* placed = nullptr;
  for (const hl7::Fact& fact : record.facts) {
    const auto* order = std::get_if<hl7::Order>(&fact.what);
    if (order == nullptr) continue;
    if (order->act == hl7::Order::Act::kNew) placed = &fact;
    if (order->act != hl7::Order::Act::kComplete) continue;
    return placed != nullptr && placed->time == fact.time &&
           fact.sent > placed->sent + kMicrosPerMinute;
  }
  return false;
}

// Counts the exams that have a result and no order under either of their names.
uint64_t CountUnmatched(hl7::MemoryRecords& records) {
  hl7::Ledger ledger(records);
  absl::flat_hash_map<std::string, bool> matched;
  for (const hl7::Key key : {hl7::Key::kAccession, hl7::Key::kUid}) {
    for (const auto& [name, record] : records.all(key)) {
      const bool linked = key == hl7::Key::kUid && !record.links.empty() &&
                          record.links.size() < hl7::kMaxLinks;
      for (const hl7::Fact& fact : record.facts) {
        if (!IsResult(fact)) continue;
        const std::string& exam = std::get<hl7::Result>(fact.what).exam;
        if (!ledger.IsOrdered(exam)) matched[exam] |= linked;
      }
    }
  }
  return std::ranges::count_if(matched,
                               [](const auto& each) { return !each.second; });
}

std::vector<Exam> SettleAll(hl7::MemoryRecords& records, LeftOut& left_out) {
  hl7::Ledger ledger(records);
  std::vector<Exam> rows;
  rows.reserve(records.all(hl7::Key::kAccession).size());
  for (const auto& [accession, record] : records.all(hl7::Key::kAccession)) {
    Exam exam = ledger.Settle(accession);
    if (exam.IsCase()) {
      left_out.timed_by_order += IsTimedByOrder(record);
      rows.push_back(std::move(exam));
    } else if (exam.cancelled) {
      ++left_out.cancelled;
    } else if (exam.arrival) {
      ++left_out.undescribed;
    } else if (exam.reported) {
      ++left_out.only_reported;
    } else {
      left_out.incomplete += exam.ordered;
    }
  }
  // The live list's trace also holds only the cases that have ended.
  const auto unreported = [](const Exam& row) { return !row.reported; };
  if (!std::ranges::all_of(rows, unreported)) {
    left_out.unreported = std::erase_if(rows, unreported);
  }
  left_out.results = CountUnmatched(records);
  return rows;
}

using Rows = std::vector<const Exam*>;

// The column stays empty if no row has a name.
template <typename Get>
NameColumn Names(const Rows& rows, bool any_case, Get get) {
  NameColumn column;
  absl::flat_hash_map<std::string, uint32_t> index;
  for (const Exam* row : rows) {
    const std::string name = get(*row);
    const auto [entry, added] =
        index.try_emplace(any_case ? Lower(name) : name, column.names.size());
    if (added) column.names.push_back(name);
    column.index.push_back(entry->second);
  }
  return index.size() == 1 && index.contains("") ? NameColumn() : column;
}

// A device that ever gives a score has scores, with 1 and 0 for its words.
DeviceColumns Answers(const Rows& rows, const std::string& name) {
  DeviceColumns device = {name};
  bool only_flags = true;
  bool any = false;
  for (const Exam* row : rows) {
    const auto& answers = row->answers;
    const auto answer = std::ranges::find(answers, name, &Exam::Answer::device);
    const bool ran = answer != answers.end();
    any |= ran;
    only_flags &= !ran || answer->is_flag;
    device.score.push_back(ran ? answer->value : kNoNumber);
    device.predicted.push_back(ran ? answer->value == 0 : kNoClass);
    device.scored_at.push_back(ran ? answer->time : kNoTime);
  }
  any&& only_flags ? device.score.clear() : device.predicted.clear();
  if (!any) device.scored_at.clear();
  return device;
}

void FillColumns(const Rows& rows, const hl7::Mapping& mapping, Log& log) {
  for (const Exam* row : rows) {
    const Exam& exam = *row;
    log.id.push_back(exam.accession);
    log.arrival.push_back(exam.arrival.value_or(0));
    log.stat.push_back(exam.stat.value_or(false));
    if (!exam.reported) continue;
    log.read_end.push_back(*exam.reported);
    log.truth.push_back(exam.urgent ? 0 : log.class_names.size() - 1);
  }
  if (std::ranges::count(log.stat, 1) == 0) log.stat.clear();
  log.procedure = Names(rows, false, [](const Exam& e) { return e.procedure; });
  log.reader = Names(rows, false, [](const Exam& e) { return e.reader; });
  log.section = Names(rows, true, [](const Exam& e) { return e.section; });
  log.level =
      Names(rows, true, [](const Exam& e) { return e.level.value_or(""); });
  for (const std::string& name : mapping.devices()) {
    log.devices.push_back(Answers(rows, name));
  }
}

void Explain(const Rows& rows, const LeftOut& left_out, LoadedLog& loaded) {
  const auto say = [](std::vector<std::string>& list, uint64_t count,
                      const char* what) {
    if (count > 0) list.push_back(absl::StrCat(Counted(count, "exam"), what));
  };
  std::vector<std::string>& notes = loaded.notes;
  std::vector<std::string>& warnings = loaded.warnings;
  say(notes, left_out.cancelled, " left out as cancelled");
  say(notes, left_out.incomplete,
      rows.empty() ? " left out as ordered but not complete. If some are, set "
                     "hl7.codes.complete"
                   : " left out as ordered but not complete");
  say(warnings, left_out.only_reported,
      " left out as reported but never marked complete. If your site marks "
      "that in another way than ORC-5 CM, set hl7.codes.complete or "
      "hl7.fields.order_status. If orders and reports give different "
      "accessions, set hl7.fields.accession");
  say(warnings, left_out.timed_by_order,
      " marked complete with the time of ordering, which makes turnarounds too "
      "long. If ORC-9 never changes at your site, set hl7.fields.order_time to "
      "MSH-7");
  say(warnings, std::ranges::count(rows, true, &Exam::reused),
      " ordered and completed over a day after a report with that accession, "
      "which may be another exam's");
  say(warnings, left_out.undescribed,
      " left out as complete but described by no OBR segment");
  say(warnings, left_out.unreported,
      " left out as complete but not reported. They may be the ones that wait "
      "longest, so add the following days' messages if you have them");
  say(warnings, left_out.results,
      " with an AI's result matched no order, by accession or by study UID");
  const size_t early = std::ranges::count_if(
      rows, [](const Exam* row) { return row->reported_early; });
  say(10 * early > rows.size() ? warnings : notes, early,
      " reported before being marked complete, and taken to arrive at the "
      "report. If that is many, check each sender's time zone");

  const Log& log = loaded.log;
  if (log.size() > 0 && log.read_end.empty()) {
    warnings.emplace_back("no case has a report, so there is no turnaround");
  } else if (log.size() > 0 && std::ranges::count(log.truth, 0) == 0) {
    warnings.emplace_back(
        "no report is marked urgent, so every case counts as routine. If your "
        "site has a mark of its own, set hl7.fields.urgency and "
        "hl7.codes.urgent");
  }
  for (const DeviceColumns& device : log.devices) {
    if (!device.scored_at.empty()) continue;
    warnings.push_back("the device " + Quoted(device.name) +
                       " scored no case; check its hl7_sender and hl7_code");
  }
}

}  // namespace

void AddExams(const hl7::Mapping& mapping, hl7::MemoryRecords& records,
              LoadedLog& loaded) {
  LeftOut left_out;
  const std::vector<Exam> settled = SettleAll(records, left_out);
  Rows rows;
  rows.reserve(settled.size());
  for (const Exam& row : settled) rows.push_back(&row);
  std::ranges::sort(rows, [](const Exam* a, const Exam* b) {
    return std::tie(a->arrival, a->accession) <
           std::tie(b->arrival, b->accession);
  });
  if (!rows.empty()) FillColumns(rows, mapping, loaded.log);
  Explain(rows, left_out, loaded);
}

}  // namespace alphapoint
