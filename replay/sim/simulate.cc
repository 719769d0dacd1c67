#include "replay/sim/simulate.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <queue>
#include <utility>

#include "absl/strings/str_cat.h"
#include "host/heap_scheduler.h"
#include "replay/sim/agenda.h"
#include "replay/sim/informant.h"
#include "trace/status.h"

namespace alphapoint {
namespace {

constexpr size_t kMaxSegments = 600;
constexpr size_t kProgressStep = 1 << 16;

int64_t Scale(int64_t time, double factor) {
  const double exact = static_cast<double>(time) * factor;
  const auto whole = static_cast<int64_t>(exact);
  return whole + (exact - static_cast<double>(whole) >= 0.5);
}

// The true state of a read, which the scheduler does not see.
struct Read {
  int64_t left;  // When it was last taken up or put down.
  uint32_t index;
  uint8_t looks = 0;
  bool slowed = false;
  bool opened = false;
};

struct Reader {
  CaseHandle hand;
  int64_t since = 0;
  bool due_to_look = false;  // Else to finish.
  bool on_duty = true;
};

struct LateScore {
  bool operator>(const LateScore& other) const {
    return std::pair(time, index) > std::pair(other.time, other.index);
  }
  int64_t time;
  uint32_t index;
  CaseHandle handle;
};

class Simulation {
 public:
  Simulation(const Scenario& scenario, const Strategy& strategy,
             const SimulateOptions& options)
      : log_(scenario.log()),
        staffing_(*scenario.staffing),
        options_(options),
        informant_(scenario, strategy),
        resume_factor_(scenario.config.resume_factor),
        readers_(staffing_.readers()),
        free_((readers_.size() + 63) / 64),
        agenda_(readers_.size()) {}

  absl::StatusOr<Schedule> Run() {
    const size_t cases = log_.size();
    AP_RETURN_IF_ERROR(
        scheduler_.Init(informant_.config(),
                        {static_cast<uint32_t>(cases), staffing_.readers()}));
    looks_ = informant_.looks() && scheduler_.UsesLooks();
    reads_.reserve(cases);
    schedule_.finish.resize(cases);
    if (options_.per_case) {
      schedule_.start.resize(cases);
      schedule_.reader.resize(cases);
      schedule_.set_asides.resize(cases);
    }
    for (ReaderId id = 0; id < readers_.size(); ++id) MarkFree(id);
    now_ = -kMaxTime.count;
    for (ReaderId id = 0; staffing_.rostered() && id < readers_.size(); ++id) {
      ChangeDuty(id, false);
    }
    while (finished_ < cases && error_ == Error::kOk) {
      now_ = NextInstant();
      if (now_ == Agenda::kNever) {
        return absl::FailedPreconditionError(absl::StrCat(
            "the roster can never finish this log: its last shift ends with ",
            cases - finished_, " of ", cases, " cases unread; add shifts"));
      }
      Step();
    }
    if (error_ != Error::kOk) {
      return absl::OutOfRangeError(absl::StrCat(
          "the scheduler refused an event of this log: ", ErrorText(error_)));
    }
    if (options_.progress) options_.progress->done += cases % kProgressStep;
    schedule_.last_finish = now_;
    return std::move(schedule_);
  }

 private:
  int64_t NextInstant() const {
    int64_t next = agenda_.first_time();
    if (arrived_ < log_.size()) next = std::min(next, log_.arrival[arrived_]);
    if (!late_.empty()) next = std::min(next, late_.top().time);
    if (changed_ < staffing_.changes().size()) {
      next = std::min(next, staffing_.changes()[changed_].time);
    }
    return next;
  }

  // One instant, in the order that scheduler.h asks for.
  void Step() {
    const bool news = TellNews();
    looking_.clear();
    freed_.clear();
    while (agenda_.first_time() == now_) {
      const ReaderId id = agenda_.first_reader();
      agenda_.Set(id, Agenda::kNever);
      if (readers_[id].due_to_look) {
        looking_.push_back(id);
      } else {
        Finish(id);
      }
    }
    LetFreeReadersChoose();
    for (ReaderId id : looking_) Look(id);
    while (news && Follow(scheduler_.Interrupt({now_}))) {
    }
  }

