// What the tags of one DICOM instance tell the worklist: an image's priority,
// section and level, and a structured report's scores. Tags are spelt as in
// Orthanc's short form, "0008,0060". No tag of the patient's is kept.

#ifndef ALPHAPOINT_PACS_ORTHANC_TAGS_H_
#define ALPHAPOINT_PACS_ORTHANC_TAGS_H_

#include <string>
#include <vector>

#include "nlohmann/json_fwd.hpp"

namespace alphapoint::orthanc {

// How a study gets the name of its section, or of its level: the value of
// `tag`, or else the name of the first rule whose tests all pass.
struct Naming {
  struct Test {
    std::string tag;
    std::vector<std::string> patterns;  // As for file names, in either case.
  };
  struct Rule {
    std::string name;
    std::vector<Test> tests;
  };
  std::string tag;
  std::vector<Rule> rules;
};

struct ReportingDevice {
  std::string name;
  std::string code;  // "SCHEME:CODE".
  double scale = 0;  // What a sure result scores. 0 goes by the report's units.
};

struct TagRules {
  Naming section;
  Naming level;
  std::vector<ReportingDevice> devices;
};

struct ReportedScore {
  std::string device;
  double score = 0;  // From 0 to 1, unless the device's scale is set wrong.
};

struct Tags {
  bool is_image = true;  // Not a report, a document or a presentation state.
  bool is_screenshot = false;  // A secondary capture, as AI devices send.
  bool stat = false;
  std::string accession;
  std::string procedure;
  std::string section;
  std::string level;

  // Of a structured report: each device's highest score, and the UIDs of the
  // studies that the report says it is about.
  std::vector<ReportedScore> scores;
  std::vector<std::string> about;
};

Tags ReadTags(const nlohmann::json& tags, const TagRules& rules);

// Trimmed. Empty where the key is missing or its value is not text.
std::string TextAt(const nlohmann::json& object, const std::string& key);

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_TAGS_H_
