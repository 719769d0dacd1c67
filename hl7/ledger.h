// The one definition of what a stream of facts means, for a file and for the
// live feed alike.
//
// The ledger keeps each exam's facts as a set, sorted by their own times, and
// works out the exam's state from the whole set. So it makes no difference in
// what order messages came, or how often. Only facts that tie in their time,
// MSH-7, kind and control number are taken in the order of their receipt.

#ifndef ALPHAPOINT_HL7_LEDGER_H_
#define ALPHAPOINT_HL7_LEDGER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hl7/fact.h"

namespace alphapoint::hl7 {

// Past this many facts about one exam, the oldest that decide nothing go.
inline constexpr size_t kMaxFacts = 64;
// A study UID with this many accessions is a placeholder, and joins nothing.
inline constexpr size_t kMaxLinks = 32;

// What is filed under an accession, or under a study UID.
struct Record {
  std::vector<Fact> facts;
  // An accession's study UIDs, or a study UID's accessions. Sorted.
  std::vector<std::string> links;
};

enum class Key : uint8_t { kAccession, kUid };

// Where a ledger keeps what it knows: in memory for a file, on disk for a feed.
class Records {
 public:
  virtual ~Records() = default;

  // Null if there is none. A record stays in its place while others are made.
  virtual const Record* Find(Key key, const std::string& name) = 0;
  // Makes the record if need be, for the caller to change.
  virtual Record& Edit(Key key, const std::string& name) = 0;
  // Whether this sender's reports close cases.
  virtual bool Reports(const std::string& sender) = 0;
};

// What the facts about one exam add up to.
struct Exam {
  bool IsCase() const { return ordered && arrival && !cancelled; }

  std::string accession;
  bool ordered = false;  // Some order has described it.
  // When it was first complete, or first again after a cancellation. A report
  // that was signed earlier still moves it back to that time.
  std::optional<int64_t> arrival;
  bool reported_early = false;
  // It was ordered and completed over a day after its last report, which is
  // then likely to be another exam's.
  bool reused = false;
  // Its last cancellation, unless it was then completed, or was ever reported.
  std::optional<int64_t> cancelled;
  bool ordered_again = false;  // Since that cancellation.

  // The latest word on each, up to the report.
  std::optional<bool> stat;
  std::optional<std::string> level;
  std::string procedure;
  std::string section;
  std::string uid;

  // The first report ends the wait. The case is urgent if any report says so.
  std::optional<int64_t> reported;
  std::optional<int64_t> last_reported;
  std::string reader;
  bool urgent = false;

  // Each device's latest answer, and when it first gave that answer.
  struct Answer {
    std::string device;
    double value = 0;
    bool is_flag = false;
    int64_t time = 0;
    std::string exam;  // As in Result.

    friend bool operator==(const Answer&, const Answer&) = default;
  };
  std::vector<Answer> answers;

  friend bool operator==(const Exam&, const Exam&) = default;
};

class Ledger {
 public:
  explicit Ledger(Records& records) : records_(records) {}

  // False if the fact was known already, because its message came before and
  // meant the same.
  bool Add(const Statement& statement);

  // The accessions of the exams that `statement` may bear on.
  std::vector<std::string> Concerned(const Statement& statement);

  // The exam with this accession. A host that has the images also gives their
  // study UID, which finds the order if the accession does not.
  Exam Settle(const std::string& accession, const std::string& uid = {});

  bool IsOrdered(const std::string& accession);

 private:
  // Null for a placeholder too.
  const Record* FindStudy(const std::string& uid);

  Records& records_;
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_LEDGER_H_
