// Turns a ledger's exams into a log's rows, and says which were left out.

#ifndef ALPHAPOINT_TRACE_HL7_EXAM_ROWS_H_
#define ALPHAPOINT_TRACE_HL7_EXAM_ROWS_H_

#include "hl7/mapping.h"
#include "hl7/memory_records.h"
#include "trace/import_options.h"

namespace alphapoint {

// Fills in the columns of a log that has its classes, and adds notes and
// warnings.
void AddExams(const hl7::Mapping& mapping, hl7::MemoryRecords& records,
              LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_HL7_EXAM_ROWS_H_
