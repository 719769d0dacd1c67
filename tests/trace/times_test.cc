// Dates, zones and rosters.

#include <random>

#include "absl/time/time.h"
#include "tests/trace/helpers.h"
#include "trace/import/roster.h"

namespace alphapoint {
namespace {

const ImportOptions& NewYork() {
  static const ImportOptions options = {.timezone = "America/New_York"};
  return options;
}

absl::StatusOr<LoadedLog> Arriving(const std::vector<std::string>& cells,
                                   const ImportOptions& options = {}) {
  std::string csv = "arrival\tread_minutes\tscore\turgent\n";
  for (const std::string& cell : cells) csv += cell + "\t1\t0\t0\n";
  return Load(csv, options);
}

int64_t Instant(const std::string& cell, const ImportOptions& options = {}) {
  return Must(Arriving({cell}, options)).log.arrival[0];
}

TEST(Times, EverySpellingOfOneInstant) {
  for (const char* text : {"2024-03-13 20:00",
                           "2024-03-13T20:00:00Z",
                           "2024-03-13T15:00:00.000-05:00",
                           "2024-03-14 01:30:00 +0530",
                           "2024-03-13 21:00:00+01",
                           "2024/3/13 8:00 PM",
                           "13/03/2024 20:00",
                           "3/13/24 8:00:00 pm",
                           "13.03.2024 20.00.00",
                           "13-Mar-24 20:00",
                           "13MAR2024:20:00:00",
                           "March 13th, 2024 at 8:00 p.m.",
                           "Mar 13 2024 8:00\u202FPM",
                           "Wed, 13 Mar 2024 16:00:00 EDT",
                           "Wed Mar 13 20:00:00 UTC 2024",
                           "20:00 13/03/2024",
                           "2024-03-13 21:00 GMT+1",
                           "20240313200000",
                           "202403131500-0500",
                           "20240313 200000.0",
                           "20240313T2000",
                           "2024-03-13 00:00:00 20:00",
                           "45364.83333",
                           "45364,8333333333",
                           "1710360000",
                           "1710360000000"}) {
    SCOPED_TRACE(text);
    EXPECT_EQ(Instant(text), kMarch10 + 92 * kHour);
  }
  EXPECT_EQ(Instant("20240310080030.5"), kMarch10 + 8 * kHour + 30'500'000);
  EXPECT_EQ(Instant("2024-03-10 12:05 AM"), kMarch10 + 5 * kMinute);
  EXPECT_EQ(Instant("2024-03-10 12:05 PM"), kMarch10 + 725 * kMinute);
  EXPECT_EQ(Instant("2024-03-09 24:00"), kMarch10);
  EXPECT_TRUE(Says(Must(Arriving({"2024-03-10"})).warnings, {"midnight"}));
}

TEST(Times, WhatIsNoTimeIsABadRow) {
  for (const char* text :
       {"2023-02-29 08:00", "2024-13-01 08:00", "2024-03-10 24:01",
        "2024-03-10 08:60", "2024-03-10 13:00 PM", "2024-03-10 8",
        "2024-03-10 08:00 XYZ", "2024-03-10 08:00+99", "08:00", "00:30.5",
        "240310080030", "2.02403E+13", "1900-01-01 00:00", "#####", "NULL",
        "2024-03-10 08:00 09:00", "Mar 10 08:00"}) {
    EXPECT_TRUE(Fails(Arriving({text}), {"line 2", text}));
  }
}

TEST(Times, PlaceholdersAreNamed) {
  for (const char* text :
       {"1900-01-01 00:00", "1899-12-30", "1/0/1900 0:00",
        "0000-00-00 00:00:00", "0001-01-01", "1753-01-01", "1904-01-01",
        "1969-12-31 19:00", "1/1/1970 1:00 AM", "1970-01-20 19:06", "25569",
        "0", "2099-12-31 23:59", "2099-06-15 08:00", "2204-03-10 08:00",
        "2999-12-31", "12/31/9999", "99991231235959"}) {
    EXPECT_TRUE(Fails(Arriving({"2024-03-10 08:00", text, "2024-03-11 08:00",
                                "2024-03-12 08:00"}),
                      {"line 3", "placeholder", "1 row of 4"}))
        << text;
  }
  // Even where they are most of the log.
  EXPECT_TRUE(Fails(Arriving({"1970-01-01", "1970-01-01", "2024-03-10"}),
                    {"placeholder", "lines 2, 3"}));
  EXPECT_EQ(Must(Load("arrival,read_minutes,score,urgent,scored_at\n"
                      "2024-03-10,1,0,0,1970-01-01\n"))
                .log.scored_at,
            Times{kNoTime});
}

TEST(Times, ShiftedDatesAreRead) {
  std::mt19937_64 random(1);
  for (const auto& [first, years] : {std::pair(1970, 1),
                                     {1900 + 5, 200},
                                     {2090, 20},
                                     {2100, 110},
                                     {2500, 900}}) {
    std::vector<std::string> cells;
    for (int i = 0; i < 3000; ++i) {
      const int64_t minutes = random() % (years * 365 * 24) * 60 + 7;
      cells.push_back(
          absl::FormatCivilTime(absl::CivilMinute(first, 1, 1) + minutes));
    }
    EXPECT_EQ(Must(Arriving(cells)).log.size(), 3000) << first;
    if (first != 2100) continue;
    cells.emplace_back("2099-12-31 00:00");
    EXPECT_TRUE(Fails(Arriving(cells), {"line 3002", "placeholder"}));
  }
  EXPECT_EQ(
      Must(Arriving({"1970-01-01 00:00", "1970-01-01 00:10"})).log.arrival,
      (Times{0, 10 * kMinute}));
}

TEST(Times, AnArrivalAfterItsReportMovesToTheStart) {
  const std::string header = "arrival,read_start,read_end,score,urgent\n";
  const LoadedLog one =
      Must(Load(header + "50,5,9,0,0\n7,5,9,0,0\n0,5,9,0,0\n"));
  EXPECT_EQ(one.log.arrival, (Times{5 * kMinute, 7 * kMinute, 0}));
  EXPECT_TRUE(Says(one.notes, {"1 row (row 1)", "moved"}));
  EXPECT_TRUE(one.warnings.empty());
  EXPECT_TRUE(Says(Must(Load(header + "50,5,9,0,0\n60,5,9,0,0\n")).warnings,
                   {"2 rows", "one zone"}));
}

TEST(Times, AgreeWithAbseilInEveryFormatAndZone) {
  std::mt19937_64 random(1);
  for (const char* name :
       {"America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu"}) {
    absl::TimeZone zone;
    ASSERT_TRUE(absl::LoadTimeZone(name, &zone));
    for (const char* format :
         {"%Y-%m-%d %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S",
          "%a, %e %B %Y %T", "%Y%m%d%H%M%S%z"}) {
      std::vector<std::string> cells;
      Times expected;
      while (cells.size() < 2000) {
        const absl::Time time =
            absl::FromUnixSeconds(1'700'000'000 + random() % 40'000'000);
        const auto local = zone.At(zone.At(time).cs);
        if (local.pre != local.post) continue;
        cells.push_back(absl::FormatTime(format, time, zone));
        expected.push_back(absl::ToUnixMicros(time));
      }
      EXPECT_TRUE(Must(Arriving(cells, {.timezone = name})).log.arrival ==
                  expected)
          << name << format;
    }
  }
}

TEST(Times, TheWholeColumnDecidesTheDateOrder) {
  EXPECT_EQ(Must(Arriving({"10/03/2024", "13/03/2024"})).log.arrival[0],
            kMarch10);
  EXPECT_EQ(Must(Arriving({"03/10/2024", "03/13/2024"})).log.arrival[0],
            kMarch10);
  EXPECT_EQ(Instant("10.03.2024"), kMarch10);
  EXPECT_EQ(Instant("03/10/2024", {.date_order = "MDY"}), kMarch10);
  EXPECT_EQ(Instant("24-03-10", {.date_order = "ymd"}), kMarch10);
  EXPECT_TRUE(Fails(Arriving({"03/03/2024", "03/10/2024"}),
                    {"line 3", "--date_order"}));
  EXPECT_TRUE(Fails(Arriving({"13/03/2024", "03/13/2024"}),
                    {"line 2", "line 3", "--date_order"}));
  EXPECT_TRUE(Fails(Arriving({"24/03/10", "24/03/11"}), {"--date_order=ymd"}));
  EXPECT_TRUE(
      Fails(Arriving({"13/03/2024"}, {.date_order = "mdy"}), {"calendar"}));
}

TEST(Times, NumbersAreMinutesUnlessAllAreDates) {
  const LoadedLog bare = Must(Arriving({"45364", "12.5"}));
  EXPECT_FALSE(bare.log.dated);
  EXPECT_EQ(bare.log.arrival[0], 45364 * kMinute);
  EXPECT_TRUE(Says(Must(Arriving({"45364.5"})).notes, {"serial"}));
}

TEST(Times, AFormatIsFollowed) {
  const int64_t time = kMarch10 + 7 * kHour + 31 * kSecond;
  EXPECT_EQ(Instant("240310 7:00:31", {.time_format = "%y%m%d %H:%M:%S"}),
            time);
  EXPECT_EQ(Instant("10032024070031", {.time_format = "%d%m%Y%H%M%S"}), time);
  EXPECT_EQ(Instant("3/10/24 08:00:31.25 AM +0100",
                    {.time_format = "%D %I:%M:%S.%f %p %z"}),
            time + 250'000);
  EXPECT_TRUE(
      Fails(Arriving({"03/13/2024 08:00"}, {.time_format = "%d/%m/%Y %R"}),
            {"--time_format"}));
  EXPECT_TRUE(Fails(Arriving({"08:00"}, {.time_format = "%H:%M"}),
                    {"INVALID_ARGUMENT"}));
}

TEST(Times, ClockChangesAreNamed) {
  const std::string header = "arrival,read_start,read_end,score,urgent\n";
  const LoadedLog spring =
      Must(Load(header + "2024-03-10 01:00,01:55,03:05,0,0\n"
                         "2024-03-10 02:30,03:40,03:45,0,0\n",
                NewYork()));
  EXPECT_EQ(spring.log.read[0], 10 * kMinute);
  EXPECT_EQ(spring.log.arrival[1], kMarch10 + 450 * kMinute);
  EXPECT_TRUE(Says(spring.warnings, {"does not exist", "line 3", "02:30"}));
  const LoadedLog fall = Must(
      Load(header + "2024-11-03 01:40,2024-11-03 01:55,2024-11-03 01:05,0,0\n",
           NewYork()));
  EXPECT_EQ(fall.log.read[0], 10 * kMinute);
  EXPECT_TRUE(Says(fall.warnings, {"ambiguous", "line 2", "01:40"}));
  EXPECT_TRUE(
      Says(Must(Arriving({"2024-03-10 08:00", "2024-03-10 08:00Z"})).warnings,
           {"--timezone"}));
}

TEST(Times, ABorrowedDateCrossesMidnightWithinTwelveHours) {
  const auto load = [](const std::string& times) {
    return Load("d,a,s,e,score,urgent\n2024-03-10," + times + ",0,0\n",
                {.columns = "arrival=d+a,read_start=d+s,read_end=d+e"});
  };
  const Log log = Must(load("23:50,00:01,00:04")).log;
  EXPECT_EQ(log.read_start[0], kMarch10 + 24 * kHour + kMinute);
  EXPECT_EQ(log.read[0], 3 * kMinute);
  EXPECT_TRUE(Fails(load("08:00,14:00,02:00"), {"ends before it starts"}));
  EXPECT_TRUE(Fails(load(",08:00,09:00"), {"missing a time"}));
  EXPECT_EQ(
      Must(Load("Arrival Date,Arrival "
                "Time,read_minutes,score,urgent\n20240310,080000,1,0,0\n"))
          .log.arrival[0],
      kMarch10 + 8 * kHour);
}

using Spans = std::vector<std::pair<int64_t, int64_t>>;

absl::StatusOr<Roster> RosterOf(const std::string& csv, const Log& log) {
  return ReadRoster(TempFile("roster.csv", csv), log, {});
}

// The shifts that start in [from, from + hours), in hours from `from`.
Spans Hours(const Roster& roster, int64_t from, int hours) {
  Spans spans;
  for (const Shift& shift : roster.shifts) {
    if (shift.start < from || shift.start >= from + hours * kHour) continue;
    spans.emplace_back((shift.start - from) / kHour,
                       (shift.end - from) / kHour);
  }
  return spans;
}

TEST(Roster, DatedShiftsAreSortedAndMergedOnTheLogsClock) {
  const Log log = Must(Arriving({"2024-03-10 12:00"}, NewYork())).log;
  const Roster roster =
      Must(RosterOf("Reader;Start;End\n"
                    "b;10.03.2024 12:00;10.03.2024 14:00\n"
                    "a;10.03.2024 09:00;10.03.2024 10:00\n"
                    "b;10.03.2024 08:00;10.03.2024 12:00\n",
                    log));
  EXPECT_EQ(Hours(roster, kMarch10, 48), (Spans{{12, 18}, {13, 14}}));
  EXPECT_EQ(roster.readers[roster.shifts[1].reader], "a");
  EXPECT_EQ(Hours(Must(RosterOf(
                      "reader,date,start,end\na,2024-03-10,8 am,08:00\n", log)),
                  kMarch10, 48),
            (Spans{{12, 36}}));
  EXPECT_EQ(
      Hours(Must(RosterOf("reader,start_minutes,end_minutes\na,0,60\n", log)),
            kMarch10, 48),
      (Spans{{16, 17}}));
}

TEST(Roster, WeeklyShiftsFollowLocalTime) {
  const Log log = Must(Arriving({"2024-03-10 01:00"}, NewYork())).log;
  const Roster roster = Must(RosterOf(
      "reader,day,start,end\na,Saturday,22:00,06:00\nb,Mon-Tue,08:00,17:00\n",
      log));
  // The night that the clocks go on is an hour short.
  EXPECT_EQ(Hours(roster, kMarch10, 7 * 24),
            (Spans{{3, 10}, {36, 45}, {60, 69}}));
}

TEST(Roster, WeeksOutlastTheWork) {
  const Log log = {.arrival = {0}, .read = {500 * kHour}, .truth = {0}};
  const Roster roster =
      Must(RosterOf("reader,day,start,end\na,Sun-Mon,23:00,24:00\n", log));
  EXPECT_EQ(Hours(roster, 0, 7 * 24), (Spans{{23, 24}, {167, 168}}));
  EXPECT_GE(Hours(roster, 0, 1'000'000).size(), 4 * 500);
  const Roster always =
      Must(RosterOf("reader,day,start,end\na,daily,00:00,00:00\n", log));
  ASSERT_EQ(always.shifts.size(), 1);
  EXPECT_LT(always.shifts[0].start, 0);
  EXPECT_GT(always.shifts[0].end, 2000 * kHour);
}

TEST(Roster, SerialDatesAreDates) {
  const Log log = Must(Arriving({"2024-03-10 12:00"})).log;
  for (const char* csv : {"reader,date,start,end\na,45361,09:00,18:00\n",
                          "reader,date,start,end\na,45361,0.375,0.75\n",
                          "reader,start,end\na,45361.375,45361.75\n"}) {
    EXPECT_EQ(Hours(Must(RosterOf(csv, log)), kMarch10, 48), (Spans{{9, 18}}));
  }
}

TEST(Roster, HasSectionsAndSpeeds) {
  const Log log = {.arrival = {0}, .read = {1}};
  const Roster always =
      Must(RosterOf("reader,sections,speed\nb,Neuro / body,1.5\na,,\n", log));
  EXPECT_TRUE(always.always_on_duty && always.shifts.empty());
  EXPECT_EQ(always.readers, (std::vector<std::string>{"b", "a"}));
  EXPECT_EQ(always.sections,
            (std::vector<std::vector<std::string>>{{"Neuro", "body"}, {}}));
  EXPECT_EQ(always.speeds, (std::vector{1.5, 1.0}));

  const Roster rota = Must(RosterOf(
      "reader,start,end,sections\na,0,60,x\na,60,120,y\na,120,180,Y\n", log));
  EXPECT_EQ(Hours(rota, 0, 9), (Spans{{0, 1}, {1, 3}}));
  EXPECT_EQ(rota.readers.size(), 1);
  EXPECT_EQ(rota.sections[rota.shifts[1].post][0], "y");
}

TEST(Roster, IsReadOnceAndKeepsTheWholeLogsClock) {
  const Log slice = Must(Arriving({"2024-03-10 12:00"})).log;
  for (const char* csv : {"reader,start_minutes,end_minutes\na,600,840\n",
                          "reader,start,end\na,2024-03-10 10:00,14:00\n"}) {
    const RosterFile file =
        Must(RosterFile::Read({"pipe", Input::FromBytes(csv)}, {}));
    for (int use = 0; use < 2; ++use) {
      EXPECT_EQ(Hours(Must(file.Over(slice, kMarch10)), kMarch10, 48),
                (Spans{{10, 14}}));
    }
  }
}

TEST(Roster, FaultsAreNamed) {
  const Log log = {.arrival = {0}, .read = {1}, .truth = {0}};
  for (const auto& [csv, phrase] :
       {std::pair("reader,start\na,1\n", "no column end"),
        {"reader,start,end\na,5,5\n", "line 2, column \"end\""},
        {"reader,speed\na,1\nb,0\n", "line 3, column \"speed\""},
        {"reader,speed\na,1\na,2\n", "line 3: \"a\" has other sections"},
        {"reader,start,end,speed\na,0,5,1\na,4,9,2\n", "for the same time"},
        {"reader,begin,finish\na,08:00,17:00\n", "no column start"},
        {"reader,start,end\n,0,5\n", "no reader"},
        {"reader,start,end\na,08:00:00,17:00:00\n", "minutes"},
        {"reader,day,start,end\na,Funday,08:00,09:00\n", "Funday"},
        {"reader,day,start,end\na,Mon,8,09:00\n", "time of day"}}) {
    EXPECT_TRUE(Fails(RosterOf(csv, log), {"roster.csv", phrase}));
  }
  EXPECT_TRUE(Fails(RosterFromLog(log), {"reader, read_start"}));
}

TEST(Roster, TheLogImpliesShifts) {
  const Log log = Must(Load("arrival,read_start,read_end,reader,score,urgent\n"
                            "0,0,60,a,0,0\n0,120,180,a,0,0\n0,300,360,a,0,0\n"
                            "0,60,120,b,0,0\n0,0,60,,0,0\n"))
                      .log;
  const Roster roster = Must(RosterFromLog(log));
  EXPECT_EQ(Hours(roster, 0, 24), (Spans{{0, 3}, {1, 2}, {5, 6}}));
  EXPECT_EQ(roster.readers, (std::vector<std::string>{"a", "b"}));
  EXPECT_TRUE(Says(roster.warnings, {"row 5"}));
}

}  // namespace
}  // namespace alphapoint