  // Returns whether there was any.
  bool TellNews() {
    bool news = false;
    const auto& changes = staffing_.changes();
    for (; changed_ < changes.size() && changes[changed_].time == now_;
         ++changed_) {
      news |= ChangeDuty(changes[changed_].reader, changes[changed_].on_duty);
    }
    for (; arrived_ < log_.size() && log_.arrival[arrived_] == now_;
         ++arrived_) {
      Arrive(arrived_);
      news = true;
    }
    for (; !late_.empty() && late_.top().time == now_; late_.pop()) {
      const Error error = scheduler_.Score({now_}, late_.top().handle,
                                           informant_.Score(late_.top().index));
      if (error != Error::kStaleHandle) news |= Check(error);
    }
    return news;
  }

  void Arrive(uint32_t index) {
    const auto handle = scheduler_.Arrive({now_}, informant_.OnArrival(index));
    if (!Check(handle.error())) return;
    if (handle->slot() == reads_.size()) reads_.emplace_back();
    reads_[handle->slot()] = {log_.read[index], index};
    if (informant_.ScoredLate(index)) {
      late_.push({log_.scored_at[index], index, *handle});
    }
  }

  // Returns whether cases went back to the list.
  bool ChangeDuty(ReaderId id, bool on_duty) {
    bool returned = false;
    while (const CaseHandle handle = scheduler_.FirstSetAside(id)) {
      if (!Check(scheduler_.PutBack({now_}, handle))) break;
      Read& read = reads_[handle.slot()];
      schedule_.added_work += log_.read[read.index] - read.left;
      read = {log_.read[read.index], read.index, 0, false, true};
      returned = true;
    }
    Check(scheduler_.SetOnDuty({now_}, id, on_duty));
    readers_[id].on_duty = on_duty;
    MarkFree(id);
    return returned;
  }

  void LetFreeReadersChoose() {
    // Once one reader finds nothing, only their own set-asides are left for the
    // others, and only one who has just finished can have any.
    bool offered = true;
    for (size_t word = 0; offered && word < free_.size(); ++word) {
      while (offered && free_[word] != 0) {
        const ReaderId id = word * 64 + std::countr_zero(free_[word]);
        offered =
            arrived_ - finished_ > busy_ && Follow(scheduler_.Next({now_}, id));
      }
    }
    if (arrived_ - finished_ == busy_) return;
    for (ReaderId id : freed_) {
      if (!readers_[id].hand && scheduler_.FirstSetAside(id)) {
        Follow(scheduler_.Next({now_}, id));
      }
    }
  }

  void Look(ReaderId id) {
    const CaseHandle hand = readers_[id].hand;
    Read& read = reads_[hand.slot()];
    const Finding finding = informant_.AtLook(read.index, read.looks++);
    if (!Follow(scheduler_.Look({now_}, id, hand, finding))) Plan(id);
  }

  void Finish(ReaderId id) {
    const CaseHandle hand = readers_[id].hand;
    const uint32_t index = PutDown(id, false).index;
    Check(scheduler_.Finish({now_}, id, hand, informant_.OnFinish(index)));
    schedule_.finish[index] = now_;
    if (options_.per_case) schedule_.reader[index] = id;
    MarkFree(id);
    freed_.push_back(id);
    if (++finished_ % kProgressStep == 0 && options_.progress) {
      options_.progress->done += kProgressStep;
    }
  }

  // Returns whether a reader took up a case.
  bool Follow(const Result<Decision>& decision) {
    if (!Check(decision.error()) || decision->action == Action::kIdle ||
        decision->action == Action::kContinue) {
      return false;
    }
    const ReaderId id = decision->reader;
    if (decision->set_aside) SetAside(id);
    Read& read = reads_[decision->read.slot()];
    if (options_.per_case && !read.opened) schedule_.start[read.index] = now_;
    read.opened = true;
    readers_[id].hand = decision->read;
    readers_[id].since = now_;
    ++busy_;
    MarkFree(id);
    Plan(id);
    return true;
  }

