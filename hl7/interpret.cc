#include "hl7/interpret.h"

#include <xxhash.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "hl7/group.h"
#include "hl7/numbers.h"
#include "hl7/timestamp.h"

namespace alphapoint::hl7 {
namespace {

// Reads one message, a group at a time.
class Interpreter {
 public:
  Interpreter(const Message& message, const Mapping& mapping,
              const Context& context, Meaning& meaning)
      : message_(message),
        mapping_(mapping),
        context_(context),
        meaning_(meaning),
        dialect_(mapping.For(meaning.sender = Text(Header(3, 1)))),
        offset_(OffsetOf(Header(7, 1))),
        group_(message) {}

  void Read() {
    const std::string kind = Text(Header(9, 1));
    const std::string event = Text(Header(9, 2));
    meaning_.type = event.empty() ? kind : kind + '^' + event;
    meaning_.sent = ParseTime(Header(7, 1), offset_, dialect_.zone);
    const auto is = [&](const Codes& types) {
      return types.Has(kind) || types.Has(meaning_.type);
    };
    if (dialect_.ignored) return PassOver("passed over: an ignored sender");
    if (kind.empty()) return Problem("it has no type in MSH-9");
    meaning_.is_order = is(dialect_.order_types);
    if (!meaning_.is_order && !is(dialect_.result_types)) {
      return PassOver("passed over: no order and no result");
    }
    size_t groups = 0;
    while (group_.Next() && ++groups <= kMaxOrdersInMessage) ReadGroup();
    if (message_.cut() || groups > kMaxOrdersInMessage) {
      Problem(absl::StrCat("only its first ", Grouped(kMaxOrdersInMessage),
                           " orders and ", Grouped(kMaxSegments),
                           " segments were read"));
    } else if (groups == 0) {
      meaning_.may_be_report = !meaning_.is_order && dialect_.devices.empty() &&
                               dialect_.reports != false;
      Problem("it has no ORC or OBR segment");
    }
  }

 private:
  std::string_view Header(int field, int component) const {
    return message_.Part(message_.Field(0, field), component);
  }

  // Decoded, and cut between characters to fit a fact.
  std::string Text(std::string_view part) const {
    std::string text =
        message_.Decode(part.substr(0, 8 * kMaxText), mapping_.encoding());
    if (text.size() > kMaxText) {
      text.resize(Utf8Length({text.data(), kMaxText}));
    }
    return text;
  }

  void PassOver(std::string_view why) { meaning_.passed_over = why; }

  void Problem(std::string what) {
    if (!meaning_.problem.empty()) return;
    meaning_.problem = std::move(what);
    meaning_.problem_accession = accession_;
  }

  void Note(const Places& places, const Place& place,
            std::string_view code = {}) {
    if (context_.explain) meaning_.found.push_back({&places, &place, code});
  }

  // The text at the first of `places` that has any.
  std::string_view First(const Places& places, bool is_code = false) {
    for (const Place& place : places.list) {
      const std::string_view text = group_.At(place);
      if (text.empty()) continue;
      Note(places, place, is_code ? text : "");
      return text;
    }
    return {};
  }
  std::string_view Code(const Places& places) { return First(places, true); }

  std::optional<int64_t> Time(const Places& places) {
    for (const Place& place : places.list) {
      if (auto time = ParseTime(group_.At(place), offset_, dialect_.zone)) {
        Note(places, place);
        return time;
      }
    }
    Problem("it has no time of day in " + places.Describe());
    return std::nullopt;
  }

  bool IsMarked(const Codes& codes, std::optional<size_t> observation = {}) {
    for (const Place& place : dialect_.urgency.list) {
      if (!group_.Holds(place, codes, observation)) continue;
      if (!observation) Note(dialect_.urgency, place);
      return true;
    }
    return false;
  }

  // Reads the exam's names. An order needs an accession; the rest need either.
  bool Identify() {
    const std::string_view accession = First(dialect_.accession);
    if (accession.size() > kMaxText) {
      Problem(absl::StrCat("its accession is over ", kMaxText, " bytes long"));
      return false;
    }
    accession_ = Text(accession);
    uid_ = Text(First(dialect_.study_uid));
    if (!accession_.empty() || (!meaning_.is_order && !uid_.empty())) {
      return true;
    }
    Problem("it has no accession in " + dialect_.accession.Describe() +
            (meaning_.is_order
                 ? ""
                 : ", and no study UID in " + dialect_.study_uid.Describe()));
    return false;
  }

