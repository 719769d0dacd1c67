// A C++ binary that knows only the first release's header, on today's library.

#include "tests/golden/c_api_v1/worklist.h"
#include "tests/pacs/check.h"

int main() {
  using alphapoint::Micros;
  int warnings = 0;
  const auto list = alphapoint::Worklist::Open(
                        {.directory = getenv("TEST_TMPDIR"),
                         .capacity = 2,
                         .clock = [] { return Micros{5000}; },
                         .warn = [&](const std::string&) { ++warnings; }})
                        .value();
  CHECK(list->Admit({"a", "CT", "A1", "r1", false, {7'000'000}, {4000}}).ok());
  CHECK(list->Admit({.id = "b", .stat = true}).ok());
  CHECK(absl::IsResourceExhausted(list->Admit({.id = "c"}).status()));
  CHECK(warnings == 1);
  CHECK(list->Score("a", 0.75).ok());
  CHECK(list->Look("ann", "b", "urgent")->id == "b");

  const alphapoint::Listing listing = list->List("bo").value();
  CHECK(listing.studies.size() == 3 && listing.next.id == "a");
  CHECK(listing.backlog == 2 && listing.waiting == 1 && listing.refused == 1);
  CHECK(listing.refusals == 1 && listing.oldest_wait == Micros{1000});
  const alphapoint::ListedStudy& b = listing.studies[0];
  CHECK(b.study.stat && b.reader == "ann" && b.finding == "urgent");
  const alphapoint::ListedStudy& a = listing.studies[1];
  CHECK(a.study.procedure == "CT" && a.study.reference == "r1");
  CHECK(a.study.expected_read == Micros{7'000'000});
  CHECK(a.score == 0.75 && a.probability == 0.75 && a.flagged == true);
  CHECK(list->Finish("ann", "b").ok() && list->Cancel("a").ok());
  CHECK(list->Find("c").value() == alphapoint::StudyState::kWaiting);
  CHECK(list->Trace().ok() && list->classes().size() == 2);
}
