// CSV logs: files, values, columns, bad rows and the join.

#include <cmath>

#include "absl/strings/str_replace.h"
#include "tests/trace/helpers.h"
#include "trace/cells/numbers.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

constexpr char kPlain[] =
    "case_id,arrival_minutes,read_minutes,score,urgent\n"
    "0071,0,2.5,0.07,1\n"
    "Zoë,1234.5,10,,0\n";

std::string Changed(const char* from, const char* to) {
  return absl::StrReplaceAll(kPlain, {{from, to}});
}

// kPlain has no character past U+00FF.
std::string Widen(size_t bytes, bool big_endian) {
  std::string wide;
  for (const char c : Changed("ë", "\xEB")) {
    wide += big_endian ? std::string(bytes - 1, 0) + c
                       : c + std::string(bytes - 1, 0);
  }
  return wide;
}

// A log with `cells` as its read times.
absl::StatusOr<LoadedLog> WithReads(char separator,
                                    const std::vector<std::string>& cells,
                                    const ImportOptions& options = {}) {
  std::string csv = "arrival_minutes|flagged|urgent|read_seconds\n";
  for (const std::string& cell : cells) csv += "0|0|0|\"" + cell + "\"\n";
  std::replace(csv.begin(), csv.end(), '|', separator);
  return Load(csv, options);
}

