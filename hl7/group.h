// A message may be about several orders. A Group is the segments of one: its
// ORC, its OBR and what follows them, with the patient's segments before it.

#ifndef ALPHAPOINT_HL7_GROUP_H_
#define ALPHAPOINT_HL7_GROUP_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/container/inlined_vector.h"
#include "hl7/mapping.h"
#include "hl7/message.h"

namespace alphapoint::hl7 {

class Group {
 public:
  using Segments = absl::InlinedVector<uint32_t, 12>;

  // It stands before the first group of `message`, which must outlive it.
  explicit Group(const Message& message) : message_(message) {}

  // Moves to the next group. False if there is none.
  bool Next();

  bool Has(std::string_view name) const { return Find(name).has_value(); }

  // The group's OBX segments.
  const Segments& observations() const { return observations_; }
  // The first part of an OBX's OBX-3.
  std::string_view Code(size_t observation) const;
  bool HasCode(size_t observation, std::string_view code) const;

  // The first text at `place`, still escaped. With `observation`, no other
  // OBX is searched.
  std::string_view At(const Place& place,
                      std::optional<size_t> observation = {}) const;

  // Whether any repetition of the field at `place`, in any OBX or in the one
  // given, is one of `codes`.
  bool Holds(const Place& place, const Codes& codes,
             std::optional<size_t> observation = {}) const;

 private:
  std::optional<size_t> Find(std::string_view name) const;
  // The segments that `place` may mean.
  Segments Candidates(const Place& place,
                      std::optional<size_t> observation) const;
  void Remember(size_t segment, Segments& in) const;
  bool NextProcedure();

  const Message& message_;
  size_t next_ = 0;
  // The first segment of each name, in the group and for its patient.
  Segments own_;
  Segments shared_;
  Segments observations_;
  // IPC segments of this group that name further accessions.
  Segments procedures_;
};

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_GROUP_H_