  void SetAside(ReaderId id) {
    Read& read = PutDown(id, true);
    if (!read.slowed && resume_factor_ > 1) {
      const int64_t slower = Scale(read.left, resume_factor_);
      schedule_.added_work += slower - read.left;
      read.left = slower;
      read.slowed = true;
    }
    ++schedule_.total_set_asides;
    if (options_.per_case) ++schedule_.set_asides[read.index];
  }

  Read& PutDown(ReaderId id, bool set_aside) {
    Reader& reader = readers_[id];
    Read& read = reads_[std::exchange(reader.hand, {}).slot()];
    read.left -= now_ - reader.since;
    --busy_;
    if (options_.segments_from < options_.segments_to &&
        now_ > options_.segments_from && reader.since < options_.segments_to &&
        schedule_.segments.size() < kMaxSegments) {
      schedule_.segments.push_back(
          {read.index, id, reader.since, now_, set_aside});
    }
    return read;
  }

  // Books the reader's next α-point, or else the finish.
  void Plan(ReaderId id) {
    Reader& reader = readers_[id];
    const Read& read = reads_[reader.hand.slot()];
    const int64_t after_look = looks_ ? LeftAtNextLook(read) : 0;
    reader.due_to_look = after_look > 0;
    agenda_.Set(id, reader.since + read.left - after_look);
  }

  // 0 where no look is left.
  int64_t LeftAtNextLook(const Read& read) const {
    const Config& config = informant_.config();
    const double own = informant_.OwnAlpha(read.index);
    if (read.looks == (own > 0 ? 1 : config.alphas.size())) return 0;
    const int64_t whole = log_.read[read.index];
    const int64_t left =
        whole - Scale(whole, own > 0 ? own : config.alphas[read.looks]);
    return read.slowed ? Scale(left, resume_factor_) : left;
  }

  void MarkFree(ReaderId id) {
    const uint64_t free = readers_[id].on_duty && !readers_[id].hand;
    uint64_t& word = free_[id / 64];
    word = (word & ~(uint64_t{1} << id % 64)) | free << id % 64;
  }

  bool Check(Error error) {
    if (error != Error::kOk) error_ = error;
    return error == Error::kOk;
  }

  const Log& log_;
  const Staffing& staffing_;
  const SimulateOptions options_;
  const Informant informant_;
  const double resume_factor_;
  HeapScheduler scheduler_;
  bool looks_ = false;
  std::vector<Read> reads_;  // By slot.
  std::vector<Reader> readers_;
  std::vector<uint64_t> free_;  // A bit for each reader.
  std::vector<ReaderId> looking_;
  std::vector<ReaderId> freed_;
  Agenda agenda_;
  std::priority_queue<LateScore, std::vector<LateScore>, std::greater<>> late_;
  int64_t now_ = 0;
  size_t arrived_ = 0;
  size_t finished_ = 0;
  size_t busy_ = 0;
  size_t changed_ = 0;
  Error error_ = Error::kOk;
  Schedule schedule_;
};

absl::StatusOr<Schedule> Recorded(const Log& log, bool per_case) {
  if (log.read_end.empty()) {
    return absl::FailedPreconditionError(
        "the policy \"recorded\" needs a log with read_start and read_end");
  }
  Schedule schedule = {.finish = log.read_end};
  for (uint32_t count : log.set_asides) schedule.total_set_asides += count;
  if (per_case) {
    schedule.start = log.read_start;
    schedule.reader = log.reader.index;
    schedule.set_asides = log.set_asides;
    schedule.set_asides.resize(log.size());
  }
  return schedule;
}

}  // namespace

absl::StatusOr<Schedule> Simulate(const Scenario& scenario,
                                  const Strategy& strategy,
                                  const SimulateOptions& options) {
  if (strategy.recorded) return Recorded(scenario.log(), options.per_case);
  return Simulation(scenario, strategy, options).Run();
}

}  // namespace alphapoint
