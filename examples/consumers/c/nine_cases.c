// Schedules the paper's nine cases through the C API, on a pretended clock.
//
//   cc nine_cases.c $(pkg-config --cflags --libs alphapoint) && ./a.out FOLDER

#include <stdio.h>
#include <stdlib.h>

#include "alphapoint/pacs/c_api.h"

static int64_t read_clock(void* minutes) {
  return *(int*)minutes * INT64_C(60000000);
}

static void check(alphapoint_status status) {
  if (status == ALPHAPOINT_OK) return;
  fprintf(stderr, "%s\n", alphapoint_last_error());
  exit(1);
}

int main(int argc, char** argv) {
  const int urgent[9] = {1, 0, 1, 1, 0, 0, 0, 1, 0};
  int finishes[9] = {0};
  int minutes = 0;
  const alphapoint_options options = {.directory = argc > 1 ? argv[1] : NULL,
                                      .clock = read_clock,
                                      .context = &minutes};
  alphapoint_worklist* list = NULL;
  check(alphapoint_open(&options, &list));

  for (char id[] = "0"; id[0] < '9'; ++id[0]) {
    check(alphapoint_admit(list, &(alphapoint_study){.id = id}));
    check(alphapoint_score(list, id, id[0] < '5' ? 0.5 : 1.0 / 82));
  }

  alphapoint_advice advice;
  check(alphapoint_next(list, "reader", &advice));
  while (advice.action != ALPHAPOINT_IDLE) {
    const int i = advice.id[0] - '0';
    const char* finding = urgent[i] ? "urgent" : "routine";
    if (advice.action == ALPHAPOINT_OPEN) {
      minutes += 4;
      check(alphapoint_look(list, "reader", advice.id, finding, &advice));
    } else {
      finishes[i] = minutes += 6;
      check(alphapoint_finish(list, "reader", advice.id, finding));
      check(alphapoint_next(list, "reader", &advice));
    }
  }
  alphapoint_close(list);
  for (int i = 0; i < 9; ++i) printf("%d%c", finishes[i], i < 8 ? ' ' : '\n');
}
