// What a board looks like from outside. Nothing here changes it.

#ifndef ALPHAPOINT_PACS_INTERNAL_VIEWS_H_
#define ALPHAPOINT_PACS_INTERNAL_VIEWS_H_

#include <cstddef>
#include <string_view>

#include "pacs/internal/board.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

StudyState StateOf(const journal::Study& study);

// A decision with ids and words in place of handles and numbers.
Advice Word(const Board& board, const Decision& decision);

// As Listing::next.
Advice Advise(const Board& board, Micros now, std::string_view reader);

// All but `refusals`.
Listing List(const Board& board, Micros now, std::string_view reader,
             size_t limit);

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_VIEWS_H_
