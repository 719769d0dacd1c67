// The syntax of messages, frames and answers; what one message means; and what
// a set of facts adds up to, against a naive model.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "gmock/gmock.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "hl7/ack.h"
#include "hl7/framing.h"
#include "hl7/interpret.h"
#include "hl7/ledger.h"
#include "hl7/memory_records.h"
#include "hl7/timestamp.h"
#include "proto/config.pb.h"
#include "tests/hl7/fuzz.h"
#include "trace/cells/time_zone.h"

namespace alphapoint::hl7 {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Act = Order::Act;

constexpr int64_t kSecond = 1'000'000;
constexpr int64_t kNoon = 1'718'452'800 * kSecond;  // 2024-06-15, in UTC.

absl::StatusOr<Mapping> MappingOf(const std::string& text) {
  Settings settings;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &settings));
  return Mapping::From(settings, LoadZone);
}

std::string Segment(std::string text,
                    const std::map<int, std::string>& fields) {
  int number = 0;
  for (const auto& [place, value] : fields) {
    text += std::string(place - number, '|') + value;
    number = place;
  }
  return text + "\r";
}

Meaning Read(const std::string& sender_and_type, const std::string& body,
             const std::string& config = "") {
  const std::string text =
      "MSH|^~\\&|" +
      absl::StrReplaceAll(sender_and_type, {{" ", "||||20240615120000||"}}) +
      "|1|P|2.5\r" + body;
  Message message;
  EXPECT_TRUE(message.Parse(text));
  return Interpret(message, MappingOf(config).value(), {});
}

template <typename What>
What Only(const Meaning& meaning) {
  EXPECT_EQ(meaning.problem, "");
  EXPECT_EQ(meaning.statements.size(), 1);
  return std::get<What>(meaning.statements.at(0).fact.what);
}

TEST(Message, TakesItsDelimitersFromItsHeader) {
  Message message;
  ASSERT_TRUE(message.Parse("MSH#$%*@!#RIS$x\nOBR#a$b@c%d#*F**S*|^*X41*#\"\""));
  EXPECT_EQ(message.Part(message.Field(0, 3), 1), "RIS");
  EXPECT_EQ(message.Part(message.Field(1, 1), 2, 2), "c");
  EXPECT_EQ(message.Decode(message.Field(1, 2)), "#$|^A");
  EXPECT_EQ(message.Part(message.Field(1, 3), 1), "");
  EXPECT_EQ(message.Field(1, 4), "");
  EXPECT_FALSE(message.Parse("MSH|||RIS"));
}

TEST(Message, DecodesEscapesAndCharacterSets) {
  Message message;
  ASSERT_TRUE(message.Parse("MSH|^~\\&"));
  EXPECT_EQ(message.Decode(R"(a\T\b\.br\c\R\\E\)"), "a&b c~\\");
  EXPECT_EQ(message.Decode(R"(W\O x\F\y \X0A\z\)"), "W\\O x|y  z\\");
  EXPECT_EQ(message.Decode("c\xE9r\xE9"), "céré");
  EXPECT_EQ(message.Decode("\xE8", "ISO-8859-2"), "č");
  const std::string header = "MSH|^~\\&" + std::string(16, '|') + "8859/2";
  ASSERT_TRUE(message.Parse(header));
  EXPECT_EQ(message.Decode("\xE8"), "č");
  EXPECT_EQ(message.Decode("é"), "é");  // MSH-18 is often wrong.
  EXPECT_EQ(Escape("a|^~\\&\r\x1C"), R"(a\F\\S\\R\\E\\T\\X0D\\X1C\)");
}

