#include "hl7/census.h"

#include <algorithm>
#include <variant>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace alphapoint::hl7 {
namespace {

// Any one list has at most this many rows. The rest are counted together.
constexpr size_t kMaxRows = 64;
constexpr char kOthers[] = "(others)";
constexpr std::string_view kReport = "report";

template <typename Map>
typename Map::mapped_type& Row(Map& map, const typename Map::key_type& key,
                               const typename Map::key_type& others) {
  if (const auto row = map.find(key); row != map.end()) return row->second;
  return map[map.size() < kMaxRows ? key : others];
}

std::string_view KindOf(const Meaning& meaning, bool repeated) {
  if (repeated) return "sent again";
  if (meaning.statements.empty()) {
    return meaning.problem.empty() ? meaning.passed_over : "not understood";
  }
  const auto& what = meaning.statements.back().fact.what;
  if (std::holds_alternative<Report>(what)) return kReport;
  if (std::holds_alternative<Result>(what)) return "AI result";
  constexpr std::string_view kActs[] = {"new order", "change to an order",
                                        "completed exam", "cancellation"};
  return kActs[static_cast<int>(std::get<Order>(what).act)];
}

// A field that has slipped out of its place may hold a name, so only what looks
// like a code is shown.
std::string Shown(std::string_view code) {
  const bool plain = code.size() <= 4 && std::ranges::all_of(code, [](char c) {
                       return absl::ascii_isupper(c) || IsDigit(c);
                     });
  return plain ? std::string(code) : "other";
}

std::string Literal(const std::string& text) {
  return '"' + absl::Utf8SafeCEscape(text) + '"';
}

// Lines of cells as indented columns, with no line end after the last.
std::string Columns(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  std::string text;
  for (const auto& row : rows) {
    text += "\n  ";
    for (size_t i = 0; i < row.size(); ++i) {
      absl::StrAppendFormat(&text, "  %-*s", widths[i], row[i]);
    }
    absl::StripTrailingAsciiWhitespace(&text);
  }
  return text;
}

}  // namespace

void Census::Add(const Meaning& meaning, bool repeated) {
  ++messages_;
  Sender& sender = Row(senders_, meaning.sender, kOthers);
  const std::string_view kind = KindOf(meaning, repeated);
  ++Row(sender.kinds, {meaning.type, kind}, {kOthers, kind});
  if (repeated) {
    ++repeated_;
    return;
  }
  used_ += !meaning.statements.empty();
  not_understood_ += meaning.statements.empty() && !meaning.problem.empty();
  sender.possible_reports += meaning.may_be_report;
  if (!meaning.problem.empty()) {
    sender.problems[{meaning.may_be_report, meaning.problem}].Add(messages_);
  }
  for (const Meaning::Found& found : meaning.found) {
    Use& use = places_[{found.fact->fact, found.place->name}];
    ++use.count;
    if (!found.code.empty()) ++Row(use.codes, Shown(found.code), "other");
  }
  for (const auto& [code, number] : meaning.lookalikes) {
    if (code.empty() || (sender.lookalikes.size() == kMaxRows &&
                         !sender.lookalikes.contains(code))) {
      continue;
    }
    double& largest = sender.lookalikes[code];
    largest = std::max(largest, number.value_or(0));
  }
}

void Census::AddBroken(const char* why) { Add({.problem = why}, false); }

std::string Census::Summary() const {
  std::string text = Counted(messages_, "HL7 message");
  std::vector<std::string> parts;
  for (const auto& [count, what] :
       {std::pair(used_, "read"),
        {repeated_, "sent again"},
        {messages_ - used_ - repeated_ - not_understood_, "passed over"},
        {not_understood_, "not understood"}}) {
    if (count > 0) parts.push_back(absl::StrCat(Grouped(count), " ", what));
  }
  return parts.empty() ? text : text + ": " + absl::StrJoin(parts, ", ");
}

std::string Census::KindsTable(const Reports& reports) const {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, sender] : senders_) {
    for (const auto& [key, count] : sender.kinds) {
      std::string kind(key.second);
      if (kind == kReport && !reports(name)) {
        kind = "result of an unknown sender, which closes nothing";
      }
      rows.push_back(
          {name.empty() ? "(no name)" : name, key.first, Grouped(count), kind});
    }
  }
  return "messages by sender and kind:" + Columns(rows);
}

std::string Census::PlacesTable() const {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [key, use] : places_) {
    std::vector<std::string> codes;
    for (const auto& [code, count] : use.codes) {
      codes.push_back(absl::StrCat(code, " (", Grouped(count), ")"));
    }
    rows.push_back({std::string(key.first), std::string(key.second),
                    Grouped(use.count), absl::StrJoin(codes, ", ")});
  }
  return "where each fact was found, and how often:" + Columns(rows);
}

std::vector<std::string> Census::Tables(const Reports& reports) const {
  std::vector<std::string> tables;
  if (messages_ > 0) tables.push_back(KindsTable(reports));
  if (!places_.empty()) tables.push_back(PlacesTable());
  return tables;
}

std::string Census::Advice(const std::string& name, const Sender& sender) {
  if (sender.lookalikes.empty()) {
    return "An AI that answers by urgency codes looks the same, and belongs in "
           "`devices`. Only if these are radiologists' reports, add this to "
           "--config:\n    hl7 { senders { name: " +
           Literal(name) + " reports: true } }";
  }
  std::string text =
      "It looks like an AI. To take its answers as scores, check the scale "
      "with its maker and add this to --config:";
  for (const auto& [code, largest] : sender.lookalikes) {
    std::string device = NameKey(name);
    if (sender.lookalikes.size() > 1) device += "_" + NameKey(code);
    absl::StrAppend(
        &text,
        "\n    devices { name: ", Literal(device.empty() ? "ai" : device),
        " hl7_sender: ", Literal(name), " hl7_code: ", Literal(code),
        largest > 1 ? " score_scale: 100" : "", " }");
  }
  return text;
}

std::vector<std::string> Census::Warnings(const Reports& reports) const {
  std::vector<std::string> warnings;
  for (const auto& [name, sender] : senders_) {
    const bool stranger = sender.possible_reports > 0 && !reports(name);
    if (stranger) {
      warnings.push_back(absl::StrCat(
          Counted(sender.possible_reports, "result"), " from ", Quoted(name),
          " closed nothing, since that sender has sent no order and is no "
          "configured device. ",
          Advice(name, sender)));
    }
    for (const auto& [key, tally] : sender.problems) {
      if (stranger && key.first) continue;
      // A Tally counts rows, and here they are messages.
      const std::string places = tally.Describe("message");
      warnings.push_back(
          absl::StrCat(Counted(tally.count(), "message"), " from ",
                       Quoted(name), " ", places.substr(places.find('(')),
                       " could not be fully understood: ", key.second));
    }
  }
  return warnings;
}

}  // namespace alphapoint::hl7
