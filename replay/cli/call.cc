#include "replay/cli/call.h"

#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "base/status.h"
#include "base/suggest.h"
#include "base/text.h"
#include "host/settings.h"
#include "model/model.h"
#include "replay/cli/flags.h"
#include "replay/output/layout.h"
#include "replay/settings/set_field.h"

namespace alphapoint {
namespace {

constexpr std::pair<const char*, const char*> kExclusive[] = {
    {"readers", "roster"},      {"batch", "load"},
    {"epsilon", "sensitivity"}, {"epsilon", "specificity"},
    {"auc", "epsilon"},         {"auc", "sensitivity"},
    {"auc", "specificity"},     {"from", "auc"},
    {"from", "epsilon"},        {"from", "prevalence"},
    {"from", "sensitivity"},    {"from", "specificity"},
};

template <typename... Parts>
absl::Status WrongCall(const Parts&... parts) {
  return UsageError(absl::StrCat(parts...));
}

std::string ForShell(const std::string& word) {
  const bool plain = !word.empty() && std::ranges::all_of(word, [](char c) {
    return absl::ascii_isalnum(c) ||
           std::string_view("-_=.,:/+%@").find(c) != std::string_view::npos;
  });
  return plain ? word : "'" + absl::StrReplaceAll(word, {{"'", "'\\''"}}) + "'";
}

// Takes the flag at `words[k]`, and its value where that is the next word.
absl::Status TakeFlag(const Command& command,
                      const std::vector<std::string>& words, size_t& k,
                      Call& call) {
  const std::string word = words[k].substr(words[k].starts_with("--") ? 2 : 1);
  const size_t equals = word.find('=');
  std::string name = word.substr(0, equals);
  std::ranges::replace(name, '-', '_');
  gflags::CommandLineFlagInfo info;
  const bool known = gflags::GetCommandLineFlagInfo(name.c_str(), &info);
  if (std::ranges::count(command.flags, name) == 0) {
    return WrongCall(command.name, " has no flag --", name,
                     known ? "" : Hint(name, command.flags, "--"));
  }
  std::string value = "true";
  if (equals != std::string::npos) {
    value = word.substr(equals + 1);
  } else if (info.type != "bool") {
    value = ++k < words.size() && !words[k].starts_with("--") ? words[k] : "";
  }
  if (value.empty()) return WrongCall("--", name, " needs a value");
  if (!IsField(name) &&
      gflags::SetCommandLineOption(name.c_str(), value.c_str()).empty()) {
    return WrongCall("--", name, " cannot be ", Quoted(value));
  }
  if (name == "join") {
    call.joins.push_back(value);
  } else if (name == "where" && call.Has(name)) {
    value = absl::StrCat(call.flags[name], ",", value);
  } else if (call.Has(name) && call.flags[name] != value) {
    call.overridden.insert(name);
  }
  call.flags[name] = value;
  return absl::OkStatus();
}

// Paths in a configuration count from its own folder.
void AnchorPaths(const std::string& config, Settings& settings) {
  const std::string folder = config.substr(0, config.rfind('/') + 1);
  const auto anchor = [&](std::string* path) {
    if (!path->starts_with('/')) path->insert(0, folder);
  };
  if (settings.has_roster() && settings.roster() != "log" &&
      settings.roster() != "turns") {
    anchor(settings.mutable_roster());
  }
  for (std::string& path : *settings.mutable_join()) anchor(&path);
  if (settings.has_from()) anchor(settings.mutable_from());
}

absl::Status MakeSettings(Call& call) {
  Settings& settings = call.settings;
  if (call.Has("config")) {
    AP_ASSIGN_OR_RETURN(settings, ReadSettings(FLAGS_config));
    if (const auto config = Model::From(settings); !config.ok()) {
      return absl::FailedPreconditionError(
          absl::StrCat(FLAGS_config, ": ", config.status().message()));
    }
    AnchorPaths(FLAGS_config, settings);
    if (settings.has_policy()) settings.set_policy("fifo," + settings.policy());
  }
  for (const auto& [name, value] : call.flags) {
    if (IsField(name)) AP_RETURN_IF_ERROR(SetField(name, value, settings));
  }
  if (call.Has("join"))
    settings.mutable_join()->Assign(call.joins.begin(), call.joins.end());
  Settings model = settings;
  model.clear_policy();
  return Model::From(model).status();
}

bool SameFile(const std::string& a, const std::string& b) {
  struct stat one;
  struct stat other;
  if (stat(a.c_str(), &one) != 0) return a == b && a != "-";
  return S_ISREG(one.st_mode) && stat(b.c_str(), &other) == 0 &&
         one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

absl::Status CheckNothingOverwritten(const Call& call) {
  const Settings& settings = call.settings;
  std::vector<std::string> used = call.logs;
  used.insert(used.end(), {FLAGS_config, settings.roster(), settings.from()});
  if (call.Has("hash_key_file")) used.push_back(call.flags.at("hash_key_file"));
  used.insert(used.end(), settings.join().begin(), settings.join().end());
  // "book.xlsx#Sheet" names a sheet of book.xlsx.
  for (size_t k = used.size(); k-- > 0;) {
    const size_t mark = used[k].rfind('#');
    if (mark != std::string::npos) used.push_back(used[k].substr(0, mark));
  }
  for (const char* flag : {"output", "schedule", "report"}) {
    if (!call.Has(flag)) continue;
    const std::string& path = call.flags.at(flag);
    for (const std::string& other : used) {
      if (!SameFile(path, other)) continue;
      return WrongCall("--", flag, " would overwrite ", other,
                       ", which this command also uses");
    }
    used.push_back(path);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Call> ParseCall(const Command& command,
                               const std::vector<std::string>& words) {
  using enum Command::Operand;
  Call call = {"alphapoint " + command.name};
  for (const std::string& word : words) call.typed += " " + ForShell(word);
  bool flags_ended = false;
  for (size_t k = 0; k < words.size(); ++k) {
    if (!flags_ended && words[k] == "--") {
      flags_ended = true;
    } else if (!flags_ended && words[k].size() > 1 && words[k][0] == '-') {
      AP_RETURN_IF_ERROR(TakeFlag(command, words, k, call));
    } else if (command.operand != kNone &&
               (command.operand != kOne || call.logs.empty())) {
      call.logs.push_back(words[k]);
    } else {
      return WrongCall(Quoted(words[k]), " is one argument too many");
    }
  }
  if (call.logs.empty() &&
      (command.operand == kRequired || command.operand == kOne)) {
    return WrongCall(command.name, " needs a file to read");
  }
  for (const std::string& flag : command.required_flags) {
    if (!call.Has(flag)) return WrongCall(command.name, " needs --", flag);
  }
  std::vector<std::string> given;
  for (const auto& flag : call.flags) given.push_back(flag.first);
  AP_RETURN_IF_ERROR(CheckCompatible(given));
  if (FLAGS_format != "table" && FLAGS_format != "json" &&
      FLAGS_format != "csv") {
    return WrongCall("--format is table, json or csv, not ",
                     Quoted(FLAGS_format));
  }
  AP_RETURN_IF_ERROR(MakeSettings(call));
  AP_RETURN_IF_ERROR(CheckNothingOverwritten(call));
  return call;
}

absl::Status CheckCompatible(const std::vector<std::string>& flags) {
  for (const auto& [one, other] : kExclusive) {
    if (std::ranges::count(flags, one) && std::ranges::count(flags, other)) {
      return WrongCall("give --", one, " or --", other, ", not both");
    }
  }
  return absl::OkStatus();
}

std::string Help(const Command& command) {
  constexpr int kIndent = 25;
  std::string text = absl::StrCat(
      "Usage: alphapoint ", command.name, " ", command.usage, "\n\n",
      Paragraph(command.summary +
                (command.usage.find("LOG") == std::string::npos
                     ? ""
                     : " A LOG is a CSV file, an .xlsx workbook, an .hl7 file "
                       "or a trace. Several are read as one log.")),
      "\nExample:\n  alphapoint ", command.name, " ", command.example,
      "\n\nFlags:\n");
  for (const std::string& name : command.flags) {
    const auto info = gflags::GetCommandLineFlagInfoOrDie(name.c_str());
    const std::string& usual = info.default_value;
    const bool shown = !usual.empty() && usual != "0" && usual != "false";
    text += Paragraph(
        absl::StrFormat("  --%-*s%s%s", kIndent - 4, name, info.description,
                        shown ? " (default: " + usual + ")" : ""),
        kIndent);
  }
  return text;
}

std::string Hint(const std::string& typed,
                 const std::vector<std::string>& names,
                 const std::string& prefix) {
  const std::string nearest = NearestName(typed, names);
  return nearest.empty() ? "" : "; did you mean " + prefix + nearest + "?";
}

}  // namespace alphapoint
