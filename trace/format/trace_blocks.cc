#include "trace/format/trace_blocks.h"

#include <algorithm>
#include <numeric>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trace/format/block_fields.h"

namespace alphapoint {
namespace {

size_t CountStrings(const Trace::Texts& texts) {
  return texts.values_size() + texts.lengths_size();
}

size_t CountCases(const Trace::Texts& texts) {
  return texts.index().empty() ? CountStrings(texts) : texts.index_size();
}

const char* TextsFault(const Trace::Texts& texts) {
  if (!texts.values().empty() && !texts.lengths().empty()) {
    return "has both values and lengths";
  }
  if (std::accumulate(texts.lengths().begin(), texts.lengths().end(),
                      uint64_t{0}) != texts.joined().size()) {
    return "has lengths that do not add up to joined";
  }
  const size_t strings = CountStrings(texts);
  for (const uint32_t place : texts.index()) {
    if (place >= strings) return "has an index past its last string";
  }
  return nullptr;
}

template <typename Visit>
void ForEachString(const Trace::Texts& texts, Visit visit) {
  for (const std::string& value : texts.values()) visit(value);
  const char* next = texts.joined().data();
  for (const uint32_t length : texts.lengths()) {
    visit(std::string_view(next, length));
    next += length;
  }
}

void AppendNames(const Trace::Texts& texts, NameIndex& names,
                 std::vector<uint32_t>& index) {
  std::vector<uint32_t> places;
  ForEachString(texts, [&](std::string_view name) {
    places.push_back(names.Place(name));
  });
  if (texts.index().empty()) {
    index.insert(index.end(), places.begin(), places.end());
  }
  for (const uint32_t place : texts.index()) index.push_back(places[place]);
}

// Checks that each column of a block fits the block and the log so far, and
// keeps the first fault.
class ShapeChecker {
 public:
  ShapeChecker(Trace::Block& block, size_t cases_before)
      : block_(block), before_(cases_before) {}

  template <typename T>
  void Check(const LogColumn& column, const std::vector<T>& held) {
    VisitNumbers<T>(column, block_, [&](const auto& field) {
      CheckLength(column, held.size(), field.size());
      if constexpr (sizeof(T) < sizeof(field[0])) {
        uint32_t bits = 0;
        for (const uint32_t value : field) bits |= value;
        if (bits > kNoClass) Refuse(column, "is out of range");
      }
    });
  }

  template <typename Texts>
  void Check(const LogColumn& column, const Texts& held) {
    const Trace::Texts& texts = TextsOf(column, block_);
    if (const char* cause = TextsFault(texts)) Refuse(column, cause);
    CheckLength(column, EntriesOf(held), CountCases(texts));
    // With an index, a small block could stand for any amount of ids.
    if (column.spec.kind == ColumnKind::kId && !texts.index().empty()) {
      Refuse(column, "cannot have an index");
    }
  }

  const std::string& fault() const { return fault_; }

 private:
  void Refuse(const LogColumn& column, const std::string& cause) {
    if (!fault_.empty()) return;
    fault_ = absl::StrCat(column.device < 0 ? "" : "a device's ",
                          column.spec.field, " ", cause);
  }

  void CheckLength(const LogColumn& column, size_t held, size_t added) {
    const size_t cases = block_.arrival_micros_size();
    const size_t width = cases == 0 ? 0 : added / cases;
    const bool wide = column.spec.kind == ColumnKind::kClassChances;
    if (added != cases * width || width > (wide ? kMaxLogClasses : 1)) {
      Refuse(column, absl::StrCat("has ", added,
                                  " entries where arrival_micros has ", cases));
    } else if (cases > 0 && held != before_ * width) {
      Refuse(column, "must be in every block alike, or in none");
    }
  }

  Trace::Block& block_;
  size_t before_;
  std::string fault_;
};

void AppendTexts(const Trace::Texts& texts, TextColumn& column) {
  for (const std::string& text : texts.values()) column.push_back(text);
  uint64_t end = column.bytes.size();
  column.bytes += texts.joined();
  for (const uint32_t length : texts.lengths()) {
    end += length;
    column.ends.push_back(end);
  }
}

}  // namespace

// The first block with cases names the devices, and the others must agree.
std::string BlockGatherer::DevicesFault(const Trace::Block& block) {
  if (static_cast<size_t>(block.devices_size()) > kMaxLogDevices) {
    return absl::StrCat("the limit is ", kMaxLogDevices, " devices");
  }
  if (log_.size() == 0) {
    log_.devices.clear();
    for (const Trace::Device& device : block.devices()) {
      log_.devices.push_back({device.name()});
    }
  }
  return std::ranges::equal(block.devices(), log_.devices, {},
                            &Trace::Device::name, &DeviceColumns::name)
             ? ""
             : "the devices must be in every block alike";
}

std::string BlockGatherer::Append(Trace::Block& block) {
  const size_t cases = block.arrival_micros_size();
  if (log_.size() + cases > kMaxLogCases) {
    return absl::StrCat("the limit is ", kMaxLogCases, " cases");
  }
  if (cases == 0 && block.devices().empty()) {
    for (const DeviceColumns& device : log_.devices) {
      block.add_devices()->set_name(device.name);
    }
  }
  if (std::string fault = DevicesFault(block); !fault.empty()) return fault;
  ShapeChecker shape(block, log_.size());
  ForEachColumn([&](const LogColumn& column,
                    const auto& held) { shape.Check(column, held); },
                log_);
  if (!shape.fault().empty() || cases == 0) return shape.fault();

  const auto make_room = [&](auto& values, size_t added) {
    if (values.empty()) ReserveColumn(values, cases_ * (added / cases));
  };
  ForEachColumn(
      [&]<typename Values>(const LogColumn& column, Values& values) {
        if constexpr (std::is_same_v<Values, TextColumn>) {
          const Trace::Texts& texts = TextsOf(column, block);
          if (values.empty() && CountCases(texts) > 0) {
            ReserveColumn(values.ends, cases_);
            ReserveColumn(values.bytes, id_bytes_);
          }
          AppendTexts(texts, values);
        } else if constexpr (std::is_same_v<Values, NameColumn>) {
          const Trace::Texts& texts = TextsOf(column, block);
          make_room(values.index, CountCases(texts));
          AppendNames(texts,
                      names_.try_emplace(&values, values.names).first->second,
                      values.index);
        } else {
          VisitNumbers<typename Values::value_type>(
              column, block, [&](const auto& field) {
                make_room(values, field.size());
                values.insert(values.end(), field.data(),
                              field.data() + field.size());
              });
        }
      },
      log_);
  return "";
}

}  // namespace alphapoint
