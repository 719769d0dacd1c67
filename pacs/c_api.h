// The live worklist for C, and for any language that can call C. Each function
// is the method of that name in worklist.h, which has the contracts.
//
// Any thread may call at any time, but for alphapoint_close. Text is UTF-8 and
// is copied; a null pointer is empty text. Times are microseconds since the
// Unix epoch. A pointer for an answer may be null.
//
// The interface grows without breaking a binary. No released function or struct
// ever changes, except that a struct which starts with `size` may gain fields
// at its end. Where you fill in such a struct, zero it and set `size` to its
// sizeof. Where the library does, ALPHAPOINT_HAS tells whether a field is
// there.

#ifndef ALPHAPOINT_PACS_C_API_H_
#define ALPHAPOINT_PACS_C_API_H_

#include <stddef.h>
#include <stdint.h>

// The release of this header. The project's version is kept here alone.
#define ALPHAPOINT_VERSION "1.1.0"

// For example, ALPHAPOINT_HAS(alphapoint_case, pointer, weight).
#define ALPHAPOINT_HAS(type, pointer, field) \
  ((pointer)->size >= offsetof(type, field) + sizeof((pointer)->field))

#ifdef __cplusplus
extern "C" {
#endif

typedef struct alphapoint_worklist alphapoint_worklist;

typedef enum alphapoint_status {
  ALPHAPOINT_OK = 0,
  ALPHAPOINT_INVALID = 1,
  ALPHAPOINT_NOT_FOUND = 2,
  ALPHAPOINT_CONFLICT = 3,
  ALPHAPOINT_REFUSED = 4,      // No room yet, but the study is kept.
  ALPHAPOINT_UNAVAILABLE = 5,  // Nothing changed; try again later.
  ALPHAPOINT_DAMAGED = 6,
  ALPHAPOINT_FAILED = 7,
} alphapoint_status;

typedef enum alphapoint_action {
  ALPHAPOINT_IDLE = 0,
  ALPHAPOINT_OPEN = 1,
  ALPHAPOINT_CONTINUE = 2,
  ALPHAPOINT_RESUME = 3,
} alphapoint_action;

typedef enum alphapoint_state {
  ALPHAPOINT_STATE_UNKNOWN = 0,
  ALPHAPOINT_STATE_EXPECTED = 1,
  ALPHAPOINT_STATE_REFUSED = 2,
  ALPHAPOINT_STATE_WAITING = 3,
  ALPHAPOINT_STATE_IN_HAND = 4,
  ALPHAPOINT_STATE_SET_ASIDE = 5,
  ALPHAPOINT_STATE_FINISHED = 6,
  // Only an alphapoint_case has these.
  ALPHAPOINT_STATE_CANCELLED = 7,
  ALPHAPOINT_STATE_KEPT_OUT = 8,
} alphapoint_state;

// A field left zero takes its default.
typedef struct alphapoint_options {
  const char* directory;
  const char* config_path;
  uint32_t capacity;
  uint32_t overflow;
  uint32_t readers;
  int64_t absent_after;
  int64_t (*clock)(void* context);
  void (*warn)(void* context, const char* text);
  void* context;
} alphapoint_options;

typedef struct alphapoint_study {
  const char* id;
  const char* procedure;
  const char* label;
  const char* reference;
  int64_t expected_read;
  int64_t arrived;
  int32_t stat;
} alphapoint_study;

#define ALPHAPOINT_TEXT_SIZE 257

typedef struct alphapoint_advice {
  alphapoint_action action;
  char id[ALPHAPOINT_TEXT_SIZE];
  char set_aside[ALPHAPOINT_TEXT_SIZE];
  char reason[ALPHAPOINT_TEXT_SIZE];
} alphapoint_advice;

typedef struct alphapoint_listed {
  alphapoint_study study;
  alphapoint_state state;
  double probability;  // NaN while refused.
  double score;        // NaN where there is none.
  const char* reader;
  const char* finding;
} alphapoint_listed;

// Why this thread's last call failed. Valid until its next call.
const char* alphapoint_last_error(void);

// On an error, `*worklist` is null.
alphapoint_status alphapoint_open(const alphapoint_options* options,
                                  alphapoint_worklist** worklist);
// Every other call must have returned. Takes null.
void alphapoint_close(alphapoint_worklist* worklist);

alphapoint_status alphapoint_admit(alphapoint_worklist* worklist,
                                   const alphapoint_study* study);
alphapoint_status alphapoint_score(alphapoint_worklist* worklist,
                                   const char* id, double score);
alphapoint_status alphapoint_flag(alphapoint_worklist* worklist, const char* id,
                                  int32_t flagged);
alphapoint_status alphapoint_cancel(alphapoint_worklist* worklist,
                                    const char* id);

// A `finding` is a class's name: "urgent" or "routine", unless configured.
alphapoint_status alphapoint_next(alphapoint_worklist* worklist,
                                  const char* reader,
                                  alphapoint_advice* advice);
alphapoint_status alphapoint_take(alphapoint_worklist* worklist,
                                  const char* reader, const char* id,
                                  alphapoint_advice* advice);
alphapoint_status alphapoint_look(alphapoint_worklist* worklist,
                                  const char* reader, const char* id,
                                  const char* finding,
                                  alphapoint_advice* advice);
alphapoint_status alphapoint_finish(alphapoint_worklist* worklist,
                                    const char* reader, const char* id,
                                    const char* finding);
alphapoint_status alphapoint_put_back(alphapoint_worklist* worklist,
                                      const char* reader, const char* id);
alphapoint_status alphapoint_leave(alphapoint_worklist* worklist,
                                   const char* reader);

alphapoint_status alphapoint_find(alphapoint_worklist* worklist, const char* id,
                                  alphapoint_state* state);

// Calls `visit`, which may be null, for each unfinished study in order, outside
// the lock. What it is given is valid until it returns.
alphapoint_status alphapoint_list(
    alphapoint_worklist* worklist, const char* reader, alphapoint_advice* next,
    void (*visit)(void* context, const alphapoint_listed* listed),
    void* context);

// Writes the file whole or not at all.
alphapoint_status alphapoint_write_trace(alphapoint_worklist* worklist,
                                         int64_t since, const char* path);

// All below is new in 1.1.

// The library's release, which may be newer than ALPHAPOINT_VERSION.
const char* alphapoint_version(void);

typedef struct alphapoint_options_ex {
  size_t size;
  alphapoint_options base;
  int64_t long_wait;
  int64_t unmatched_after;
} alphapoint_options_ex;

typedef struct alphapoint_study_ex {
  size_t size;
  alphapoint_study base;
  const char* level;
  const char* section;
  const char* uid;
  const char* const* marks;
  size_t mark_count;
} alphapoint_study_ex;

typedef struct alphapoint_order_change {
  size_t size;
  int64_t stat;         // Above 0 sets it, below 0 withdraws it, 0 leaves it.
  const char* level;    // Null leaves it, and "" is the lowest.
  const char* section;  // Null leaves it, and "" is none.
} alphapoint_order_change;

// The library fills in the five structs below. Each is valid, with all that it
// points to, until the `visit` that is given it returns.

typedef struct alphapoint_result {
  size_t size;
  const char* device;
  double score;  // NaN for a flag.
  int64_t time;
  int64_t flagged;
} alphapoint_result;

typedef struct alphapoint_case {
  size_t size;
  const alphapoint_study_ex* study;
  alphapoint_state state;
  int32_t calibrated;
  double probability;  // NaN while it is not on the list.
  double weight;
  const alphapoint_result* const* results;
  size_t result_count;
  const char* reader;
  const char* finding;
  const char* reason;
  const char* plain_reason;
  int64_t worked;
  int32_t late;
  int32_t closed;
  int64_t ended;
  const char* ended_by;
  const char* why_ended;
} alphapoint_case;

typedef struct alphapoint_alarm {
  size_t size;
  const char* kind;
  const char* text;
  const char* subject;
  int64_t dismissible;
} alphapoint_alarm;

typedef struct alphapoint_event {
  size_t size;
  int64_t time;
  const char* what;
  const char* by;
  const char* detail;
} alphapoint_event;

typedef struct alphapoint_listing {
  size_t size;
  int64_t now;
  const alphapoint_case* const* cases;
  size_t case_count;
  const alphapoint_advice* next;
  const char* plain_next_reason;
  uint64_t backlog;
  uint64_t waiting;
  uint64_t refused;
  uint64_t refusals;
  int64_t oldest_wait;
  const alphapoint_alarm* const* alarms;
  size_t alarm_count;
  const alphapoint_case* const* recent;
  size_t recent_count;
  const char* const* sections;
  size_t section_count;
  const char* const* reader_sections;
  size_t reader_section_count;
} alphapoint_listing;

// A struct that sets a field which this library lacks is ALPHAPOINT_INVALID.
alphapoint_status alphapoint_open_ex(const alphapoint_options_ex* options,
                                     alphapoint_worklist** worklist);
alphapoint_status alphapoint_admit_ex(alphapoint_worklist* worklist,
                                      const alphapoint_study_ex* study);

alphapoint_status alphapoint_score_ex(alphapoint_worklist* worklist,
                                      const char* name, double score,
                                      const char* device);
alphapoint_status alphapoint_flag_ex(alphapoint_worklist* worklist,
                                     const char* name, int32_t flagged,
                                     const char* device);
alphapoint_status alphapoint_order(alphapoint_worklist* worklist,
                                   const char* name,
                                   const alphapoint_order_change* change,
                                   const char* by);
// Worklist::Close.
alphapoint_status alphapoint_close_case(alphapoint_worklist* worklist,
                                        const char* name, const char* reader,
                                        const char* finding, const char* by);
alphapoint_status alphapoint_cancel_ex(alphapoint_worklist* worklist,
                                       const char* name, const char* by);
alphapoint_status alphapoint_reopen(alphapoint_worklist* worklist,
                                    const char* name, const char* by);

alphapoint_status alphapoint_take_over(alphapoint_worklist* worklist,
                                       const char* reader, const char* id,
                                       alphapoint_advice* advice);
alphapoint_status alphapoint_set_sections(alphapoint_worklist* worklist,
                                          const char* reader,
                                          const char* const* sections,
                                          size_t count);

alphapoint_status alphapoint_tick(alphapoint_worklist* worklist);
alphapoint_status alphapoint_dismiss(alphapoint_worklist* worklist,
                                     const char* kind, const char* subject,
                                     const char* by);
alphapoint_status alphapoint_backup(alphapoint_worklist* worklist,
                                    const char* directory);

// These call `visit` outside the lock: the first two once, and the last for
// each event. A `limit` of SIZE_MAX lists all.
alphapoint_status alphapoint_list_ex(
    alphapoint_worklist* worklist, const char* reader, size_t limit,
    void (*visit)(void* context, const alphapoint_listing* listing),
    void* context);
alphapoint_status alphapoint_describe(
    alphapoint_worklist* worklist, const char* name,
    void (*visit)(void* context, const alphapoint_case* described),
    void* context);
alphapoint_status alphapoint_history(
    alphapoint_worklist* worklist, const char* name,
    void (*visit)(void* context, const alphapoint_event* event), void* context);

#ifdef __cplusplus
}  // extern "C"
#endif

#endif  // ALPHAPOINT_PACS_C_API_H_
