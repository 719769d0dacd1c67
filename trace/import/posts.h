// Reads who is in a roster, with their sections and speeds.
//
// A simulated reader has one set of sections and one speed. So a person who
// reads neuro on Monday and body on Tuesday becomes two readers, or "posts",
// which are never on duty together.

#ifndef ALPHAPOINT_TRACE_IMPORT_POSTS_H_
#define ALPHAPOINT_TRACE_IMPORT_POSTS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "trace/table/table.h"

namespace alphapoint {

// The entries are by post, in order of first mention, but for `of_row`.
struct Posts {
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> sections;  // None means all.
  std::vector<double> speeds;
  std::vector<uint32_t> first_post;  // Of the same person.
  std::vector<uint64_t> first_lines;
  std::vector<uint32_t> of_row;  // The post of each row of the table.
};

// Reads the columns "reader", "sections" and "speed", and marks bad rows.
Posts ReadPosts(Table& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_POSTS_H_
