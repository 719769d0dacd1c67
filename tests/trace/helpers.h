// What the tests of trace/ share.

#ifndef ALPHAPOINT_TESTS_TRACE_HELPERS_H_
#define ALPHAPOINT_TESTS_TRACE_HELPERS_H_

#include <zlib.h>

#include <fstream>
#include <initializer_list>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/output_file.h"
#include "gtest/gtest.h"
#include "trace/import/read_log.h"

namespace alphapoint {

using Times = std::vector<int64_t>;
using Classes = std::vector<uint8_t>;

inline constexpr int64_t kSecond = 1'000'000;
inline constexpr int64_t kMinute = 60 * kSecond;
inline constexpr int64_t kHour = 60 * kMinute;
// From `date -u -d 2024-03-10 +%s`. A Sunday, when New York's clocks went on.
inline constexpr int64_t kMarch10 = 1'710'028'800 * kSecond;

// Ends the test, by an exception, if there is no value.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

inline absl::StatusOr<LoadedLog> Load(const std::string& bytes,
                                      const ImportOptions& options = {}) {
  return ReadLog(Input::FromBytes(bytes), "log.csv", options);
}

inline std::string Written(absl::Status (*write)(const Log&, const Sink&),
                           const Log& log) {
  std::string bytes;
  EXPECT_EQ(write(log,
                  [&](std::string_view piece) {
                    bytes += piece;
                    return absl::OkStatus();
                  }),
            absl::OkStatus());
  return bytes;
}

inline std::string Contents(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

inline std::string TempFile(const std::string& name, std::string_view bytes) {
  std::string path = testing::TempDir() + "/" + name;
  EXPECT_EQ(WriteFile(path, bytes), absl::OkStatus());
  return path;
}

inline std::string Gzip(std::string_view bytes) {
  const std::string path = testing::TempDir() + "/packed.gz";
  gzFile file = gzopen(path.c_str(), "wb");
  gzwrite(file, bytes.data(), bytes.size());
  gzclose(file);
  return Contents(path);
}

using Phrases = std::initializer_list<const char*>;

// Whether one of `messages` has all the phrases.
inline testing::AssertionResult Says(const std::vector<std::string>& messages,
                                     Phrases phrases) {
  for (const std::string& message : messages) {
    bool all = true;
    for (const char* phrase : phrases) {
      all &= message.find(phrase) != std::string::npos;
    }
    if (all) return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << testing::PrintToString(messages);
}

template <typename T>
testing::AssertionResult Fails(const absl::StatusOr<T>& result,
                               Phrases phrases) {
  if (result.ok()) return testing::AssertionFailure() << "it was accepted";
  return Says({result.status().ToString()}, phrases);
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_TRACE_HELPERS_H_
