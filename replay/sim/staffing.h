// Who the readers are: when each is on duty, what they read and how fast.

#ifndef ALPHAPOINT_REPLAY_SIM_STAFFING_H_
#define ALPHAPOINT_REPLAY_SIM_STAFFING_H_

#include <cstdint>
#include <string>
#include <vector>

#include "replay/sim/turns.h"
#include "runtime/events.h"
#include "trace/import/roster.h"
#include "trace/log.h"

namespace alphapoint {

class Staffing {
 public:
  enum class Source : uint8_t {
    kNumber,        // --readers.
    kRoster,        // A file.
    kLoggedShifts,  // --roster=log.
    kTurns,
  };

  // What a reader does during a shift.
  struct Post {
    SectionSet sections;
    double speed = 1;
  };

  struct Change {
    int64_t time;
    uint32_t reader;
    uint32_t post;  // The one that starts or ends.
    bool on_duty;
  };

  // Equal readers who are always on duty.
  explicit Staffing(uint32_t readers = 1);
  // `posts` are those of the roster, in its order.
  Staffing(Source source, const Roster& roster, std::vector<Post> posts);
  // A reader is on duty through their turns and the short pauses between them.
  Staffing(const Log& log, Turns turns);

  Source source() const { return source_; }
  bool turns() const { return source_ == Source::kTurns; }
  // Whether readers come and go. They then begin off duty.
  bool rostered() const { return !changes_.empty(); }
  // Whether all readers are always on duty, and read everything at speed 1.
  bool plain() const { return !rostered() && !speeds_vary_ && !specialised_; }
  // Whether any speed is not 1.
  bool speeds_vary() const { return speeds_vary_; }

  double top_speed() const;

  uint32_t readers() const { return readers_; }
  // Empty where only their number was given.
  const std::vector<std::string>& names() const { return names_; }
  // Where readers are not rostered, reader k has post k.
  const std::vector<Post>& posts() const { return posts_; }
  // By time, with ends of shifts before starts.
  const std::vector<Change>& changes() const { return changes_; }
  const Turns& recorded_turns() const { return turns_; }

  // Time on duty between two instants, summed over the readers, in
  // microseconds.
  double Between(int64_t from, int64_t to) const {
    return rostered() ? Until(to).time - Until(from).time
                      : static_cast<double>(to - from) * readers_;
  }
  // The work that they could do in that time, at their speeds.
  double Capacity(int64_t from, int64_t to) const {
    return rostered() ? Until(to).work - Until(from).work
                      : static_cast<double>(to - from) * total_speed_;
  }
  // The same for each post apart. It takes a step for each change.
  std::vector<double> CapacityByPost(int64_t from, int64_t to) const;

 private:
  struct Amount {
    double time = 0;
    double work = 0;
  };
  struct Total {
    Amount done;  // Up to the change of the same index.
    Amount rate;  // After it.
  };

  void SortAndSum();
  Amount Until(int64_t time) const;

  Source source_ = Source::kNumber;
  uint32_t readers_;
  bool speeds_vary_ = false;
  bool specialised_ = false;
  double total_speed_ = 0;
  std::vector<std::string> names_;
  std::vector<Post> posts_;
  std::vector<Change> changes_;
  std::vector<Total> totals_;
  Turns turns_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_STAFFING_H_
