#include "pacs/c_api.h"

#include <cmath>
#include <string>
#include <utility>

#include "base/output_file.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/worklist.h"

namespace alphapoint {
namespace {

static_assert(ALPHAPOINT_TEXT_SIZE == kMaxWorklistText + 1);
static_assert(ALPHAPOINT_RESUME == static_cast<int>(Action::kResume));
static_assert(ALPHAPOINT_STATE_FINISHED ==
              static_cast<int>(StudyState::kFinished));

// An array, so that reporting an error cannot fail.
thread_local char last_error[2048];

alphapoint_status Fail(alphapoint_status status, absl::string_view why) {
  last_error[why.copy(last_error, sizeof last_error - 1)] = '\0';
  return status;
}

alphapoint_status CodeOf(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kOk:
      return ALPHAPOINT_OK;
    case absl::StatusCode::kInvalidArgument:
      return ALPHAPOINT_INVALID;
    case absl::StatusCode::kNotFound:
      return ALPHAPOINT_NOT_FOUND;
    case absl::StatusCode::kFailedPrecondition:
      return ALPHAPOINT_CONFLICT;
    case absl::StatusCode::kResourceExhausted:
      return ALPHAPOINT_REFUSED;
    case absl::StatusCode::kUnavailable:
      return ALPHAPOINT_UNAVAILABLE;
    case absl::StatusCode::kDataLoss:
      return ALPHAPOINT_DAMAGED;
    default:
      return ALPHAPOINT_FAILED;
  }
}

// Calls `work` on `*subject`. Every function goes through here.
template <typename Subject, typename Work>
alphapoint_status Call(Subject* subject, Work work) noexcept {
  if (subject == nullptr) return Fail(ALPHAPOINT_INVALID, "a pointer is null");
  try {
    const absl::Status status = pacs::Guard([&] { return work(*subject); });
    return Fail(CodeOf(status), status.message());
  } catch (...) {
    return Fail(ALPHAPOINT_FAILED, "out of memory");
  }
}

Worklist* Of(alphapoint_worklist* handle) {
  return reinterpret_cast<Worklist*>(handle);
}

const char* Text(const char* text) { return text == nullptr ? "" : text; }

// After an error, the advice is to do nothing.
absl::Status Give(const absl::StatusOr<Advice>& answer,
                  alphapoint_advice* advice) {
  if (advice == nullptr) return answer.status();
  *advice = {};
  AP_RETURN_IF_ERROR(answer.status());
  advice->action = static_cast<alphapoint_action>(answer->action);
  answer->id.copy(advice->id, kMaxWorklistText);
  answer->set_aside.copy(advice->set_aside, kMaxWorklistText);
  answer->reason.copy(advice->reason, kMaxWorklistText);
  return absl::OkStatus();
}

WorklistOptions OptionsOf(const alphapoint_options& given) {
  WorklistOptions options = {.directory = Text(given.directory),
                             .config_path = Text(given.config_path)};
  if (given.capacity != 0) options.capacity = given.capacity;
  if (given.overflow != 0) options.overflow = given.overflow;
  if (given.readers != 0) options.readers = given.readers;
  if (given.absent_after != 0) options.absent_after = {given.absent_after};
  if (given.clock != nullptr) {
    options.clock = [given] { return Micros{given.clock(given.context)}; };
  }
  if (given.warn != nullptr) {
    options.warn = [given](const std::string& text) {
      given.warn(given.context, text.c_str());
    };
  }
  return options;
}

alphapoint_listed ListedOf(const ListedStudy& listed) {
  const Study& study = listed.study;
  return {{study.id.c_str(), study.procedure.c_str(), study.label.c_str(),
           study.reference.c_str(), study.expected_read.count,
           study.arrived.count, study.stat},
          static_cast<alphapoint_state>(listed.state),
          listed.probability.value_or(NAN),
          listed.score.value_or(NAN),
          listed.reader.c_str(),
          listed.finding.c_str()};
}

}  // namespace

