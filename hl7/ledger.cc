#include "hl7/ledger.h"

#include <algorithm>
#include <tuple>
#include <variant>

namespace alphapoint::hl7 {
namespace {

using Facts = std::vector<const Fact*>;

// Within one second, an order comes before its changes and its cancellation.
int Stage(const Fact& fact) {
  const Order* order = std::get_if<Order>(&fact.what);
  if (order == nullptr || order->act == Order::Act::kCancel) return 2;
  return order->act == Order::Act::kNew ? 0 : 1;
}

bool Earlier(const Fact& a, const Fact& b) {
  return std::tuple(a.time, a.sent, Stage(a), a.sequence) <
         std::tuple(b.time, b.sent, Stage(b), b.sequence);
}

void FoldReport(const Fact& fact, const Report& report, Exam& exam) {
  if (!exam.reported) exam.reported = fact.time;
  exam.last_reported = fact.time;
  if (exam.reader.empty()) exam.reader = report.reader;
  exam.urgent |= report.urgent;
}

void FoldResult(const Fact& fact, const Result& result, Exam& exam) {
  const Exam::Answer answer = {result.device, result.value, result.is_flag,
                               fact.time, result.exam};
  const auto last = std::ranges::lower_bound(exam.answers, result.device, {},
                                             &Exam::Answer::device);
  if (last == exam.answers.end() || last->device != result.device) {
    exam.answers.insert(last, answer);
  } else if (last->value != result.value || last->is_flag != result.is_flag) {
    *last = answer;
  }
}

// After the report, an order only fills in what nothing had said.
void FoldDetails(const Order& order, bool after_report, Exam& exam) {
  if (order.stat && !(after_report && exam.stat)) exam.stat = order.stat;
  if (order.level && !(after_report && exam.level)) exam.level = order.level;
  if (!order.procedure.empty() && (!after_report || exam.procedure.empty())) {
    exam.procedure = order.procedure;
  }
  if (!order.section.empty() && (!after_report || exam.section.empty())) {
    exam.section = order.section;
  }
}

void FoldOrders(const Facts& facts, Exam& exam) {
  constexpr int64_t kDay = 86'400'000'000;
  bool ordered_anew = false;
  for (const Fact* fact : facts) {
    const Order* order = std::get_if<Order>(&fact->what);
    if (order == nullptr) continue;
    const bool after_report = exam.reported && fact->time > *exam.reported;
    exam.ordered |= order->is_exam;
    if (order->act == Order::Act::kCancel) {
      exam.cancelled = fact->time;
      exam.ordered_again = exam.reused = false;
      continue;
    }
    FoldDetails(*order, after_report, exam);
    exam.ordered_again |= order->act == Order::Act::kNew;
    ordered_anew |= order->act == Order::Act::kNew && exam.reported &&
                    fact->time > *exam.last_reported + kDay;
    if (order->act == Order::Act::kComplete) {
      exam.reused |= ordered_anew;
      if (!exam.arrival || (exam.cancelled && !after_report)) {
        exam.arrival = fact->time;
      }
      exam.cancelled.reset();
    }
  }
  // A report shows that the exam was read, whatever became of its order.
  if (exam.reported) exam.cancelled.reset();
  if (!exam.cancelled) exam.ordered_again = false;
  if (exam.arrival && exam.reported && *exam.reported < *exam.arrival) {
    exam.arrival = exam.reported;
    exam.reported_early = true;
  }
}

// `facts` are in order. With no `records`, every report counts.
Exam Fold(const Facts& facts, Records* records) {
  Exam exam;
  for (const Fact* fact : facts) {
    if (const Report* report = std::get_if<Report>(&fact->what)) {
      if (records == nullptr || records->Reports(report->sender)) {
        FoldReport(*fact, *report, exam);
      }
    } else if (const Result* result = std::get_if<Result>(&fact->what)) {
      FoldResult(*fact, *result, exam);
    }
  }
  FoldOrders(facts, exam);
  return exam;
}

// The oldest fact that the exam's state does not depend on, or else the oldest.
size_t LeastNeeded(const std::vector<Fact>& facts, Records& records) {
  Facts all;
  all.reserve(facts.size());
  for (const Fact& fact : facts) all.push_back(&fact);
  const Exam now = Fold(all, &records);
  const Exam if_all_reported = Fold(all, nullptr);
  for (size_t i = 0; i < all.size(); ++i) {
    Facts rest = all;
    rest.erase(rest.begin() + i);
    if (Fold(rest, &records) == now && Fold(rest, nullptr) == if_all_reported) {
      return i;
    }
  }
  return 0;
}

// A message that comes again is news only where the mapping has changed, so
// that it now means something else. The new meaning then replaces the old.
bool File(const Statement& statement, Key key, const std::string& name,
          Records& records) {
  const Fact& fact = statement.fact;
  std::vector<Fact>& facts = records.Edit(key, name).facts;
  if (const auto old = std::ranges::find(facts, fact.digest, &Fact::digest);
      old != facts.end()) {
    if (old->what == fact.what && (old->time == fact.time || statement.undated))
      return false;
    facts.erase(old);
  }
  if (facts.empty() && key == Key::kAccession) facts.reserve(4);
  facts.insert(std::ranges::upper_bound(facts, fact, Earlier), fact);
  if (facts.size() > kMaxFacts) {
    facts.erase(facts.begin() + LeastNeeded(facts, records));
  }
  return true;
}

void Link(const std::string& name, Record& record) {
  const auto place = std::ranges::lower_bound(record.links, name);
  if ((place == record.links.end() || *place != name) &&
      record.links.size() < kMaxLinks) {
    record.links.insert(place, name);
  }
}

}  // namespace

bool Ledger::Add(const Statement& statement) {
  const auto& [accession, uid, fact, undated] = statement;
  if (accession.empty()) return File(statement, Key::kUid, uid, records_);
  if (!File(statement, Key::kAccession, accession, records_)) return false;
  if (uid.empty()) return true;
  if (std::holds_alternative<Result>(fact.what)) {
    // A device may put a number of its own where the accession belongs.
    if (!IsOrdered(accession)) File(statement, Key::kUid, uid, records_);
  } else if (Record& exam = records_.Edit(Key::kAccession, accession);
             !std::ranges::binary_search(exam.links, uid)) {
    Link(uid, exam);
    Link(accession, records_.Edit(Key::kUid, uid));
  }
  return true;
}

std::vector<std::string> Ledger::Concerned(const Statement& statement) {
  std::vector<std::string> accessions;
  if (!statement.accession.empty()) accessions.push_back(statement.accession);
  if (const Record* study = FindStudy(statement.uid)) {
    for (const std::string& other : study->links) {
      if (other != statement.accession) accessions.push_back(other);
    }
  }
  return accessions;
}

bool Ledger::IsOrdered(const std::string& accession) {
  const Record* record =
      accession.empty() ? nullptr : records_.Find(Key::kAccession, accession);
  return record != nullptr &&
         std::ranges::any_of(record->facts, [](const Fact& fact) {
           const Order* order = std::get_if<Order>(&fact.what);
           return order != nullptr && order->is_exam;
         });
}

const Record* Ledger::FindStudy(const std::string& uid) {
  const Record* study = uid.empty() ? nullptr : records_.Find(Key::kUid, uid);
  return study != nullptr && study->links.size() < kMaxLinks ? study : nullptr;
}

Exam Ledger::Settle(const std::string& accession, const std::string& uid) {
  const std::string* name = &accession;
  if (const Record* study = FindStudy(uid);
      study != nullptr && !IsOrdered(accession)) {
    const auto ordered = std::ranges::find_if(
        study->links,
        [this](const std::string& other) { return IsOrdered(other); });
    if (ordered != study->links.end()) name = &*ordered;
  }

  Facts facts;
  std::vector<const std::string*> uids;
  if (!uid.empty()) uids.push_back(&uid);
  if (const Record* own = records_.Find(Key::kAccession, *name)) {
    facts.reserve(own->facts.size() + 2);
    for (const Fact& fact : own->facts) facts.push_back(&fact);
    for (const std::string& link : own->links) uids.push_back(&link);
  }
  const size_t sorted = facts.size();
  for (const std::string* linked : uids) {
    const Record* study = FindStudy(*linked);
    if (study == nullptr) continue;
    for (const Fact& fact : study->facts) {
      const Result* result = std::get_if<Result>(&fact.what);
      if (result == nullptr || !IsOrdered(result->exam)) {
        facts.push_back(&fact);
      }
    }
  }
  if (facts.size() > sorted) {
    std::stable_sort(
        facts.begin(), facts.end(),
        [](const Fact* a, const Fact* b) { return Earlier(*a, *b); });
  }
  Exam exam = Fold(facts, &records_);
  exam.accession = *name;
  if (!uids.empty()) exam.uid = *uids[0];
  return exam;
}

}  // namespace alphapoint::hl7
