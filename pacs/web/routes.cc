#include "pacs/web/routes.h"

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "base/status.h"
#include "base/text.h"
#include "nlohmann/json.hpp"
#include "pacs/hosting.h"
#include "pacs/web/answers.h"

namespace alphapoint::web {
namespace {

using nlohmann::json;
using Reply = absl::StatusOr<Response>;

// Reading a body.

// None where the key is missing. Null counts as empty text.
absl::StatusOr<std::optional<std::string>> TextOf(const Call& call,
                                                  const char* key) {
  const auto found = call.body.find(key);
  if (found == call.body.end()) return std::nullopt;
  if (found->is_null()) return "";
  if (found->is_string()) return found->get<std::string>();
  return absl::InvalidArgumentError(absl::StrCat("\"", key, "\" must be text"));
}

absl::StatusOr<std::optional<bool>> SwitchOf(const Call& call,
                                             const char* key) {
  const auto found = call.body.find(key);
  if (found == call.body.end()) return std::nullopt;
  if (found->is_boolean()) return found->get<bool>();
  return absl::InvalidArgumentError(
      absl::StrCat("\"", key, "\" must be true or false"));
}

// A misspelt key would otherwise be a request that does nothing, in silence.
// The routes of 1.0 pass over keys that they do not know, so they use this only
// under a configuration that 1.0 could not have had.
absl::Status OnlyKeys(const Call& call,
                      std::initializer_list<const char*> known) {
  for (const auto& item : call.body.items()) {
    if (std::ranges::find(known, item.key()) != known.end()) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "the key ", Quoted(item.key()),
        " is unknown here. The keys are: ", absl::StrJoin(known, ", ")));
  }
  return absl::OkStatus();
}

// Who goes into the history. Where names are not tied to logins, a caller may
// give any.
absl::StatusOr<std::string> ActorOf(const Call& call) {
  AP_ASSIGN_OR_RETURN(const auto by, TextOf(call, "by"));
  return call.host.reader_is_login || !by || by->empty() ? call.request.login
                                                         : *by;
}

// The id of the case that `name` names. A name that fits none stays as it is.
absl::StatusOr<std::string> IdOf(const Call& call, std::string_view name) {
  absl::StatusOr<ListedStudy> listed = call.worklist.Describe(name);
  if (absl::IsNotFound(listed.status())) return std::string(name);
  AP_RETURN_IF_ERROR(listed.status());
  return std::move(listed->study.id);
}

absl::StatusOr<std::string> CaseOf(const Call& call) {
  const auto name = call.body.find("case");
  if (name == call.body.end() || !name->is_string()) {
    return absl::InvalidArgumentError("\"case\" must be a case's id, as text");
  }
  return IdOf(call, name->get<std::string>());
}

// Empty where the body has none.
absl::StatusOr<std::string> FindingOf(const Call& call) {
  const auto urgent = call.body.find("urgent");
  const auto name = call.body.find("class");
  const auto none = call.body.end();
  if (urgent == none && name == none) return "";
  if (urgent == none && name->is_string()) return name->get<std::string>();
  if (name == none && urgent->is_boolean()) {
    return urgent->get<bool>() ? call.worklist.classes().front()
                               : call.worklist.classes().back();
  }
  return absl::InvalidArgumentError(
      "give \"urgent\" as true or false, or else \"class\" as a name");
}

// Answering.

Reply Decided(const absl::StatusOr<Advice>& advice) {
  AP_RETURN_IF_ERROR(advice.status());
  return JsonResponse(ToJson(*advice));
}

Reply Stands(std::string_view id, const absl::StatusOr<StudyState>& state) {
  AP_RETURN_IF_ERROR(state.status());
  return JsonResponse({{"case", id}, {"state", StateName(*state)}});
}