TEST(Files, OrdinaryVariantsGiveTheSameLog) {
  const std::string plain = kPlain;
  for (const std::string& variant : {
           plain,
           "\xEF\xBB\xBF" + plain,
           "\xFF\xFE" + Widen(2, false),
           "\xFE\xFF" + Widen(2, true),
           Widen(2, false),
           std::string("\xFF\xFE\0\0", 4) + Widen(4, false),
           Changed("ë", "\xEB"),
           Changed(",", "\t"),
           Changed(",", " | "),
           absl::StrReplaceAll(kPlain, {{",", ";"}, {".", ","}}),
           Changed("\n", "\r"),
           Changed("\n", "\r\n\r\n,,,,\r\n"),
           Changed("\n", ",\n"),
           Changed("\n", ",\"two\nlines, \"\"quoted\"\"\"\n"),
           Changed("\n", ",\"5\" disk\n"),
           plain.substr(0, plain.size() - 1),
           "\n" + plain + "\x1A",
           "sep=,\nScore report; March, 2024,,,\nurgent\n\n" + plain,
           plain + "Total,1234.5,12.5,0.07,1\n\n(2 rows affected)\n",
           Changed("Zoë",
                   "case_id,arrival_minutes,read_minutes,score,urgent\nZoë"),
           Changed("urgent\n", "urgent\n---,---,---,---,---\n"),
           Changed("case_id,arrival_minutes", "\" Case ID \",ARRIVAL-MINUTES"),
           Changed("arrival_minutes", "arrival"),
           Changed("0071", "=\"0071\""),
           Changed("0.07,1", "7 %,Yes"),
           Changed("2.5,0.07,1", "0:02:30,7E-2,1.0"),
           Changed("1234.5,10,,0", "\"1,234.50\",+10,#N/A,FALSE"),
           Gzip(plain) + std::string(100'000, 0),
           "sep=~\n" + Changed(",", "~"),
           "\"sep=^\"\r\n" + Changed(",", "^"),
           "sep=\x01\n" + Changed(",", "\x01"),
           "sep= \n" + Changed(",", " "),
           "SEP=ç\n" + Changed(",", "ç"),
           "sep=,\n" + Changed(",", ";"),
           Gzip(plain.substr(0, 30)) + Gzip(plain.substr(30)),
       }) {
    SCOPED_TRACE(variant);
    EXPECT_EQ(Written(WriteCsvLog, Must(Load(variant)).log), kPlain);
  }
  const Log log = Must(Load(kPlain)).log;
  EXPECT_EQ(log.read, (Times{150 * kSecond, 10 * kMinute}));
  EXPECT_EQ(log.truth, (Classes{0, 1}));
  EXPECT_TRUE(std::isnan(log.score[1]));
}

TEST(Files, RecordsMayStraddleAnyRead) {
  std::string csv = "case_id,arrival,read_minutes,score,urgent\r\n";
  for (int row = 0; row < 30'000; ++row) csv += "\"a\"\"\r\n\",1,2,0,0\r\n";
  csv += "Zo\xEB,1,2,0,0\r\nlast,x,2,0,0";
  size_t at = 0;
  const Input trickle([&](char* out, size_t) -> absl::StatusOr<size_t> {
    const size_t size = csv.copy(out, 1 + at % 7, at);
    at += size;
    return size;
  });
  const LoadedLog loaded =
      Must(ReadLog(trickle, "log", {.skip_bad_rows = true}));
  ASSERT_EQ(loaded.log.size(), 30'001);
  EXPECT_EQ(loaded.log.id.bytes.size(), 30'000 * 4 + 4);
  EXPECT_EQ(loaded.log.id[29'999], "a\"\r\n");
  EXPECT_EQ(loaded.log.id[30'000], "Zoë");
  EXPECT_TRUE(Says(loaded.warnings, {"line 60003"}));
}

TEST(Files, EncodingIsGuessedAloudOrGiven) {
  const std::string csv = Changed("Zoë", "\xDE");
  EXPECT_TRUE(Says(Must(Load(csv)).warnings, {"WINDOWS-1252", "--encoding"}));
  EXPECT_EQ(Must(Load(csv, {.encoding = "windows-1254"})).log.id[1], "Ş");
  EXPECT_TRUE(Fails(Load(csv, {.encoding = "utf-8"}), {"line 3", "\\xde"}));
}

TEST(Files, ACaseIsNotTakenForTotals) {
  EXPECT_EQ(Must(Load(Changed("0071", "Total"))).log.size(), 2);
  EXPECT_EQ(Must(Load(Changed("Zoë", "Total body MRI"))).log.size(), 2);
  EXPECT_EQ(Must(Load(Changed("Zoë", "SUM7"))).log.size(), 2);
}

TEST(Files, WhatIsNoLogIsRefusedByName) {
  EXPECT_TRUE(Fails(Load(""), {"log.csv", "empty"}));
  EXPECT_TRUE(Fails(Load("PK\3\4"), {"damaged", "save the sheet as CSV"}));
  EXPECT_TRUE(Fails(Load("arrival,read_minutes,score,urgent\n"), {"no rows"}));
  EXPECT_TRUE(Fails(Load(Gzip(kPlain).substr(0, 60)), {"gzip", "cut short"}));
  EXPECT_TRUE(
      Fails(ReadLog("nothing.csv", {}), {"nothing.csv", "No such file"}));
}

TEST(Files, AStrayQuoteNeverSwallowsRows) {
  const ImportOptions skip = {.skip_bad_rows = true};
  EXPECT_TRUE(
      Fails(Load(Changed("0071", "\"0071"), skip), {"line 2", "quote"}));
  EXPECT_TRUE(
      Fails(Load(absl::StrReplaceAll(kPlain, {{"0071", "\"a"}, {"Zoë", "\"b"}}),
                 skip),
            {"line 2", "quote"}));
}

TEST(Limits, EndlessInputIsRefusedEarly) {
  for (const char filler : {'x', ','}) {
    uint64_t served = 0;
    const Input endless([&](char* out, size_t size) -> absl::StatusOr<size_t> {
      std::fill_n(out, size, filler);
      served += size;
      return size;
    });
    EXPECT_TRUE(Fails(ReadLog(endless, "log", {}), {"line 1", "limit"}));
    EXPECT_LT(served, 8 << 20);
  }
}

TEST(Limits, AGzipBombIsRefused) {
  // Unknown fields, which a trace's reader passes over: 1 MiB in each member.
  const std::string member = Gzip("\x7A\x80\x80\x40" + std::string(1 << 20, 0));
  std::string bomb;
  for (int i = 0; i < 200; ++i) bomb += member;
  EXPECT_TRUE(Fails(Load(bomb), {"unpacks past the limit"}));
}

TEST(Values, TheColumnDecidesItsDecimalMark) {
  const auto first = [](char separator, const std::vector<std::string>& cells) {
    return Must(WithReads(separator, cells)).log.read[0];
  };
  EXPECT_EQ(first(',', {"1.234", "7"}), 1'234'000);
  EXPECT_EQ(first(';', {"1,234", "7,250"}), 1'234'000);
  EXPECT_EQ(first(';', {"1,234", "7,5"}), 1'234'000);
  EXPECT_EQ(first(';', {"1.234", "7,5"}), 1234 * kSecond);
  EXPECT_EQ(first(',', {"1,234", "7.5"}), 1234 * kSecond);
  EXPECT_EQ(first(',', {"1,234", "1,234,567"}), 1234 * kSecond);
  EXPECT_EQ(first(';', {"1\u202F234,5"}), 1'234'500'000);
  EXPECT_TRUE(
      Fails(WithReads(',', {"1,234", "7"}), {"1,234", "--decimal_mark"}));
  EXPECT_TRUE(Fails(WithReads(';', {"1.234", "7"}), {"--decimal_mark"}));
  EXPECT_TRUE(
      Fails(WithReads(';', {"1.234", "1.5", "2,5"}), {"--decimal_mark"}));
  EXPECT_EQ(
      Must(WithReads(';', {"1.234", "7"}, {.decimal_mark = ","})).log.read[0],
      1234 * kSecond);
}

TEST(Values, WhatIsNoNumberIsRefused) {
  for (const char* text :
       {"inf", "nan", "1e999", "0x10", "1,23", "1,2345", "1 2", "--1", "+-1",
        "5 mi", "10:30", "0:60:00", "1e30", "0,123"}) {
    EXPECT_EQ(ParseDuration(text, kMinute, '.'), std::nullopt) << text;
  }
  EXPECT_EQ(ParseDuration("25:00:01.5", kMinute, '.'), 25 * kHour + 1'500'000);
}

TEST(Values, DurationsComeAsPandasAndSpreadsheetsWriteThem) {
  for (const char* text :
       {"0 days 00:10:30", "0 days 00:10:30.000000000", "00:10:30", "10:30.0",
        "PT10M30S", "P0DT0H10M30S", "10 min 30 s", "10m30s", "630 seconds",
        "12:10:30 AM", "1899-12-30 00:10:30", "1/0/1900 0:10:30"}) {
    EXPECT_EQ(ParseDuration(text, kMinute, '.'), 630 * kSecond) << text;
  }
  EXPECT_EQ(ParseDuration("1 day, 1:00:00", kMinute, '.'), 25 * kHour);
  EXPECT_EQ(ParseDuration("-1 days +23:50:00", kMinute, '.'), -10 * kMinute);
  EXPECT_EQ(ParseDuration("P1M", kMinute, '.'), std::nullopt);
  EXPECT_TRUE(Fails(WithReads(',', {"10:30"}), {"hours and minutes"}));
}

TEST(Values, ACellMayListFindings) {
  const auto load = [](const std::string& cell) {
    return Must(Load("score,urgent\n0,Pneumothorax\n0,\"" + cell + "\"\n",
                     {.urgent_values = "pneumothorax", .scores_only = true}));
  };
  for (const char* cell :
       {"Effusion|Pneumothorax", "Pneumothorax; Mass", "Mass, Pneumothorax",
        "Mass/Pneumothorax", "Mass + Pneumothorax", "Mass and Pneumothorax",
        "Mass\nPneumothorax", "['Mass', 'Pneumothorax']",
        "No Mass|Pneumothorax"}) {
    EXPECT_EQ(load(cell).log.truth[1], 0) << cell;
    EXPECT_TRUE(load(cell).warnings.empty()) << cell;
  }
  for (const char* cell : {"No Pneumothorax", "Mass|No Pneumothorax", "None"}) {
    EXPECT_EQ(load(cell).log.truth[1], 1) << cell;
    EXPECT_TRUE(load(cell).warnings.empty()) << cell;
  }
  EXPECT_TRUE(Says(load("No mass, pneumothorax").warnings, {"may cover it"}));
  EXPECT_TRUE(Says(load("Small pneumothorax").warnings, {"only contain"}));
}

TEST(Values, ScoresMayHaveAScale) {
  const std::string csv = "score,urgent\n7,1\n87.5,0\n50%,0\n";
  EXPECT_EQ(
      Must(Load(csv, {.score_scale = 100, .scores_only = true})).log.score,
      (std::vector{0.07, 0.875, 0.5}));
  EXPECT_TRUE(Fails(Load(csv, {.score_scale = 10, .scores_only = true}),
                    {"line 3", "highest score"}));
  EXPECT_TRUE(Says(Must(Load(kPlain, {.score_scale = 100})).warnings,
                   {"no score in it is above 1"}));
}

TEST(Values, FlagsServeAnyNumberOfClasses) {
  const Log log =
      Must(Load("class,flagged\na,1\nc,0\nb,\n",
                {.scores_only = true, .class_names = {"a", "b", "c"}}))
          .log;
  EXPECT_EQ(log.predicted, (Classes{0, kNotFlagged, kNoClass}));
}

TEST(Values, ListedValuesAreShownAndTyposNamed) {
  const std::string csv =
      "arrival,read_minutes,flagged,urgent,stat\n"
      "0,1,2.0,CRITICAL,STAT\n0,1,3,Emergent,\n0,1,,none,Routine\n";
  const LoadedLog loaded = Must(Load(
      csv, {.urgent_values = "critical, emergnet", .flagged_values = "1,2"}));
  EXPECT_EQ(loaded.log.truth, (Classes{0, 1, 1}));
  EXPECT_EQ(loaded.log.predicted, (Classes{0, 1, kNoClass}));
  EXPECT_EQ(loaded.log.stat, (Classes{1, 0, 0}));
  EXPECT_TRUE(Says(loaded.notes,
                   {"urgent: \"CRITICAL\" (1); routine: \"Emergent\" (1)"}));
  EXPECT_TRUE(Says(loaded.warnings, {"emergnet", "did you mean \"Emergent\""}));
  EXPECT_TRUE(Fails(Load(csv), {"--flagged_values"}));
  EXPECT_TRUE(
      Says(Must(Load(kPlain, {.flagged_values = "1"})).warnings, {"not used"}));
}

TEST(Values, ClassesAreMatchedByName) {
  const std::string csv =
      "read_minutes,class,predicted_class\n1,3.0,Two\n1,one,\n";
  const Log log =
      Must(Load(csv, {.batch = true, .class_names = {"one", "two", "3"}})).log;
  EXPECT_EQ(log.truth, (Classes{2, 0}));
  EXPECT_EQ(log.predicted, (Classes{1, kNoClass}));
  EXPECT_TRUE(Fails(Load(csv, {.batch = true}), {"--classes"}));
  EXPECT_EQ(Must(Load(kPlain, {.class_names = {"hot", "cold"}})).log.truth,
            (Classes{0, 1}));
  EXPECT_TRUE(Fails(Load("class,score_urgent,score_routine\nurgent,1,\n",
                         {.scores_only = true}),
                    {"line 2", "every class"}));
}

TEST(BadRows, StopWithFileLineColumnAndValue) {
  EXPECT_TRUE(
      Fails(Load(Changed("0.07", "93")),
            {"log.csv: line 2, column \"score\": \"93\" is outside 0 to 1",
             "--score_scale=100"}));
  EXPECT_TRUE(Fails(Load(Changed(",0\n", ",\n"), {.urgent_values = "1"}),
                    {"line 3", "urgent", "missing"}));
  EXPECT_TRUE(Fails(Load(Changed("2.5", "-2")), {"ends before it starts"}));
  EXPECT_TRUE(Fails(Load(Changed("2.5", "2,5")), {"line 2", "more cells"}));
  EXPECT_TRUE(Fails(Load(Changed("2.5", "\x1B[2J")), {"\"\\x1b[2J\""}));
}

TEST(BadRows, AreCountedAndLeaveRowNumbersAlone) {
  const std::string csv =
      "arrival,read_start,read_end,score,urgent,reader\n"
      "0,5,4,0,0,gone\n1,5,6,0.5,1,a\n2,5,3,0,0,a\n3,5,9,x,0,a\n4,5,7\n";
  EXPECT_TRUE(Fails(Load(csv), {"2 rows (lines 2, 4)", "Also 1 row (line 5)",
                                "--blank_urgent=no"}));
  const LoadedLog loaded = Must(Load(csv, {.skip_bad_rows = true}));
  EXPECT_EQ(Written(WriteCsvLog, loaded.log),
            "case_id,arrival_minutes,read_minutes,score,urgent,reader,read_"
            "start,read_end\n"
            "2,1,1,0.5,1,a,5,6\n");
  EXPECT_EQ(loaded.log.reader.names.size(), 1);
  EXPECT_TRUE(Says(loaded.warnings, {"skipped 4 bad rows of 5"}));
  EXPECT_TRUE(Says(loaded.warnings, {"fewer cells", "line 6"}));
  EXPECT_TRUE(Fails(WithReads(',', {"x"}, {.skip_bad_rows = true}),
                    {"No row is good"}));
}

TEST(BadRows, SkippingIsOfferedOnlyWhereItIsSafe) {
  const auto log = [](int bad_urgent, int bad_routine, const char* bad) {
    std::string csv = "arrival,read_minutes,score,urgent\n";
    for (int i = 0; i < 20; ++i) csv += i < bad_urgent ? bad : "0,1,0.5,1\n";
    for (int i = 0; i < 80; ++i) csv += i < bad_routine ? bad : "0,1,0.5,0\n";
    return csv;
  };
  EXPECT_TRUE(Fails(Load(log(2, 0, "0,x,0,1\n")), {"--skip_bad_rows"}));
  EXPECT_TRUE(Fails(Load(log(1, 0, "0,1,93,1\n")), {"--skip_bad_rows"}));
  for (const std::string& csv :
       {log(15, 0, "0,x,0,1\n"), log(0, 80, "0,1,0,\n"), log(0, 9, "0,1,0,\n"),
        log(20, 0, "0,1,0,Bleed\n"), log(8, 0, "0,1,93,1\n")}) {
    EXPECT_TRUE(Fails(Load(csv), {"line"}));
    EXPECT_FALSE(Fails(Load(csv), {"--skip_bad_rows"}));
  }
  const auto skipped = [](const std::string& csv) {
    return Must(Load(csv, {.skip_bad_rows = true})).warnings;
  };
  EXPECT_TRUE(Says(skipped(log(15, 0, "0,x,0,1\n")),
                   {"mix of classes", "urgent from 20.0% to 5.9%"}));
  EXPECT_TRUE(Says(skipped(log(0, 80, "0,1,0,\n")), {"mix of classes"}));
  EXPECT_FALSE(Says(skipped(log(0, 0, "") + "0,x,0,1\n0,x,0,0\n0,x,0,0\n"
                                            "0,x,0,0\n0,x,0,0\n"),
                    {"mix of classes"}));
}

TEST(Columns, GuessesAreJudgedByTheirCells) {
  const auto advice = [](const std::string& header, const std::string& row) {
    return Must(Load("urgent,arrival," + header + "\n1,2024-03-13 08:00," + row,
                     {.scores_only = true, .advise = true}))
        .notes;
  };
  EXPECT_FALSE(Says(advice("Gender,Patient Name", "F,Doe"), {"--columns"}));
  EXPECT_FALSE(Says(advice("Signed,Confidence", "Y,high"), {"--columns"}));
  EXPECT_FALSE(Says(advice("Signed,Minutes", "2024-03-13 08:55,55"),
                    {"read_minutes=Minutes"}));
  EXPECT_TRUE(Says(advice("Signed,Minutes", "2024-03-13 08:55,5"),
                   {"read_end=Signed,read_minutes=Minutes"}));
  const auto rivals = advice("ICH probability,PE probability", "0.1,0.2");
  EXPECT_TRUE(Says(rivals, {"\"ICH probability\" or \"PE probability\""}));
  EXPECT_FALSE(Says(rivals, {"score=ICH"}));
  EXPECT_TRUE(
      Says(advice("ich_score,pe_flagged", "0.1,0"), {"--devices='ich,pe'"}));
}

TEST(Columns, TheProposedFlagWorks) {
  const std::string csv =
      "Patient ID,Accession Number,Exam Completed Date,Report Created Date,"
      "Report Finalized Date,Is Stat,Modality,AI Score,Doctor's Critical "
      "Finding\n"
      "P9,A1,2024-03-10 08:00,2024-03-10 08:05,2024-03-10 08:09,N,CT,0.5,Y\n";
  const std::string columns =
      "arrival=Exam Completed Date,case_id=Accession Number,procedure=Modality,"
      "read_end=Report Finalized Date,read_start=Report Created Date,"
      "score=AI Score,stat=Is Stat,urgent=Doctor's Critical Finding";
  const std::string flag =
      "--columns='" + absl::StrReplaceAll(columns, {{"'", "'\\''"}}) + "'";
  EXPECT_TRUE(
      Fails(Load(csv), {"\"Patient ID\", \"Accession Number\"", flag.c_str()}));
  const Log log = Must(Load(csv, {.columns = columns})).log;
  EXPECT_EQ(log.read, Times{4 * kMinute});
  EXPECT_EQ(Written(WriteCsvLog, log).find("P9"), std::string::npos);
}

TEST(Columns, MappingOutranksOurNames) {
  const std::string csv =
      "a+b,a,b,\"min, read\",score,AI,urgent,reader\nx,y,z,3,0.5,1,0,r\n";
  const auto with = [&](const std::string& more) {
    return Load(csv,
                {.columns = "read_minutes=min, read," + more, .batch = true});
  };
  EXPECT_EQ(Must(with("case_id=a+b")).log.id[0], "y z");
  EXPECT_EQ(Must(with("flagged=ai")).log.predicted, Classes{0});
  EXPECT_TRUE(Says(Must(with("flagged=ai,score=score")).warnings,
                   {"score was used, not flagged"}));
  EXPECT_TRUE(Must(with("reader=")).log.reader.empty());
  EXPECT_TRUE(Fails(with("stat=urgnet"),
                    {"FAILED_PRECONDITION", "did you mean \"urgent\""}));
  EXPECT_TRUE(
      Fails(with("scroe=AI"), {"INVALID_ARGUMENT", "did you mean score"}));
  EXPECT_TRUE(Fails(Load(Changed("case_id", "score")), {"columns 1 and 4"}));
  EXPECT_TRUE(Says(Must(Load(Changed("score", "x"))).notes,
                   {"no column score", "--join"}));
}

TEST(Columns, ScoresAloneServeOnRequest) {
  const LoadedLog loaded =
      Must(Load("score,urgent\n0.5,1\n", {.scores_only = true}));
  EXPECT_FALSE(loaded.has_arrivals || loaded.has_reads);
  EXPECT_EQ(loaded.log.read, Times{0});
  EXPECT_TRUE(
      Fails(Load("score,urgent\n0.5,1\n"), {"no column arrival", "--batch"}));
}

TEST(Options, MalformedOnesAreAWrongCall) {
  for (const ImportOptions& options :
       std::vector<ImportOptions>{{.columns = "score"},
                                  {.columns = "score=a,score=b"},
                                  {.timezone = "Mars/Base"},
                                  {.timezone = "localtime"},
                                  {.date_order = "dym"},
                                  {.encoding = "klingon"},
                                  {.decimal_mark = ";"},
                                  {.class_names = {"a", "A"}}}) {
    EXPECT_TRUE(Fails(Load(kPlain, options), {"INVALID_ARGUMENT"}));
  }
}

TEST(Join, MatchesIdsExactlyAndCountsBothSides) {
  const std::string cases =
      "Acc,arrival,read_minutes,urgent\n0071,0,1,1\n72,1,1,0\n73,2,1,0\n";
  ImportOptions options = {
      .columns = "case_id=Acc,join_id=Study,score=P",
      .joins = {TempFile(
          "ai.csv",
          "Study;P;scored_at\n71;0,1;1\n73;0,2;3\n72;x;1\n73;0,75;4\n")}};
  EXPECT_TRUE(Fails(Load(cases, options), {"ai.csv: line 4"}));
  options.skip_bad_rows = true;
  const LoadedLog loaded = Must(Load(cases, options));
  EXPECT_TRUE(std::isnan(loaded.log.score[0]));
  EXPECT_EQ(loaded.log.score[2], 0.75);
  EXPECT_EQ(loaded.log.scored_at, (Times{kNoTime, kNoTime, 4 * kMinute}));
  EXPECT_TRUE(Says(loaded.notes, {"matched 1 of 3"}));
  EXPECT_TRUE(Says(loaded.warnings, {"unscored: 2 rows (rows 1, 2)"}));
  EXPECT_TRUE(Says(loaded.warnings, {"match no case: 1 row (line 2)"}));
  EXPECT_TRUE(Says(loaded.warnings, {"repeated", "line 5"}));
  EXPECT_TRUE(Fails(
      Load(kPlain, {.joins = {TempFile("ai.csv", "case_id,flagged\n71,1\n")}}),
      {"no id matches", "\"71\"", "\"0071\""}));
}

}  // namespace
}  // namespace alphapoint
