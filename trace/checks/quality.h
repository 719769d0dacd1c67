// Looks for what is wrong with data that reads without error.

#ifndef ALPHAPOINT_TRACE_CHECKS_QUALITY_H_
#define ALPHAPOINT_TRACE_CHECKS_QUALITY_H_

#include <string>
#include <vector>

#include "base/text.h"
#include "trace/log.h"

namespace alphapoint {

// A warning for each kind of problem, with a count and the first rows. Rows
// count the log's cases from 1. On a long log the classifier is judged from a
// sample, so that this is cheap enough for every run.
std::vector<std::string> FindProblems(const Log& log);

// The rows whose id an earlier row has.
Tally RepeatedIds(const TextColumn& ids);

// Whether rows that share an id mostly arrive over a day apart, and so are
// different cases.
bool ReusesIds(const Log& log);

// The warning about reads that start before their cases arrive.
std::string EarlyReadsWarning(const Tally& rows);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CHECKS_QUALITY_H_
