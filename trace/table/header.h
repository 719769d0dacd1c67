// Tells a table's header from the titles above it and the rows below it.

#ifndef ALPHAPOINT_TRACE_TABLE_HEADER_H_
#define ALPHAPOINT_TRACE_TABLE_HEADER_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "trace/table/records.h"

namespace alphapoint {

struct HeaderPlace {
  int record = -1;    // From 0; -1 if no row has a word in it.
  size_t likely = 0;  // How many of the likely names it has, if two or more.
  size_t words = 0;   // How many of its cells are words.

  bool Beats(const HeaderPlace& other) const {
    return likely != other.likely ? likely > other.likely : words > other.words;
  }
};

class HeaderFinder {
 public:
  explicit HeaderFinder(const std::vector<std::string>& likely_names);

  // The first of the best rows among the first 100 of `records`. An error in
  // them ends the search, and is left for whoever reads them again.
  HeaderPlace Find(Records& records) const;

 private:
  absl::flat_hash_set<std::string> likely_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_HEADER_H_
