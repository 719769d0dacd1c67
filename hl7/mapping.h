// Where a site's messages keep each fact, and what its codes mean: the defaults
// with the configuration laid over them, checked and ready for use. The
// defaults are at the top of mapping.cc, and docs/hl7.md explains them.

#ifndef ALPHAPOINT_HL7_MAPPING_H_
#define ALPHAPOINT_HL7_MAPPING_H_

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace alphapoint {
class Settings;
}  // namespace alphapoint

namespace alphapoint::hl7 {

// MSH-3 of the messages that we send, unless the site names another.
inline constexpr char kOwnSender[] = "ALPHAPOINT";

// A place in a message, as "OBR-27.6" or "OBX[113014]-5".
struct Place {
  std::string name;  // As it was written.
  std::string segment;
  std::string code;  // Of the OBX, where it matters which.
  int field = 0;
  int component = 0;  // 0 is the whole field.
  int subcomponent = 0;
};

// The places of one fact, in order of trust.
struct Places {
  std::string fact;  // Its name in the configuration.
  std::vector<Place> list;

  // "ORC-9 or MSH-7".
  std::string Describe() const;
};

// Codes that share a meaning, whatever their case.
struct Codes {
  std::vector<std::string> list;

  bool Has(std::string_view code) const;
};

// How to read one sender's messages. proto/hl7.proto describes the members.
struct Dialect {
  Places accession, study_uid, order_control, order_status, order_time,
      priority, level, section, procedure, modality, service, report_status,
      report_time, reader, urgency, result_time, result;
  Codes order_types, result_types, new_order, cancel, complete, cancelled,
      reported, stat, other_services, signed_report, urgent, positive, negative,
      no_result, other_results;
  absl::TimeZone zone;
  bool ignored = false;
  std::optional<bool> reports;

  // The AI devices that speak as this sender.
  struct Device {
    std::string name;
    std::string code;  // Empty takes every OBX.
    double scale = 1;
  };
  std::vector<Device> devices;
};

class Mapping {
 public:
  using ZoneLoader =
      std::function<absl::StatusOr<absl::TimeZone>(const std::string& name)>;

  // Errors are usage errors, and name the setting.
  static absl::StatusOr<Mapping> From(const Settings& settings,
                                      const ZoneLoader& load_zone);

  const Dialect& For(std::string_view sender) const;

  // Whether a sender's results are signed reports, which close cases.
  bool Reports(std::string_view sender, bool has_sent_orders) const;

  // The level for a patient's class. Empty is the lowest.
  std::string Level(std::string_view patient_class) const;

  // The section that the site's rules give an exam, or nothing.
  std::string Section(std::string_view modality,
                      std::string_view procedure) const;
  bool has_section_rules() const { return !sections_.empty(); }

  // The devices that speak HL7, in the configuration's order.
  const std::vector<std::string>& devices() const { return devices_; }
  const std::string& encoding() const { return encoding_; }

 private:
  struct SectionRule {
    std::string name;
    Codes modalities;
    std::vector<std::string> words;  // In lower case.
  };

  Dialect& Own(std::string_view sender);
  absl::Status AddSenders(const Settings& settings,
                          const ZoneLoader& load_zone);
  absl::Status AddDevices(const Settings& settings);

  Dialect usual_;
  absl::flat_hash_map<std::string, Dialect> by_sender_;  // In lower case.
  Codes level_spellings_;
  bool level_is_patient_class_ = true;
  std::vector<SectionRule> sections_;
  std::vector<std::string> devices_;
  std::string encoding_;
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_MAPPING_H_
