// Streams the rows of one sheet of a workbook as records of text.

#ifndef ALPHAPOINT_TRACE_TABLE_SHEET_RECORDS_H_
#define ALPHAPOINT_TRACE_TABLE_SHEET_RECORDS_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "trace/table/cell_format.h"
#include "trace/table/records.h"
#include "trace/table/table.h"
#include "trace/table/zipped_xml.h"

namespace alphapoint {

// The cell of a formula that no spreadsheet has yet worked out.
inline constexpr std::string_view kNoStoredValue = "#NO-STORED-VALUE!";

// What all the sheets of a workbook refer to.
struct SharedParts {
  std::shared_ptr<ZipArchive> archive;
  CellText texts;
  std::vector<CellFormat> formats;
  bool dates_from_1904 = false;
};

// Collects one text from its XML, in which it may come in runs of different
// fonts, and with a guide to its pronunciation that is no part of it.
class RichText {
 public:
  void Start(std::string_view name);
  void End(std::string_view name);
  void Text(std::string_view text);
  // The text so far, trimmed, which is valid until the next call.
  std::string_view Take();
  // Whether a text has passed kMaxLineBytes, and been cut.
  bool too_long() const { return too_long_; }

 private:
  std::string text_;
  std::string taken_;
  bool in_text_ = false;
  bool in_guide_ = false;
  bool too_long_ = false;
};

// `part` is the sheet's file in the archive.
std::unique_ptr<Records> ReadSheet(std::shared_ptr<const SharedParts> shared,
                                   const std::string& part);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_SHEET_RECORDS_H_
