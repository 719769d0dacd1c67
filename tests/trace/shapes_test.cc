// Logs that are not one file with a row for each read: several files, filters,
// events, groups, devices, and logs that lack something.

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "tests/trace/helpers.h"
#include "trace/columns.h"
#include "trace/format/trace_writer.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

using Lines = std::vector<std::string>;

std::string Csv(const absl::StatusOr<LoadedLog>& loaded) {
  return Written(WriteCsvLog, Must(loaded).log);
}

// The rows of the log's export, in the order of their ids.
Lines SortedRows(const absl::StatusOr<LoadedLog>& loaded) {
  Lines lines = absl::StrSplit(Csv(loaded), '\n');
  std::ranges::sort(lines);
  return lines;
}

std::string Ids(const absl::StatusOr<LoadedLog>& loaded) {
  return Must(loaded).log.id.bytes;
}

absl::StatusOr<LoadedLog> LoadFiles(const Lines& files,
                                    const ImportOptions& options = {}) {
  Lines paths;
  for (const std::string& bytes : files) {
    paths.push_back(TempFile(absl::StrCat("month", paths.size() + 1), bytes));
  }
  return ReadLog(paths, options);
}

constexpr char kHeader[] = "case_id,arrival,read_start,read_end,score,urgent\n";

TEST(SeveralFiles, AreOneLogWhateverTheirOrderOfColumns) {
  const std::string first =
      absl::StrCat(kHeader, "a,02/01/2024 08:00,08:01,08:02,0.1,0\n",
                   "b,03/01/2024 08:00,08:01,08:02,0.2,1\n");
  const std::string second =
      "urgent;score;read_end;read_start;arrival;case_id\n"
      "yes;0,2;08:02;08:01;2024-01-03 08:00;b\n"
      "no;0,3;08:02;08:01;13/01/2024 08:00;c\n";
  const auto loaded = LoadFiles({first, second});
  EXPECT_EQ(Ids(loaded), "abc");
  EXPECT_EQ(loaded->log.arrival[1] - loaded->log.arrival[0], 24 * kHour);
  EXPECT_TRUE(Says(loaded->notes, {"counted once", "month2: line 2"}));

  const auto trace = [](const std::string& csv) {
    return Written(WriteTrace, Must(Load(csv, {.date_order = "dmy"})).log);
  };
  EXPECT_EQ(Csv(LoadFiles({trace(first), trace(second)})), Csv(loaded));
  EXPECT_EQ(Csv(LoadFiles({trace(first), second})), Csv(loaded));
}

TEST(SeveralFiles, OnlyRepeatsBetweenFilesAreDropped) {
  const std::string twins =
      "arrival,read_minutes,score,urgent\n0,1,0,0\n0,1,0,0\n";
  EXPECT_EQ(Must(LoadFiles({twins, twins})).log.size(), 2);
  EXPECT_EQ(Must(LoadFiles({twins, twins + "0,1,0,0\n"})).log.size(), 3);
  // With no id and no time, nothing shows that rows are the same case.
  EXPECT_EQ(Must(LoadFiles({twins, twins}, {.batch = true})).log.size(), 4);
  // A study that was unread at the month's end.
  EXPECT_EQ(Ids(LoadFiles({absl::StrCat(kHeader, "a,0,1,2,0,0\nb,5,,,0,\n"),
                           absl::StrCat(kHeader, "b,5,6,7,0,1\n")})),
            "ab");
}

TEST(SeveralFiles, WhatDoesNotFitIsNamed) {
  const std::string first = absl::StrCat(kHeader, "a,0,1,2,0,0\n");
  EXPECT_TRUE(Fails(LoadFiles({first, absl::StrCat(kHeader, "b,0,1,2,x,0\n")}),
                    {"month2: line 2, column \"score\""}));
  const std::string times = "case_id,arrival,read_start,read_end";
  EXPECT_TRUE(Fails(LoadFiles({first, times + ",flagged\nb,0,1,2,1\n"}),
                    {"month2", "flagged where", "has score"}));
  const LoadedLog less = Must(LoadFiles({first, times + "\nb,0,1,2\n"}));
  EXPECT_EQ(less.log.truth, (Classes{1, kNoClass}));
  EXPECT_TRUE(Says(less.warnings, {"month2", "no column urgent"}));
}

