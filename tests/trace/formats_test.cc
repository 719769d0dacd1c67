// The trace format, the CSV that we write, and the files they go to.

#include <fcntl.h>
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstring>
#include <random>
#include <utility>

#include "google/protobuf/text_format.h"
#include "proto/trace.pb.h"
#include "tests/fuzz/targets.h"
#include "tests/trace/helpers.h"
#include "trace/columns.h"
#include "trace/format/trace_reader.h"
#include "trace/format/trace_writer.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

bool SameBits(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](double x, double y) {
                      return x == y || (std::isnan(x) && std::isnan(y));
                    });
}

bool SameValues(const std::vector<double>& a, const std::vector<double>& b) {
  return SameBits(a, b);
}
template <typename T>
bool SameValues(const std::vector<T>& a, const std::vector<T>& b) {
  return a == b;
}
bool SameValues(const TextColumn& a, const TextColumn& b) {
  return a.bytes == b.bytes && a.ends == b.ends;
}
bool SameValues(const NameColumn& a, const NameColumn& b) {
  return a.names == b.names && a.index == b.index;
}

testing::AssertionResult SameLog(const Log& a, const Log& b) {
  if (std::tie(a.class_names, a.dated, a.timezone) !=
          std::tie(b.class_names, b.dated, b.timezone) ||
      !std::ranges::equal(a.devices, b.devices, {}, &DeviceColumns::name,
                          &DeviceColumns::name)) {
    return testing::AssertionFailure() << "the headers differ";
  }
  std::string differ;
  ForEachColumn(
      [&](const LogColumn& column, const auto& one, const auto& other) {
        if (!SameValues(one, other)) differ += " " + column.Name(a);
      },
      a, b);
  if (differ.empty()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "these differ:" << differ;
}

// Every column, with awkward text. The seed chooses the clock and the answers.
Log RandomLog(int seed, size_t cases) {
  std::mt19937_64 random(seed);
  const auto chance = [&] { return (random() % 999'999'937 + 1) / 1e9; };
  const auto chance_or_nan = [&] { return random() % 9 ? chance() : -NAN; };
  Log log = {.dated = seed % 2 == 0};
  if (log.dated) log.timezone = "Europe/Berlin";
  if (seed % 4 > 1) log.class_names = {"stat, now", "-soon", "later"};
  log.procedure.names = {"CT", "", "=cmd|' /C calc'!A0"};
  log.reader.names = {" a;b ", "Zoë \"Z\"\r\n"};
  const size_t classes = log.class_names.size();
  for (size_t row = 0; row < cases; ++row) {
    const int64_t arrival =
        log.dated ? kMarch10 + random() % (400 * kMicrosPerDay)
                  : static_cast<int64_t>(random()) >> (7 + random() % 40);
    log.arrival.push_back(arrival);
    log.read.push_back(random() % kHour);
    log.truth.push_back(random() % classes);
    const double answer = chance_or_nan();
    if (seed % 3 == 0) log.score.push_back(answer);
    if (seed % 3 == 1)
      log.predicted.push_back(row % 7 ? random() % classes : kNoClass);
    for (size_t k = 0; seed % 3 == 2 && k < classes; ++k) {
      log.class_scores.push_back(answer * chance());
    }
    std::string id;
    while (random() % 4) id += "07 '=+-@\",;|\t\r\nx"[random() % 16];
    log.id.push_back(id);
    log.stat.push_back(random() % 2);
    log.scored_at.push_back(row % 3 ? arrival + random() % kHour : kNoTime);
    log.expected.push_back(row % 5 ? random() % kHour : kNoTime);
    log.alpha.push_back(chance_or_nan());
    log.posterior.push_back(chance_or_nan());
    log.procedure.index.push_back(row % 3);
    log.reader.index.push_back(row % 2);
    log.read_start.push_back(arrival + random() % kHour);
    log.read_end.push_back(log.read_start[row] + log.read[row] + row % 2);
    log.set_asides.push_back(row % 2);
  }
  return log;
}

// With what version 2 adds. An odd seed gives it devices.
Log DepartmentLog(int seed, size_t cases) {
  Log log = RandomLog(seed, cases);
  log.section.names = {"Neuro", "", "=body"};
  log.level.names = {"ED", "out, patient"};
  log.section.index = log.procedure.index;
  log.level.index = log.reader.index;
  for (size_t row = 0; row < cases; ++row) {
    if (row % 4 == 1) log.truth[row] = kNoClass;
    if (row % 5 < 2) log.read[row] = log.read_start[row] = kNoTime;
    if (row % 5 == 0) log.read_end[row] = kNoTime;
    if (log.class_names.size() > 2 && !log.predicted.empty()) {
      log.predicted[row] = row % 3 ? kNotFlagged : 0;
    }
  }
  if (seed % 2 == 0) return log;
  log.devices = {{"bleed", log.posterior, {}, log.scored_at},
                 {"P.E.", {}, log.stat, {}}};
  log.devices[1].predicted[0] = kNoClass;
  log.score = log.class_scores = {};
  log.predicted = {};
  log.scored_at = {};
  return log;
}

uint32_t VersionOf(const Log& log) {
  Trace trace;
  EXPECT_TRUE(trace.ParseFromString(Written(WriteTrace, log)));
  return trace.header().version();
}

// Three blocks, in few bytes.
Log PlainLog() {
  Log log;
  for (int row = 0; row < 9000; ++row) {
    log.arrival.push_back(row);
    log.read.push_back(1);
    log.truth.push_back(row % 2);
  }
  return log;
}

std::string Encode(const std::string& text) {
  Trace trace;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &trace));
  return trace.SerializeAsString();
}