extern "C" {

const char* alphapoint_last_error() { return last_error; }

alphapoint_status alphapoint_open(const alphapoint_options* options,
                                  alphapoint_worklist** worklist) {
  return Call(worklist, [&](alphapoint_worklist*& handle) -> absl::Status {
    handle = nullptr;
    AP_ASSIGN_OR_RETURN(
        auto opened,
        Worklist::Open(OptionsOf(options ? *options : alphapoint_options{})));
    handle = reinterpret_cast<alphapoint_worklist*>(opened.release());
    return absl::OkStatus();
  });
}

void alphapoint_close(alphapoint_worklist* worklist) { delete Of(worklist); }

alphapoint_status alphapoint_admit(alphapoint_worklist* worklist,
                                   const alphapoint_study* study) {
  return Call(Of(worklist), [&](Worklist& list) {
    const alphapoint_study given = study ? *study : alphapoint_study{};
    return list
        .Admit({Text(given.id), Text(given.procedure), Text(given.label),
                Text(given.reference), given.stat != 0,
                Micros{given.expected_read}, Micros{given.arrived}})
        .status();
  });
}

alphapoint_status alphapoint_score(alphapoint_worklist* worklist,
                                   const char* id, double score) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Score(Text(id), score).status();
  });
}

alphapoint_status alphapoint_flag(alphapoint_worklist* worklist, const char* id,
                                  int32_t flagged) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Flag(Text(id), flagged != 0).status();
  });
}

alphapoint_status alphapoint_cancel(alphapoint_worklist* worklist,
                                    const char* id) {
  return Call(Of(worklist),
              [&](Worklist& list) { return list.Cancel(Text(id)); });
}

alphapoint_status alphapoint_next(alphapoint_worklist* worklist,
                                  const char* reader,
                                  alphapoint_advice* advice) {
  return Call(Of(worklist), [&](Worklist& list) {
    return Give(list.Next(Text(reader)), advice);
  });
}

alphapoint_status alphapoint_take(alphapoint_worklist* worklist,
                                  const char* reader, const char* id,
                                  alphapoint_advice* advice) {
  return Call(Of(worklist), [&](Worklist& list) {
    return Give(list.Take(Text(reader), Text(id)), advice);
  });
}

alphapoint_status alphapoint_look(alphapoint_worklist* worklist,
                                  const char* reader, const char* id,
                                  const char* finding,
                                  alphapoint_advice* advice) {
  return Call(Of(worklist), [&](Worklist& list) {
    return Give(list.Look(Text(reader), Text(id), Text(finding)), advice);
  });
}

alphapoint_status alphapoint_finish(alphapoint_worklist* worklist,
                                    const char* reader, const char* id,
                                    const char* finding) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Finish(Text(reader), Text(id), Text(finding));
  });
}

alphapoint_status alphapoint_put_back(alphapoint_worklist* worklist,
                                      const char* reader, const char* id) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.PutBack(Text(reader), Text(id));
  });
}

alphapoint_status alphapoint_leave(alphapoint_worklist* worklist,
                                   const char* reader) {
  return Call(Of(worklist),
              [&](Worklist& list) { return list.Leave(Text(reader)); });
}

alphapoint_status alphapoint_find(alphapoint_worklist* worklist, const char* id,
                                  alphapoint_state* state) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const StudyState found, list.Find(Text(id)));
    if (state != nullptr) *state = static_cast<alphapoint_state>(found);
    return absl::OkStatus();
  });
}

alphapoint_status alphapoint_list(
    alphapoint_worklist* worklist, const char* reader, alphapoint_advice* next,
    void (*visit)(void* context, const alphapoint_listed* listed),
    void* context) {
  return Call(Of(worklist), [&](Worklist& list) {
    const absl::StatusOr<Listing> listing = list.List(Text(reader));
    if (!listing.ok()) return Give(listing.status(), next);
    for (const ListedStudy& each : listing->studies) {
      const alphapoint_listed listed = ListedOf(each);
      if (visit != nullptr) visit(context, &listed);
    }
    return Give(listing->next, next);
  });
}

alphapoint_status alphapoint_write_trace(alphapoint_worklist* worklist,
                                         int64_t since, const char* path) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const std::string bytes, list.Trace({since}));
    const absl::Status written = WriteFile(Text(path), bytes);
    return written.ok() ? written : absl::UnavailableError(written.message());
  });
}

}  // extern "C"
}  // namespace alphapoint
