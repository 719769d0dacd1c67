#include "pacs/feed/intake.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "hl7/ack.h"
#include "hl7/ledger.h"
#include "pacs/feed/alarms.h"
#include "pacs/feed/notes.h"
#include "proto/config.pb.h"

namespace alphapoint::feed {
namespace {

// Readers wait for the list's lock, so one batch holds no more than this.
constexpr size_t kMessagesInBatch = 256;
// Messages and their orders, in a frame that holds a whole batch file.
constexpr size_t kMaxInFrame = 100'000;
constexpr double kImagesMinutes = 30;

std::string From(const std::string& sender) {
  return sender.empty() ? "a sender with no name" : Quoted(sender);
}

// The feed's work in one batch of the worklist.
class Work {
 public:
  Work(pacs::Batch& batch, const hl7::Mapping& mapping, const Rules& rules)
      : mapping_(mapping),
        notes_(batch),
        records_(notes_, mapping),
        ledger_(records_),
        teller_(rules, notes_, ledger_) {}

  Notes& notes() { return notes_; }
  Teller& teller() { return teller_; }

  absl::Status Finish() {
    records_.Save();
    return notes_.status();
  }

  // False if the message had come before.
  bool Take(const hl7::Meaning& meaning, stored::Totals& totals) {
    const std::string& sender = meaning.sender;
    if (meaning.is_order && records_.AddOrderSender(sender)) Review(sender);
    const bool stranger = meaning.may_be_report && !records_.Reports(sender);

    std::vector<const hl7::Statement*> news;
    for (const hl7::Statement& statement : meaning.statements) {
      if (ledger_.Add(statement)) news.push_back(&statement);
    }
    if (news.empty() && !meaning.statements.empty()) return false;
    for (const hl7::Statement* statement : news) {
      if (stranger) {
        notes_.Put(absl::StrCat(kHeldNote, Lower(sender), "\n",
                                statement->accession, "\n", statement->uid),
                   "1");
      } else {
        Count(statement->fact, totals);
        Tell(*statement, sender);
      }
    }
    if (stranger) {
      ReportStranger(sender);
    } else if (!meaning.problem.empty()) {
      ReportProblem(meaning);
    }
    return true;
  }

  // Clears the alarm about a sender that is no longer a stranger. If it sends
  // reports, those that were held now close their cases.
  void Review(const std::string& sender) {
    const std::string key = Lower(sender);
    const hl7::Dialect& dialect = mapping_.For(sender);
    const bool reports = records_.Reports(sender);
    if (!reports && !dialect.ignored && !dialect.reports &&
        dialect.devices.empty()) {
      return;
    }
    if (!notes_.Has(kStrangerNote + key)) return;
    notes_.Erase(kStrangerNote + key);
    notes_.Check(notes_.batch().ClearNotice(kUnknownSender, key));
    const std::string held = absl::StrCat(kHeldNote, key, "\n");
    for (const auto& note : notes_.Scan(held)) {
      const std::pair<std::string, std::string> names =
          absl::StrSplit(note.first, '\n');
      if (reports) teller_.Update(names.first, names.second, sender);
      notes_.Erase(held + note.first);
    }
  }

 private:
  // The alarm about one exam is cleared by its sender's next good message.
  static std::string Subject(const std::string& about,
                             const std::string& sender) {
    return absl::StrCat(about.substr(0, Utf8Length(about.substr(0, 120))),
                        " from ",
                        sender.substr(0, Utf8Length(sender.substr(0, 120))));
  }

  static void Count(const hl7::Fact& fact, stored::Totals& totals) {
    if (const auto* report = std::get_if<hl7::Report>(&fact.what)) {
      totals.set_reports(totals.reports() + 1);
      totals.set_urgent_reports(totals.urgent_reports() + report->urgent);
    } else if (const auto* order = std::get_if<hl7::Order>(&fact.what)) {
      totals.set_completions(totals.completions() +
                             (order->act == hl7::Order::Act::kComplete));
    }
  }