TEST(Filters, KeepRowsByTheirCellsAndTheirArrivals) {
  const std::string csv =
      "case_id,Site,Kind,arrival,read_minutes,score,urgent\n"
      "a,North,\"CT, head\",2024-02-29 23:30,1,0,0\n"
      "b,north,MR,2024-03-01 00:00,1,0,0\n"
      "c,South,,2024-03-31 23:59,1,0,1\n"
      "d,Test,MR,2024-04-01 00:00,junk,0,0\n";
  EXPECT_EQ(Ids(Load(csv, {.where = "site=NORTH|south,Kind!=MR"})), "ac");
  EXPECT_EQ(Ids(Load(csv, {.where = "Kind=CT, head"})), "a");
  EXPECT_EQ(Ids(Load(csv, {.where = "Kind="})), "c");
  EXPECT_TRUE(Says(Must(Load(csv, {.where = "Site=South|Nrth"})).warnings,
                   {"Nrth", "did you mean \"North\""}));
  EXPECT_TRUE(Fails(Load(csv, {.where = "Site=East"}), {"none", "\"South\""}));
  EXPECT_TRUE(Fails(Load(csv, {.where = "Sit=x"}), {"did you mean \"Site\""}));
  EXPECT_TRUE(Fails(Load(csv, {.where = "score>=1"}), {"INVALID_ARGUMENT"}));

  ImportOptions march = {
      .timezone = "Asia/Tokyo", .since = "2024-03-01", .until = "2024-04"};
  EXPECT_EQ(Ids(Load(csv, march)), "bc");
  const std::string trace = Written(
      WriteTrace,
      Must(Load(csv, {.timezone = "Asia/Tokyo", .skip_bad_rows = true})).log);
  march.timezone = "";
  march.where = "urgent=0";
  EXPECT_EQ(Ids(Load(trace, march)), "b");
  EXPECT_TRUE(Fails(Load(csv, {.since = "01/03/2024"}), {"year first"}));
  EXPECT_TRUE(Fails(Load(csv, {.since = "2025-01-01"}), {"none of 4"}));
}

TEST(Fallbacks, TheFirstColumnWithAValueCounts) {
  const Log log =
      Must(Load("arrival,P,F,score,urgent\n"
                "2024-03-10 00:00,2024-03-10 01:00,2024-03-10 09:00,0,0\n"
                "2024-03-10 00:00,NULL,2024-03-10 02:00,0,0\n"
                "2024-03-10 00:00,1900-01-01,2024-03-10 03:00,0,0\n",
                {.columns = "read_end=P|F"}))
          .log;
  EXPECT_EQ(log.read_end, (Times{kMarch10 + kHour, kMarch10 + 2 * kHour,
                                 kMarch10 + 3 * kHour}));
}

// Each random case is written once as a plain row, and once as it would come
// from a RIS: as exams that share a report, each with its changes of status.
TEST(Shapes, EventsAndGroupsInAnyOrderGiveThePlainLog) {
  std::mt19937 random(1);
  for (int round = 0; round < 20; ++round) {
    std::string plain =
        "case_id,arrival,read_start,read_end,score,urgent,reader\n";
    Lines events;
    for (int i = 0; i < 30; ++i) {
      const int arrival = random() % 1000, start = arrival + 9 + random() % 50;
      const int end = start + 1 + random() % 20;
      const std::string reader = absl::StrCat("r", random() % 3);
      int score = 0, urgent = 0;
      for (int exam = random() % 3; exam >= 0; --exam) {
        const int own_score = random() % 10, own_urgent = random() % 4 == 0;
        score = std::max(score, own_score);
        urgent |= own_urgent;
        const auto add = [&](const char* status, int time,
                             const std::string& by, const std::string& rest) {
          events.push_back(absl::StrCat(i, "-", exam, ",", status, ",", time,
                                        ",", by, rest));
        };
        add("Scheduled", -5, "desk", ",,,");
        add("Completed", arrival + exam, "tech",
            absl::StrCat(",0.", own_score, ",,"));
        add("Dictating", start, reader, ",,,");
        const bool preliminary = random() % 2;
        if (preliminary) add("PRELIM", end, reader, ",,,");
        add("Final", preliminary ? end + 500 : end,
            preliminary ? "chief" : reader,
            absl::StrCat(",,", own_urgent, ",R", i));
      }
      absl::StrAppend(&plain, i, "-0,", arrival, ",", start, ",", end, ",0.",
                      score, ",", urgent, ",", reader, "\n");
    }
    std::ranges::shuffle(events, random);
    const auto shaped = Load(
        "case_id,event,time,reader,score,urgent,report\n" +
            absl::StrJoin(events, "\n"),
        {.events =
             "arrival=Completed,read_start=Dictating,read_end=Prelim|Final",
         .group_by = "report"});
    EXPECT_EQ(SortedRows(shaped), SortedRows(Load(plain)));
  }
}

