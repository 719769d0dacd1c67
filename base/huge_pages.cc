#include "base/huge_pages.h"

#include <sys/mman.h>

#include <cstdint>

namespace alphapoint {

void AdviseHugePages([[maybe_unused]] void* data,
                     [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kPage = 2 << 20;
  if (bytes < 2 * kPage) return;
  const size_t lead = -reinterpret_cast<uintptr_t>(data) % kPage;
  madvise(static_cast<char*>(data) + lead, (bytes - lead) / kPage * kPage,
          MADV_HUGEPAGE);
#endif
}

}  // namespace alphapoint
