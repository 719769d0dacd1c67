#include "tests/hl7/fuzz.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "google/protobuf/text_format.h"
#include "hl7/ack.h"
#include "hl7/framing.h"
#include "hl7/message.h"
#include "proto/config.pb.h"
#include "trace/checks/validate.h"
#include "trace/hl7/hl7_log.h"

namespace alphapoint::hl7 {
namespace {

void Require(bool kept, const char* promise) {
  if (kept) return;
  std::fprintf(stderr, "Broken: %s\n", promise);
  std::abort();
}

std::vector<std::string> Frames(std::string_view bytes, size_t step) {
  Framer framer(1 << 20);
  std::vector<Frame> frames;
  for (size_t at = 0; at < bytes.size(); at += step) {
    framer.Add(bytes.substr(at, step), frames);
  }
  std::vector<std::string> texts;
  texts.reserve(frames.size());
  for (const Frame& frame : frames) texts.push_back(frame.text);
  return texts;
}

// The messages of a file that is read in two parts.
std::vector<std::string_view> Messages(std::string_view bytes, size_t cut) {
  Splitter splitter;
  std::vector<std::string_view> messages;
  std::string_view text = bytes.substr(0, cut);
  while (const auto next = splitter.Next(text, false))
    messages.push_back(*next);
  text = bytes.substr(cut - text.size());
  while (const auto next = splitter.Next(text, true)) messages.push_back(*next);
  return messages;
}

void CheckAnswer(std::string_view text) {
  Message message;
  if (!message.Parse(text)) return;
  const std::string ack = Acknowledge(message, {.control_id = "1"});
  Require(Frames(Framed(ack), 7) == std::vector{ack}, "an ACK is one frame");
  Require(ack.empty() || std::ranges::count(ack, '\r') == 2,
          "an ACK has two segments");
}

void CheckEscape(std::string_view text) {
  const std::string whole = "MSH|^~\\&|" + Escape(text) + "|end";
  Message message;
  Require(message.Parse(whole) && message.size() == 1 &&
              message.Field(0, 4) == "end",
          "escaped text stays in its field");
  const bool printable =
      std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
  const std::string decoded = message.Decode(message.Field(0, 3));
  Require(IsUtf8(decoded), "decoded text is UTF-8");
  Require(!printable || Trim(decoded) == Trim(text), "escapes are undone");
}

std::shared_ptr<const Settings> Site() {
  auto settings = std::make_shared<Settings>();
  Require(google::protobuf::TextFormat::ParseFromString(
              R"(timezone: "America/New_York"
                 levels { name: "ED" weight: 2 }
                 devices { name: "a" hl7_sender: "AI" hl7_code: "ICH" }
                 devices { name: "b" hl7_sender: "B" score_scale: 100 }
                 hl7 { codes { reported: "ZR" }
                       sections { name: "neuro" procedure_words: "head" } })",
              settings.get()),
          "the settings parse");
  return settings;
}

void CheckLog(std::string_view bytes) {
  static const ImportOptions options = {.advise = true, .settings = Site()};
  std::vector<NamedInput> files;
  files.push_back({"fuzz", Input::FromBytes(bytes)});
  const absl::StatusOr<LoadedLog> loaded =
      ReadHl7Log(std::move(files), options);
  Require(loaded.ok(), "no message is an error");
  const Log& log = loaded->log;
  Require(log.size() == 0 || ValidateLog(log).ok(), "the log is valid");
  for (const auto* lines : {&loaded->notes, &loaded->warnings}) {
    for (const std::string& line : *lines) {
      Require(IsUtf8(line) && line.find('\x1B') == std::string::npos,
              "what is printed is safe on a terminal");
    }
  }
}

}  // namespace

void Fuzz(std::string_view bytes) {
  Require(Frames(bytes, 1) == Frames(bytes, bytes.size() + 1),
          "frames do not depend on where reads end");
  const std::vector<std::string_view> messages = Messages(bytes, 0);
  Require(messages == Messages(bytes, bytes.size() / 2),
          "messages do not depend on where reads end");
  for (const std::string_view text : messages) CheckAnswer(text);
  CheckEscape(bytes.substr(0, 64));
  StartsLikeHl7(bytes);
  CheckLog(bytes);
}

}  // namespace alphapoint::hl7