  void Tell(const hl7::Statement& statement, const std::string& sender) {
    const auto& [accession, uid, fact, undated] = statement;
    if (!accession.empty()) {
      notes_.Check(notes_.batch().ClearNotice(kUnreadableMessage,
                                              Subject(accession, sender)));
    }
    const bool is_result = std::holds_alternative<hl7::Result>(fact.what);
    // A result whose accession is known is about that exam alone.
    const bool by_uid = !is_result || !ledger_.IsOrdered(accession);
    if (!teller_.Update(accession, by_uid ? uid : "", sender) && is_result) {
      teller_.Park(statement, sender);
    }
  }

  void ReportStranger(const std::string& sender) {
    notes_.Put(kStrangerNote + Lower(sender), sender);
    notes_.Check(notes_.batch().RaiseNotice(
        kUnknownSender, Lower(sender),
        absl::StrCat("HL7 results from ", From(sender),
                     " close and score nothing: it has sent no order. "
                     "Configure it as a device, as a source of reports, or as "
                     "ignored.")));
  }

  void ReportProblem(const hl7::Meaning& meaning) {
    const std::string& accession = meaning.problem_accession;
    notes_.Check(notes_.batch().RaiseNotice(
        kUnreadableMessage,
        Subject(accession.empty() ? meaning.problem : accession,
                meaning.sender),
        absl::StrCat("An HL7 message from ", From(meaning.sender),
                     accession.empty() ? "" : " about " + Quoted(accession),
                     " could not be understood: ", meaning.problem, ".")));
  }

