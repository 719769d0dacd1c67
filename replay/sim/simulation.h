// The event loop of a replay. It tells the scheduler what happens, instant by
// instant, and has the readers do as it decides.
//
// Three parts stand around it. The Informant says what the scheduler may know,
// the ReadersTime says when readers can work, and the Logbook keeps the
// results.

#ifndef ALPHAPOINT_REPLAY_SIM_SIMULATION_H_
#define ALPHAPOINT_REPLAY_SIM_SIMULATION_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "host/owning_scheduler.h"
#include "replay/sim/agenda.h"
#include "replay/sim/informant.h"
#include "replay/sim/logbook.h"
#include "replay/sim/random.h"
#include "replay/sim/readers_time.h"
#include "replay/sim/simulate.h"
#include "replay/sim/small_set.h"

namespace alphapoint {

template <ReadersTime Time>
class Simulation {
 public:
  Simulation(const Scenario& scenario, const Strategy& strategy,
             const SimulateOptions& options)
      : scenario_(scenario),
        log_(scenario.log()),
        informant_(scenario, strategy),
        time_(scenario),
        logbook_(scenario, options, time_.changes_lengths()),
        follow_(informant_.oracle() || strategy.policy == Policy::kFifo
                    ? 1
                    : scenario.follow),
        to_open_(scenario.seed, Stream::kAdviceToOpen),
        to_switch_(scenario.seed, Stream::kAdviceToSwitch),
        readers_(scenario.staffing->readers()),
        due_(readers_.size()),
        agenda_(readers_.size()) {}

  absl::StatusOr<Schedule> Run() && {
    AP_RETURN_IF_ERROR(Start());
    while (logbook_.finished() < log_.size() && error_ == Error::kOk &&
           Step()) {
    }
    AP_RETURN_IF_ERROR(Problem());
    return std::move(logbook_).Close(now_);
  }

 private:
  static_assert(kMaxReaders <= SmallSet::kLimit);

  enum class Event : uint8_t { kFinish, kLook, kReturn };

  struct Reader {
    Read read;  // Its handle is empty while the reader's hands are.
    SectionSet sections;
    uint32_t set_asides = 0;  // Those that wait for this reader alone.
    Event next = Event::kFinish;
    bool on_duty = true;
    bool free = false;  // Ready to take up a case.
  };

  struct Due {
    ReaderId id;
    Event event;
  };

  struct LateResult {
    bool operator>(const LateResult& other) const {
      return std::pair(time, handle.bits) >
             std::pair(other.time, other.handle.bits);
    }
    int64_t time;
    CaseHandle handle;
  };

  absl::Status Start() {
    Config config = informant_.config();
    config.keep_fifo_order = follow_ < 1;
    config.own_set_asides = Time::kOwnSetAsides;
    AP_RETURN_IF_ERROR(scheduler_.InitGrowing(
        config, {static_cast<uint32_t>(log_.size()),
                 static_cast<uint32_t>(readers_.size()),
                 static_cast<uint32_t>(scenario_.sections.size())}));
    looks_ = informant_.looks() && scheduler_.UsesLooks();
    interrupts_ = scheduler_.UsesInterrupts();
    now_ = -kMaxTime.count;
    for (ReaderId id = 0; id < readers_.size(); ++id) {
      Rest(id, time_.Begin(id));
    }
    next_arrival_ = log_.arrival[0];
    PlanOtherNews();
    return absl::OkStatus();
  }

  absl::Status Problem() const {
    if (error_ == Error::kFull) {
      return absl::ResourceExhaustedError(
          absl::StrCat("there is no memory for a backlog of ",
                       Counted(scheduler_.size(), "case")));
    }
    if (error_ != Error::kOk) {
      return absl::OutOfRangeError(absl::StrCat(
          "the scheduler refused an event of this log: ", ErrorText(error_)));
    }
    // The log's own shifts end with its last read, so there a little overtime
    // is to be expected. A roster file that needs it for new cases is too
    // short.
    const bool logged =
        scenario_.staffing->source() == Staffing::Source::kLoggedShifts;
    const size_t unread =
        log_.size() - logbook_.finished() + (logged ? 0 : opened_in_overtime_);
    if (unread == 0) return absl::OkStatus();
    return absl::FailedPreconditionError(absl::StrCat(
        "the roster can never finish this log: its last shift",
        unread_section_ == kNoSection
            ? ""
            : " for the section " + Quoted(scenario_.sections[unread_section_]),
        " ends with ", unread, " of ", log_.size(),
        " cases unread; add shifts"));
  }

