#include "pacs/c_api.h"

#include <algorithm>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "base/output_file.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/internal/c_views.h"
#include "pacs/worklist.h"

namespace alphapoint {
namespace {

static_assert(ALPHAPOINT_TEXT_SIZE == kMaxWorklistText + 1);
static_assert(ALPHAPOINT_RESUME == static_cast<int>(Action::kResume));
static_assert(ALPHAPOINT_STATE_KEPT_OUT ==
              static_cast<int>(StudyState::kKeptOut));

// It is an array and no string, so that reporting an error needs no memory.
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
  *advice = pacs::AdviceForC(*answer);
  return absl::OkStatus();
}

// A caller's struct, which may be of an older or a newer release, as ours.
// Fields that it lacks are zero.
template <typename Sized>
absl::StatusOr<Sized> Adopt(const Sized* given) {
  Sized ours = {};
  if (given == nullptr) return ours;
  constexpr size_t kMostBytes = 4096;
  if (given->size <= sizeof given->size || given->size > kMostBytes ||
      given->size % alignof(Sized) != 0) {
    return absl::InvalidArgumentError("set the struct's size to its sizeof");
  }
  const size_t known = std::min(given->size, sizeof ours);
  const auto* bytes = reinterpret_cast<const char*>(given);
  if (std::any_of(bytes + known, bytes + given->size,
                  [](char byte) { return byte != 0; })) {
    return absl::InvalidArgumentError(
        "the struct sets a field that release " ALPHAPOINT_VERSION " lacks");
  }
  std::memcpy(&ours, given, known);
  return ours;
}

absl::StatusOr<std::vector<std::string>> Texts(const char* const* texts,
                                               size_t count) {
  if (texts == nullptr && count > 0) {
    return absl::InvalidArgumentError("a pointer is null");
  }
  std::vector<std::string> copies;
  for (size_t i = 0; i < count; ++i) copies.emplace_back(Text(texts[i]));
  return copies;
}

WorklistOptions OptionsOf(const alphapoint_options_ex& all) {
  const alphapoint_options& given = all.base;
  WorklistOptions options = {.directory = Text(given.directory),
                             .config_path = Text(given.config_path)};
  if (given.capacity != 0) options.capacity = given.capacity;
  if (given.overflow != 0) options.overflow = given.overflow;
  if (given.readers != 0) options.readers = given.readers;
  if (given.absent_after != 0) options.absent_after = {given.absent_after};
  if (all.long_wait != 0) options.long_wait = {all.long_wait};
  if (all.unmatched_after != 0) options.unmatched_after = {all.unmatched_after};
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

}  // namespace

extern "C" {

const char* alphapoint_last_error() { return last_error; }

const char* alphapoint_version() { return ALPHAPOINT_VERSION; }

alphapoint_status alphapoint_open(const alphapoint_options* options,
                                  alphapoint_worklist** worklist) {
  const alphapoint_options_ex all = {sizeof all,
                                     options ? *options : alphapoint_options{}};
  return alphapoint_open_ex(&all, worklist);
}

alphapoint_status alphapoint_open_ex(const alphapoint_options_ex* options,
                                     alphapoint_worklist** worklist) {
  return Call(worklist, [&](alphapoint_worklist*& handle) -> absl::Status {
    handle = nullptr;
    AP_ASSIGN_OR_RETURN(const alphapoint_options_ex given, Adopt(options));
    AP_ASSIGN_OR_RETURN(auto opened, Worklist::Open(OptionsOf(given)));
    handle = reinterpret_cast<alphapoint_worklist*>(opened.release());
    return absl::OkStatus();
  });
}

void alphapoint_close(alphapoint_worklist* worklist) { delete Of(worklist); }

alphapoint_status alphapoint_admit(alphapoint_worklist* worklist,
                                   const alphapoint_study* study) {
  const alphapoint_study_ex all = {sizeof all,
                                   study ? *study : alphapoint_study{}};
  return alphapoint_admit_ex(worklist, &all);
}

alphapoint_status alphapoint_admit_ex(alphapoint_worklist* worklist,
                                      const alphapoint_study_ex* study) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const alphapoint_study_ex all, Adopt(study));
    AP_ASSIGN_OR_RETURN(auto marks, Texts(all.marks, all.mark_count));
    const alphapoint_study& given = all.base;
    return list
        .Admit({Text(given.id), Text(given.procedure), Text(given.label),
                Text(given.reference), given.stat != 0,
                Micros{given.expected_read}, Micros{given.arrived},
                Text(all.level), Text(all.section), Text(all.uid),
                std::move(marks)})
        .status();
  });
}

