// What a Worklist holds, for the files that implement it.

#ifndef ALPHAPOINT_PACS_INTERNAL_WORKLIST_IMPL_H_
#define ALPHAPOINT_PACS_INTERNAL_WORKLIST_IMPL_H_

#include "pacs/internal/store.h"
#include "pacs/worklist.h"

namespace alphapoint {

class Worklist::Impl : public pacs::Store {
 public:
  using Store::Store;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_PACS_INTERNAL_WORKLIST_IMPL_H_