TEST(Shapes, ACaseWithoutItsEventsIsNamed) {
  const std::string csv =
      "case_id,event,time,urgent\na,Done,0,1\na,Final,5,1\nb,Done,1,0\n"
      "c,Booked,soon,0\n";
  ImportOptions options = {.events = "arrival=Done,read_end=Final"};
  EXPECT_TRUE(Fails(Load(csv, options), {"line 4", "no event \"Final\""}));
  options.skip_bad_rows = true;
  EXPECT_EQ(Ids(Load(csv, options)), "a");
  EXPECT_TRUE(Fails(Load(csv, {.events = "arrival=Done,read_end=Signed"}),
                    {"never holds", "\"Booked\""}));
  EXPECT_TRUE(Fails(Load(csv, {.events = "end=Final"}), {"INVALID_ARGUMENT"}));
}

TEST(Shapes, AnAddendumNeverStandsForItsBadReport) {
  EXPECT_EQ(Ids(Load(absl::StrCat(kHeader, "a,0,1,2,x,1\na,0,900,901,0,1\n",
                                  "b,0,1,2,0,0\nb,0,900,901,x,0\n"),
                     {.group_by = "case_id", .skip_bad_rows = true})),
            "b");
}

TEST(Shapes, AGroupHasItsHighestLevelAndTheResultsOfAllItsExams) {
  const Log log =
      Must(
          Load("case_id,report,arrival,read_minutes,urgent,level,stat\n"
               "a,R,0,1,0,out,0\nb,R,1,1,0,ED,1\nc,,2,1,0,out,0\nd,,3,1,0,,0\n",
               {.group_by = "report",
                .joins = {TempFile("ai", "case_id,score\na,0.1\nb,0.9\n")},
                .levels = {"E|ed", "out"}}))
          .log;
  EXPECT_EQ(log.id.bytes, "acd");
  EXPECT_EQ(log.score[0], 0.9);
  EXPECT_EQ(log.level[0], "ED");
  EXPECT_EQ(log.stat[0], 1);
}

TEST(Shapes, AreProposedEvenForAFileThatCannotBeRead) {
  EXPECT_TRUE(
      Fails(Load("Acc No,Step,When\n1,End Exam,2024-03-10 08:00\n"
                 "1,Prelim,2024-03-10 09:00\n1,Signed,2024-03-10 10:00\n"),
            {"--columns='case_id=Acc No,event=Step,time=When' "
             "--events='arrival=End Exam,read_end=Prelim|Signed'"}));
  const LoadedLog shared =
      Must(Load("case_id,Batch,arrival,read_end,reader\na,7,0,5,r\nb,7,0,5,r\n"
                "c,8,0,9,r\n"));
  EXPECT_EQ(shared.proposals, Lines{"--group_by=Batch"});
}

constexpr char kCases[] =
    "case_id,arrival,read_minutes,urgent\na,0,1,1\nb,0,1,0\nc,0,1,0\n";

TEST(Devices, HaveColumnsOfTheirOwn) {
  const std::string csv =
      "arrival,read_minutes,Bleed Score,bleed_scored_at,pe_flagged\n"
      "0,1,80,2,\n0,1,,,yes\n";
  ImportOptions options = {.devices = {{"bleed", false, 100}, {"pe"}}};
  const std::string header =
      "case_id,arrival_minutes,read_minutes,bleed_score,pe_flagged,"
      "bleed_scored_at\n";
  EXPECT_EQ(Csv(Load(csv, options)), header + "1,0,1,0.8,,2\n2,0,1,,1,\n");
  EXPECT_TRUE(
      Says(Must(Load(csv, options)).warnings, {"\"pe\"", "alerts_only"}));
  options.devices[1].alerts_only = true;
  EXPECT_EQ(Csv(Load(csv, options)), header + "1,0,1,0.8,0,2\n2,0,1,,1,\n");
  options.devices.push_back({"spine"});
  EXPECT_TRUE(Fails(Load(csv, options), {"no column spine_score"}));
}