// A trace of one case, with `more` in its block.
std::string OneCase(const std::string& more = "") {
  return Encode("blocks { arrival_micros: 5 read_micros: 7 true_class: 1 " +
                more + "}");
}

TEST(RoundTrip, EveryColumnSurvivesTraceAndCsv) {
  for (int seed = 0; seed < 12; ++seed) {
    const Log log = RandomLog(seed, seed == 0 ? 5000 : 200);
    EXPECT_TRUE(SameLog(Must(ReadTrace(Written(WriteTrace, log))), log))
        << seed;
    const ImportOptions options = {.timezone = log.timezone,
                                   .class_names = log.class_names};
    EXPECT_TRUE(
        SameLog(Must(Load(Written(WriteCsvLog, log), options)).log, log))
        << seed;
  }
}

TEST(RoundTrip, SoDoSectionsDevicesAndWhatIsNotKnown) {
  for (int seed = 0; seed < 12; ++seed) {
    const Log log = DepartmentLog(seed, seed == 1 ? 5000 : 200);
    EXPECT_TRUE(SameLog(Must(ReadTrace(Written(WriteTrace, log))), log))
        << seed;
    ImportOptions options = {.timezone = log.timezone,
                             .class_names = log.class_names};
    for (const DeviceColumns& device : log.devices) {
      options.devices.push_back({device.name});
    }
    EXPECT_TRUE(
        SameLog(Must(Load(Written(WriteCsvLog, log), options)).log, log))
        << seed;
  }
}

TEST(Trace, HasVersion2OnlyWhereVersion1CannotHoldIt) {
  const Log whole = RandomLog(3, 5);
  EXPECT_EQ(VersionOf(whole), 1);
  for (void (*change)(Log&) : std::initializer_list<void (*)(Log&)>{
           [](Log& log) { log.section = log.reader; },
           [](Log& log) { log.level = log.reader; },
           [](Log& log) { log.truth[4] = kNoClass; },
           [](Log& log) { log.truth = {}; },
           [](Log& log) { log.read[4] = kNoTime; },
           [](Log& log) { log.read = {}; },
           [](Log& log) { log.read_start[4] = kNoTime; },
           [](Log& log) { log.read_start = {}; },
           [](Log& log) {
             log.devices = {{"a", std::exchange(log.score, {})}};
           },
           [](Log& log) {
             log.score = {};
             log.predicted.assign(5, kNotFlagged);
           }}) {
    Log log = whole;
    change(log);
    EXPECT_EQ(VersionOf(log), 2);
  }
}

