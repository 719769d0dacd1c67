// What a board looks like from outside. Nothing here changes it.

#ifndef ALPHAPOINT_PACS_INTERNAL_VIEWS_H_
#define ALPHAPOINT_PACS_INTERNAL_VIEWS_H_

#include <string>
#include <vector>

#include "pacs/hosting.h"
#include "pacs/internal/board.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

// A decision with ids and words in place of handles and numbers.
struct Worded {
  Advice advice;
  std::string plain_reason;
};
Worded Word(const Board& board, const Decision& decision);

// As Listing::next. Here and below, `reader` is what Board::Prepare has given.
Worded Advise(const Board& board, Micros now, ReaderId reader);

// All but the refusals, the alarms and the recent cases.
Listing ListingOf(const Board& board, Micros now, const Query& query,
                  ReaderId reader);

// A study in any stage, from the board or from the archive.
ListedStudy Listed(const Board& board, Micros now, const journal::Study& study);

std::vector<CaseEvent> EventsOf(const journal::Study& study);

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_VIEWS_H_
