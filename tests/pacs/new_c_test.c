// The calls that release 1.1 added to the C interface, and its rule for growth.

#include "pacs/c_api.h"
#include "tests/pacs/check.h"

#define OK(call) CHECK((call) == ALPHAPOINT_OK)
#define MINUTE INT64_C(60000000)

static int64_t now = INT64_C(1800000000000000);
static int visits = 0;

static int64_t read_clock(void* context) { return *(int64_t*)context; }

static void check_listing(void* context, const alphapoint_listing* listing) {
  CHECK(context == &visits &&
        ALPHAPOINT_HAS(alphapoint_listing, listing, reader_section_count));
  CHECK(listing->case_count == 1 && listing->waiting == 2);
  CHECK(listing->oldest_wait == 31 * MINUTE && listing->now == now);
  CHECK_TEXT(listing->next->id, "a");
  CHECK(listing->reader_section_count == 1 && listing->section_count == 2);
  CHECK(listing->alarm_count == 3);
  CHECK_TEXT(listing->alarms[0]->kind, "long_wait");
  CHECK_TEXT(listing->alarms[1]->subject, "body");
  CHECK(listing->alarms[2]->dismissible);
  const alphapoint_study_ex* first = listing->cases[0]->study;
  CHECK(first->base.stat);
  CHECK_TEXT(first->base.id, "b");
  CHECK_TEXT(first->section, "body");
  ++visits;
}

static void check_closed(void* context, const alphapoint_case* described) {
  CHECK(context == NULL && described->state == ALPHAPOINT_STATE_FINISHED);
  CHECK(described->closed && described->ended == now);
  CHECK_TEXT(described->ended_by, "ris");
  CHECK_TEXT(described->reader, "cy");
  CHECK_TEXT(described->study->level, "ED");
  CHECK(described->study->mark_count == 1 && described->result_count == 2);
  CHECK_TEXT(described->study->marks[0], "prior");
  CHECK_TEXT(described->results[0]->device, "bleed");
  CHECK(described->results[0]->score == 0.9 && !described->results[1]->flagged);
  ++visits;
}

static void write_event(void* text, const alphapoint_event* event) {
  const size_t used = strlen(text);
  snprintf((char*)text + used, 512 - used, "%s:%s ", event->what, event->by);
}

// A struct from a later release is taken if it uses nothing new, and one from
// an earlier release is not read past its end.
static void check_growth(alphapoint_worklist* list) {
  struct {
    alphapoint_study_ex study;
    int64_t added;
  } later = {{.size = sizeof later, .base.id = "later"}, 1};
  CHECK(alphapoint_admit_ex(list, &later.study) == ALPHAPOINT_INVALID);
  later.added = 0;
  OK(alphapoint_admit_ex(list, &later.study));
  alphapoint_study_ex earlier = {.base.id = "earlier", .mark_count = 99};
  CHECK(alphapoint_admit_ex(list, &earlier) == ALPHAPOINT_INVALID);
  earlier.size = offsetof(alphapoint_study_ex, marks);
  OK(alphapoint_admit_ex(list, &earlier));
  CHECK(!ALPHAPOINT_HAS(alphapoint_study_ex, &earlier, marks));
}

int main(void) {
  CHECK_TEXT(alphapoint_version(), ALPHAPOINT_VERSION);
  char folder[4096];
  char copy[4096];
  snprintf(folder, sizeof folder, "%s/list", getenv("TEST_TMPDIR"));
  snprintf(copy, sizeof copy, "%s/copy", getenv("TEST_TMPDIR"));
  alphapoint_options_ex options = {
      .size = sizeof options,
      .base = {.directory = folder, .clock = read_clock, .context = &now},
      .long_wait = 30 * MINUTE};
  alphapoint_worklist* list = NULL;
  OK(alphapoint_open_ex(&options, &list));

  const char* const marks[] = {"prior"};
  const alphapoint_study_ex study = {
      sizeof study, {.id = "a", .label = "A1"}, "ED", "neuro", "1.2", marks, 1};
  OK(alphapoint_admit_ex(list, &study));
  OK(alphapoint_admit(list, &(alphapoint_study){.id = "b"}));
  OK(alphapoint_score_ex(list, "A1", 0.9, "bleed"));
  OK(alphapoint_flag_ex(list, "1.2", 0, "spine"));
  OK(alphapoint_score(list, "stray", 0.1));
  const alphapoint_order_change change = {sizeof change, 1, NULL, "body"};
  OK(alphapoint_order(list, "b", &change, "ward"));
  OK(alphapoint_set_sections(list, "ann", &study.section, 1));
  now += 31 * MINUTE;
  OK(alphapoint_tick(list));
  OK(alphapoint_list_ex(list, "ann", 1, check_listing, &visits));
  OK(alphapoint_dismiss(list, "unmatched_result", "stray", "ann"));

  alphapoint_advice advice;
  OK(alphapoint_next(list, "ann", &advice));
  OK(alphapoint_take_over(list, "bo", "a", &advice));
  CHECK(advice.action == ALPHAPOINT_OPEN);
  OK(alphapoint_cancel_ex(list, "A1", "desk"));
  OK(alphapoint_reopen(list, "A1", "bo"));
  OK(alphapoint_close_case(list, "A1", "cy", "urgent", "ris"));
  CHECK(alphapoint_reopen(list, "none", NULL) == ALPHAPOINT_NOT_FOUND);

  OK(alphapoint_backup(list, copy));
  alphapoint_close(list);
  options.base.directory = copy;
  OK(alphapoint_open_ex(&options, &list));
  OK(alphapoint_describe(list, "A1", check_closed, NULL));
  char events[512] = "";
  OK(alphapoint_history(list, "a", write_event, events));
  CHECK_TEXT(events,
             "arrive: score:bleed score:spine open:ann take_over:bo open:bo "
             "cancel:desk reopen:bo close:ris ");
  CHECK(visits == 2);
  check_growth(list);
  alphapoint_close(list);
  return 0;
}
