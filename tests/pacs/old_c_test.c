// A C binary that knows only the first release's header, on today's library.

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/golden/c_api_v1/c_api.h"
#include "tests/pacs/check.h"

#define OK(call) CHECK((call) == ALPHAPOINT_OK)

// Room that ends at a page which cannot be touched, so that the library would
// crash if it took the struct for a larger one.
static void* fenced(size_t size) {
  const size_t page = sysconf(_SC_PAGESIZE);
  char* pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
  return pages + page - size;
}

static int64_t read_clock(void* context) { return *(int64_t*)context; }

static void write_row(void* text, const alphapoint_listed* row) {
  const alphapoint_study* study = &row->study;
  const size_t used = strlen(text);
  snprintf((char*)text + used, 512 - used,
           "%s %s %s %s %d %d %d %d %.2f %s %s;", study->id, study->procedure,
           study->label, study->reference, (int)study->expected_read,
           (int)study->arrived, study->stat, row->state,
           isnan(row->score) ? -1 : row->score, row->reader, row->finding);
}

int main(void) {
  int64_t now = 5000;
  char trace[4096];
  alphapoint_options* options = fenced(sizeof *options);
  alphapoint_study* study = fenced(sizeof *study);
  alphapoint_advice* advice = fenced(sizeof *advice);
  alphapoint_worklist* list = NULL;
  *options = (alphapoint_options){.directory = getenv("TEST_TMPDIR"),
                                  .capacity = 3,
                                  .clock = read_clock,
                                  .context = &now};
  OK(alphapoint_open(options, &list));

  *study = (alphapoint_study){"a", "CT", "A1", "r1", 300000000, 4000, 0};
  OK(alphapoint_admit(list, study));
  *study = (alphapoint_study){.id = "b"};
  OK(alphapoint_admit(list, study));
  *study = (alphapoint_study){.id = "c", .stat = 1};
  OK(alphapoint_admit(list, study));
  study->id = "d";
  CHECK(alphapoint_admit(list, study) == ALPHAPOINT_REFUSED);
  CHECK(strstr(alphapoint_last_error(), "study d is refused") != NULL);
  OK(alphapoint_score(list, "a", 0.25));
  OK(alphapoint_flag(list, "b", 1));

  alphapoint_state state;
  OK(alphapoint_cancel(list, "d"));
  OK(alphapoint_find(list, "d", &state));
  CHECK(state == ALPHAPOINT_STATE_UNKNOWN);
  OK(alphapoint_next(list, "ann", advice));
  CHECK(advice->action == ALPHAPOINT_OPEN);
  CHECK_TEXT(advice->id, "c");
  OK(alphapoint_finish(list, "ann", "c", "urgent"));
  OK(alphapoint_take(list, "ann", "a", advice));
  OK(alphapoint_look(list, "ann", "a", "routine", advice));
  CHECK_TEXT(advice->id, "b");
  CHECK_TEXT(advice->set_aside, "a");
  CHECK(alphapoint_take(list, "bo", "b", advice) == ALPHAPOINT_CONFLICT);
  OK(alphapoint_put_back(list, "ann", "b"));

  alphapoint_close(list);
  OK(alphapoint_open(options, &list));
  char rows[512] = "";
  OK(alphapoint_list(list, "bo", advice, write_row, rows));
  CHECK_TEXT(rows,
             "a CT A1 r1 300000000 4000 0 5 0.25 ann routine;"
             "b    0 5000 0 3 -1.00  ;");
  CHECK_TEXT(advice->id, "b");
  OK(alphapoint_leave(list, "ann"));
  snprintf(trace, sizeof trace, "%s/trace", options->directory);
  OK(alphapoint_write_trace(list, 0, trace));
  alphapoint_close(list);
  return 0;
}
