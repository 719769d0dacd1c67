#include "pacs/feed/notes.h"

#include <variant>

#include "base/text.h"

namespace alphapoint::feed {
namespace {

void Store(const hl7::Order& order, stored::Fact& fact) {
  stored::Order& out = *fact.mutable_order();
  out.set_act(static_cast<uint32_t>(order.act));
  out.set_is_exam(order.is_exam);
  if (order.stat) out.set_stat(*order.stat);
  if (order.level) out.set_level(*order.level);
  out.set_procedure(order.procedure);
  out.set_section(order.section);
}

void Store(const hl7::Report& report, stored::Fact& fact) {
  stored::Report& out = *fact.mutable_report();
  out.set_sender(report.sender);
  out.set_reader(report.reader);
  out.set_urgent(report.urgent);
}

void Store(const hl7::Result& result, stored::Fact& fact) {
  stored::Result& out = *fact.mutable_result();
  out.set_device(result.device);
  out.set_value(result.value);
  out.set_is_flag(result.is_flag);
  out.set_exam(result.exam);
}

std::string Serialize(const hl7::Record& record) {
  stored::Record out;
  for (const hl7::Fact& fact : record.facts) {
    stored::Fact& to = *out.add_facts();
    to.set_time(fact.time);
    to.set_sent(fact.sent);
    to.set_sequence(fact.sequence);
    to.set_digest(fact.digest);
    std::visit([&](const auto& what) { Store(what, to); }, fact.what);
  }
  for (const std::string& link : record.links) out.add_links(link);
  return out.SerializeAsString();
}

decltype(hl7::Fact::what) Restore(const stored::Fact& fact) {
  if (fact.has_report()) {
    const stored::Report& report = fact.report();
    return hl7::Report{report.sender(), report.reader(), report.urgent()};
  }
  if (fact.has_result()) {
    const stored::Result& result = fact.result();
    return hl7::Result{result.device(), result.value(), result.is_flag(),
                       result.exam()};
  }
  const stored::Order& from = fact.order();
  hl7::Order order = {.act = static_cast<hl7::Order::Act>(from.act()),
                      .is_exam = from.is_exam(),
                      .procedure = from.procedure(),
                      .section = from.section()};
  if (from.has_stat()) order.stat = from.stat();
  if (from.has_level()) order.level = from.level();
  return order;
}

}  // namespace

void Notes::Check(const absl::Status& status) {
  if (!status.ok()) status_.Update(absl::InternalError(status.message()));
}

std::optional<std::string> Notes::Read(const std::string& key) {
  absl::StatusOr<std::optional<std::string>> note = batch_.GetNote(key);
  Check(note.status());
  return std::move(note).value_or(std::nullopt);
}

bool Notes::Has(const std::string& key) { return Read(key).has_value(); }

bool Notes::Get(const std::string& key, google::protobuf::MessageLite& value) {
  const std::optional<std::string> note = Read(key);
  if (note && !value.ParseFromString(*note)) {
    Check(absl::DataLossError("the note " + Quoted(key) + " is damaged"));
  }
  return note.has_value();
}

void Notes::Put(const std::string& key, std::string_view value) {
  Check(batch_.PutNote(key, value));
}

std::vector<std::pair<std::string, std::string>> Notes::Scan(
    const std::string& prefix, size_t limit) {
  auto notes = batch_.ScanNotes(prefix, limit);
  Check(notes.status());
  if (!notes.ok()) return {};
  for (auto& note : *notes) note.first.erase(0, prefix.size());
  return *std::move(notes);
}

NotedRecords::Entry& NotedRecords::Load(hl7::Key key, const std::string& name) {
  const auto [place, added] = entries_.try_emplace(
      (key == hl7::Key::kAccession ? kExamNote : kStudyNote) + name);
  Entry& entry = place->second;
  if (stored::Record from; added && notes_.Get(place->first, from)) {
    entry.stored = from.SerializeAsString();
    for (const stored::Fact& fact : from.facts()) {
      entry.record.facts.push_back({fact.time(), fact.sent(), fact.sequence(),
                                    fact.digest(), Restore(fact)});
    }
    entry.record.links.assign(from.links().begin(), from.links().end());
  }
  return entry;
}

const hl7::Record* NotedRecords::Find(hl7::Key key, const std::string& name) {
  const Entry& entry = Load(key, name);
  return entry.edited || !entry.stored.empty() ? &entry.record : nullptr;
}

hl7::Record& NotedRecords::Edit(hl7::Key key, const std::string& name) {
  Entry& entry = Load(key, name);
  entry.edited = true;
  return entry.record;
}

bool& NotedRecords::HasSentOrders(const std::string& sender) {
  const auto [place, added] = order_senders_.try_emplace(Lower(sender));
  if (added) place->second = notes_.Has(kOrderSenderNote + place->first);
  return place->second;
}

bool NotedRecords::Reports(const std::string& sender) {
  return mapping_.Reports(sender, HasSentOrders(sender));
}

bool NotedRecords::AddOrderSender(const std::string& sender) {
  if (std::exchange(HasSentOrders(sender), true)) return false;
  notes_.Put(kOrderSenderNote + Lower(sender), "1");
  return true;
}

void NotedRecords::Save() {
  for (auto& [key, entry] : entries_) {
    if (!std::exchange(entry.edited, false)) continue;
    std::string bytes = Serialize(entry.record);
    if (bytes != entry.stored) notes_.Put(key, bytes);
    entry.stored = std::move(bytes);
  }
}

}  // namespace alphapoint::feed
