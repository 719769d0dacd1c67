// A department's cases in memory: what every reader of logs makes, and what
// every writer and the replay take.

#ifndef ALPHAPOINT_TRACE_LOG_H_
#define ALPHAPOINT_TRACE_LOG_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace alphapoint {

inline constexpr int64_t kMicrosPerMinute = 60'000'000;
inline constexpr int64_t kMicrosPerDay = 24 * 60 * kMicrosPerMinute;

// Limits of a log. Together they keep any replay's clock inside 62 bits.
inline constexpr size_t kMaxLogCases = 250'000'000;
inline constexpr int64_t kMaxLogTime = int64_t{1} << 58;  // 9,000 years.
inline constexpr int64_t kMaxLogWork = int64_t{1} << 58;  // All reads, summed.

// Empty cells.
inline constexpr double kNoNumber = std::numeric_limits<double>::quiet_NaN();
inline constexpr int64_t kNoTime = std::numeric_limits<int64_t>::min();
inline constexpr uint8_t kNoClass = 255;

// In `Log::predicted`, with more than two classes: a yes-or-no classifier said
// no, which names no class. With two classes its no is class 1.
inline constexpr uint8_t kNotFlagged = 254;

inline constexpr size_t kMaxLogClasses = 8;
inline constexpr size_t kMaxLogDevices = 16;

// A string for each row, stored end to end.
struct TextColumn {
  std::string bytes;
  std::vector<uint64_t> ends;

  bool empty() const { return ends.empty(); }
  void push_back(std::string_view text) {
    bytes.append(text);
    ends.push_back(bytes.size());
  }
  std::string_view operator[](size_t row) const {
    const uint64_t begin = row == 0 ? 0 : ends[row - 1];
    return std::string_view{bytes}.substr(begin, ends[row] - begin);
  }
};

// One of a few names for each row. An empty cell has the name "".
struct NameColumn {
  std::vector<std::string> names;
  std::vector<uint32_t> index;
  // Where the first few names were first seen in a file, for PlaceOfName().
  std::vector<std::string> origins;

  bool empty() const { return index.empty(); }
  const std::string& operator[](size_t row) const { return names[index[row]]; }
};

// What one of several AI devices said of each case. It has scores or flags.
struct DeviceColumns {
  std::string name;
  std::vector<double> score;       // From 0 to 1. kNoNumber: it did not run.
  std::vector<uint8_t> predicted;  // Flagged is 0, unflagged 1; or kNoClass.
  std::vector<int64_t> scored_at;  // Empty, or kNoTime: on arrival.
};

// Columns in the file's row order. `arrival` has an entry for every case; each
// other column has either that many or none. Times and durations are
// microseconds. A new column also needs an entry in the table in columns.cc.
struct Log {
  // The most urgent first.
  std::vector<std::string> class_names = {"urgent", "routine"};
  // Whether times count from the Unix epoch, or are bare numbers.
  bool dated = false;
  // The department's IANA zone, for days and weekly rosters. Empty is UTC.
  std::string timezone;

  std::vector<int64_t> arrival;
  // Time spent reading, without time spent set aside. May be 0.
  // kNoTime: not known.
  std::vector<int64_t> read;
  // Index into `class_names`. kNoClass: not known.
  std::vector<uint8_t> truth;

  // The classifier's answer. At most one of these three is present.
  std::vector<double> score;         // The chance of class 0.
  std::vector<uint8_t> predicted;    // A class: flagged is 0, unflagged 1.
  std::vector<double> class_scores;  // Row by row, one for each class.
  // Or the answers of several devices, in place of all three.
  std::vector<DeviceColumns> devices;

  TextColumn id;  // Where absent, a case's id is its row, from 1.
  std::vector<uint8_t> stat;
  std::vector<int64_t> scored_at;  // kNoTime: on arrival.
  std::vector<int64_t> expected;   // kNoTime: not known.
  std::vector<double> alpha;
  std::vector<double> posterior;
  NameColumn procedure;
  // Free text, which means nothing until a setting or a roster calls on it.
  // Spellings that differ only in their case share one name.
  NameColumn section;
  NameColumn level;

  // What really happened. A start needs an end, but an end may stand alone;
  // kNoTime is a time that is not known. The two lie more than `read` apart
  // where the case was set aside.
  std::vector<int64_t> read_start;
  std::vector<int64_t> read_end;
  std::vector<uint32_t> set_asides;
  NameColumn reader;

  size_t size() const { return arrival.size(); }
  std::string Id(size_t row) const {
    return id.empty() ? std::to_string(row + 1) : std::string(id[row]);
  }
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_LOG_H_
