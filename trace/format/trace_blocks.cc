#include "trace/format/trace_blocks.h"

#include <algorithm>
#include <numeric>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trace/checks/validate.h"
#include "trace/format/trace_format.h"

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

}  // namespace

std::string BlockGatherer::ShapeFault(Trace::Block& block) const {
  const size_t cases = block.arrival_micros_size();
  const size_t before = log_.size();
  if (before + cases > kMaxLogCases) {
    return absl::StrCat("the limit is ", kMaxLogCases, " cases");
  }
  std::string fault;
  const auto check = [&](const char* name, size_t held, size_t added,
                         size_t max_width) {
    if (!fault.empty()) return;
    const size_t width = cases == 0 ? 0 : added / cases;
    if (added != cases * width || width > max_width) {
      fault = absl::StrCat(name, " has ", added,
                           " entries where arrival_micros has ", cases);
    } else if (cases > 0 && held != before * width) {
      fault = absl::StrCat(name, " must be in every block alike, or in none");
    }
  };
  ForEachNumberColumn(
      log_, block, [&](const char* name, auto& column, auto& field) {
        const bool wide = std::string_view(name) == "class_scores";
        check(name, column.size(), field.size(), wide ? kMaxLogClasses : 1);
        if constexpr (sizeof(column[0]) < sizeof(field[0])) {
          uint32_t bits = 0;
          for (const uint32_t value : field) bits |= value;
          if (bits > kNoClass) fault = absl::StrCat(name, " is out of range");
        }
      });
  for (const auto& [name, texts, held] :
       {std::tuple("id", &block.id(), log_.id.ends.size()),
        std::tuple("procedure", &block.procedure(),
                   log_.procedure.index.size()),
        std::tuple("reader", &block.reader(), log_.reader.index.size())}) {
    if (const char* cause = TextsFault(*texts)) {
      return absl::StrCat(name, " ", cause);
    }
    check(name, held, CountCases(*texts), 1);
  }
  // With an index, a small block could stand for any amount of ids.
  if (!block.id().index().empty()) return "id cannot have an index";
  return fault;
}

std::string BlockGatherer::Append(Trace::Block& block) {
  if (std::string fault = ShapeFault(block); !fault.empty()) return fault;
  const size_t cases = block.arrival_micros_size();
  if (cases == 0) return "";

  const auto make_room = [&](auto& column, size_t added) {
    if (column.empty()) ReserveColumn(column, cases_ * (added / cases));
  };
  ForEachNumberColumn(log_, block, [&](const char*, auto& column, auto& field) {
    make_room(column, field.size());
    column.insert(column.end(), field.data(), field.data() + field.size());
  });

  if (log_.id.empty() && CountCases(block.id()) > 0) {
    ReserveColumn(log_.id.ends, cases_);
    ReserveColumn(log_.id.bytes, id_bytes_);
  }
  for (const std::string& id : block.id().values()) log_.id.push_back(id);
  uint64_t end = log_.id.bytes.size();
  log_.id.bytes += block.id().joined();
  for (const uint32_t length : block.id().lengths()) {
    end += length;
    log_.id.ends.push_back(end);
  }

  make_room(log_.procedure.index, CountCases(block.procedure()));
  AppendNames(block.procedure(), procedures_, log_.procedure.index);
  make_room(log_.reader.index, CountCases(block.reader()));
  AppendNames(block.reader(), readers_, log_.reader.index);
  return "";
}

}  // namespace alphapoint
