#include "replay/settings/set_field.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "host/settings.h"

namespace alphapoint {
namespace {

using Field = google::protobuf::FieldDescriptor;

// Setting the first of a pair clears the second, which contradicts it or was
// fitted under its old value.
constexpr std::pair<const char*, const char*> kContradictions[] = {
    {"readers", "roster"},
    {"roster", "readers"},
    {"load", "batch"},
    {"batch", "load"},
    {"sensitivity", "epsilon"},
    {"specificity", "epsilon"},
    {"classes", "urgent_weight"},
    {"classes", "routine_weight"},
    {"classes", "prevalence"},
    {"prevalence", "predicted_classes"},
    {"without", "backgrounds"},
};

const Field* Find(const std::string& name) {
  return Settings::descriptor()->FindFieldByName(name);
}

bool ParseNumber(absl::string_view text, double& number) {
  return absl::SimpleAtod(text, &number) && std::isfinite(number);
}

// Takes "1e6" too.
bool ParseCount(absl::string_view text, uint64_t& count) {
  if (absl::SimpleAtoi(text, &count)) return true;
  double number = 0;
  if (!ParseNumber(text, number) || number < 0 || number > 0x1p53 ||
      number != std::floor(number)) {
    return false;
  }
  count = static_cast<uint64_t>(number);
  return true;
}

std::vector<std::string> PartsOf(absl::string_view text) {
  std::vector<std::string> parts = absl::StrSplit(text, ':');
  for (std::string& part : parts) absl::StripAsciiWhitespace(&part);
  return parts;
}

// NAME:WEIGHT[:TARGET_MINUTES], which classes and levels share.
template <typename Entry>
bool ParseWeighted(const std::vector<std::string>& parts, Entry& entry) {
  double number = 0;
  if (parts.size() < 2 || parts.size() > 3 || !ParseNumber(parts[1], number)) {
    return false;
  }
  entry.set_name(parts[0]);
  entry.set_weight(number);
  if (parts.size() == 2) return true;
  if (!ParseNumber(parts[2], number)) return false;
  entry.set_target_minutes(number);
  return true;
}

bool ParseLevel(std::vector<std::string> parts, Settings::Level& level) {
  if (parts.size() == 4) {
    double share = 0;
    if (!ParseNumber(parts[3], share)) return false;
    level.set_share(share);
    parts.resize(parts[2].empty() ? 2 : 3);
  }
  return ParseWeighted(parts, level);
}

// Returns what was expected, or nullptr.
const char* AddEntry(const std::string& field, absl::string_view text,
                     Settings& settings) {
  const std::vector<std::string> parts = PartsOf(text);
  if (field == "classes") {
    return ParseWeighted(parts, *settings.add_classes())
               ? nullptr
               : "NAME:WEIGHT[:TARGET_MINUTES]";
  }
  if (field == "levels") {
    return ParseLevel(parts, *settings.add_levels())
               ? nullptr
               : "NAME:WEIGHT[:TARGET_MINUTES]";
  }
  if (field != "devices") return "no value outside a configuration file";
  if (parts.size() > 2 || parts[0].empty() || parts.back().empty())
    return "NAME[:CLASS]";
  Settings::Device& device = *settings.add_devices();
  device.set_name(parts[0]);
  if (parts.size() == 2) device.set_class_name(parts[1]);
  return nullptr;
}

void ForgetRates(Settings::Device& device) {
  device.clear_prevalence();
  device.clear_sensitivity();
  device.clear_specificity();
  device.clear_calibration();
}

// Gives each device what `before` said of it. A device that now aims at another
// class loses its rates, and the backgrounds last only while all devices do.
void KeepDevices(const Settings& before, Settings& settings) {
  int unchanged = 0;
  for (Settings::Device& device : *settings.mutable_devices()) {
    for (Settings::Device old : before.devices()) {
      if (!absl::EqualsIgnoreCase(old.name(), device.name())) continue;
      if (!device.has_class_name() ||
          absl::EqualsIgnoreCase(old.class_name(), device.class_name())) {
        ++unchanged;
      } else {
        old.set_class_name(device.class_name());
        ForgetRates(old);
      }
      device = old;
      break;
    }
  }
  if (unchanged != before.devices_size() ||
      unchanged != settings.devices_size()) {
    settings.clear_backgrounds();
  }
}

std::vector<std::string> ClassNames(const Settings& settings) {
  std::vector<std::string> names;
  for (const auto& each : ClassesOf(settings))
    names.push_back(Lower(each.name()));
  return names;
}

// Clears what was fitted under `before`, and does not hold now that the field
// `name` has changed. It is then fitted afresh.
void ForgetOutdated(const std::string& name, const Settings& before,
                    Settings& settings) {
  if (name == "devices") KeepDevices(before, settings);
  if (name == "classes" && ClassNames(before) != ClassNames(settings)) {
    settings.clear_predicted_classes();
    settings.clear_backgrounds();
    for (Settings::Device& device : *settings.mutable_devices())
      ForgetRates(device);
  }
  // Beside a calibration, the two rates only tell how its scores fell about the
  // old threshold.
  if (name == "flag_threshold" && settings.calibration_size() > 0 &&
      before.flag_threshold() != settings.flag_threshold()) {
    settings.clear_sensitivity();
    settings.clear_specificity();
  }
}

// Returns what was expected, or nullptr.
const char* Store(const Field* field, absl::string_view text,
                  Settings& settings) {
  const auto* reflection = Settings::GetReflection();
  double number = 0;
  uint64_t count = 0;
  bool flag = false;
  switch (field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      if (!ParseNumber(text, number)) return "a number";
      field->is_repeated() ? reflection->AddDouble(&settings, field, number)
                           : reflection->SetDouble(&settings, field, number);
      return nullptr;
    case Field::CPPTYPE_UINT32:
      if (!ParseCount(text, count) || count >> 32) return "a whole number";
      reflection->SetUInt32(&settings, field, count);
      return nullptr;
    case Field::CPPTYPE_UINT64:
      if (!ParseCount(text, count)) return "a whole number";
      reflection->SetUInt64(&settings, field, count);
      return nullptr;
    case Field::CPPTYPE_BOOL:
      if (!absl::SimpleAtob(text, &flag)) return "true or false";
      reflection->SetBool(&settings, field, flag);
      return nullptr;
    case Field::CPPTYPE_STRING:
      field->is_repeated()
          ? reflection->AddString(&settings, field, std::string(text))
          : reflection->SetString(&settings, field, std::string(text));
      return nullptr;
    default:
      return AddEntry(field->name(), text, settings);
  }
}

}  // namespace

bool IsField(const std::string& name) { return Find(name) != nullptr; }

bool IsNumericField(const std::string& name) {
  const Field* field = Find(name);
  return field != nullptr && (field->cpp_type() == Field::CPPTYPE_DOUBLE ||
                              field->cpp_type() == Field::CPPTYPE_UINT32 ||
                              field->cpp_type() == Field::CPPTYPE_UINT64);
}

absl::Status SetField(const std::string& name, const std::string& text,
                      Settings& settings) {
  const Field* field = Find(name);
  const auto* reflection = Settings::GetReflection();
  const Settings before = settings;
  reflection->ClearField(&settings, field);
  std::vector<absl::string_view> items = {text};
  if (field->is_repeated() && name != "join") items = absl::StrSplit(text, ',');
  for (absl::string_view item : items) {
    if (const char* expected = Store(field, item, settings)) {
      return UsageError(absl::StrCat("--", name, " takes ", expected, ", not ",
                                     Quoted(std::string(item))));
    }
  }
  ForgetOutdated(name, before, settings);
  for (const auto& [set, cleared] : kContradictions) {
    if (name == set) reflection->ClearField(&settings, Find(cleared));
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
