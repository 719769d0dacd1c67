// A ledger's records for a file, all in memory.

#ifndef ALPHAPOINT_HL7_MEMORY_RECORDS_H_
#define ALPHAPOINT_HL7_MEMORY_RECORDS_H_

#include <string>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "base/text.h"
#include "hl7/ledger.h"
#include "hl7/mapping.h"

namespace alphapoint::hl7 {

class MemoryRecords : public Records {
 public:
  using Map = absl::node_hash_map<std::string, Record>;

  explicit MemoryRecords(const Mapping& mapping) : mapping_(mapping) {}

  const Record* Find(Key key, const std::string& name) override {
    const auto record = all(key).find(name);
    return record == all(key).end() ? nullptr : &record->second;
  }
  Record& Edit(Key key, const std::string& name) override {
    return maps_[static_cast<int>(key)][name];
  }
  bool Reports(const std::string& sender) override {
    return mapping_.Reports(sender, order_senders_.contains(Lower(sender)));
  }

  void AddOrderSender(const std::string& sender) {
    order_senders_.insert(Lower(sender));
  }
  const Map& all(Key key) const { return maps_[static_cast<int>(key)]; }

 private:
  const Mapping& mapping_;
  Map maps_[2];
  absl::flat_hash_set<std::string> order_senders_;
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_MEMORY_RECORDS_H_