TEST(Splitter, FindsMessagesInBatchesAndInJoinedFiles) {
  std::string_view text =
      "title\nBHS|^~\\&\r\n\x0BMSH|^~\\&|1\rA\x1C\r\nMSH|^~\\&|2\nZZZ|xMSH|^~"
      "\\&|3"
      "\rBTS|5\r";
  Splitter splitter;
  std::vector<std::string_view> messages;
  while (const auto next = splitter.Next(text, true)) messages.push_back(*next);
  EXPECT_THAT(messages, ElementsAre("MSH|^~\\&|1\rA", "MSH|^~\\&|2\nZZZ|x",
                                    "MSH|^~\\&|3"));
  EXPECT_EQ(splitter.stray_lines(), 1);
  EXPECT_EQ(splitter.miscount().claimed, 5);
  EXPECT_EQ(splitter.miscount().found, 3);
}

TEST(Framer, FindsTheSameFramesWhereverReadsEnd) {
  const std::string bytes = "stray\x0Bhalf" + Framed("MSH a\x0B\x1Cz") + "\n" +
                            Framed(std::string(50, 'x')) + Framed("last");
  for (size_t cut = 0; cut <= bytes.size(); ++cut) {
    Framer framer(20);
    std::vector<Frame> frames;
    framer.Add(std::string_view(bytes).substr(0, cut), frames);
    framer.Add(std::string_view(bytes).substr(cut), frames);
    ASSERT_EQ(frames.size(), 3);
    EXPECT_EQ(frames[0].text, "MSH a\x0B\x1Cz");
    EXPECT_TRUE(frames[1].too_large);
    EXPECT_EQ(frames[2].text, "last");
  }
}

TEST(Timestamp, ReadsOffsetsAndZonesAndRefusesTheRest) {
  const absl::TimeZone berlin = LoadZone("Europe/Berlin").value();
  EXPECT_EQ(ParseTime("202406151400", {}, berlin), kNoon);
  EXPECT_EQ(ParseTime("20240615141500.25+0215", 0, berlin), kNoon + 250'000);
  EXPECT_EQ(ParseTime("20240615070000", -5 * 3600, berlin), kNoon);
  for (const char* text :
       {"", "20240615", "202404311200", "202406152400", "19000101000000",
        "99991231235959", "2024061512x0"}) {
    EXPECT_EQ(ParseTime(text, {}, berlin), std::nullopt) << text;
  }
}

TEST(Ack, SwapsTheEndsAndFollowsTheMode) {
  const auto answer = [](const std::string& rest, AckOptions options = {}) {
    const std::string text = "MSH|^~\\&|A|B|C|D|||" + rest;
    Message message;
    message.Parse(text);
    options.now = kNoon;
    options.control_id = "9";
    return Acknowledge(message, options);
  };
  EXPECT_EQ(answer("ORM^O01|id|T|2.3"),
            "MSH|^~\\&|C|D|A|B|20240615120000+0000||ACK^O01|9|T|2.3\r"
            "MSA|AA|id\r");
  EXPECT_THAT(answer("ORM||P|2.3"), HasSubstr("\rMSA|AA|\r"));
  EXPECT_THAT(answer("ORM|1|P|2.3|||AL|NE"), HasSubstr("MSA|CA|1"));
  EXPECT_THAT(answer("ORM|1|P|2.3||||AL"), HasSubstr("MSA|CA|1"));
  EXPECT_THAT(answer("ORM|1|P|2.3|||NE|AL"), HasSubstr("MSA|AA|1"));
  EXPECT_EQ(answer("ORM|1|P|2.3|||NE"), "");
  EXPECT_THAT(answer("ORM|1|P|2.3|||NE", {.always = true}), HasSubstr("|AA|"));
  EXPECT_EQ(answer("ORM|1|P|2.3|||ER"), "");
  EXPECT_THAT(answer("ORM|1|P|2.3|||ER", {.refusal = "No"}),
              HasSubstr("MSA|CR|1|No"));
  EXPECT_EQ(answer("ACK|1|P|2.3"), "");
}

TEST(Interpret, ReadsEachOrderOfAMessageWithItsOwnPatient) {
  const Meaning meaning = Read(
      "RIS OMI^O23",
      "PID|1\rPV1||E\rORC|NW||||CM||||202406151100\rTQ1|||||||||S\r"
      "OBR|1||F1|1^Head\rIPC|A1||1.1\rIPC|A2||1.2\r"
      "ORC|CA||F2\rPID|2\rPV1||P\rORC|XO\r" +
          Segment("OBR", {{3, "F3"}, {18, "M^3"}, {25, "S"}, {27, "^^^^^A"}}) +
          "OBR|2||F4\r");
  std::vector<std::string> said;
  for (const auto& [accession, uid, fact, undated] : meaning.statements) {
    const auto& order = std::get<Order>(fact.what);
    said.push_back(absl::StrCat(
        accession, " ", uid, " ", static_cast<int>(order.act), " ",
        order.stat ? int{*order.stat} : -1, " ", order.level.value_or("?"), " ",
        (fact.time - kNoon) / kSecond));
  }
  EXPECT_THAT(said, ElementsAre("A1 1.1 2 1 E -3600", "A2 1.2 2 1 E -3600",
                                "F2  3 -1 E 0", "M^3  1 0  0", "F4  1 -1  0"));
}

TEST(Interpret, FollowsASitesMapping) {
  const char* config = R"(
      levels { name: "ED" weight: 2 }
      hl7 { fields { accession: "ZAC-2" order_status: "OBX[STATE]-5" }
            codes { complete: "done" reported: "signed" stat: "1" }
            sections { name: "body" modalities: "MR" }
            sections { name: "neuro" procedure_words: "brain,head" } })";
  const std::string order =
      "PV1||E\rORC|SC||||CM\rOBR|1|P||^CT Head|1\rZAC||Z7\rOBX|1||STATE||";
  const Meaning done = Read("RIS ORM", order + "DONE", config);
  EXPECT_EQ(done.statements.at(0).accession, "Z7");
  EXPECT_EQ(Only<Order>(done).act, Act::kComplete);
  EXPECT_EQ(Only<Order>(done).stat, true);
  EXPECT_EQ(Only<Order>(done).level, "ED");
  EXPECT_EQ(Only<Order>(done).section, "neuro");
  EXPECT_EQ(Only<Order>(Read("RIS ORM", order, config)).act, Act::kChange);
  EXPECT_TRUE(std::holds_alternative<Report>(
      Read("RIS ORM", order + "signed", config).statements.at(1).fact.what));
}

