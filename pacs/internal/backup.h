// Copies a list's files to a new folder.

#ifndef ALPHAPOINT_PACS_INTERNAL_BACKUP_H_
#define ALPHAPOINT_PACS_INTERNAL_BACKUP_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace alphapoint::pacs {

// Copies the archive and the first `journal_size` bytes of the journal, neither
// of which may change meanwhile. `to` appears whole and on disk, or not at all.
absl::Status CopyFolder(const std::string& from, uint64_t journal_size,
                        const std::string& to);

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_BACKUP_H_