  void State(const Places& time_places, decltype(Fact::what) what) {
    const std::optional<int64_t> own = Time(time_places);
    const std::optional<int64_t> time = own ? own : context_.fallback_time;
    if (!time) return;
    if (meaning_.statements.empty()) {
      digest_ = XXH3_64bits(message_.text().data(), message_.text().size());
    }
    meaning_.statements.push_back(
        {accession_,
         uid_,
         {*time, meaning_.sent.value_or(*time), SequenceOf(Header(10, 0)),
          digest_ + meaning_.statements.size(), std::move(what)},
         !own});
  }

  void ReadGroup() {
    accession_.clear();
    if (!meaning_.is_order && !dialect_.devices.empty()) {
      if (ReadResults()) return;
      if (!dialect_.reports.value_or(false)) return MissResults();
    }
    if (dialect_.other_services.Has(Code(dialect_.service))) {
      return PassOver("passed over: another service, such as the laboratory");
    }
    meaning_.is_order ? ReadOrder() : ReadReport();
  }

  void ReadOrder() {
    const std::string_view control = Code(dialect_.order_control);
    const std::string_view status = Code(dialect_.order_status);
    const bool is_new = dialect_.new_order.Has(control);
    const bool reported = dialect_.reported.Has(status);
    Order order = {.is_exam = group_.Has("OBR") || group_.Has("IPC")};
    if (dialect_.cancel.Has(control) || dialect_.cancelled.Has(status)) {
      order.act = Order::Act::kCancel;
    } else if (dialect_.complete.Has(status) && !reported) {
      order.act = Order::Act::kComplete;
    } else if (is_new) {
      order.act = Order::Act::kNew;
    }
    // An ORC alone may change an exam that is known, but cannot order one.
    if (!order.is_exam && is_new)
      return PassOver("passed over: an order for no exam");
    if (!Identify()) return;

    if (const auto priority = Code(dialect_.priority); !priority.empty()) {
      order.stat = dialect_.stat.Has(priority);
    }
    if (const auto level = Code(dialect_.level); !level.empty()) {
      order.level = mapping_.Level(Text(level));
    }
    order.procedure = Text(First(dialect_.procedure));
    order.section = Text(First(dialect_.section));
    const std::string_view modality = Code(dialect_.modality);
    if (order.section.empty() && mapping_.has_section_rules() &&
        !order.procedure.empty()) {
      order.section = mapping_.Section(modality, order.procedure);
    }
    State(dialect_.order_time, std::move(order));
    if (reported) StateReport(dialect_.order_time);
  }

  void ReadReport() {
    if (dialect_.reports == false) {
      return PassOver("passed over: its sender is set to send no reports");
    }
    meaning_.may_be_report = true;
    if (!dialect_.reports) FindLookalikes();
    const std::string_view status = Code(dialect_.report_status);
    const bool is_signed = dialect_.signed_report.Has(status);
    // HL7's statuses are single letters, so a word is a code of the site's own.
    const bool unknown =
        !is_signed && status.size() > 1 && dialect_.signed_report.Has("F");
    const bool withdrawn = IsWithdrawn();
    if (!status.empty() && !is_signed && !unknown && !withdrawn) {
      return PassOver("passed over: not yet a signed report");
    }
    if (!Identify()) return;
    if (withdrawn) {
      return Problem(
          "it withdraws a report as wrong, so check whether the exam still "
          "needs reading");
    }
    if (unknown) {
      return Problem("its status is not among hl7.codes.signed_report");
    }
    if (status.empty()) {
      return Problem("it has no status in " +
                     dialect_.report_status.Describe());
    }
    StateReport(dialect_.report_time);
  }

  std::string_view Status(size_t observation) const {
    return message_.Part(message_.Field(observation, 11), 1);
  }

  // Whether every OBX is marked as wrong or deleted.
  bool IsWithdrawn() const {
    const auto& parts = group_.observations();
    return !parts.empty() && std::ranges::all_of(parts, [&](size_t part) {
      return Status(part) == "W" || Status(part) == "D";
    });
  }

  void StateReport(const Places& time_places) {
    State(time_places, Report{meaning_.sender, Text(First(dialect_.reader)),
                              IsMarked(dialect_.urgent)});
  }

  std::optional<bool> Word(std::string_view text) const {
    if (dialect_.positive.Has(text) || dialect_.urgent.Has(text)) return true;
    if (dialect_.negative.Has(text)) return false;
    return std::nullopt;
  }

  // In a coded value, such as "10828004^Positive", the number is no score.
  bool IsCoded(size_t observation) const {
    return message_.Field(observation, 2).starts_with('C') &&
           !message_.Part(message_.Field(observation, 5), 2).empty();
  }