// The answer to a change of the case in the route's path. The change is made,
// so nothing here may fail.
Reply Changed(const Call& call, const absl::StatusOr<StudyState>& state) {
  const std::string name(call.name);
  if (!state.ok() || *state == StudyState::kExpected)
    return Stands(name, state);
  return Stands(IdOf(call, name).value_or(name), state);
}

Reply Done(const absl::Status& status) {
  AP_RETURN_IF_ERROR(status);
  return JsonResponse(json::object());
}

// The whole list.

Reply GetWorklist(const Call& call) {
  const auto parameter = [&](const char* key) {
    return std::string(Lookup(call.request.query, key));
  };
  pacs::Query query = {.reader = std::string(call.name),
                       .section = parameter("section"),
                       .level = parameter("level"),
                       .search = parameter("search")};
  const std::string_view limit = Lookup(call.request.query, "limit");
  const auto [end, error] =
      std::from_chars(limit.begin(), limit.end(), query.limit);
  if (!limit.empty() && (error != std::errc() || end != limit.end())) {
    return absl::InvalidArgumentError("limit must be a whole number");
  }
  AP_ASSIGN_OR_RETURN(const Listing listing,
                      pacs::Hosting(call.worklist).List(query));
  json answer = ToJson(listing, call.host);
  answer["policy"] = call.worklist.policy();
  answer["classes"] = call.worklist.classes();
  answer["levels"] = call.worklist.levels();
  answer["devices"] = call.worklist.devices();
  answer["tied_reader"] =
      call.host.reader_is_login ? json(call.request.login) : json();
  answer["has_patients"] = call.host.patient != nullptr;
  // A limit or a filter may have left the next case out of "cases".
  answer["next_case"] = nullptr;
  if (!listing.next.id.empty()) {
    const auto next = call.worklist.Describe(listing.next.id);
    if (next.ok()) answer["next_case"] = ToJson(*next, listing.now, call.host);
  }
  return JsonResponse(answer);
}

Reply GetTrace(const Call& call) {
  const std::string text(Lookup(call.request.query, "since"));
  absl::Time since = absl::UnixEpoch();
  if (!text.empty() && !absl::ParseTime("%Y-%m-%d", text, &since, nullptr)) {
    return absl::InvalidArgumentError("since must be a date, as 2024-03-31");
  }
  AP_ASSIGN_OR_RETURN(std::string bytes,
                      call.worklist.Trace({absl::ToUnixMicros(since)}));
  return Response{.type = "application/octet-stream", .body = std::move(bytes)};
}

Reply PostDismiss(const Call& call) {
  AP_RETURN_IF_ERROR(OnlyKeys(call, {"kind", "subject", "by"}));
  AP_ASSIGN_OR_RETURN(const auto kind, TextOf(call, "kind"));
  AP_ASSIGN_OR_RETURN(const auto subject, TextOf(call, "subject"));
  AP_ASSIGN_OR_RETURN(const std::string by, ActorOf(call));
  if (!kind) return Refusal(400, "give the alarm's \"kind\" and \"subject\"");
  return Done(call.worklist.Dismiss(*kind, subject.value_or(""), by));
}

// The site chooses the folder, so that no caller can write where it likes.
Reply PostBackup(const Call& call) {
  if (!call.body.empty()) {
    return Refusal(400, "the body must be {}: the site configures the folder");
  }
  if (call.host.backup_directory.empty()) {
    return Refusal(409, "no folder for backups is configured");
  }
  const std::string directory = absl::StrCat(
      call.host.backup_directory, "/",
      absl::FormatTime("%Y%m%dT%H%M%E6SZ", absl::Now(), absl::UTCTimeZone()));
  AP_RETURN_IF_ERROR(call.worklist.Backup(directory));
  return JsonResponse({{"directory", directory}});
}

// One case.

