#include "host/settings.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/encoding.h"
#include "base/status.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/text_format.h"

namespace alphapoint {
namespace {

constexpr size_t kMaxSettingsBytes = 1 << 20;
constexpr uint32_t kSettingsVersion = 2;

// The numbers of the fields that version 1 has, from the first to the last.
constexpr std::pair<int, int> kVersion1Fields[] = {
    {1, 17}, {20, 23}, {30, 40}, {50, 64}};

struct FirstError : google::protobuf::io::ErrorCollector {
  void AddError(int line, int column, const std::string& message) override {
    if (!text.empty()) return;
    text = absl::StrCat(line + 1, ":", column + 1, ": ", message);
  }
  std::string text;
};

// `text` as UTF-8 with LF line ends. A comment would run on past a bare CR.
absl::StatusOr<std::string> PlainText(const std::string& text) {
  std::string no_guess;
  AP_ASSIGN_OR_RETURN(Input input,
                      DecodeText(Input::FromBytes(text), "UTF-8", no_guess));
  AP_ASSIGN_OR_RETURN(const std::string_view all,
                      input.Peek(4 * text.size() + 1));
  return absl::StrReplaceAll(std::string(all), {{"\r\n", "\n"}, {"\r", "\n"}});
}

absl::StatusOr<Micros> Duration(const char* name, double minutes) {
  if (minutes >= 0 && minutes <= 1e9) return Micros::Minutes(minutes);
  return UsageError(absl::StrCat(name, " must be from 0 to 1e9 minutes"));
}

absl::Status SetClasses(const Settings& settings, Config& config) {
  std::vector<Settings::UrgencyClass> classes = ClassesOf(settings);
  if (settings.has_prevalence()) {
    classes[0].set_prevalence(settings.prevalence());
  } else if (classes.size() == 2 && !classes[0].has_prevalence() &&
             !classes[1].has_prevalence()) {
    classes[0].set_prevalence(config.classes[0].prevalence);
  }
  double left = 1;
  int unset = 0;
  for (const auto& each : classes) {
    left -= each.prevalence();
    unset += !each.has_prevalence();
    const auto same = [&](const auto& other) {
      return absl::EqualsIgnoreCase(other.name(), each.name());
    };
    if (each.name().empty() || std::ranges::count_if(classes, same) > 1) {
      return UsageError("each class needs a name of its own");
    }
    if (each.has_target_minutes()) {
      AP_RETURN_IF_ERROR(Duration("a target", each.target_minutes()).status());
    }
  }
  config.classes = {};
  for (const auto& each : classes) {
    config.classes.push_back(
        {each.weight(), each.has_prevalence() ? each.prevalence()
                                              : std::max(left, 0.0) / unset});
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Settings> ParseSettings(const std::string& text,
                                       const std::string& name) {
  if (text.size() > kMaxSettingsBytes) {
    return absl::OutOfRangeError(
        absl::StrCat(name, ": a configuration is at most 1 MiB"));
  }
  AP_ASSIGN_OR_RETURN(const std::string plain, PlainText(text));
  Settings settings;
  FirstError error;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  const bool parsed = parser.ParseFromString(plain, &settings);
  // A later version's new fields would fail the parse with a worse message.
  if (settings.version() > kSettingsVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat(name, ": version ", settings.version(),
                     " needs a newer release of Alphapoint"));
  }
  if (!parsed) {
    return absl::FailedPreconditionError(absl::StrCat(name, ":", error.text));
  }
  return settings;
}

absl::StatusOr<Settings> ReadSettings(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string text(kMaxSettingsBytes + 1, '\0');
  if (file) text.resize(std::fread(text.data(), 1, text.size(), file.get()));
  if (!file || std::ferror(file.get())) {
    return absl::NotFoundError(absl::StrCat(path, ": ", std::strerror(errno)));
  }
  return ParseSettings(text, path);
}

uint32_t VersionNeeded(const Settings& settings) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  Settings::GetReflection()->ListFields(settings, &fields);
  const auto in_version_1 = [](const auto* field) {
    return std::ranges::any_of(kVersion1Fields, [&](const auto& range) {
      return field->number() >= range.first && field->number() <= range.second;
    });
  };
  const bool old = std::ranges::all_of(fields, in_version_1) &&
                   settings.join_size() <= 1 && settings.roster() != "turns";
  return old ? 1 : kSettingsVersion;
}

std::vector<Settings::UrgencyClass> ClassesOf(const Settings& settings) {
  std::vector<Settings::UrgencyClass> classes(settings.classes().begin(),
                                              settings.classes().end());
  std::ranges::stable_sort(classes, [](const auto& a, const auto& b) {
    return a.weight() > b.weight();
  });
  if (classes.empty()) {
    const Config defaults;
    classes.resize(2);
    classes[0].set_name("urgent");
    classes[0].set_weight(defaults.classes[0].weight);
    classes[1].set_name("routine");
    classes[1].set_weight(defaults.classes[1].weight);
  }
  if (settings.has_urgent_weight()) {
    classes.front().set_weight(settings.urgent_weight());
  }
  if (settings.has_routine_weight()) {
    classes.back().set_weight(settings.routine_weight());
  }
  return classes;
}

std::vector<std::string> PolicyNames() {
  std::vector<std::string> names;
  while (const char* name = PolicyName(static_cast<Policy>(names.size()))) {
    names.emplace_back(name);
  }
  return names;
}

absl::StatusOr<Config> MakeConfig(const Settings& settings) {
  Config config;
  if (settings.has_policy()) {
    const std::vector<std::string> names = PolicyNames();
    const auto found = std::ranges::find(names, settings.policy());
    if (found == names.end()) {
      return UsageError(absl::StrCat("policy \"", settings.policy(),
                                     "\" is not one of ",
                                     absl::StrJoin(names, ", ")));
    }
    config.policy = static_cast<Policy>(found - names.begin());
  }
  AP_RETURN_IF_ERROR(SetClasses(settings, config));
  if (settings.alpha_size() > 0) config.alphas = {};
  for (double alpha : settings.alpha()) config.alphas.push_back(alpha);
  for (const Settings::Knot& knot : settings.calibration()) {
    config.calibration.push_back({knot.score(), knot.probability()});
  }
  if (settings.has_sensitivity()) config.sensitivity = settings.sensitivity();
  if (settings.has_specificity()) config.specificity = settings.specificity();
  if (settings.has_flag_threshold()) {
    config.flag_threshold = settings.flag_threshold();
  }
  if (settings.has_look_accuracy()) {
    config.look_accuracy = settings.look_accuracy();
  }
  if (settings.has_resume_factor()) {
    config.resume_factor = settings.resume_factor();
  }
  config.learn_memory = settings.learn_memory();
  if (settings.has_max_wait()) {
    AP_ASSIGN_OR_RETURN(config.max_wait,
                        Duration("max_wait", settings.max_wait()));
  }
  if (settings.has_expected_minutes()) {
    AP_ASSIGN_OR_RETURN(
        config.expected_read,
        Duration("expected_minutes", settings.expected_minutes()));
  }
  for (const Settings::Level& given : settings.levels()) {
    Level level = {.weight = given.weight()};
    if (given.has_target_minutes()) {
      AP_ASSIGN_OR_RETURN(level.target,
                          Duration("a level's target", given.target_minutes()));
    }
    config.levels.push_back(level);
  }
  for (const Settings::Procedure& procedure : settings.procedures()) {
    AP_RETURN_IF_ERROR(
        Duration("expected_minutes", procedure.expected_minutes()).status());
  }
  if (const char* problem = ConfigProblem(config)) {
    return UsageError(problem);
  }
  return config;
}

}  // namespace alphapoint
