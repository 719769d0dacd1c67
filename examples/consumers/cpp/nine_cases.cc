// Schedules the paper's nine cases through the C++ API, on a pretended clock.
// CMake and Bazel both build it. Usage: nine_cases FOLDER

#include <cstdio>
#include <cstdlib>
#include <string>

#include "alphapoint/pacs/worklist.h"

namespace {

void Check(const absl::Status& status) {
  if (status.ok()) return;
  std::fprintf(stderr, "%s\n", status.ToString().c_str());
  std::exit(1);
}

}  // namespace

int main(int argc, char** argv) {
  using alphapoint::Action;
  const std::string urgent = "101100010";
  int finishes[9] = {};
  int minutes = 0;
  const auto opened = alphapoint::Worklist::Open(
      {.directory = argc > 1 ? argv[1] : "",
       .clock = [&] { return alphapoint::Micros::Minutes(minutes); }});
  Check(opened.status());
  alphapoint::Worklist& list = **opened;

  for (int i = 0; i < 9; ++i) {
    Check(list.Admit({.id = std::to_string(i)}).status());
    Check(list.Score(std::to_string(i), i < 5 ? 0.5 : 1.0 / 82).status());
  }

  auto advice = list.Next("reader");
  while (advice.ok() && advice->action != Action::kIdle) {
    const int i = advice->id[0] - '0';
    if (advice->action == Action::kOpen) {
      minutes += 4;
      advice = list.Look("reader", advice->id,
                         urgent[i] == '1' ? "urgent" : "routine");
    } else {
      finishes[i] = minutes += 6;
      Check(list.Finish("reader", advice->id));
      advice = list.Next("reader");
    }
  }
  Check(advice.status());
  for (int i = 0; i < 9; ++i) {
    std::printf("%d%c", finishes[i], i < 8 ? ' ' : '\n');
  }
}
