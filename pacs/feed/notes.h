// The feed's state, which lives among the worklist's notes so that it reaches
// the disk in the same sync as the changes that it causes. None of it is kept
// in memory from batch to batch, so a batch that fails leaves nothing behind.

#ifndef ALPHAPOINT_PACS_FEED_NOTES_H_
#define ALPHAPOINT_PACS_FEED_NOTES_H_

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "hl7/ledger.h"
#include "hl7/mapping.h"
#include "pacs/feed/notes.pb.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {

// The starts of the keys, what follows them, and what they hold.
inline constexpr char kExamNote[] = "hl7/a/";   // Accession: a Record.
inline constexpr char kStudyNote[] = "hl7/u/";  // Study UID: a Record.
inline constexpr char kToldNote[] = "hl7/c/";   // Case id: a Told.
inline constexpr char kTotalsNote[] = "hl7/totals";
// A sender, in lower case, that has sent an order.
inline constexpr char kOrderSenderNote[] = "hl7/o/";
// A sender, in lower case, whose results closed nothing: its name as sent.
inline constexpr char kStrangerNote[] = "hl7/x/";
// Such a sender, and the accession and UID of one of its reports, with a line
// feed before each.
inline constexpr char kHeldNote[] = "hl7/h/";
// An accession that is complete and has no images: a Totals, for its time.
inline constexpr char kAwaitedNote[] = "hl7/w/";
inline constexpr char kTierNote[] = "hl7/t/";     // Case id: its latest Tier.
inline constexpr char kQueuedNote[] = "hl7/q/";   // Number: a Tier to send.
inline constexpr char kRefusedNote[] = "hl7/r/";  // Number: one to try again.
inline constexpr char kQueueNote[] = "hl7/queue";

// The notes of one batch. The first failure is kept and makes status() an error
// that undoes the batch, so the calls themselves need no checks.
class Notes {
 public:
  explicit Notes(pacs::Batch& batch) : batch_(batch) {}

  pacs::Batch& batch() { return batch_; }

  bool Has(const std::string& key);
  // False, and `value` as it was, if there is no such note.
  bool Get(const std::string& key, google::protobuf::MessageLite& value);
  void Put(const std::string& key, std::string_view value);
  void Put(const std::string& key, const google::protobuf::MessageLite& value) {
    Put(key, value.SerializeAsString());
  }
  void Erase(const std::string& key) { Check(batch_.EraseNote(key)); }
  // What follows `prefix` in each key, and the value.
  std::vector<std::pair<std::string, std::string>> Scan(
      const std::string& prefix, size_t limit = SIZE_MAX);

  void Check(const absl::Status& status);
  const absl::Status& status() const { return status_; }

 private:
  std::optional<std::string> Read(const std::string& key);

  pacs::Batch& batch_;
  absl::Status status_;
};

// A ledger's records among the notes of one batch.
class NotedRecords : public hl7::Records {
 public:
  NotedRecords(Notes& notes, const hl7::Mapping& mapping)
      : notes_(notes), mapping_(mapping) {}

  const hl7::Record* Find(hl7::Key key, const std::string& name) override;
  hl7::Record& Edit(hl7::Key key, const std::string& name) override;
  bool Reports(const std::string& sender) override;

  // True if the sender had sent no order before.
  bool AddOrderSender(const std::string& sender);
  // Writes the records that have changed.
  void Save();

 private:
  struct Entry {
    hl7::Record record;
    std::string stored;  // Empty if there is no note.
    bool edited = false;
  };
  Entry& Load(hl7::Key key, const std::string& name);
  bool& HasSentOrders(const std::string& sender);

  Notes& notes_;
  const hl7::Mapping& mapping_;
  std::map<std::string, Entry> entries_;
  std::map<std::string, bool> order_senders_;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_NOTES_H_
