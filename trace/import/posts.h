// Reads who is in a roster, with their sections and speeds.
//
// A post is one reader with one set of sections and one speed. So somebody who
// reads neuro on Monday and body on Tuesday has two posts.

#ifndef ALPHAPOINT_TRACE_IMPORT_POSTS_H_
#define ALPHAPOINT_TRACE_IMPORT_POSTS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "trace/table/table.h"

namespace alphapoint {

struct Posts {
  std::vector<std::string> readers;  // In order of first mention.
  std::vector<uint32_t> of_row;      // The post of each row of the table.

  // These are by post, in order of first mention.
  std::vector<uint32_t> reader;
  std::vector<std::vector<std::string>> sections;  // None means all.
  std::vector<double> speeds;
  std::vector<uint64_t> first_lines;
};

// Reads the columns "reader", "sections" and "speed", and marks bad rows.
Posts ReadPosts(Table& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_POSTS_H_
