// What a sweep over the closed forms shares with their own table.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_THEORY_H_
#define ALPHAPOINT_REPLAY_OUTPUT_THEORY_H_

#include <string>
#include <vector>

#include "replay/output/layout.h"
#include "replay/theory/theory.h"

namespace alphapoint {

// The columns of a sweep's table, and the row of one point, after `row`.
void AddColumns(const Theory& theory, TextTable& table);
void AddRows(const Theory& theory, std::vector<std::string> row,
             TextTable& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_THEORY_H_
