#include "trace/hl7/hl7_log.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/encoding.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "hl7/census.h"
#include "hl7/framing.h"
#include "hl7/interpret.h"
#include "hl7/ledger.h"
#include "hl7/memory_records.h"
#include "hl7/message.h"
#include "proto/config.pb.h"
#include "trace/cells/time_zone.h"
#include "trace/hl7/exam_rows.h"

namespace alphapoint {
namespace {

constexpr size_t kChunk = 256 << 10;
constexpr size_t kMaxMessageBytes = 256 << 20;

// Reads messages into a ledger and a census.
class Reader {
 public:
  Reader(const hl7::Mapping& mapping, bool explain)
      : mapping_(mapping), records_(mapping), context_{.explain = explain} {}

  absl::Status Read(Input input) {
    // Only UTF-16 and UTF-32 are decoded whole. Elsewhere each message may have
    // a character set of its own.
    std::string guess;
    AP_ASSIGN_OR_RETURN(std::string_view text, input.Peek(kChunk));
    if (const auto marked = MarkedEncoding(text);
        !marked.empty() && marked != "UTF-8") {
      AP_ASSIGN_OR_RETURN(input, DecodeText(std::move(input), "", guess));
    }
    for (size_t wanted = kChunk;;) {
      AP_ASSIGN_OR_RETURN(text, input.Peek(wanted));
      const size_t size = text.size();
      const bool whole = size < wanted;
      while (const auto message = splitter_.Next(text, whole)) Take(*message);
      if (whole) return absl::OkStatus();
      if (text.size() > kMaxMessageBytes) {
        return absl::FailedPreconditionError(absl::StrCat(
            "the message at byte ", input.offset() + size - text.size(),
            " is over the limit of ", kMaxMessageBytes >> 20, " MiB"));
      }
      input.Skip(size - text.size());
      // Doubling keeps the time for a long message in step with its length.
      wanted = std::clamp(2 * text.size(), kChunk, kMaxMessageBytes + 1);
    }
  }

  void Finish(LoadedLog& loaded) {
    const auto reports = [this](const std::string& sender) {
      return records_.Reports(sender);
    };
    loaded.notes = {census_.Summary()};
    if (context_.explain) {
      for (std::string& table : census_.Tables(reports)) {
        loaded.notes.push_back(std::move(table));
      }
    }
    if (splitter_.stray_lines() > 0) {
      loaded.notes.push_back(Counted(splitter_.stray_lines(), "line") +
                             " outside any message passed over");
    }
    loaded.warnings = census_.Warnings(reports);
    if (const auto& [batches, claimed, found] = splitter_.miscount();
        batches > 0) {
      loaded.warnings.push_back(absl::StrCat(
          "a batch has ", Counted(found, "message"), ", but its BTS-1 claims ",
          claimed, ", so messages may be missing",
          batches > 1 ? "; so it is with " + Grouped(batches) + " batches"
                      : ""));
    }
    AddExams(mapping_, records_, loaded);
  }

 private:
  void Take(std::string_view text) {
    if (!message_.Parse(text)) {
      return census_.AddBroken("its MSH segment has no sound delimiters");
    }
    const hl7::Meaning meaning = hl7::Interpret(message_, mapping_, context_);
    // A file is in the order of receipt, so this is the best guess there is.
    if (meaning.sent) context_.fallback_time = meaning.sent;
    if (meaning.is_order) records_.AddOrderSender(meaning.sender);
    bool repeated = !meaning.statements.empty();
    for (const hl7::Statement& statement : meaning.statements) {
      repeated &= !hl7::Ledger(records_).Add(statement);
    }
    census_.Add(meaning, repeated);
  }

  const hl7::Mapping& mapping_;
  hl7::MemoryRecords records_;
  hl7::Context context_;
  hl7::Splitter splitter_;
  hl7::Message message_;
  hl7::Census census_;
};

absl::Status NoCases(const LoadedLog& loaded) {
  std::string text =
      "the messages hold no completed exam, so there are no cases; `alphapoint "
      "inspect` describes them";
  for (const auto* list : {&loaded.notes, &loaded.warnings}) {
    for (const std::string& line : *list) absl::StrAppend(&text, "\n  ", line);
  }
  return absl::FailedPreconditionError(text);
}

}  // namespace

bool StartsLikeHl7(std::string_view head) {
  std::string start(head.substr(0, 4096));
  std::erase(start, '\0');  // UTF-16 and UTF-32 then look like ASCII.
  std::string_view text = start;
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    text.remove_prefix(2);
  }
  // A title or a capture's stray bytes may come first.
  for (text = hl7::SkipPadding(text); !text.empty();) {
    for (const char* name : {"MSH", "FHS", "BHS"}) {
      if (hl7::StartsWithHeader(text, name)) return true;
    }
    const std::string_view line = text.substr(0, hl7::LineLength(text));
    text.remove_prefix(line.size());
    // A table may hold messages in its cells, and is still a table.
    if (line.find_first_of(",;\t\"") != line.npos &&
        !hl7::SkipPadding(line).starts_with('#') && !text.starts_with('\x0B')) {
      return false;
    }
    text = hl7::SkipPadding(text);
  }
  return false;
}

absl::StatusOr<LoadedLog> ReadHl7Log(std::vector<NamedInput> files,
                                     const ImportOptions& options) {
  Settings settings = options.settings ? *options.settings : Settings();
  if (!options.timezone.empty()) settings.set_timezone(options.timezone);
  AP_ASSIGN_OR_RETURN(const hl7::Mapping mapping,
                      hl7::Mapping::From(settings, LoadZone));
  Reader reader(mapping, options.advise);
  for (NamedInput& file : files) {
    AP_RETURN_IF_ERROR(InFile(file.name, reader.Read(std::move(file.input))));
  }
  LoadedLog loaded;
  loaded.log.dated = true;
  loaded.log.timezone = settings.timezone();
  if (!options.class_names.empty()) {
    loaded.log.class_names = options.class_names;
  }
  reader.Finish(loaded);
  if (loaded.log.size() == 0 && !options.advise) {
    return files.size() == 1 ? InFile(files[0].name, NoCases(loaded))
                             : NoCases(loaded);
  }
  return loaded;
}

}  // namespace alphapoint