// Fails when a column is added to the trace and not to the table.
TEST(Columns, TheTableHasEveryFieldOfABlock) {
  const int bookkeeping =
      4;  // A checksum, first_case, devices and their names.
  EXPECT_EQ(LogColumns().size(),
            Trace::Block::descriptor()->field_count() +
                Trace::Device::descriptor()->field_count() - bookkeeping);
}

TEST(Columns, RowsMoveWhole) {
  for (int seed = 0; seed < 6; ++seed) {
    const Log log = DepartmentLog(seed, 6);
    Log shuffled = SelectRows(log, {4, 2, 0, 5, 3, 1});
    EXPECT_EQ(shuffled.arrival[0], log.arrival[4]);
    ReorderRows({2, 5, 1, 4, 0, 3}, shuffled);
    EXPECT_TRUE(SameLog(shuffled, log));
    Log halves = SelectRows(log, {0, 1, 2});
    AppendRows(SelectRows(log, {3, 4, 5}), halves);
    EXPECT_TRUE(SameLog(halves, log));
  }
}

TEST(Golden, Version2StillOpens) {
  const Log log = Must(ReadLog("tests/golden/trace_v2.trace", {})).log;
  EXPECT_EQ(Written(WriteCsvLog, log), Contents("tests/golden/trace_v2.csv"));
  EXPECT_EQ(log.truth, (Classes{0, 1, kNoClass}));
  EXPECT_EQ(log.read, (Times{10 * kMinute, kNoTime, 8 * kMinute}));
  EXPECT_EQ(log.devices[1].predicted, (Classes{kNoClass, 0, 1}));
}

TEST(RoundTrip, ChecksumsSurviveTextFormat) {
  const std::string bytes = Written(WriteTrace, RandomLog(0, 50));
  Trace trace;
  ASSERT_TRUE(trace.ParseFromString(bytes));
  EXPECT_TRUE(Encode(trace.DebugString()) == bytes);
}

TEST(CsvText, FormulasStayText) {
  for (const auto& [text, cell] : {std::pair("=1+1", "'=1+1"),
                                   {"-5", "'-5"},
                                   {"'@a", "''@a"},
                                   {"'a", "'a"},
                                   {"0071", "0071"},
                                   {"a;=1", "\"a;=1\""},
                                   {"+\"", "\"'+\"\"\""}}) {
    std::string out;
    AppendCsvText(text, out);
    EXPECT_EQ(out, cell);
  }
}

TEST(Golden, Version1StillOpens) {
  const Log log = Must(ReadLog("tests/golden/trace_v1.trace", {})).log;
  EXPECT_EQ(Written(WriteCsvLog, log), Contents("tests/golden/trace_v1.csv"));
  EXPECT_EQ(log.arrival[1], kMarch10 + 6 * kHour + 56 * kMinute + 1);
  EXPECT_EQ(log.id[1], "=1+1");
}

TEST(ForeignTrace, NeedsNoHeader) {
  const Log log =
      Must(Load(OneCase("id { values: 'a' } reader { values: 'r' }"))).log;
  EXPECT_EQ(log.read, Times{7});
  EXPECT_EQ(log.class_names[log.truth[0]], "routine");
  EXPECT_EQ(log.Id(0) + log.reader[0], "ar");
}

