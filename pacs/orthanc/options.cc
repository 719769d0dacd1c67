#include "pacs/orthanc/options.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "base/status.h"
#include "base/text.h"
#include "model/model.h"
#include "nlohmann/json.hpp"
#include "pacs/hosting.h"

namespace alphapoint::orthanc {
namespace {

using nlohmann::json;

constexpr char kExplorer[] = "../app/explorer.html#study?uuid={orthanc_id}";

constexpr char kKeys[] =
    "Directory, Config and BackupDirectory are paths; Capacity, Overflow, "
    "Readers, AbsentAfterMinutes, LongWaitMinutes, UnmatchedAfterMinutes and "
    "PriorAfterDays are whole numbers above 0; Since is a date, as "
    "\"2024-03-31\"; Viewer, Mllp, MllpPeers and Notify are text; "
    "ReaderIsLogin is true or false; HostNames is a list of names; Section and "
    "Level are a tag's name or a list of rules";

absl::Status Wrong(const std::string& key, const std::string& why) {
  return absl::InvalidArgumentError(absl::StrCat("\"", key, "\": ", why));
}

// A tag as Orthanc's short form spells it, from its name or its numbers.
absl::StatusOr<std::string> TagNamed(OrthancPluginContext* context,
                                     const std::string& key,
                                     const std::string& name) {
  const auto is_hex = [](char c) { return absl::ascii_isxdigit(c); };
  if (name.size() == 9 && name[4] == ',' &&
      std::ranges::count_if(name, is_hex) == 8) {
    return absl::AsciiStrToLower(name);
  }
  OrthancPluginDictionaryEntry entry = {};
  if (OrthancPluginLookupDictionary(context, &entry, name.c_str()) !=
      OrthancPluginErrorCode_Success) {
    return Wrong(key, Quoted(name) + " is not the name of a DICOM tag");
  }
  return absl::StrFormat("%04x,%04x", entry.group, entry.element);
}

absl::StatusOr<Naming> ReadNaming(OrthancPluginContext* context,
                                  const std::string& key, const json& value) {
  Naming naming;
  if (value.is_string()) {
    AP_ASSIGN_OR_RETURN(naming.tag, TagNamed(context, key, value));
    if (naming.tag.starts_with("0010,")) {
      return Wrong(key, "a tag of the patient's would be stored. Use rules");
    }
    return naming;
  }
  const absl::Status malformed = Wrong(
      key,
      R"(a rule is as {"Name": "neuro", "BodyPartExamined": "HEAD|*SPINE"})");
  for (const json& each : value) {
    if (!each.is_object() || !each.contains("Name")) return malformed;
    Naming::Rule& rule = naming.rules.emplace_back();
    for (const auto& [name, text] : each.items()) {
      if (!text.is_string()) return malformed;
      if (name == "Name") {
        rule.name = text;
        continue;
      }
      AP_ASSIGN_OR_RETURN(std::string tag, TagNamed(context, key, name));
      rule.tests.push_back(
          {std::move(tag), SplitList(text.get<std::string>(), '|')});
    }
  }
  return naming;
}

// These return whether they knew the key.

bool SetText(const std::string& key, const std::string& text,
             Options& options) {
  for (const auto& [name, field] :
       {std::pair{"Directory", &options.worklist.directory},
        {"Config", &options.worklist.config_path},
        {"BackupDirectory", &options.host.backup_directory},
        {"Viewer", &options.host.viewer},
        {"Mllp", &options.mllp},
        {"MllpPeers", &options.mllp_peers},
        {"Notify", &options.notify}}) {
    if (key != name) continue;
    *field = text;
    return true;
  }
  absl::Time date;
  if (key != "Since" || !absl::ParseTime("%Y-%m-%d", text, &date, nullptr)) {
    return false;
  }
  options.since = {absl::ToUnixMicros(date)};
  return true;
}

bool SetCount(const std::string& key, uint32_t count, Options& options) {
  WorklistOptions& list = options.worklist;
  if (key == "Capacity") {
    list.capacity = count;
  } else if (key == "Overflow") {
    list.overflow = count;
  } else if (key == "Readers") {
    list.readers = count;
  } else if (key == "AbsentAfterMinutes") {
    list.absent_after = Micros::Minutes(count);
  } else if (key == "LongWaitMinutes") {
    list.long_wait = Micros::Minutes(count);
  } else if (key == "UnmatchedAfterMinutes") {
    list.unmatched_after = Micros::Minutes(count);
  } else if (key == "PriorAfterDays") {
    options.prior_after_days = count;
    options.keep_out_priors = true;
  } else {
    return false;
  }
  return true;
}

absl::Status Set(OrthancPluginContext* context, const std::string& key,
                 const json& value, Options& options) {
  const auto is_text = [](const json& each) { return each.is_string(); };
  if ((key == "Section" || key == "Level") &&
      (value.is_string() || value.is_array())) {
    Naming& naming = key == "Level" ? options.tags.level : options.tags.section;
    AP_ASSIGN_OR_RETURN(naming, ReadNaming(context, key, value));
  } else if (key == "ReaderIsLogin" && value.is_boolean()) {
    options.host.reader_is_login = value;
  } else if (key == "HostNames" && value.is_array() &&
             std::all_of(value.begin(), value.end(), is_text)) {
    options.host.check_host_name = true;
    options.host.host_names = value.get<std::vector<std::string>>();
  } else if (!(value.is_string() && SetText(key, value, options)) &&
             !(value.is_number_unsigned() && value > 0 && value <= UINT32_MAX &&
               SetCount(key, value, options))) {
    return absl::InvalidArgumentError(
        absl::StrCat("\"", key, "\" is unknown or has a wrong value. ", kKeys));
  }
  return absl::OkStatus();
}

void ReadOrthancsOwn(json& orthanc, Options& options) {
  const auto above_zero = [&](const char* key) {
    return orthanc[key].is_number() && orthanc[key] > 0;
  };
  // Where remote access is allowed, Orthanc asks for a password by default.
  const json& guarded = orthanc["AuthenticationEnabled"];
  options.checks_passwords =
      guarded == true ||
      (guarded.is_null() && orthanc["RemoteAccessAllowed"] == true);
  options.recycles =
      (above_zero("MaximumStorageSize") || above_zero("MaximumPatientCount")) &&
      orthanc["MaximumStorageMode"] != "Reject";
  options.remembers_jobs = orthanc["JobsHistorySize"] != 0;
  if (above_zero("StableAge")) {
    options.stable_age =
        Micros::Minutes(orthanc["StableAge"].get<double>() / 60);
  }
}

absl::Status CheckTogether(const Options& options) {
  if (options.host.reader_is_login && !options.checks_passwords) {
    return Wrong("ReaderIsLogin", "it needs AuthenticationEnabled");
  }
  if (options.mllp.empty() &&
      !(options.mllp_peers.empty() && options.notify.empty())) {
    return Wrong("Mllp", "MllpPeers and Notify need it");
  }
  if (options.host.viewer.empty()) return absl::OkStatus();
  const absl::Status viewer = web::CheckViewer(options.host.viewer);
  return viewer.ok() ? viewer : Wrong("Viewer", std::string(viewer.message()));
}

}  // namespace

absl::StatusOr<Options> ReadOptions(OrthancPluginContext* context) {
  char* text = OrthancPluginGetConfiguration(context);
  json orthanc = json::parse(text == nullptr ? "{}" : text, nullptr, false);
  OrthancPluginFreeString(context, text);
  const json section = orthanc["Alphapoint"];
  if (!section.contains("Directory")) {
    return absl::InvalidArgumentError(
        R"(the configuration needs "Alphapoint": {"Directory": "…"})");
  }
  Options options = {.host = {.viewer = kExplorer}};
  for (const auto& [key, value] : section.items()) {
    AP_RETURN_IF_ERROR(Set(context, key, value, options));
  }
  if (options.host.backup_directory.empty()) {
    options.host.backup_directory = options.worklist.directory + "/backups";
  }
  ReadOrthancsOwn(orthanc, options);
  AP_RETURN_IF_ERROR(CheckTogether(options));
  return options;
}

absl::Status FitRulesToList(Worklist& worklist, TagRules& rules) {
  const Settings& settings = pacs::Hosting(worklist).settings();
  AP_ASSIGN_OR_RETURN(const Model model, Model::From(settings));
  for (const Naming::Rule& rule : rules.level.rules) {
    if (worklist.levels().empty() || model.LevelNamed(rule.name)) continue;
    return Wrong("Level", absl::StrCat(Quoted(rule.name),
                                       " is not one of Config's levels: ",
                                       absl::StrJoin(worklist.levels(), ", ")));
  }
  for (const Settings::Device& device : settings.devices()) {
    if (!device.has_sr_code()) continue;
    const std::string& code = device.sr_code();
    const size_t colon = code.find(':');
    if (colon == 0 || colon >= code.size() - 1 || code.empty() ||
        std::ranges::count(rules.devices, code, &ReportingDevice::code) > 0) {
      return Wrong("Config",
                   absl::StrCat("the sr_code of device ", device.name(),
                                " must be its own, and spelt as DCM:111012"));
    }
    rules.devices.push_back({device.name(), code, device.score_scale()});
  }
  return absl::OkStatus();
}

}  // namespace alphapoint::orthanc