  // Handles the next instant, in the order that scheduler.h asks for. Returns
  // false where there is none.
  [[gnu::flatten]] bool Step() {
    const int64_t due = agenda_.first_time();
    now_ = std::min({due, next_arrival_, next_other_news_});
    bool news = false;
    if (now_ == next_other_news_) {
      if (now_ == Agenda::kNever) return false;
      news = TellShiftsAndResults();
    }
    for (; now_ == next_arrival_; news = true) Arrive();
    if (now_ == due) {
      AttendToReaders();
    } else {
      LetFreeReadersChoose();
    }
    if (news && interrupts_) Interrupt();
    return true;
  }

  // The readers who are due now finish, come back from a pause, or look.
  void AttendToReaders() {
    size_t count = 0;
    do {
      const ReaderId id = agenda_.first_reader();
      const Event event = readers_[id].next;
      agenda_.Set(id, Agenda::kNever);
      due_[count++] = {id, event};
      if (event == Event::kFinish) Finish(id);
      if (event == Event::kReturn) Return(id);
    } while (agenda_.first_time() == now_);
    const std::span<const Due> due(due_.data(), count);
    LetFreeReadersChoose();
    // Any reader who is still free has at most their own set-asides to take up,
    // and only one who has just become free can have any.
    for (const auto& [id, event] : due) {
      if (readers_[id].free && readers_[id].set_asides > 0) Choose(id);
    }
    for (const auto& [id, event] : due) {
      if (event == Event::kLook) Look(id);
    }
  }

  void LetFreeReadersChoose() {
    if (waiting_ == 0 || free_.empty()) return;
    for (ReaderId id = free_.first(); id < SmallSet::kLimit;
         id = free_.FirstFrom(id + 1)) {
      const Reader& reader = readers_[id];
      if (scenario_.sections.empty() || reader.set_asides > 0 ||
          scheduler_.HasWaiting(reader.sections)) {
        Choose(id);
        if (waiting_ == 0) return;
      }
    }
  }

  // Returns whether there was any news that might interrupt a read.
  [[gnu::noinline]] bool TellShiftsAndResults() {
    bool news = false;
    while (time_.next_change() == now_) news |= ChangeDuty(time_.TakeChange());
    while (!late_.empty() && late_.top().time == now_) {
      const CaseHandle handle = late_.top().handle;
      late_.pop();
      Chances room;
      const Error error = scheduler_.Score(
          {now_}, handle, informant_.Score(IndexOf(handle), now_, room));
      if (error == Error::kStaleHandle) continue;  // The case is finished.
      news |= Check(error);
      AwaitResult(handle);
    }
    PlanOtherNews();
    return news;
  }

  void AwaitResult(CaseHandle handle) {
    const int64_t time = informant_.NextResult(IndexOf(handle), now_);
    if (time == kNoTime) return;
    late_.push({time, handle});
    next_other_news_ = std::min(next_other_news_, time);
  }

  void PlanOtherNews() {
    next_other_news_ = std::min(
        late_.empty() ? Agenda::kNever : late_.top().time, time_.next_change());
  }

  void Arrive() {
    const uint32_t index = arrived_++;
    next_arrival_ =
        arrived_ < log_.size() ? log_.arrival[arrived_] : Agenda::kNever;
    Chances room;
    const auto handle =
        scheduler_.Arrive({now_}, informant_.OnArrival(index, room));
    if (!Check(handle.error())) {
      next_arrival_ = Agenda::kNever;
      return;
    }
    ++waiting_;
    AwaitResult(*handle);
  }

  // Returns whether cases went back to the list.
  bool ChangeDuty(DutyChange change) {
    Reader& reader = readers_[change.reader];
    if (change.on_duty) {
      Return(change.reader);
      return false;
    }
    const bool returned = reader.set_asides > 0;
    for (; reader.set_asides > 0; --reader.set_asides, ++waiting_) {
      const CaseHandle handle = scheduler_.FirstSetAside(change.reader);
      if (Check(scheduler_.PutBack({now_}, handle))) logbook_.PutBack(handle);
    }
    SetOnDuty(change.reader, false);
    SetFree(change.reader, false);
    return returned;
  }

  // For a reader with empty hands.
  void Rest(ReaderId id, Pause pause) {
    if (pause.until <= now_) {
      if (readers_[id].on_duty) Return(id);
      return;
    }
    if (pause.away) SetOnDuty(id, false);
    readers_[id].next = Event::kReturn;
    agenda_.Set(id, pause.until);
  }

  void Return(ReaderId id) {
    SetOnDuty(id, true);
    TellSections(id);
    if (!readers_[id].read.handle) SetFree(id, true);
  }

  void SetOnDuty(ReaderId id, bool on_duty) {
    if (std::exchange(readers_[id].on_duty, on_duty) == on_duty) return;
    Check(scheduler_.SetOnDuty({now_}, id, on_duty));
  }

  void SetFree(ReaderId id, bool free) {
    readers_[id].free = free;
    free ? free_.Add(id) : free_.Remove(id);
  }