TEST(ForeignTrace, MayBeUnpackedInAnyOrderWithUnknownFields) {
  using std::string_literals::operator""s;
  const std::string block = "\x28\0"s + "\x21\x09\0\0\0\0\0\0\0"s +
                            "\xF8\x07\x01" + "\x19\x03\0\0\0\0\0\0\0"s;
  const Log log =
      Must(Load("\x7A\2hi" + Encode("end { cases: 2 }") + OneCase() + "\x12" +
                static_cast<char>(block.size()) + block + "\x78\x05" +
                Encode("header { class_names: ['a', 'b'] }")))
          .log;
  EXPECT_EQ(log.arrival, (Times{5, 3}));
  EXPECT_EQ(log.read, (Times{7, 9}));
  EXPECT_EQ(log.truth, (Classes{1, 0}));
  EXPECT_EQ(log.class_names[1], "b");
}

TEST(ForeignTrace, IsValidated) {
  for (const auto& [more, phrase] : {
           std::pair("score: 1.5", "case 1: score is 1.5"),
           {"score: [0, 1]", "score has 2 entries"},
           {"score: 0 predicted_class: 0", "only one of"},
           {"predicted_class: 2", "predicted class is 2"},
           {"predicted_class: 256", "out of range"},
           {"class_scores: [1, nan]", "all nan"},
           {"class_scores: [1, 0, 0]", "3 entries"},
           {"alpha: 1", "alpha is 1"},
           {"posterior: -inf", "posterior"},
           {"expected_micros: -1", "expected_minutes"},
           {"scored_at_micros: 9000000000000000000", "scored_at"},
           {"read_start_micros: 1", "come together"},
           {"read_start_micros: 2 read_end_micros: 1", "ends before"},
           {"id { joined: 'ab' lengths: 3 }", "add up"},
           {"reader { values: 'a' index: 1 }", "past its last"},
           {"arrival_micros: 1 read_micros: -1 true_class: 0",
            "case 2: the read time"},
           {"arrival_micros: 1 read_micros: 288230376151711744 true_class: 0",
            "together"},
       }) {
    EXPECT_TRUE(Fails(ReadTrace(OneCase(more)), {phrase})) << more;
  }
  EXPECT_TRUE(
      Fails(ReadTrace(OneCase() + OneCase("stat: true")), {"every block"}));
  EXPECT_TRUE(
      Fails(ReadTrace(OneCase("stat: true") + OneCase()), {"every block"}));
  EXPECT_TRUE(Fails(ReadTrace(Encode("header { version: 3 }")), {"newer"}));
  EXPECT_TRUE(Fails(Load(Written(WriteTrace, Log())), {"no cases"}));
  EXPECT_TRUE(
      Fails(Load(Encode("header { timezone: '/etc/localtime' }") + OneCase()),
            {"zone"}));
  EXPECT_TRUE(Fails(ReadTrace("\x12\xFF\xFF\xFF\x7F"), {"64 MiB"}));
}

TEST(ForeignTrace, AFalseHintCostsNothing) {
  const Log log =
      Must(ReadTrace(Encode("header { cases_hint: 99999999999 }") + OneCase()));
  EXPECT_LT(log.arrival.capacity(), 10);
}

TEST(Trace, ColumnsAreReservedExactly) {
  EXPECT_EQ(Must(ReadTrace(Written(WriteTrace, PlainLog()))).arrival.capacity(),
            9000);
}

TEST(Trace, TakesClassesByName) {
  const std::string two = OneCase("score: 0.25");
  const Log swapped =
      Must(Load(two, {.class_names = {"Routine", "urgent"}})).log;
  EXPECT_EQ(swapped.truth, Classes{0});
  EXPECT_EQ(swapped.score[0], 0.75);
  EXPECT_TRUE(Says(Must(Load(two, {.class_names = {"hot", "cold"}})).notes,
                   {"taken as hot"}));
  EXPECT_TRUE(
      Fails(Load(two, {.class_names = {"a", "b", "c"}}), {"urgent, routine"}));
  const Log wider = Must(Load(OneCase("class_scores: [0.25, 0.75]"),
                              {.class_names = {"urgent", "soon", "routine"}}))
                        .log;
  EXPECT_EQ(wider.truth, Classes{2});
  EXPECT_EQ(wider.class_scores, (std::vector<double>{0.25, 0, 0.75}));
  EXPECT_EQ(Must(Load(two, {.batch = true})).log.arrival, Times{0});
}

