#include "replay/sim/set_field.h"

#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"

namespace alphapoint {
namespace {

using Field = google::protobuf::FieldDescriptor;

// Setting the first of a pair clears the second.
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

bool AddClass(absl::string_view text, Settings& settings) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ':');
  double weight = 0;
  double target = 0;
  if (parts.size() < 2 || parts.size() > 3 || !ParseNumber(parts[1], weight) ||
      (parts.size() == 3 && !ParseNumber(parts[2], target))) {
    return false;
  }
  Settings::UrgencyClass* added = settings.add_classes();
  added->set_name(std::string(absl::StripAsciiWhitespace(parts[0])));
  added->set_weight(weight);
  if (parts.size() == 3) added->set_target_minutes(target);
  return true;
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
      return AddClass(text, settings) ? nullptr
                                      : "NAME:WEIGHT[:TARGET_MINUTES]";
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
  reflection->ClearField(&settings, field);
  std::vector<absl::string_view> items = {text};
  if (field->is_repeated() && name != "join") items = absl::StrSplit(text, ',');
  for (absl::string_view item : items) {
    if (const char* expected = Store(field, item, settings)) {
      return UsageError(absl::StrCat("--", name, " takes ", expected,
                                     ", not \"", item, "\""));
    }
  }
  for (const auto& [set, cleared] : kContradictions) {
    if (name == set) reflection->ClearField(&settings, Find(cleared));
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
