// Finds the field of a trace's block that holds a column of a Log.

#ifndef ALPHAPOINT_TRACE_FORMAT_BLOCK_FIELDS_H_
#define ALPHAPOINT_TRACE_FORMAT_BLOCK_FIELDS_H_

#include <cstdint>
#include <type_traits>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "proto/trace.pb.h"
#include "trace/columns.h"

namespace alphapoint {

// Calls `visit` with the RepeatedField that holds `column`, whose values in a
// log have the type T. The block must already have the column's device.
template <typename T, typename Visit>
void VisitNumbers(const LogColumn& column, Trace::Block& block, Visit visit) {
  google::protobuf::Message* owner = &block;
  if (column.device >= 0) owner = block.mutable_devices(column.device);
  const auto* field =
      owner->GetDescriptor()->FindFieldByName(column.spec.field);
  const auto* reflection = owner->GetReflection();
// What replaces MutableRepeatedField() makes a virtual call for each value,
// where this lets a column be copied whole.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  if constexpr (!std::is_same_v<T, uint8_t>) {
    visit(*reflection->MutableRepeatedField<T>(owner, field));
  } else if (column.spec.kind == ColumnKind::kYesNo) {
    visit(*reflection->MutableRepeatedField<bool>(owner, field));
  } else {
    visit(*reflection->MutableRepeatedField<uint32_t>(owner, field));
  }
#pragma GCC diagnostic pop
}

// The field that holds a column of texts or names. The block gains it if it had
// none.
inline Trace::Texts& TextsOf(const LogColumn& column, Trace::Block& block) {
  return static_cast<Trace::Texts&>(
      *Trace::Block::GetReflection()->MutableMessage(
          &block,
          Trace::Block::descriptor()->FindFieldByName(column.spec.field)));
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_BLOCK_FIELDS_H_
