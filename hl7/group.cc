#include "hl7/group.h"

#include <algorithm>

#include "base/text.h"

namespace alphapoint::hl7 {
namespace {

// Real groups have about ten kinds of segment. The limit keeps look-ups quick
// in a message that is made of thousands.
constexpr size_t kMaxKinds = 64;

}  // namespace

void Group::Remember(size_t segment, Segments& in) const {
  const bool known = std::ranges::any_of(in, [&](uint32_t other) {
    return message_.Name(other) == message_.Name(segment);
  });
  if (!known && in.size() < kMaxKinds) in.push_back(segment);
}

// One order may ask for several procedures, each with an IPC and an accession.
bool Group::NextProcedure() {
  if (procedures_.empty()) return false;
  for (uint32_t& segment : own_) {
    if (message_.Name(segment) == "IPC") segment = procedures_.back();
  }
  procedures_.pop_back();
  return true;
}

bool Group::Next() {
  if (NextProcedure()) return true;
  const auto starts_group = [&](std::string_view name) {
    return name == "ORC" || name == "OBR";
  };
  const std::optional<size_t> last_control = Find("ORC");
  own_.clear();
  observations_.clear();
  bool same_patient = true;
  for (; next_ < message_.size() && !starts_group(message_.Name(next_));
       ++next_) {
    if (message_.Name(next_) == "PID" && Has("PID")) {
      shared_ = {0};
      same_patient = false;
    }
    Remember(next_, shared_);
  }
  if (next_ == message_.size()) return false;
  // Several OBRs may follow one ORC.
  if (last_control && same_patient && message_.Name(next_) == "OBR") {
    own_.push_back(*last_control);
  }

  bool has_request = false;
  std::string_view accession;
  for (const size_t first = next_; next_ < message_.size(); ++next_) {
    const std::string_view name = message_.Name(next_);
    if (next_ > first &&
        (name == "ORC" || name == "PID" || (name == "OBR" && has_request))) {
      break;
    }
    has_request |= name == "OBR";
    if (name == "OBX") observations_.push_back(next_);
    if (name == "IPC") {
      const std::string_view named = message_.Part(message_.Field(next_, 1), 1);
      if (Has("IPC") && !named.empty() && named != accession) {
        procedures_.push_back(next_);
      }
      accession = named;
    }
    Remember(next_, own_);
  }
  return true;
}

std::optional<size_t> Group::Find(std::string_view name) const {
  for (const Segments* in : {&own_, &shared_}) {
    for (const uint32_t segment : *in) {
      const std::string_view other = message_.Name(segment);
      if (other[0] == name[0] && other[1] == name[1] && other[2] == name[2]) {
        return segment;
      }
    }
  }
  return std::nullopt;
}

std::string_view Group::Code(size_t observation) const {
  return message_.Part(message_.Field(observation, 3), 1);
}

bool Group::HasCode(size_t observation, std::string_view code) const {
  return Lower(message_.Decode(Code(observation))) == Lower(code);
}

Group::Segments Group::Candidates(const Place& place,
                                  std::optional<size_t> observation) const {
  Segments segments;
  if (place.segment != std::string_view("OBX")) {
    if (const auto segment = Find(place.segment)) segments.push_back(*segment);
  } else if (observation) {
    if (place.code.empty() || HasCode(*observation, place.code)) {
      segments.push_back(*observation);
    }
  } else {
    for (const uint32_t segment : observations_) {
      if (place.code.empty() || HasCode(segment, place.code)) {
        segments.push_back(segment);
      }
    }
  }
  return segments;
}

std::string_view Group::At(const Place& place,
                           std::optional<size_t> observation) const {
  for (const uint32_t segment : Candidates(place, observation)) {
    const std::string_view text =
        message_.Part(message_.Field(segment, place.field), place.component,
                      place.subcomponent);
    if (!text.empty()) return text;
  }
  return {};
}

bool Group::Holds(const Place& place, const Codes& codes,
                  std::optional<size_t> observation) const {
  for (const uint32_t segment : Candidates(place, observation)) {
    std::string_view field = message_.Field(segment, place.field);
    while (!field.empty()) {
      if (codes.Has(
              message_.Part(field, place.component, place.subcomponent))) {
        return true;
      }
      const size_t end = field.find(message_.delimiters().repetition);
      field.remove_prefix(end == field.npos ? field.size() : end + 1);
    }
  }
  return false;
}

}  // namespace alphapoint::hl7
