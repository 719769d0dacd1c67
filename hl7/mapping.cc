#include "hl7/mapping.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "hl7/message.h"
#include "proto/config.pb.h"

namespace alphapoint::hl7 {
namespace {

template <typename List>
struct Default {
  const char* name;  // Of the field in proto/hl7.proto.
  List Dialect::*member;
  const char* value;
};

constexpr Default<Places> kPlaces[] = {
    {"accession", &Dialect::accession, "IPC-1,OBR-18,OBR-3,OBR-2,ORC-3,ORC-2"},
    {"study_uid", &Dialect::study_uid, "IPC-3,ZDS-1,OBX[113014]-5"},
    {"order_control", &Dialect::order_control, "ORC-1"},
    {"order_status", &Dialect::order_status, "ORC-5"},
    {"order_time", &Dialect::order_time, "ORC-9,MSH-7"},
    {"priority", &Dialect::priority, "TQ1-9,OBR-27.6,ORC-7.6,OBR-5"},
    {"level", &Dialect::level, "PV1-2"},
    {"section", &Dialect::section, ""},
    {"procedure", &Dialect::procedure,
     "OBR-4.2,OBR-4.5,OBR-4.1,OBR-44.2,OBR-44.1"},
    {"modality", &Dialect::modality, "IPC-5,OBR-24"},
    {"service", &Dialect::service, "OBR-24"},
    {"report_status", &Dialect::report_status, "OBR-25"},
    {"report_time", &Dialect::report_time, "OBR-22,MSH-7"},
    {"reader", &Dialect::reader, "OBR-32.1.1,OBR-32.1.2,OBR-32.2"},
    {"urgency", &Dialect::urgency, "OBX-8,OBX-15"},
    {"result_time", &Dialect::result_time, "MSH-7"},
    {"result", &Dialect::result, "OBX-5.1,OBX-5.2"},
};

constexpr Default<Codes> kCodes[] = {
    {"order_types", &Dialect::order_types, "ORM,OMI,OMG"},
    {"result_types", &Dialect::result_types, "ORU"},
    {"new_order", &Dialect::new_order, "NW"},
    {"cancel", &Dialect::cancel, "CA,DC,CR,DR,OC,OD"},
    {"complete", &Dialect::complete, "CM"},
    {"cancelled", &Dialect::cancelled, "CA,DC"},
    {"reported", &Dialect::reported, ""},
    {"stat", &Dialect::stat, "S,STAT"},
    // PT and OT are left out, because they are also DICOM's modalities.
    {"other_services", &Dialect::other_services,
     "LAB,BLB,AU,BG,CH,CP,EC,EN,HM,ICU,IMM,MB,MCB,MYC,NRS,OSL,PAT,PF,PHR,PHY,"
     "RC,SP,SR,TX,URN,VR"},
    {"signed_report", &Dialect::signed_report, "P,F,C"},
    {"urgent", &Dialect::urgent, "AA,RID49480,RID49481"},
    {"positive", &Dialect::positive, "POSITIVE,POS,DOUBT"},
    {"negative", &Dialect::negative, "NEGATIVE,NEG,N,RID49482,RID50261"},
    {"no_result", &Dialect::no_result, "FAILED,ERROR,N/A,NA"},
    {"other_results", &Dialect::other_results, ""},
};

// The names by which a site may know HL7's three main patient classes.
constexpr const char* kPatientClasses[][4] = {
    {"E", "ED", "ER", "Emergency"},
    {"I", "IP", "Inpatient", "Inpatients"},
    {"O", "OP", "Outpatient", "Outpatients"},
};

// These segments describe people or hold free text, and we store neither.
bool IsPrivate(std::string_view segment) {
  return segment == "PID" || segment == "NK1" || segment == "GT1" ||
         segment == "IN1" || segment == "MRG" || segment == "NTE";
}

// Takes `mark` and then a number from 1 to kMaxField off the front of `text`.
bool TakeNumber(std::string_view& text, char mark, int& number) {
  if (!text.starts_with(mark)) return false;
  const auto [end, error] =
      std::from_chars(text.data() + 1, text.data() + text.size(), number);
  if (error != std::errc() || number < 1 || number > kMaxField) return false;
  text.remove_prefix(end - text.data());
  return true;
}

std::optional<Place> ParsePlace(const std::string& name) {
  Place place = {name, absl::AsciiStrToUpper(name.substr(0, 3))};
  std::string_view rest = std::string_view(name).substr(place.segment.size());
  if (const size_t close = rest.rfind(']');
      place.segment == "OBX" && rest.starts_with('[') && close != rest.npos) {
    place.code = rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
  }
  if (!std::ranges::all_of(place.segment, absl::ascii_isalnum) ||
      !TakeNumber(rest, '-', place.field)) {
    return std::nullopt;
  }
  if (TakeNumber(rest, '.', place.component)) {
    TakeNumber(rest, '.', place.subcomponent);
  } else {
    // OBR-18 to OBR-21 are plain text, in which senders leave a ^ unescaped.
    const bool plain =
        place.segment == "OBR" && place.field >= 18 && place.field <= 21;
    place.component = plain ? 0 : 1;
  }
  return rest.empty() ? std::optional(place) : std::nullopt;
}

absl::Status Assign(const char* name, const std::string& text, Places& places) {
  places = {name};
  for (const std::string& item : SplitList(text, ',')) {
    std::optional<Place> place = ParsePlace(item);
    if (!place) {
      return UsageError(absl::StrCat(
          "hl7.fields.", name, ": ", Quoted(item),
          " is not a place such as OBR-18, OBR-27.6 or OBX[CODE]-5"));
    }
    if (IsPrivate(place->segment)) {
      return UsageError(absl::StrCat("hl7.fields.", name, ": ", place->segment,
                                     " may name the patient, so nothing is "
                                     "read from it"));
    }
    places.list.push_back(*std::move(place));
  }
  return absl::OkStatus();
}

absl::Status Assign(const char*, const std::string& text, Codes& codes) {
  codes.list = SplitList(text, ',');
  return absl::OkStatus();
}

// Lays the lists that `given` has over those of `dialect`. Null is the
// defaults.
template <typename List, size_t kSize>
absl::Status Overlay(const Default<List> (&lists)[kSize],
                     const google::protobuf::Message* given, Dialect& dialect) {
  for (const Default<List>& list : lists) {
    std::string text = list.value;
    if (given != nullptr) {
      const auto* field = given->GetDescriptor()->FindFieldByName(list.name);
      if (!given->GetReflection()->HasField(*given, field)) continue;
      text = given->GetReflection()->GetString(*given, field);
    }
    AP_RETURN_IF_ERROR(Assign(list.name, text, dialect.*list.member));
  }
  return absl::OkStatus();
}

// A sender is known by the first part of MSH-3.
std::string SenderKey(std::string_view name) {
  return Lower(Trim(name.substr(0, name.find('^'))));
}

}  // namespace

std::string Places::Describe() const {
  std::string text = list.empty() ? "hl7.fields." + fact : "";
  for (size_t i = 0; i < list.size(); ++i) {
    const char* before = i + 1 < list.size() ? ", " : " or ";
    absl::StrAppend(&text, i == 0 ? "" : before, list[i].name);
  }
  return text;
}

bool Codes::Has(std::string_view code) const {
  return std::ranges::any_of(list, [code](const std::string& known) {
    return std::ranges::equal(known, code, [](char a, char b) {
      return absl::ascii_tolower(a) == absl::ascii_tolower(b);
    });
  });
}

absl::StatusOr<Mapping> Mapping::From(const Settings& settings,
                                      const ZoneLoader& load_zone) {
  Mapping mapping;
  Dialect& usual = mapping.usual_;
  const Hl7Settings& hl7 = settings.hl7();
  AP_RETURN_IF_ERROR(Overlay(kPlaces, nullptr, usual));
  AP_RETURN_IF_ERROR(Overlay(kCodes, nullptr, usual));
  AP_RETURN_IF_ERROR(Overlay(kPlaces, &hl7.fields(), usual));
  AP_RETURN_IF_ERROR(Overlay(kCodes, &hl7.codes(), usual));
  AP_ASSIGN_OR_RETURN(usual.zone, load_zone(settings.timezone()));
  AP_RETURN_IF_ERROR(mapping.AddSenders(settings, load_zone));
  AP_RETURN_IF_ERROR(mapping.AddDevices(settings));
  // An engine may copy our own tiers back into the feed.
  mapping
      .Own(hl7.notify().has_sending_application()
               ? hl7.notify().sending_application()
               : kOwnSender)
      .ignored = true;

  for (const Settings::Level& level : settings.levels()) {
    for (std::string& spelling : SplitList(level.name(), '|')) {
      mapping.level_spellings_.list.push_back(std::move(spelling));
    }
  }
  mapping.level_is_patient_class_ = !hl7.fields().has_level();
  for (const Hl7Settings::Section& rule : hl7.sections()) {
    if (Trim(rule.name()).empty()) {
      return UsageError("each of hl7.sections needs a name");
    }
    mapping.sections_.push_back(
        {rule.name(),
         {SplitList(rule.modalities(), ',')},
         SplitList(Lower(rule.procedure_words()), ',')});
  }
  mapping.encoding_ = settings.encoding();
  return mapping;
}

Dialect& Mapping::Own(std::string_view sender) {
  return by_sender_.try_emplace(SenderKey(sender), usual_).first->second;
}

absl::Status Mapping::AddSenders(const Settings& settings,
                                 const ZoneLoader& load_zone) {
  for (const Hl7Settings::Sender& sender : settings.hl7().senders()) {
    if (by_sender_.contains(SenderKey(sender.name()))) {
      return UsageError("hl7.senders names " + Quoted(sender.name()) +
                        " twice");
    }
    Dialect& dialect = Own(sender.name());
    AP_RETURN_IF_ERROR(Overlay(kPlaces, &sender.fields(), dialect));
    AP_RETURN_IF_ERROR(Overlay(kCodes, &sender.codes(), dialect));
    if (sender.has_timezone()) {
      AP_ASSIGN_OR_RETURN(dialect.zone, load_zone(sender.timezone()));
    }
    dialect.ignored = sender.ignore();
    if (sender.has_reports()) dialect.reports = sender.reports();
  }
  return absl::OkStatus();
}

absl::Status Mapping::AddDevices(const Settings& settings) {
  for (const Settings::Device& device : settings.devices()) {
    const auto wrong = [&](const char* why) {
      return UsageError("the device " + Quoted(device.name()) + why);
    };
    if (SenderKey(device.hl7_sender()).empty()) {
      if (device.has_hl7_code()) return wrong(" has no hl7_sender");
      continue;
    }
    double scale = settings.has_score_scale() ? settings.score_scale() : 1;
    if (device.has_score_scale()) scale = device.score_scale();
    if (!(scale > 0) || !std::isfinite(scale)) {
      return wrong(" needs a score_scale above 0");
    }
    Dialect& dialect = Own(device.hl7_sender());
    if (dialect.ignored) return wrong(" speaks as a sender that is ignored");
    const std::string_view code = device.hl7_code();
    if (code.empty() && dialect.reports.value_or(false)) {
      return wrong(" needs an hl7_code, since its sender also sends reports");
    }
    dialect.devices.push_back(
        {device.name(), std::string(Trim(code.substr(0, code.find('^')))),
         scale});
    devices_.push_back(device.name());
  }
  return absl::OkStatus();
}

const Dialect& Mapping::For(std::string_view sender) const {
  const auto own = by_sender_.find(Lower(sender));
  return own == by_sender_.end() ? usual_ : own->second;
}

bool Mapping::Reports(std::string_view sender, bool has_sent_orders) const {
  const Dialect& dialect = For(sender);
  return !dialect.ignored &&
         dialect.reports.value_or(has_sent_orders && dialect.devices.empty());
}

std::string Mapping::Level(std::string_view patient_class) const {
  if (level_spellings_.Has(patient_class)) return std::string(patient_class);
  for (const auto& names : kPatientClasses) {
    if (patient_class.size() != 1 ||
        absl::ascii_toupper(patient_class[0]) != names[0][0]) {
      continue;
    }
    for (const char* name : names) {
      if (level_spellings_.Has(name)) return name;
    }
    return names[0];
  }
  // A site that reads levels from a place of its own may name them later.
  const bool free = !level_is_patient_class_ && level_spellings_.list.empty();
  return free ? std::string(patient_class) : "";
}

std::string Mapping::Section(std::string_view modality,
                             std::string_view procedure) const {
  const std::string lower = Lower(procedure);
  for (const SectionRule& rule : sections_) {
    const auto in_procedure = [&](const std::string& word) {
      return lower.find(word) != std::string::npos;
    };
    if ((rule.modalities.list.empty() || rule.modalities.Has(modality)) &&
        (rule.words.empty() || std::ranges::any_of(rule.words, in_procedure))) {
      return rule.name;
    }
  }
  return "";
}

}  // namespace alphapoint::hl7
