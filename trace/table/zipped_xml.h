// Reads the XML files inside a zip archive, as streams, with libzip and expat.

#ifndef ALPHAPOINT_TRACE_TABLE_ZIPPED_XML_H_
#define ALPHAPOINT_TRACE_TABLE_ZIPPED_XML_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "base/input.h"

struct zip;
struct zip_file;
struct XML_ParserStruct;

namespace alphapoint {

inline constexpr uint64_t kMaxZipBytes = 512 << 20;
inline constexpr uint64_t kMaxUnzippedBytes = uint64_t{2} << 30;

// An archive's list of files is at its end, so it is held whole, still packed.
class ZipArchive {
 public:
  static absl::StatusOr<std::shared_ptr<ZipArchive>> Open(Input input);
  ZipArchive() = default;
  ZipArchive(const ZipArchive&) = delete;
  ~ZipArchive();

  bool Has(const std::string& name) const;

  // Counts bytes that came of the archive. Fails once they pass 64 MiB plus 250
  // times its size, or kMaxUnzippedBytes.
  absl::Status Charge(uint64_t bytes);

 private:
  friend class XmlStream;

  // Fails if `bytes` are past those limits.
  absl::Status Allow(uint64_t bytes) const;

  std::string bytes_;
  zip* zip_ = nullptr;
  uint64_t charged_ = 0;
};

// An element's attributes. Names are matched without their namespaces.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  // "" if there is none.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

// Is told of what an XML file holds. Names come without their namespaces.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void Start(std::string_view name, XmlAttributes attributes) = 0;
  virtual void End(std::string_view /*name*/) {}
  virtual void Text(std::string_view /*text*/) {}
};

class XmlStream {
 public:
  // `handler` must outlive this.
  XmlStream(std::shared_ptr<ZipArchive> archive, std::string name,
            XmlHandler& handler);
  XmlStream(const XmlStream&) = delete;
  ~XmlStream();

  // Gives the handler the next piece of the file; false after the last.
  absl::StatusOr<bool> Step();
  // Gives it all the rest.
  absl::Status Finish();

  uint64_t size() const { return size_; }
  uint64_t offset() const { return offset_; }

 private:
  absl::Status Open();
  absl::Status Damage(std::string_view cause) const;
  void Refuse(const char* cause);

  std::shared_ptr<ZipArchive> archive_;
  std::string name_;
  XmlHandler& handler_;
  zip_file* file_ = nullptr;
  XML_ParserStruct* parser_ = nullptr;
  uint64_t size_ = 0;
  uint64_t offset_ = 0;
  uint64_t last_element_ = 0;  // The offset when an element last started.
  int depth_ = 0;
  bool ended_ = false;
  const char* refusal_ = nullptr;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_ZIPPED_XML_H_