TEST(Damage, EveryFlipAndCutOfASmallTraceIsAnError) {
  const std::string bytes = Contents("tests/golden/trace_v1.trace");
  ASSERT_GT(bytes.size(), 300);
  for (size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_FALSE(Load(bytes.substr(0, at)).ok()) << at;
    for (int bit = 0; bit < 8; ++bit) {
      std::string flipped = bytes;
      flipped[at] ^= 1 << bit;
      EXPECT_FALSE(Load(flipped).ok()) << at << " " << bit;
    }
  }
}

TEST(Damage, RandomFlipsAndCutsOfManyBlocksGiveAnOffset) {
  const std::string bytes = Written(WriteTrace, PlainLog());
  std::mt19937 random(1);
  for (int i = 0; i < 1000; ++i) {
    std::string damaged = bytes;
    const size_t at = 1 + random() % (bytes.size() - 1);
    damaged[at] ^= 1 << random() % 8;
    if (i % 2) damaged.resize(at);
    EXPECT_TRUE(Fails(ReadTrace(damaged), {"byte offset"})) << i;
  }
}

TEST(Damage, WholeRecordsLostOrMovedAreNoticed) {
  Trace whole;
  ASSERT_TRUE(whole.ParseFromString(Written(WriteTrace, PlainLog())));
  const auto after = [&](void (*change)(Trace&)) {
    Trace trace = whole;
    change(trace);
    return ReadTrace(trace.SerializeAsString());
  };
  EXPECT_TRUE(
      Fails(after([](Trace& t) { t.clear_end(); }), {"before its end mark"}));
  EXPECT_TRUE(
      Fails(after([](Trace& t) { t.clear_header(); }), {"no header declares"}));
  EXPECT_TRUE(Fails(after([](Trace& t) { t.mutable_blocks()->RemoveLast(); }),
                    {"counts 9,000"}));
  EXPECT_TRUE(
      Fails(after([](Trace& t) { t.mutable_blocks()->SwapElements(0, 1); }),
            {"missing"}));
  EXPECT_TRUE(Fails(after([](Trace& t) { *t.add_blocks() = t.blocks(0); }),
                    {"repeated"}));
  EXPECT_TRUE(
      Fails(ReadTrace(whole.SerializeAsString() + whole.SerializeAsString()),
            {"second header"}));
}

TEST(Recovery, KeepsSoundBlocksOnRequestOnly) {
  const std::string bytes = Written(WriteTrace, PlainLog());
  std::string holed = bytes;
  holed.erase(bytes.size() / 2, 100);
  EXPECT_TRUE(Fails(Load(holed), {"log.csv", "--recover"}));
  const LoadedLog loaded = Must(Load(holed, {.recover = true}));
  ASSERT_EQ(loaded.log.size(), 9000 - 4096);
  EXPECT_EQ(loaded.log.arrival[4096], 8192);
  EXPECT_TRUE(Says(loaded.warnings, {"4,904 cases of 9,000"}));

  EXPECT_EQ(Must(Load(bytes.substr(0, bytes.size() - 99), {.recover = true}))
                .log.size(),
            8192);
  const std::string packed = Gzip(bytes);
  EXPECT_EQ(
      Must(Load(packed.substr(0, packed.size() * 2 / 3), {.recover = true}))
          .log.size(),
      4096);
  const LoadedLog headless =
      Must(Load(std::string(20, 0) + bytes.substr(20), {.recover = true}));
  EXPECT_EQ(headless.log.size(), 9000);
  EXPECT_TRUE(Says(headless.warnings, {"header is lost"}));
}

