// Reads an .xlsx workbook: a zip archive of XML files, one for each sheet.
//
// The texts that cells share, and the cells' formats, are held in memory. A
// sheet is streamed, a few rows at a time. Formulas are never worked out: a
// cell gives the value that was stored with it.

#ifndef ALPHAPOINT_TRACE_TABLE_WORKBOOK_H_
#define ALPHAPOINT_TRACE_TABLE_WORKBOOK_H_

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/table/records.h"
#include "trace/table/sheet_records.h"

namespace alphapoint {

// Whether a file is a zip archive, or a workbook of a kind that Open() refuses
// by name.
bool StartsLikeWorkbook(std::string_view head);

class Workbook {
 public:
  struct Sheet {
    std::string name;
    bool hidden = false;
    std::string part;  // Its file in the archive.
  };

  static absl::StatusOr<Workbook> Open(Input input);

  // At least one. Sheets that hold only a chart are left out.
  const std::vector<Sheet>& sheets() const { return sheets_; }
  bool dates_from_1904() const { return shared_->dates_from_1904; }

  // The rows of a sheet that hold anything. The result may outlive this.
  std::unique_ptr<Records> Read(size_t sheet) const {
    return ReadSheet(shared_, sheets_[sheet].part);
  }

 private:
  std::shared_ptr<const SharedParts> shared_;
  std::vector<Sheet> sheets_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_WORKBOOK_H_
