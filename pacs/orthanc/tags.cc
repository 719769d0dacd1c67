#include "pacs/orthanc/tags.h"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "nlohmann/json.hpp"

namespace alphapoint::orthanc {
namespace {

using nlohmann::json;

constexpr char kSopClass[] = "0008,0016";
constexpr char kAccession[] = "0008,0050";
constexpr char kModality[] = "0008,0060";
constexpr char kCodeValue[] = "0008,0100";
constexpr char kCodingScheme[] = "0008,0102";
constexpr char kLongCodeValue[] = "0008,0119";
constexpr char kStudyDescription[] = "0008,1030";
constexpr char kStudyUid[] = "0020,000d";
constexpr char kStudyPriority[] = "0032,000c";
constexpr char kRequestedProcedure[] = "0032,1060";
constexpr char kRequestAttributes[] = "0040,0275";
constexpr char kUnits[] = "0040,08ea";
constexpr char kRequestPriority[] = "0040,1003";
constexpr char kConceptName[] = "0040,a043";
constexpr char kConceptCode[] = "0040,a168";
constexpr char kMeasuredValue[] = "0040,a300";
constexpr char kNumericValue[] = "0040,a30a";
constexpr char kReferencedRequest[] = "0040,a370";
constexpr char kCurrentEvidence[] = "0040,a375";
constexpr char kContent[] = "0040,a730";

// What follows this prefix in a SOP class's UID tells its family.
constexpr std::string_view kStorageClasses = "1.2.840.10008.5.1.4.1.1.";
constexpr std::string_view kSecondaryCaptures = "7";
constexpr std::string_view kPresentationStates = "11";
constexpr std::string_view kStructuredReports = "88";
constexpr std::string_view kDocuments = "104";

constexpr char kCertaintyOfFinding[] = "DCM:111012";   // A percentage,
constexpr char kProbabilityOfCancer[] = "DCM:111047";  // and likewise.
constexpr char kNoAlgorithmSucceeded[] = "DCM:111245";

// The items of a sequence. None where the tag is missing or is no sequence.
const json& ItemsAt(const json& object, const char* key) {
  static const json* const none = new json(json::array());
  const auto found = object.find(key);
  return found != object.end() && found->is_array() ? *found : *none;
}

// Whether `test` holds for a tag's value. Modalities copy an order's tags from
// their worklist into the RequestAttributesSequence, so it is tried there too.
template <typename Test>
bool AnyValue(const json& tags, const std::string& tag, Test test) {
  const auto holds = [&](const json& item) { return test(TextAt(item, tag)); };
  const json& requests = ItemsAt(tags, kRequestAttributes);
  return holds(tags) || std::any_of(requests.begin(), requests.end(), holds);
}

bool Passes(const json& tags, const Naming::Test& test) {
  return AnyValue(tags, test.tag, [&](const std::string& value) {
    return std::ranges::any_of(test.patterns, [&](const std::string& pattern) {
      return !value.empty() && fnmatch(pattern.c_str(), value.c_str(),
                                       FNM_CASEFOLD | FNM_NOESCAPE) == 0;
    });
  });
}

std::string NameBy(const Naming& naming, const json& tags) {
  for (const Naming::Rule& rule : naming.rules) {
    const auto passes = [&](const auto& test) { return Passes(tags, test); };
    if (std::ranges::all_of(rule.tests, passes)) return rule.name;
  }
  std::string name;
  AnyValue(tags, naming.tag, [&](const std::string& value) {
    name = value;
    return !name.empty();
  });
  return name;
}

std::string FamilyOf(const std::string& sop_class) {
  if (!sop_class.starts_with(kStorageClasses)) return "";
  const std::string rest = sop_class.substr(kStorageClasses.size());
  return rest.substr(0, rest.find('.'));
}

// The first code of a code sequence, as "SCHEME:CODE".
std::string CodeAt(const json& item, const char* key) {
  const json& codes = ItemsAt(item, key);
  if (codes.empty()) return "";
  return TextAt(codes[0], kCodingScheme) + ":" + TextAt(codes[0], kCodeValue) +
         TextAt(codes[0], kLongCodeValue);
}

// None where the item has no number, as a NUM item may.
std::optional<double> ScoreOf(const json& item, const ReportingDevice& device) {
  const json& values = ItemsAt(item, kMeasuredValue);
  double value = 0;
  if (values.empty() ||
      !absl::SimpleAtod(TextAt(values[0], kNumericValue), &value) ||
      !std::isfinite(value)) {
    return std::nullopt;
  }
  if (device.scale > 0) return value / device.scale;
  const bool percent = CodeAt(values[0], kUnits).ends_with(":%") ||
                       device.code == kCertaintyOfFinding ||
                       device.code == kProbabilityOfCancer;
  return percent ? value / 100 : value;
}

std::vector<ReportedScore> ScoresIn(const json& report, const TagRules& rules) {
  std::vector<const json*> items = {&report};
  for (size_t i = 0; i < items.size(); ++i) {
    // The study is then unscored, whatever numbers the report may hold.
    if (CodeAt(*items[i], kConceptCode) == kNoAlgorithmSucceeded) return {};
    for (const json& child : ItemsAt(*items[i], kContent)) {
      items.push_back(&child);
    }
  }
  std::vector<ReportedScore> scores;
  for (const ReportingDevice& device : rules.devices) {
    std::optional<double> highest;
    for (const json* item : items) {
      if (CodeAt(*item, kConceptName) != device.code) continue;
      highest = std::max(highest, ScoreOf(*item, device));
    }
    if (highest) scores.push_back({device.name, *highest});
  }
  return scores;
}

}  // namespace

std::string TextAt(const json& object, const std::string& key) {
  const auto found = object.find(key);
  if (found == object.end() || !found->is_string()) return "";
  return std::string(absl::StripAsciiWhitespace(found->get<std::string>()));
}

Tags ReadTags(const json& tags, const TagRules& rules) {
  const std::string family = FamilyOf(TextAt(tags, kSopClass));
  const std::string modality = TextAt(tags, kModality);
  const auto is_stat = [](const std::string& value) {
    return absl::EqualsIgnoreCase(value, "STAT");
  };
  Tags read = {.is_image = family != kPresentationStates &&
                           family != kStructuredReports &&
                           family != kDocuments && modality != "SR" &&
                           modality != "PR" && modality != "KO",
               .is_screenshot = family == kSecondaryCaptures,
               .stat = AnyValue(tags, kRequestPriority, is_stat) ||
                       AnyValue(tags, kStudyPriority, is_stat),
               .accession = TextAt(tags, kAccession),
               .procedure = TextAt(tags, kStudyDescription),
               .section = NameBy(rules.section, tags),
               .level = NameBy(rules.level, tags),
               .scores = ScoresIn(tags, rules)};
  if (read.procedure.empty())
    read.procedure = TextAt(tags, kRequestedProcedure);
  for (const char* sequence : {kCurrentEvidence, kReferencedRequest}) {
    for (const json& item : ItemsAt(tags, sequence)) {
      std::string uid = TextAt(item, kStudyUid);
      if (!uid.empty()) read.about.push_back(std::move(uid));
    }
  }
  return read;
}

}  // namespace alphapoint::orthanc