  const hl7::Mapping& mapping_;
  Notes notes_;
  NotedRecords records_;
  hl7::Ledger ledger_;
  Teller teller_;
};

// Whether a message may change what is stored.
bool Matters(const hl7::Meaning& meaning) {
  return meaning.is_order || meaning.may_be_report ||
         !meaning.statements.empty() || !meaning.problem.empty();
}

}  // namespace

Intake::Intake(Worklist& worklist, hl7::Mapping mapping, bool images_admit,
               Watch& watch)
    : hosting_(worklist),
      mapping_(std::move(mapping)),
      rules_{images_admit, worklist.classes().front(),
             worklist.classes().back()},
      watch_(watch) {}

absl::Status Intake::Resume() {
  Listing listing;
  if (rules_.images_admit) {
    AP_ASSIGN_OR_RETURN(listing, hosting_.List({}));
  }
  stored::Totals totals;
  AP_RETURN_IF_ERROR(hosting_.Together([&](pacs::Batch& batch) {
    Work work(batch, mapping_, rules_);
    work.notes().Get(kTotalsNote, totals);
    for (const auto& stranger : work.notes().Scan(kStrangerNote)) {
      work.Review(stranger.second);
    }
    for (const ListedStudy& listed : listing.studies) {
      work.teller().UpdateImages(listed, "");
    }
    return work.Finish();
  }));
  watch_.Stored(totals);
  return absl::OkStatus();
}

std::string Intake::Read(const hl7::Frame& frame, int64_t now,
                         std::vector<hl7::Meaning>& meanings) {
  std::string answers;
  const auto answer = [&](std::string_view refusal) {
    last_control_id_ = std::max(last_control_id_ + 1, now);
    const std::string ack = hl7::Acknowledge(
        message_, {now, absl::StrCat(last_control_id_), refusal,
                   hosting_.settings().hl7().always_acknowledge()});
    if (!ack.empty()) answers += hl7::Framed(ack);
  };
  const auto refuse_unparsed = [&] {
    meanings.push_back({.problem = "it has no sound MSH segment"});
    message_.Parse("MSH|^~\\&");
    answer("No sound MSH segment");
  };

  hl7::Splitter splitter;
  std::string_view text = frame.text;
  const size_t before = meanings.size();
  size_t read = 0;
  while (const auto next = splitter.Next(text, true)) {
    if (++read > kMaxInFrame) {
      meanings.push_back({.problem = "its frame holds too many messages"});
      if (message_.Parse(*next)) answer("Too many messages in one frame");
      break;
    }
    if (!message_.Parse(*next)) {
      refuse_unparsed();
      continue;
    }
    meanings.push_back(hl7::Interpret(message_, mapping_, {now}));
    hl7::Meaning& meaning = meanings.back();
    read += meaning.statements.size();
    // Its start may show that a message which is too large is not ours at all.
    if (frame.too_large && (Matters(meaning) || !text.empty())) {
      meaning = {.sender = meaning.sender,
                 .problem = "it is larger than hl7.max_message_megabytes"};
      answer("Too large");
      break;
    }
    answer("");
  }
  // An empty frame is some engines' way to keep a link open.
  if (meanings.size() == before && splitter.stray_lines() > 0) {
    refuse_unparsed();
  }
  return answers;
}

absl::Status Intake::Apply(std::span<const hl7::Meaning> meanings,
                           int64_t now) {
  std::vector<bool> is_new(meanings.size(), true);
  if (std::ranges::any_of(meanings, Matters)) {
    stored::Totals totals;
    AP_RETURN_IF_ERROR(hosting_.Together([&](pacs::Batch& batch) {
      Work work(batch, mapping_, rules_);
      work.notes().Get(kTotalsNote, totals);
      for (size_t i = 0; i < meanings.size(); ++i) {
        if (!Matters(meanings[i])) continue;
        is_new[i] = work.Take(meanings[i], totals);
        if (!meanings[i].statements.empty()) totals.set_last_heard(now);
      }
      work.notes().Put(kTotalsNote, totals);
      return work.Finish();
    }));
    watch_.Stored(totals);
  }
  for (size_t i = 0; i < meanings.size(); ++i) {
    watch_.Heard(meanings[i], is_new[i], now);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> Intake::Receive(
    const std::vector<hl7::Frame>& frames, int64_t now) {
  std::vector<std::string> answers;
  answers.reserve(frames.size());
  std::vector<hl7::Meaning> meanings;
  for (const hl7::Frame& frame : frames) {
    answers.push_back(Read(frame, now, meanings));
  }
  for (std::span<const hl7::Meaning> rest = meanings; !rest.empty();) {
    const size_t size = std::min(rest.size(), kMessagesInBatch);
    const absl::Status status = Apply(rest.first(size), now);
    if (!status.ok()) {
      watch_.Failed(status);
      return status;
    }
    rest = rest.subspan(size);
  }
  return answers;
}

absl::Status Intake::OnChange(pacs::Batch& batch, const std::string& id) const {
  if (!rules_.images_admit) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(const std::optional<ListedStudy> listed, batch.Get(id));
  if (!listed || listed->state == StudyState::kExpected) {
    return absl::OkStatus();
  }
  Work work(batch, mapping_, rules_);
  work.teller().UpdateImages(*listed, "");
  return work.Finish();
}

absl::Status Intake::CheckImages() {
  if (!rules_.images_admit) return absl::OkStatus();
  const Hl7Settings& settings = hosting_.settings().hl7();
  const double minutes = settings.has_images_minutes()
                             ? settings.images_minutes()
                             : kImagesMinutes;
  return hosting_.Together([&](pacs::Batch& batch) {
    Notes notes(batch);
    for (const auto& [accession, note] : notes.Scan(kAwaitedNote)) {
      stored::Totals since;
      since.ParseFromString(note);
      if (batch.now().count - since.last_heard() < minutes * 60e6) continue;
      notes.Erase(kAwaitedNote + accession);
      notes.Check(batch.RaiseNotice(
          kNoImages, accession,
          absl::StrCat("The exam ", Quoted(accession),
                       " is complete, but no images with its accession or "
                       "study UID have come, so it is not on the list.")));
    }
    return notes.status();
  });
}

}  // namespace alphapoint::feed
