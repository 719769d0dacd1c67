// The live worklist for C, and for any language that can call C. Each function
// is the method of that name in worklist.h, which has the contracts.
//
// Any thread may call at any time, but for alphapoint_close. Text is UTF-8 and
// is copied; a null pointer is empty text. Times are microseconds since the
// Unix epoch. A pointer for an answer may be null.

#ifndef ALPHAPOINT_PACS_C_API_H_
#define ALPHAPOINT_PACS_C_API_H_

#include <stdint.h>

#define ALPHAPOINT_VERSION "1.0.0"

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

#ifdef __cplusplus
}  // extern "C"
#endif

#endif  // ALPHAPOINT_PACS_C_API_H_