alphapoint_status alphapoint_score(alphapoint_worklist* worklist,
                                   const char* id, double score) {
  return alphapoint_score_ex(worklist, id, score, nullptr);
}

alphapoint_status alphapoint_score_ex(alphapoint_worklist* worklist,
                                      const char* name, double score,
                                      const char* device) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Score(Text(name), score, Text(device)).status();
  });
}

alphapoint_status alphapoint_flag(alphapoint_worklist* worklist, const char* id,
                                  int32_t flagged) {
  return alphapoint_flag_ex(worklist, id, flagged, nullptr);
}

alphapoint_status alphapoint_flag_ex(alphapoint_worklist* worklist,
                                     const char* name, int32_t flagged,
                                     const char* device) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Flag(Text(name), flagged != 0, Text(device)).status();
  });
}

alphapoint_status alphapoint_order(alphapoint_worklist* worklist,
                                   const char* name,
                                   const alphapoint_order_change* change,
                                   const char* by) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const alphapoint_order_change given, Adopt(change));
    OrderChange ours;
    if (given.stat != 0) ours.stat = given.stat > 0;
    if (given.level != nullptr) ours.level = given.level;
    if (given.section != nullptr) ours.section = given.section;
    return list.Order(Text(name), ours, Text(by)).status();
  });
}

alphapoint_status alphapoint_close_case(alphapoint_worklist* worklist,
                                        const char* name, const char* reader,
                                        const char* finding, const char* by) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Close(Text(name), Text(reader), Text(finding), Text(by));
  });
}

alphapoint_status alphapoint_reopen(alphapoint_worklist* worklist,
                                    const char* name, const char* by) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Reopen(Text(name), Text(by)).status();
  });
}

alphapoint_status alphapoint_cancel_ex(alphapoint_worklist* worklist,
                                       const char* name, const char* by) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Cancel(Text(name), Text(by)).status();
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

alphapoint_status alphapoint_take_over(alphapoint_worklist* worklist,
                                       const char* reader, const char* id,
                                       alphapoint_advice* advice) {
  return Call(Of(worklist), [&](Worklist& list) {
    return Give(list.TakeOver(Text(reader), Text(id)), advice);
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

alphapoint_status alphapoint_set_sections(alphapoint_worklist* worklist,
                                          const char* reader,
                                          const char* const* sections,
                                          size_t count) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const auto names, Texts(sections, count));
    return list.SetSections(Text(reader), names);
  });
}

alphapoint_status alphapoint_tick(alphapoint_worklist* worklist) {
  return Call(Of(worklist), [&](Worklist& list) { return list.Tick(); });
}

alphapoint_status alphapoint_dismiss(alphapoint_worklist* worklist,
                                     const char* kind, const char* subject,
                                     const char* by) {
  return Call(Of(worklist), [&](Worklist& list) {
    return list.Dismiss(Text(kind), Text(subject), Text(by));
  });
}

alphapoint_status alphapoint_backup(alphapoint_worklist* worklist,
                                    const char* directory) {
  return Call(Of(worklist),
              [&](Worklist& list) { return list.Backup(Text(directory)); });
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
      const alphapoint_listed listed = pacs::ListedForC(each);
      if (visit != nullptr) visit(context, &listed);
    }
    return Give(listing->next, next);
  });
}

alphapoint_status alphapoint_list_ex(
    alphapoint_worklist* worklist, const char* reader, size_t limit,
    void (*visit)(void* context, const alphapoint_listing* listing),
    void* context) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const Listing listing, list.List(Text(reader), limit));
    if (visit != nullptr) visit(context, pacs::CViews().Of(listing));
    return absl::OkStatus();
  });
}

alphapoint_status alphapoint_describe(
    alphapoint_worklist* worklist, const char* name,
    void (*visit)(void* context, const alphapoint_case* described),
    void* context) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const ListedStudy listed, list.Describe(Text(name)));
    if (visit != nullptr) visit(context, pacs::CViews().Of(listed));
    return absl::OkStatus();
  });
}

alphapoint_status alphapoint_history(
    alphapoint_worklist* worklist, const char* name,
    void (*visit)(void* context, const alphapoint_event* event),
    void* context) {
  return Call(Of(worklist), [&](Worklist& list) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const auto events, list.History(Text(name)));
    for (const CaseEvent& event : events) {
      if (visit != nullptr) visit(context, pacs::CViews().Of(event));
    }
    return absl::OkStatus();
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
