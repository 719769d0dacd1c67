#include "trace/table/zipped_xml.h"

#include <dlfcn.h>
#include <expat.h>
#include <zip.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

// libzip brings OpenSSL with it, which would add 5 MiB to every run of the
// program. So it is loaded only when the first workbook is opened.
struct LibZip {
  template <typename Function>
  Function* Find(const char* name) {
    void* found = library != nullptr ? dlsym(library, name) : nullptr;
    loaded &= found != nullptr;
    return reinterpret_cast<Function*>(found);
  }
  static void* Load() {
    void* older = dlopen("libzip.so.4", RTLD_NOW);
    return older != nullptr ? older : dlopen("libzip.so.5", RTLD_NOW);
  }

  void* library = Load();
  bool loaded = true;
// NOLINTBEGIN(bugprone-macro-parentheses): `name` is being declared.
#define AP_ZIP_FUNCTION(name) \
  decltype(zip_##name)* name = Find<decltype(zip_##name)>("zip_" #name)
  // NOLINTEND(bugprone-macro-parentheses)
  AP_ZIP_FUNCTION(discard);
  AP_ZIP_FUNCTION(fclose);
  AP_ZIP_FUNCTION(file_strerror);
  AP_ZIP_FUNCTION(fopen_index);
  AP_ZIP_FUNCTION(fread);
  AP_ZIP_FUNCTION(name_locate);
  AP_ZIP_FUNCTION(open_from_source);
  AP_ZIP_FUNCTION(source_buffer_create);
  AP_ZIP_FUNCTION(source_free);
  AP_ZIP_FUNCTION(stat);
  AP_ZIP_FUNCTION(strerror);
#undef AP_ZIP_FUNCTION
};

const LibZip& Zip() {
  static const LibZip zip;
  return zip;
}

std::string_view LocalName(const char* name) {
  const char* end = name;
  for (; *end != 0; ++end) {
    if (*end == ':') name = end + 1;
  }
  return {name, static_cast<size_t>(end - name)};
}

}  // namespace

absl::StatusOr<std::shared_ptr<ZipArchive>> ZipArchive::Open(Input input) {
  if (!Zip().loaded) {
    return absl::UnavailableError(
        "reading a workbook needs libzip, which cannot be loaded; install the "
        "package libzip4, or save the sheet as CSV");
  }
  auto archive = std::make_shared<ZipArchive>();
  std::string& bytes = archive->bytes_;
  if (input.size_hint() <= kMaxZipBytes) bytes.reserve(input.size_hint());
  for (;;) {
    AP_ASSIGN_OR_RETURN(const std::string_view more, input.Peek(1));
    if (more.empty()) break;
    if (std::max(input.size_hint(), bytes.size() + more.size()) >
        kMaxZipBytes) {
      return absl::ResourceExhaustedError(
          "the workbook is larger than the limit of 512 MiB; save the sheet as "
          "CSV");
    }
    bytes += more;
    input.Skip(more.size());
  }
  zip_source_t* source =
      Zip().source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source)
    archive->zip_ = Zip().open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive->zip_ != nullptr) return archive;
  Zip().source_free(source);
  return absl::FailedPreconditionError(
      "the workbook is damaged or cut short; export it again, or save the "
      "sheet as CSV");
}

ZipArchive::~ZipArchive() {
  if (zip_ != nullptr) Zip().discard(zip_);
}

bool ZipArchive::Has(const std::string& name) const {
  return Zip().name_locate(zip_, name.c_str(), ZIP_FL_NOCASE) >= 0;
}

absl::Status ZipArchive::Allow(uint64_t bytes) const {
  if (bytes <= std::min(kMaxUnzippedBytes, (64 << 20) + 250 * bytes_.size())) {
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(
      "the workbook unpacks past the limit of 2 GiB, or of 64 MiB plus 250 "
      "times its own size; if it really is a log, save the sheet as CSV");
}

absl::Status ZipArchive::Charge(uint64_t bytes) {
  return Allow(charged_ += bytes);
}

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return "";
}