// As in 1.0, a study that is off the list unread is a 404.
Reply GetCase(const Call& call) {
  AP_ASSIGN_OR_RETURN(const ListedStudy listed,
                      call.worklist.Describe(call.name));
  if (listed.state <= StudyState::kFinished) {
    return Stands(listed.study.id, listed.state);
  }
  const bool cancelled = listed.state == StudyState::kCancelled;
  return JsonResponse(
      {{"error",
        absl::StrCat("case ", listed.study.id, " was ",
                     cancelled ? "cancelled" : "kept out",
                     listed.why_ended.empty() ? "" : ": ", listed.why_ended)},
       {"case", listed.study.id},
       {"state", StateName(listed.state)}},
      404);
}

Reply GetHistory(const Call& call) {
  AP_ASSIGN_OR_RETURN(const ListedStudy listed,
                      call.worklist.Describe(call.name));
  AP_ASSIGN_OR_RETURN(const std::vector<CaseEvent> history,
                      call.worklist.History(listed.study.id));
  json events = json::array();
  for (const CaseEvent& event : history) events.push_back(ToJson(event));
  const Micros now = pacs::SystemTime();
  return JsonResponse(
      {{"events", events}, {"case", ToJson(listed, now, call.host)}});
}

Reply GetPatient(const Call& call) {
  if (!call.host.patient) return Refusal(404, "this host knows no patients");
  AP_ASSIGN_OR_RETURN(const ListedStudy listed,
                      call.worklist.Describe(call.name));
  AP_ASSIGN_OR_RETURN(const Patient patient, call.host.patient(listed.study));
  return JsonResponse({{"case", listed.study.id},
                       {"orthanc_id", listed.study.reference},
                       {"name", OrNull(patient.name)},
                       {"id", OrNull(patient.id)}});
}

Reply PostScore(const Call& call) {
  pacs::ResultReport result;
  const auto score = call.body.find("score");
  const auto flag = call.body.find("flagged");
  const auto none = call.body.end();
  if (score != none && score->is_number()) {
    result.score = score->get<double>();
  } else if (score == none && flag != none && flag->is_boolean()) {
    result.flagged = flag->get<bool>();
  } else {
    return absl::InvalidArgumentError(
        "give \"score\" as a number from 0 to 1, or \"flagged\" as true or "
        "false");
  }
  AP_ASSIGN_OR_RETURN(const auto device, TextOf(call, "device"));
  result.device = device.value_or("");
  // Results with no name replace each other, so a misspelt key could lose one.
  if (!device && call.worklist.devices().size() > 1) {
    AP_RETURN_IF_ERROR(OnlyKeys(call, {"score", "flagged", "device", "by"}));
  }
  // The history names the device in any case: as the actor, if there is no
  // other.
  const std::string& login = call.request.login;
  const pacs::Cause cause = {login, login.empty() ? "" : result.device};
  absl::StatusOr<StudyState> state;
  AP_RETURN_IF_ERROR(
      pacs::Hosting(call.worklist).Together([&](pacs::Batch& batch) {
        state = batch.Score(call.name, result, cause);
        return state.status();
      }));
  return Changed(call, state);
}

Reply PostOrder(const Call& call) {
  AP_RETURN_IF_ERROR(OnlyKeys(call, {"stat", "level", "section", "by"}));
  OrderChange change;
  AP_ASSIGN_OR_RETURN(change.stat, SwitchOf(call, "stat"));
  AP_ASSIGN_OR_RETURN(change.level, TextOf(call, "level"));
  AP_ASSIGN_OR_RETURN(change.section, TextOf(call, "section"));
  if (!change.stat.has_value() && !change.level && !change.section) {
    return Refusal(400, "give any of \"stat\", \"level\" and \"section\"");
  }
  AP_ASSIGN_OR_RETURN(const std::string by, ActorOf(call));
  return Changed(call, call.worklist.Order(call.name, change, by));
}

