#include "runtime/types.h"

namespace alphapoint {

const char* ErrorText(Error error) {
  switch (error) {
    case Error::kOk:
      return "no error";
    case Error::kBadConfig:
      return "the scheduler has no valid configuration";
    case Error::kBadStorage:
      return "the storage is too small, or the capacity is out of range";
    case Error::kFull:
      return "the queue is full";
    case Error::kStaleHandle:
      return "the case is finished, cancelled or unknown";
    case Error::kUnknownReader:
      return "there is no such reader";
    case Error::kOutOfTurn:
      return "the event is out of turn";
    case Error::kTimeWentBackwards:
      return "time went backwards";
    case Error::kNotANumber:
      return "a value is not a number";
    case Error::kOutOfRange:
      return "a value is out of range";
  }
  return "unknown error";
}

}  // namespace alphapoint
