#include "trace/table/workbook.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "absl/strings/numbers.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/table/cell_format.h"
#include "trace/table/zipped_xml.h"

namespace alphapoint {
namespace {

constexpr std::string_view kZipMark = "PK\3\4";
// Both an .xls file and an encrypted .xlsx file are OLE compound files.
constexpr std::string_view kOleMark = "\xD0\xCF\x11\xE0";

// Far above real use: a spreadsheet allows some 65,000 formats of cells.
constexpr size_t kMaxElements = 2'000'000;
constexpr size_t kMaxSheets = 1000;
constexpr size_t kMaxSharedBytes = 512 << 20;

using Archive = std::shared_ptr<ZipArchive>;

absl::Status TooLarge(const std::string& what) {
  return absl::ResourceExhaustedError("the workbook has " + what +
                                      "; save the sheet as CSV");
}

// Calls `visit(parent, name, attributes)` for each element of a small part.
absl::Status ForEachElement(
    const Archive& archive, const std::string& part,
    std::function<void(std::string_view, std::string_view, XmlAttributes)>
        visit) {
  struct Handler : XmlHandler {
    void Start(std::string_view name, XmlAttributes attributes) override {
      each(open.back(), name, attributes);
      open.emplace_back(name);
      ++elements;
    }
    void End(std::string_view) override { open.pop_back(); }

    decltype(visit) each;
    std::vector<std::string> open = {""};
    size_t elements = 0;
  } handler;
  handler.each = std::move(visit);
  XmlStream stream(archive, part, handler);
  for (bool more = true; more;) {
    AP_ASSIGN_OR_RETURN(more, stream.Step());
    if (handler.elements > kMaxElements) {
      return TooLarge("more than the limit of 2 million elements in " +
                      Quoted(part));
    }
  }
  return absl::OkStatus();
}

// The parts that one part refers to.
struct Relations {
  // Of the given type, such as "styles"; "" if there is none.
  std::string Part(const std::string& type) const {
    for (const auto& [id, target] : by_id) {
      if (target.type == type) return target.part;
    }
    return "";
  }