Reply PostClose(const Call& call) {
  AP_RETURN_IF_ERROR(OnlyKeys(call, {"reader", "urgent", "class", "by"}));
  AP_ASSIGN_OR_RETURN(const auto reader, TextOf(call, "reader"));
  AP_ASSIGN_OR_RETURN(const std::string finding, FindingOf(call));
  AP_ASSIGN_OR_RETURN(const std::string by, ActorOf(call));
  AP_RETURN_IF_ERROR(
      call.worklist.Close(call.name, reader.value_or(""), finding, by));
  return Changed(call, StudyState::kFinished);
}

Reply PostCancel(const Call& call) {
  AP_RETURN_IF_ERROR(OnlyKeys(call, {"by"}));
  AP_ASSIGN_OR_RETURN(const std::string by, ActorOf(call));
  return Changed(call, call.worklist.Cancel(call.name, by));
}

Reply PostReopen(const Call& call) {
  AP_RETURN_IF_ERROR(OnlyKeys(call, {"by"}));
  AP_ASSIGN_OR_RETURN(const std::string by, ActorOf(call));
  return Changed(call, call.worklist.Reopen(call.name, by));
}

// One reader.

Reply PostNext(const Call& call) {
  return Decided(call.worklist.Next(call.name));
}

Reply PostTake(const Call& call) {
  AP_ASSIGN_OR_RETURN(const auto force, SwitchOf(call, "force"));
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  return Decided(force.value_or(false) ? call.worklist.TakeOver(call.name, id)
                                       : call.worklist.Take(call.name, id));
}

Reply PostLook(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_ASSIGN_OR_RETURN(const std::string finding, FindingOf(call));
  if (finding.empty()) return Refusal(400, "a look needs \"urgent\"");
  return Decided(call.worklist.Look(call.name, id, finding));
}

Reply PostFinish(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_ASSIGN_OR_RETURN(const std::string finding, FindingOf(call));
  AP_RETURN_IF_ERROR(call.worklist.Finish(call.name, id, finding));
  return Stands(id, StudyState::kFinished);
}

Reply PostPutBack(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_RETURN_IF_ERROR(call.worklist.PutBack(call.name, id));
  return Stands(id, call.worklist.Find(id));
}

Reply PostLeave(const Call& call) {
  return Done(call.worklist.Leave(call.name));
}

Reply PostSections(const Call& call) {
  const auto list = call.body.find("sections");
  if (list == call.body.end() || !list->is_array() ||
      !std::all_of(list->begin(), list->end(),
                   [](const json& name) { return name.is_string(); })) {
    return Refusal(400,
                   "\"sections\" must be a list of names; [] stands for all");
  }
  AP_RETURN_IF_ERROR(call.worklist.SetSections(
      call.name, list->get<std::vector<std::string>>()));
  return JsonResponse({{"reader", call.name}, {"sections", *list}});
}

constexpr Route kRoutes[] = {
    {"GET", "worklist", GetWorklist},
    {"GET", "trace", GetTrace},
    {"POST", "alarms/dismiss", PostDismiss},
    {"POST", "backup", PostBackup},
    {"POST", "cases/*/score", PostScore},
    {"POST", "cases/*/order", PostOrder},
    {"POST", "cases/*/close", PostClose},
    {"POST", "cases/*/cancel", PostCancel},
    {"POST", "cases/*/reopen", PostReopen},
    {"GET", "cases/*/history", GetHistory},
    {"GET", "cases/*/patient", GetPatient},
    {"GET", "cases/*", GetCase},
    {"GET", "readers/*/worklist", GetWorklist},
    {"POST", "readers/*/next", PostNext},
    {"POST", "readers/*/take", PostTake},
    {"POST", "readers/*/look", PostLook},
    {"POST", "readers/*/finish", PostFinish},
    {"POST", "readers/*/put_back", PostPutBack},
    {"POST", "readers/*/leave", PostLeave},
    {"POST", "readers/*/sections", PostSections},
};

}  // namespace

std::span<const Route> Routes() { return kRoutes; }

}  // namespace alphapoint::web