TEST(Mapping, NamesWhatIsWrong) {
  for (const auto& [config, words] : std::map<std::string, std::string>{
           {"hl7 { fields { reader: 'OBR.32' } }", "hl7.fields.reader"},
           {"hl7 { fields { procedure: 'PID-5' } }", "may name the patient"},
           {"hl7 { senders { name: 'a' } senders { name: 'A' } }", "twice"},
           {"devices { name: 'd' hl7_code: 'X' }", "no hl7_sender"}}) {
    EXPECT_THAT(std::string(MappingOf(config).status().message()),
                HasSubstr(words));
  }
}

TEST(Interpret, ReadsAReportsUrgencyPastALineBreak) {
  const auto urgent = [](const std::string& observation) {
    const std::string request =
        Segment("OBR", {{3, "A"}, {25, "F"}, {32, "&Ng&Al"}});
    const auto report = Only<Report>(Read("RIS ORU", request + observation));
    EXPECT_EQ(report.reader, "Ng");
    return report.urgent;
  };
  EXPECT_TRUE(urgent("OBX|1|TX|||one\ntwo\x0Bthree|||H~AA^Critical"));
  EXPECT_TRUE(urgent("OBX|1\r" + Segment("OBX", {{15, "RID49480^x"}})));
  EXPECT_FALSE(urgent(Segment("OBX", {{5, "AA"}, {8, "A"}, {15, "RID49482"}})));
}