XmlStream::XmlStream(std::shared_ptr<ZipArchive> archive, std::string name,
                     XmlHandler& handler)
    : archive_(std::move(archive)), name_(std::move(name)), handler_(handler) {}

XmlStream::~XmlStream() {
  if (parser_ != nullptr) XML_ParserFree(parser_);
  if (file_ != nullptr) Zip().fclose(file_);
}

absl::Status XmlStream::Damage(std::string_view cause) const {
  return absl::FailedPreconditionError(absl::StrCat(
      "the workbook is damaged in its part ", Quoted(name_), " (",
      std::string(cause), "); export it again, or save the sheet as CSV"));
}

void XmlStream::Refuse(const char* cause) {
  refusal_ = cause;
  XML_StopParser(parser_, XML_FALSE);
}

absl::Status XmlStream::Open() {
  zip_stat_t facts;
  if (Zip().stat(archive_->zip_, name_.c_str(), ZIP_FL_NOCASE, &facts) != 0) {
    return Damage("it is missing");
  }
  if (facts.encryption_method != ZIP_EM_NONE) {
    return absl::FailedPreconditionError(
        "the workbook is encrypted; save a copy with no password, or save the "
        "sheet as CSV");
  }
  size_ = facts.size;
  AP_RETURN_IF_ERROR(archive_->Allow(size_));
  file_ = Zip().fopen_index(archive_->zip_, facts.index, 0);
  if (file_ == nullptr) return Damage(Zip().strerror(archive_->zip_));
  parser_ = XML_ParserCreate(nullptr);
  if (parser_ == nullptr) return absl::ResourceExhaustedError("out of memory");

  XML_SetUserData(parser_, this);
  XML_SetElementHandler(
      parser_,
      [](void* data, const char* name, const char** attributes) {
        auto& self = *static_cast<XmlStream*>(data);
        self.last_element_ = self.offset_;
        if (++self.depth_ > 100) self.Refuse("its elements nest too deeply");
        self.handler_.Start(LocalName(name), XmlAttributes(attributes));
      },
      [](void* data, const char* name) {
        auto& self = *static_cast<XmlStream*>(data);
        --self.depth_;
        self.handler_.End(LocalName(name));
      });
  XML_SetCharacterDataHandler(parser_, [](void* data, const char* text,
                                          int size) {
    static_cast<XmlStream*>(data)->handler_.Text(std::string_view(text, size));
  });
  // No workbook has one, and its entities could stand for any amount of text.
  XML_SetStartDoctypeDeclHandler(
      parser_, [](void* data, const char*, const char*, const char*, int) {
        static_cast<XmlStream*>(data)->Refuse("it has a DOCTYPE");
      });
  return absl::OkStatus();
}

absl::StatusOr<bool> XmlStream::Step() {
  constexpr int kPiece = 64 << 10;
  if (ended_) return false;
  if (parser_ == nullptr) AP_RETURN_IF_ERROR(Open());
  void* buffer = XML_GetBuffer(parser_, kPiece);
  if (buffer == nullptr) return absl::ResourceExhaustedError("out of memory");
  const zip_int64_t got = Zip().fread(file_, buffer, kPiece);
  if (got < 0) return Damage(Zip().file_strerror(file_));
  offset_ += got;
  if (offset_ > size_) return Damage("it is longer than it declares");
  AP_RETURN_IF_ERROR(archive_->Charge(got));
  // The parser holds an unfinished tag whole, and goes over it with each piece.
  if (offset_ - last_element_ > (4 << 20)) {
    return Damage("an element is longer than the limit of 4 MiB");
  }
  ended_ = got == 0;
  if (XML_ParseBuffer(parser_, got, ended_) != XML_STATUS_OK) {
    return Damage(refusal_ ? refusal_
                           : XML_ErrorString(XML_GetErrorCode(parser_)));
  }
  return true;
}

absl::Status XmlStream::Finish() {
  for (;;) {
    AP_ASSIGN_OR_RETURN(const bool more, Step());
    if (!more) return absl::OkStatus();
  }
}

}  // namespace alphapoint