TEST(Devices, TheLatestResultOfEachCountsAcrossFiles) {
  const ImportOptions options = {
      .joins = {TempFile(
                    "one",
                    "case_id,device,score,flagged,scored_at\n"
                    "a,PE,,1,4\na,bleed,90,,3\nb,bleed,20,,9\nb,knee,1,,1\n"),
                TempFile("bleed.csv",
                         "scored_at;case_id;score\n5;a;10\n2;b;70\n")},
      .devices = {{"bleed", false, 100}, {"pe"}}};
  const LoadedLog loaded = Must(Load(kCases, options));
  EXPECT_EQ(Csv(loaded),
            "case_id,arrival_minutes,read_minutes,bleed_score,pe_flagged,"
            "bleed_scored_at,pe_scored_at,urgent\n"
            "a,0,1,0.1,1,5,4,1\nb,0,1,0.2,,9,,0\nc,0,1,,,,,0\n");
  EXPECT_TRUE(Says(loaded.warnings, {"\"knee\"", "left out"}));

  // Unless devices are asked for, such a column may name a scanner.
  const LoadedLog old = Must(Load(
      kCases,
      {.joins = {TempFile("one", "case_id,device,score\na,x,1\na,y,0\n")}}));
  EXPECT_EQ(old.log.score[0], 1);
  EXPECT_EQ(old.proposals, Lines{"--devices='x,y'"});
}

TEST(Alerts, SilenceIsANoOnlyWhereNothingSaysNo) {
  const auto flags = [](const char* csv, const char* columns = "") {
    return Must(Load(kCases,
                     {.columns = columns, .joins = {TempFile("ai", csv)}}))
        .log.predicted;
  };
  EXPECT_EQ(flags("case_id,flagged\na,Y\nb,\n"), (Classes{0, 1, 1}));
  EXPECT_EQ(flags("case_id,flagged\na,Y\nb,N\n"), (Classes{0, 1, kNoClass}));
  EXPECT_EQ(flags("case_id\nb\n", "flagged=yes"), (Classes{1, 0, 1}));
  EXPECT_EQ(flags("case_id,score\nb,0.9\n", "flagged=yes,score="),
            (Classes{1, 0, 1}));
  const Log unscored = {
      .arrival = {0, 0}, .read = {1, 1}, .predicted = {0, kNoClass}};
  EXPECT_EQ(Must(Load(Written(WriteCsvLog, unscored))).log.predicted,
            unscored.predicted);
}

TEST(Lacking, NothingIsInvented) {
  const LoadedLog bare = Must(Load("arrival,read_end,urgent\n0,5,\n"));
  EXPECT_TRUE(bare.log.read.empty() && bare.log.read_start.empty() &&
              bare.log.truth.empty() && !bare.has_reads);
  for (const char* note : {"no truth", "no AI", "not when it started"}) {
    EXPECT_TRUE(Says(bare.notes, {note}));
  }
  const Log some = Must(Load(absl::StrCat(kHeader, "a,0,,5,0,\nb,0,1,5,0,1\n"),
                             {.blank_urgent = "unknown"}))
                       .log;
  EXPECT_EQ(some.read, (Times{kNoTime, 4 * kMinute}));
  EXPECT_EQ(some.truth, (Classes{kNoClass, 0}));
  EXPECT_TRUE(Fails(Load(absl::StrCat(kHeader, "a,0,1,,0,0\n")), {"missing"}));
}

TEST(Sections, AreFreeTextThatKnowsItsPlace) {
  const Log log =
      Must(Load("arrival,read_minutes,section,level,Level\n0,1,Neuro,,\n"
                "0,1, NEURO,,\n0,1,N/A,,\n0,1,\xFF,,\n",
                {.encoding = "utf-8"}))
          .log;
  EXPECT_EQ(log.section.names, (Lines{"Neuro", "", "\uFFFD"}));
  EXPECT_EQ(PlaceOfName(log.section, 2), "log.csv: line 5, column \"section\"");
  EXPECT_EQ(PlaceOfName(Must(Load(Written(WriteTrace, log))).log.section, 2),
            "case 4");
  EXPECT_TRUE(Must(Load("arrival,read_minutes,level,level\n0,1,a,b\n"))
                  .log.level.empty());
}

}  // namespace
}  // namespace alphapoint