TEST(Interpret, ReadsADevicesAnswerInEachOfItsForms) {
  const auto read = [](const std::string& observations) {
    return Read("ai ORU", Segment("OBR", {{3, "A"}, {25, "F"}}) + observations,
                "devices { name: 'd' hl7_sender: 'AI' hl7_code: 'C' "
                "score_scale: 100 }");
  };
  for (const auto& [observations, value, is_flag] :
       std::vector<std::tuple<std::string, double, bool>>{
           {"OBX|1|NM|C^x||50", 0.5, false},
           {"OBX|1|ST|C||0.00\rOBX|2|ST|C||text", 0, false},
           {"OBX|1|NM|C||12,5\rOBX|2|NM|C||75\rOBX|3|NM|D||99", 0.75, false},
           {"OBX|1|SN|C||>^25", 0.25, false},
           {"OBX|1|ST|C||negative\rOBX|2|ST|C||DOUBT", 1, true},
           {"OBX|1|CE|C||2^Negative", 0, true},
           {"OBX|1|TX|C||a bleed|||AA", 1, true}}) {
    const auto result = Only<Result>(read(observations));
    EXPECT_EQ(result.value, value) << observations;
    EXPECT_EQ(result.is_flag, is_flag) << observations;
  }
  for (const char* bad : {"OBX|1|NM|C||101", "OBX|1|NM|C||-1",
                          "OBX|1|NM|C||nan", "OBX|1|NM|C||", "OBX|1|NM|D||5"}) {
    EXPECT_THAT(read(bad).statements, IsEmpty()) << bad;
    EXPECT_NE(read(bad).problem, "") << bad;
  }
  EXPECT_EQ(read("OBX|1|ST|C||FAILED").problem, "");
  EXPECT_THAT(read("OBX|1|NM|C||5||||||X").statements, IsEmpty());
}

// One exam's story in order of time, told to a model that simply acts on each
// event as it comes.
struct Story {
  explicit Story(std::mt19937& random) {
    for (int64_t time = 1, end = 2 + random() % 10; time < end; ++time) {
      Statement& next = statements.emplace_back(
          Statement{"A", "", {time, time, 0, static_cast<uint64_t>(time)}});
      const unsigned kind = random() % 7;
      if (kind < 4) {
        next.uid = "U";
        next.fact.what = Ordered(static_cast<Act>(kind), random() % 2, time);
      } else if (kind == 4) {
        const Report report = {random() % 3 ? "RIS" : "stranger",
                               absl::StrCat(time), random() % 2 == 0};
        if (report.sender == "RIS") Reported(report, time);
        next.fact.what = report;
      } else {
        if (kind == 5) next = {"", "U", next.fact};
        const double value = (random() % 2) / 2.0;
        next.fact.what = Result{"d", value, false, kind == 5 ? "U" : "A"};
        if (value != score) scored_at = time;
        score = value;
      }
    }
  }

  Order Ordered(Act act, bool is_stat, int64_t time) {
    ordered = true;
    if (act != Act::kCancel && (!reported || !stat)) stat = is_stat;
    if (act == Act::kCancel && !reported) on_list = false;
    if (act == Act::kComplete && !on_list) {
      on_list = true;
      arrival = reported.value_or(time);
    }
    return {act, true, is_stat};
  }

  void Reported(const Report& report, int64_t time) {
    if (!reported) reader = report.reader;
    reported = reported.value_or(time);
    urgent |= report.urgent;
    on_list = arrival.has_value();
  }

  std::vector<Statement> statements;
  bool ordered = false, on_list = false, urgent = false;
  std::optional<bool> stat;
  std::optional<int64_t> arrival, reported;
  std::string reader;
  double score = -1;
  int64_t scored_at = 0;
};