  // What a device's OBX segments say, taken together.
  struct Answers {
    bool any = false;
    bool declined = false;
    bool out_of_range = false;
    std::optional<double> score;
    std::optional<bool> flagged;
  };

  void ReadAnswer(size_t observation, double scale, Answers& answers) {
    // These mean "could not be obtained", "deleted" and "wrong".
    const std::string_view status = Status(observation);
    if (status == "X" || status == "D" || status == "W") {
      answers.declined = true;
      return;
    }
    std::optional<bool> word;
    std::optional<Number> number;
    for (const Place& place : dialect_.result.list) {
      const std::string_view text = group_.At(place, observation);
      if (text.empty()) continue;
      const bool had = word || number;
      answers.declined |= dialect_.no_result.Has(text);
      if (!word) word = Word(text);
      if (!number) number = ParseNumber(text);
      if (!had && (word || number)) Note(dialect_.result, place);
    }
    if (IsCoded(observation)) number.reset();
    if (number) {
      const double score = number->value / (number->percent ? 100 : scale);
      if (score >= 0 && score <= 1) {
        answers.score = std::max(answers.score.value_or(0), score);
      } else {
        answers.out_of_range = true;
      }
      return;
    }
    if (!word && IsMarked(dialect_.urgent, observation)) word = true;
    if (!word && IsMarked(dialect_.negative, observation)) word = false;
    if (word) answers.flagged = answers.flagged.value_or(false) || *word;
  }

  // Whether the group has an OBX of any device. Where a device's segments
  // disagree, a score outranks a word, and the most alarming one counts.
  bool ReadResults() {
    bool any = false;
    bool identified = false;
    for (const Dialect::Device& device : dialect_.devices) {
      Answers answers;
      for (const size_t observation : group_.observations()) {
        if (device.code.empty()
                ? dialect_.other_results.Has(group_.Code(observation))
                : !group_.HasCode(observation, device.code)) {
          continue;
        }
        answers.any = true;
        ReadAnswer(observation, device.scale, answers);
      }
      if (!answers.any) continue;
      if (!std::exchange(any, true)) identified = Identify();
      if (identified) StateResult(device, answers);
    }
    return any;
  }

  void StateResult(const Dialect::Device& device, const Answers& answers) {
    if (answers.out_of_range) {
      Problem(absl::StrCat("a score of the device ", Quoted(device.name),
                           " is not from 0 to its score_scale, ",
                           device.scale));
    }
    if (answers.score || answers.flagged) {
      State(dialect_.result_time,
            Result{device.name,
                   answers.score.value_or(answers.flagged.value_or(false)),
                   !answers.score, accession_.empty() ? uid_ : accession_});
    } else if (answers.declined) {
      PassOver("passed over: the device had no answer");
    } else {
      Problem(absl::StrCat("the answer of the device ", Quoted(device.name),
                           " is no number and no known word (see "
                           "hl7.codes.positive and negative)"));
    }
  }

  void MissResults() {
    const bool unwanted =
        std::ranges::any_of(group_.observations(), [&](size_t observation) {
          return dialect_.other_results.Has(group_.Code(observation));
        });
    if (unwanted)
      return PassOver("passed over: a result that no device is set for");
    Problem("no OBX has the hl7_code of one of its sender's devices");
  }

  // A measurement has units, and a score has none.
  void FindLookalikes() {
    for (const size_t observation : group_.observations()) {
      const std::string_view text =
          message_.Part(message_.Field(observation, 5), 1);
      const std::string_view units =
          message_.Part(message_.Field(observation, 6), 1);
      const std::optional<Number> number = ParseNumber(text);
      if (number && number->value >= 0 && number->value <= 100 &&
          (units.empty() || units == "%") && !IsCoded(observation)) {
        meaning_.lookalikes.push_back(
            {Text(group_.Code(observation)),
             number->value / (number->percent ? 100 : 1)});
      } else if (Word(text).has_value() ||
                 Word(message_.Part(message_.Field(observation, 5), 2))
                     .has_value()) {
        meaning_.lookalikes.push_back({Text(group_.Code(observation))});
      }
    }
  }

  const Message& message_;
  const Mapping& mapping_;
  const Context& context_;
  Meaning& meaning_;
  const Dialect& dialect_;
  // HL7 makes the offset in MSH-7 the default for the message's other times.
  const std::optional<int> offset_;
  Group group_;
  std::string accession_;
  std::string uid_;
  uint64_t digest_ = 0;
};

}  // namespace

Meaning Interpret(const Message& message, const Mapping& mapping,
                  const Context& context) {
  Meaning meaning;
  Interpreter(message, mapping, context, meaning).Read();
  return meaning;
}

}  // namespace alphapoint::hl7