  struct Target {
    std::string type;
    std::string part;
  };
  std::map<std::string, Target, std::less<>> by_id;
};

absl::StatusOr<Relations> RelationsOf(const Archive& archive,
                                      const std::string& part) {
  const std::string folder = part.substr(0, part.rfind('/') + 1);
  const std::string list =
      folder + "_rels/" + part.substr(folder.size()) + ".rels";
  Relations relations;
  if (!archive->Has(list)) return relations;
  AP_RETURN_IF_ERROR(ForEachElement(
      archive, list,
      [&](std::string_view, std::string_view name, XmlAttributes attributes) {
        if (name != "Relationship") return;
        const std::string_view type = attributes["Type"];
        const std::string target(attributes["Target"]);
        relations.by_id[std::string(attributes["Id"])] = {
            std::string(type.substr(type.rfind('/') + 1)),
            target.starts_with('/') ? target.substr(1) : folder + target};
      }));
  return relations;
}

absl::Status ReadFormats(const std::string& part, SharedParts& shared) {
  std::map<int, CellFormat> by_id;
  std::vector<int> ids;
  AP_RETURN_IF_ERROR(ForEachElement(
      shared.archive, part,
      [&](std::string_view parent, std::string_view name,
          XmlAttributes attributes) {
        int id = 0;
        if (!absl::SimpleAtoi(std::string(attributes["numFmtId"]), &id)) id = 0;
        if (parent == "numFmts" && name == "numFmt") {
          by_id[id] = CellFormat::FromCode(attributes["formatCode"]);
        } else if (parent == "cellXfs" && name == "xf") {
          ids.push_back(id);
        }
      }));
  for (const int id : ids) {
    shared.formats.push_back(by_id.contains(id) ? by_id[id]
                                                : CellFormat::BuiltIn(id));
  }
  return absl::OkStatus();
}

absl::Status ReadTexts(const std::string& part, SharedParts& shared) {
  struct Handler : XmlHandler {
    explicit Handler(CellText& into) : texts(into) {}
    void Start(std::string_view name, XmlAttributes) override {
      rich.Start(name);
    }
    void Text(std::string_view text) override { rich.Text(text); }
    void End(std::string_view name) override {
      rich.End(name);
      if (name != "si") return;
      texts.Append(rich.Take());
      texts.EndRow();
    }

    CellText& texts;
    RichText rich;
  } handler(shared.texts);
  XmlStream stream(shared.archive, part, handler);
  for (bool more = true; more;) {
    AP_ASSIGN_OR_RETURN(more, stream.Step());
    if (shared.texts.bytes().size() + 4 * shared.texts.size() >
        kMaxSharedBytes) {
      return TooLarge("more than the limit of 512 MiB of distinct text");
    }
    if (handler.rich.too_long()) {
      return TooLarge("a cell that is longer than the limit of 1 MiB");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> FindMainPart(const Archive& archive) {
  AP_ASSIGN_OR_RETURN(const Relations relations, RelationsOf(archive, ""));
  std::string part = relations.Part("officeDocument");
  if (part.empty() && archive->Has("xl/workbook.xml")) part = "xl/workbook.xml";
  if (part.ends_with(".bin") || (part.empty() && archive->Has("content.xml"))) {
    return absl::FailedPreconditionError(
        "this is an .xlsb or .ods workbook; open it in a spreadsheet, and save "
        "it as .xlsx or CSV");
  }
  if (!part.empty()) return part;
  return absl::FailedPreconditionError(
      "this is a zip archive and not a workbook; unzip it");
}

}  // namespace

bool StartsLikeWorkbook(std::string_view head) {
  return head.starts_with(kZipMark) || head.starts_with(kOleMark);
}

absl::StatusOr<Workbook> Workbook::Open(Input input) {
  AP_ASSIGN_OR_RETURN(const std::string_view head, input.Peek(8));
  if (head.starts_with(kOleMark)) {
    return absl::FailedPreconditionError(
        "this is an old .xls workbook, or one that is encrypted with a "
        "password; open it in a spreadsheet, and save it as .xlsx with no "
        "password, or save the sheet as CSV");
  }
  auto shared = std::make_shared<SharedParts>();
  AP_ASSIGN_OR_RETURN(shared->archive, ZipArchive::Open(std::move(input)));
  AP_ASSIGN_OR_RETURN(const std::string main, FindMainPart(shared->archive));
  AP_ASSIGN_OR_RETURN(const Relations relations,
                      RelationsOf(shared->archive, main));
  Workbook book;
  AP_RETURN_IF_ERROR(ForEachElement(
      shared->archive, main,
      [&](std::string_view parent, std::string_view name,
          XmlAttributes attributes) {
        if (parent == "workbook" && name == "workbookPr") {
          const std::string_view value = attributes["date1904"];
          shared->dates_from_1904 = value == "1" || value == "true";
        }
        if (name != "sheet" || book.sheets_.size() > kMaxSheets) return;
        const auto found = relations.by_id.find(attributes["id"]);
        if (found == relations.by_id.end() ||
            found->second.type != "worksheet") {
          return;
        }
        const std::string_view state = attributes["state"];
        book.sheets_.push_back({std::string(attributes["name"]),
                                state == "hidden" || state == "veryHidden",
                                found->second.part});
      }));
  if (book.sheets_.size() > kMaxSheets) {
    return TooLarge("more than the limit of 1,000 sheets");
  }
  if (book.sheets_.empty()) {
    return absl::FailedPreconditionError(
        "this is a document with no sheet of cells; export a workbook or CSV");
  }
  if (const std::string part = relations.Part("styles"); !part.empty()) {
    AP_RETURN_IF_ERROR(ReadFormats(part, *shared));
  }
  // Some writers list this part even where they have no text to put in it.
  if (const std::string part = relations.Part("sharedStrings");
      shared->archive->Has(part)) {
    AP_RETURN_IF_ERROR(ReadTexts(part, *shared));
  }
  book.shared_ = std::move(shared);
  return book;
}

}  // namespace alphapoint