TEST(Ledger, AgreesWithANaiveModelInAnyOrderAndWithRepeats) {
  const Mapping mapping = MappingOf("").value();
  std::mt19937 random(1);
  for (int round = 0; round < 3000; ++round) {
    SCOPED_TRACE(round);
    const Story story(random);
    if (!story.ordered) continue;
    std::vector<Statement> feed = story.statements;
    feed.insert(feed.end(), story.statements.begin(), story.statements.end());
    std::shuffle(feed.begin(), feed.end(), random);
    MemoryRecords records(mapping);
    records.AddOrderSender("ris");
    Ledger ledger(records);
    size_t news = 0;
    for (const Statement& statement : feed) news += ledger.Add(statement);
    ASSERT_EQ(news, story.statements.size());

    const Exam exam = ledger.Settle("A");
    ASSERT_EQ(exam.IsCase(), story.on_list);
    ASSERT_EQ(exam.arrival, story.arrival);
    ASSERT_EQ(exam.stat, story.stat);
    ASSERT_EQ(exam.reported, story.reported);
    ASSERT_EQ(exam.reader, story.reader);
    ASSERT_EQ(exam.urgent, story.urgent);
    ASSERT_EQ(exam.answers.empty() ? -1 : exam.answers[0].value, story.score);
    ASSERT_EQ(exam.answers.empty() ? 0 : exam.answers[0].time, story.scored_at);
  }
}

class Exams : public testing::Test {
 protected:
  void Add(const std::string& accession, const std::string& uid, int64_t time,
           decltype(Fact::what) what) {
    ledger_.Add({accession, uid, {time, time, 0, ++digest_, std::move(what)}});
  }

  const Mapping mapping_ = MappingOf("").value();
  MemoryRecords records_{mapping_};
  Ledger ledger_{records_};
  uint64_t digest_ = 0;
};

TEST_F(Exams, ACancellationComesLastWithinItsSecond) {
  Add("A", "", 5, Order{Act::kCancel});
  Add("A", "", 5, Order{Act::kComplete, true});
  EXPECT_FALSE(ledger_.Settle("A").IsCase());
}

TEST_F(Exams, ManyMessagesDoNotPushOutTheOnesThatDecide) {
  Add("A", "", 1, Order{Act::kComplete, true});
  Add("A", "", 2, Result{"d", 0.9, false, "A"});
  for (int time = 3; time < 300; ++time) {
    Add("A", "", time, Order{Act::kChange, true, time % 2 == 1});
  }
  EXPECT_EQ(records_.Find(Key::kAccession, "A")->facts.size(), kMaxFacts);
  EXPECT_EQ(ledger_.Settle("A").arrival, 1);
  EXPECT_EQ(ledger_.Settle("A").stat, true);
  EXPECT_EQ(ledger_.Settle("A").answers.size(), 1);
}

TEST_F(Exams, AResultGoesByItsUidOnlyIfItsAccessionIsUnknown) {
  Add("A", "U", 1, Result{"for A", 1, false, "A"});
  Add("job7", "U", 1, Result{"for the study", 1, false, "job7"});
  Add("A", "U", 2, Order{Act::kComplete, true});
  Add("B", "U", 2, Order{Act::kComplete, true});
  EXPECT_EQ(ledger_.Settle("A").answers.size(), 2);
  EXPECT_EQ(ledger_.Settle("B").answers.at(0).device, "for the study");
  EXPECT_EQ(ledger_.Settle("B").answers.size(), 1);
  EXPECT_EQ(ledger_.Settle("as the images have it", "U").accession, "A");
  for (size_t i = 0; i < kMaxLinks; ++i) {
    Add(absl::StrCat(i), "U", 3, Order{Act::kComplete, true});
  }
  EXPECT_THAT(ledger_.Settle("B").answers, IsEmpty());
}

TEST(Fuzz, TheCorpusAndItsMutationsKeepEveryPromise) {
  std::mt19937 random(1);
  int files = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator("tests/hl7/corpus")) {
    std::ifstream file(entry.path(), std::ios::binary);
    std::string bytes(std::istreambuf_iterator<char>(file), {});
    for (int round = 0; round < 50; ++round) {
      Fuzz(bytes);
      bytes[random() % bytes.size()] = "|^~\\&\r\x0B\x1C\xE9"[random() % 9];
    }
    ++files;
  }
  EXPECT_GE(files, 5);
}

}  // namespace
}  // namespace alphapoint::hl7