  void TellSections(ReaderId id) {
    const SectionSet sections = time_.Sections(id);
    SectionSet& told = readers_[id].sections;
    if (sections.named == told.named && sections.none == told.none) return;
    told = sections;
    Check(scheduler_.SetSections({now_}, id, sections));
  }

  // A reader who does not take a piece of advice does what fifo would: opens
  // the oldest case of the highest level, or goes on with the read in hand.
  bool Takes(Random& advice) { return follow_ == 1 || advice.Chance(follow_); }

  void Choose(ReaderId id) {
    Enact(Takes(to_open_) ? scheduler_.Next({now_}, id)
                          : scheduler_.NextAsFifo({now_}, id));
  }

  void Look(ReaderId id) {
    Read& read = readers_[id].read;
    const Finding finding =
        informant_.AtLook(IndexOf(read.handle), read.looks++);
    if (!Takes(to_switch_)) {
      Check(scheduler_.Observe({now_}, id, read.handle, finding));
    } else if (Enact(scheduler_.Look({now_}, id, read.handle, finding))) {
      return;
    }
    Plan(id);
  }

  // A read that is interrupted may be one that a free reader can take over.
  [[gnu::noinline]] void Interrupt() {
    while (Takes(to_switch_) && Enact(scheduler_.Interrupt({now_}))) {
      LetFreeReadersChoose();
    }
  }

  void Finish(ReaderId id) {
    Read& read = readers_[id].read;
    Check(scheduler_.Finish({now_}, id, read.handle,
                            informant_.OnFinish(IndexOf(read.handle))));
    logbook_.Finish(read, id, now_);
    read.handle = {};
    Rest(id, time_.Finish(id, now_));
  }

  // Returns whether a reader took up a case.
  bool Enact(const Result<Decision>& decision) {
    if (!Check(decision.error()) || decision->action == Action::kIdle ||
        decision->action == Action::kContinue) {
      return false;
    }
    const ReaderId id = decision->reader;
    Reader& reader = readers_[id];
    const CaseHandle handle = decision->read;
    const bool resumes = decision->action == Action::kResume;
    --(resumes && reader.set_asides > 0 ? reader.set_asides : waiting_);
    if (decision->set_aside) {
      logbook_.SetAside(reader.read, id, now_);
      ++(scheduler_.FirstSetAside(id) ? reader.set_asides : waiting_);
    }
    if (resumes) {
      reader.read = logbook_.Resume(handle, now_, time_.Speed(id));
    } else {
      reader.read = logbook_.Open(handle, now_, time_.Open(id, IndexOf(handle)),
                                  time_.Speed(id));
      if (looks_ || interrupts_) TellSections(id);
    }
    if (decision->reason == Reason::kOverdue) logbook_.CountOverdue(*decision);
    if (time_.InOvertime(id) && logbook_.CountOvertime(handle)) {
      ++opened_in_overtime_;
      unread_section_ = scenario_.SectionOf(IndexOf(handle));
    }
    SetFree(id, false);
    Plan(id);
    return true;
  }

  // Books the reader's next α-point, or else the finish.
  void Plan(ReaderId id) {
    Reader& reader = readers_[id];
    const Read& read = reader.read;
    const int64_t after_look = looks_ ? LeftAtNextLook(read) : 0;
    reader.next = after_look > 0 ? Event::kLook : Event::kFinish;
    agenda_.Set(id, read.since + read.left - after_look);
  }

  // 0 where no look is left.
  int64_t LeftAtNextLook(const Read& read) const {
    const Config& config = informant_.config();
    const double own = informant_.OwnAlpha(IndexOf(read.handle));
    if (read.looks == (own > 0 ? 1 : config.alphas.size())) return 0;
    const int64_t left =
        read.whole -
        Scale(read.whole, own > 0 ? own : config.alphas[read.looks]);
    return read.resumed ? std::min(logbook_.Slowed(left), read.left) : left;
  }

  bool Check(Error error) {
    if (error != Error::kOk) error_ = error;
    return error == Error::kOk;
  }

  const Scenario& scenario_;
  const Log& log_;
  const Informant informant_;
  Time time_;
  Logbook logbook_;
  OwningScheduler scheduler_;
  bool looks_ = false;
  bool interrupts_ = false;
  const double follow_;
  Random to_open_;
  Random to_switch_;
  std::vector<Reader> readers_;
  SmallSet free_;
  std::vector<Due> due_;  // Room for every reader.
  Agenda agenda_;
  std::priority_queue<LateResult, std::vector<LateResult>, std::greater<>>
      late_;
  int64_t now_ = 0;
  int64_t next_arrival_ = 0;
  int64_t next_other_news_ = 0;
  size_t arrived_ = 0;
  // Cases that are unopened, or set aside for any reader to take.
  uint32_t waiting_ = 0;
  size_t opened_in_overtime_ = 0;
  uint32_t unread_section_ = kNoSection;
  Error error_ = Error::kOk;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SIMULATION_H_
