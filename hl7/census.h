// Counts what a file of messages holds, and says it in words: who sent what,
// where each fact was found, what was passed over, and which unknown senders
// look like an AI.

#ifndef ALPHAPOINT_HL7_CENSUS_H_
#define ALPHAPOINT_HL7_CENSUS_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "hl7/interpret.h"

namespace alphapoint::hl7 {

class Census {
 public:
  // Says whether a sender's results are reports. That is known only at the end.
  using Reports = std::function<bool(const std::string& sender)>;

  // The mapping that gave `meaning` must outlive the census.
  void Add(const Meaning& meaning, bool repeated);
  // A message that could not be parsed at all.
  void AddBroken(const char* why);

  uint64_t messages() const { return messages_; }

  // One sentence, with the totals.
  std::string Summary() const;
  // Tables of several lines each. Places need a Context that asks to explain.
  std::vector<std::string> Tables(const Reports& reports) const;
  // What was not understood, and whose results closed nothing.
  std::vector<std::string> Warnings(const Reports& reports) const;

 private:
  struct Sender {
    // By the message's type and what it means.
    std::map<std::pair<std::string, std::string_view>, uint64_t> kinds;
    // By whether the message may be a report, and the problem.
    std::map<std::pair<bool, std::string>, Tally> problems;
    uint64_t possible_reports = 0;
    // The largest number under each code that looks like an AI's.
    std::map<std::string, double> lookalikes;
  };
  struct Use {
    uint64_t count = 0;
    std::map<std::string, uint64_t> codes;
  };

  std::string KindsTable(const Reports& reports) const;
  std::string PlacesTable() const;
  static std::string Advice(const std::string& name, const Sender& sender);

  uint64_t messages_ = 0;
  uint64_t used_ = 0;
  uint64_t repeated_ = 0;
  uint64_t not_understood_ = 0;
  std::map<std::string, Sender> senders_;
  // By the names of the fact and the place.
  std::map<std::pair<std::string_view, std::string_view>, Use> places_;
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_CENSUS_H_