std::vector<std::string> Glob(const std::string& pattern) {
  glob_t found = {};
  glob(pattern.c_str(), 0, nullptr, &found);
  std::vector<std::string> paths(found.gl_pathv,
                                 found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return paths;
}

TEST(Fuzzers, CorpusIsAcceptedOrRefusedAsNamed) {
  for (const auto& [name, target] : {std::pair("csv", &FuzzCsv),
                                     {"shapes", &FuzzShapes},
                                     {"sheet", &FuzzSheet},
                                     {"time", &FuzzTime},
                                     {"trace", &FuzzTrace}}) {
    const auto paths = Glob(std::string("tests/fuzz/corpus/") + name + "/*");
    EXPECT_GE(paths.size(), 5) << name;
    for (const std::string& path : paths) {
      EXPECT_EQ(target(Contents(path)),
                path.find("/good_") != std::string::npos)
          << path;
    }
  }
}

TEST(OutputFile, ASignalLeavesNothingBehind) {
  const std::string path = TempFile("kept", "old");
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) {
    const auto interrupted = [&] {
      std::signal(number, SIG_DFL);
      RemoveTemporariesOnSignals();
      const OutputFile file = Must(OutputFile::Create(path));
      if (!Glob(testing::TempDir() + "/.alphapoint*").empty())
        std::raise(number);
    };
    EXPECT_EXIT(interrupted(), testing::KilledBySignal(number), "");
    EXPECT_TRUE(Glob(testing::TempDir() + "/.alphapoint*").empty());
    EXPECT_EQ(Contents(path), "old");
  }
}

TEST(OutputFile, AppearsWholeOrNotAtAll) {
  const std::string path = TempFile("whole", "old");
  ASSERT_EQ(chmod(path.c_str(), 0600), 0);
  for (const bool commit : {false, true}) {
    {
      OutputFile file = Must(OutputFile::Create(path));
      ASSERT_TRUE(file.Write("new").ok());
      EXPECT_EQ(Contents(path), "old");
      EXPECT_TRUE(!commit || file.Commit().ok());
    }
    EXPECT_EQ(Contents(path), commit ? "new" : "old");
    EXPECT_TRUE(Glob(testing::TempDir() + "/.alphapoint*").empty());
  }
  struct stat facts = {};
  stat(path.c_str(), &facts);
  EXPECT_EQ(facts.st_mode & 0777, 0600);
}

TEST(OutputFile, WritesThroughLinksPipesAndDescriptors) {
  const std::string folder = testing::TempDir() + "/";
  ASSERT_EQ(symlink("target", (folder + "link").c_str()), 0);
  TempFile("link", "a");
  EXPECT_EQ(Contents(folder + "target"), "a");

  const int appending = open((folder + "target").c_str(), O_WRONLY | O_APPEND);
  EXPECT_TRUE(WriteFile("/dev/fd/" + std::to_string(appending), "b").ok());
  EXPECT_EQ(Contents(folder + "target"), "ab");

  ASSERT_EQ(mkfifo((folder + "pipe").c_str(), 0600), 0);
  const int pipe = open((folder + "pipe").c_str(), O_RDONLY | O_NONBLOCK);
  TempFile("pipe", "c");
  char got = 0;
  EXPECT_EQ(read(pipe, &got, 1), 1);
  EXPECT_EQ(got, 'c');
  close(pipe);
  close(appending);
}

TEST(OutputFile, FailuresNameFileAndCause) {
  EXPECT_TRUE(Fails(OutputFile::Create("no/such/x"), {"no/such/x", "No such"}));
  EXPECT_TRUE(Fails(OutputFile::Create(testing::TempDir()), {"directory"}));
  OutputFile full = Must(OutputFile::Create("/dev/full"));
  EXPECT_FALSE(full.Write("x").ok());
  EXPECT_TRUE(Says({full.Commit().ToString()}, {"No space"}));
}

}  // namespace
}  // namespace alphapoint
