#include "replay/sim/simulate.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "host/owning_scheduler.h"
#include "replay/sim/agenda.h"
#include "replay/sim/informant.h"
#include "replay/sim/small_set.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

static_assert(kMaxReaders <= SmallSet::kLimit);

constexpr size_t kMaxSegments = 600;
constexpr size_t kProgressStep = 1 << 16;

int64_t Scale(int64_t time, double factor) {
  const double exact = static_cast<double>(time) * factor;
  const auto whole = static_cast<int64_t>(exact);
  return whole + (exact - static_cast<double>(whole) >= 0.5);
}

// Cases arrive in the workload's order.
uint32_t IndexOf(CaseHandle handle) { return handle.serial() - 1; }

// With the true state of the read in hand, which the scheduler does not see.
struct Reader {
  CaseHandle hand;
  int64_t since = 0;
  int64_t left = 0;  // As of `since`.
  uint8_t looks = 0;
  bool resumed = false;
  bool due_to_look = false;  // Else to finish.
  bool on_duty = true;
};

// A reader's event at the instant that is being handled.
struct Due {
  ReaderId id;
  bool look;  // Else a finish.
};

struct LateScore {
  bool operator>(const LateScore& other) const {
    return std::pair(time, handle.bits) >
           std::pair(other.time, other.handle.bits);
  }
  int64_t time;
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
        due_(readers_.size()),
        agenda_(readers_.size()) {}

  absl::StatusOr<Schedule> Run() {
    const size_t cases = log_.size();
    AP_RETURN_IF_ERROR(
        scheduler_.Init(informant_.config(),
                        {static_cast<uint32_t>(cases), staffing_.readers()}));
    looks_ = informant_.looks() && scheduler_.UsesLooks();
    interrupts_ = scheduler_.UsesInterrupts();
    looks_of_set_aside_.resize(cases);
    ReserveColumn(schedule_.finish, cases);
    schedule_.finish.resize(cases);
    if (options_.per_case) {
      schedule_.start.resize(cases, kNoTime);
      schedule_.reader.resize(cases);
      schedule_.set_asides.resize(cases);
    }
    for (ReaderId id = 0; id < readers_.size(); ++id) free_.Add(id);
    now_ = -kMaxTime.count;
    for (ReaderId id = 0; staffing_.rostered() && id < readers_.size(); ++id) {
      ChangeDuty(id, false);
    }
    next_arrival_ = log_.arrival[0];
    PlanOtherNews();
    while (finished_ < cases && error_ == Error::kOk && Step()) {
    }
    if (error_ != Error::kOk) {
      return absl::OutOfRangeError(absl::StrCat(
          "the scheduler refused an event of this log: ", ErrorText(error_)));
    }
    if (finished_ < cases) {
      return absl::FailedPreconditionError(absl::StrCat(
          "the roster can never finish this log: its last shift ends with ",
          cases - finished_, " of ", cases, " cases unread; add shifts"));
    }
    if (options_.progress) options_.progress->done += cases % kProgressStep;
    schedule_.last_finish = now_;
    return std::move(schedule_);
  }

 private:
  // The next instant, in the order that scheduler.h asks for. False where there
  // is none.
  [[gnu::flatten]] bool Step() {
    const int64_t due = agenda_.first_time();
    now_ = std::min({due, next_arrival_, next_other_news_});
    bool news = false;
    if (now_ == next_other_news_) {
      if (now_ == Agenda::kNever) return false;
      news = TellShiftsAndScores();
    }
    for (; now_ == next_arrival_; news = true) Arrive();
    if (now_ == due) {
      AttendToReaders();
    } else {
      LetFreeReadersChoose();
    }
    while (news && interrupts_ && Follow(scheduler_.Interrupt({now_}))) {
    }
    return true;
  }

  // Of the readers who are due now, some finish and the rest look.
  void AttendToReaders() {
    size_t count = 0;
    do {
      const ReaderId id = agenda_.first_reader();
      agenda_.Set(id, Agenda::kNever);
      due_[count++] = {id, readers_[id].due_to_look};
      if (!readers_[id].due_to_look) Finish(id);
    } while (agenda_.first_time() == now_);
    const std::span<const Due> due(due_.data(), count);
    LetFreeReadersChoose();
    // Once one reader finds nothing, only their own set-asides are left for the
    // others, and only one who has just finished can have any.
    for (const auto& [id, look] : due) {
      if (unheld_ > 0 && !readers_[id].hand && scheduler_.FirstSetAside(id)) {
        Follow(scheduler_.Next({now_}, id));
      }
    }
    for (const auto& [id, look] : due) {
      if (look) Look(id);
    }
  }

  void LetFreeReadersChoose() {
    while (!free_.empty() && unheld_ > 0 &&
           Follow(scheduler_.Next({now_}, free_.first()))) {
    }
  }

  // Returns whether there was any news.
  [[gnu::noinline]] bool TellShiftsAndScores() {
    bool news = false;
    const auto& changes = staffing_.changes();
    for (; changed_ < changes.size() && changes[changed_].time == now_;
         ++changed_) {
      news |= ChangeDuty(changes[changed_].reader, changes[changed_].on_duty);
    }
    for (; !late_.empty() && late_.top().time == now_; late_.pop()) {
      const CaseHandle handle = late_.top().handle;
      const Error error =
          scheduler_.Score({now_}, handle, informant_.Score(IndexOf(handle)));
      if (error != Error::kStaleHandle) news |= Check(error);
    }
    PlanOtherNews();
    return news;
  }

  void PlanOtherNews() {
    const auto& changes = staffing_.changes();
    next_other_news_ = std::min(
        late_.empty() ? Agenda::kNever : late_.top().time,
        changed_ < changes.size() ? changes[changed_].time : Agenda::kNever);
  }

  void Arrive() {
    const uint32_t index = arrived_++;
    next_arrival_ =
        arrived_ < log_.size() ? log_.arrival[arrived_] : Agenda::kNever;
    const auto handle = scheduler_.Arrive({now_}, informant_.OnArrival(index));
    if (!Check(handle.error())) return;
    ++unheld_;
    if (informant_.ScoredLate(index)) {
      late_.push({log_.scored_at[index], *handle});
      PlanOtherNews();
    }
  }

  // Returns whether cases went back to the list.
  bool ChangeDuty(ReaderId id, bool on_duty) {
    bool returned = false;
    while (const CaseHandle handle = scheduler_.FirstSetAside(id)) {
      if (!Check(scheduler_.PutBack({now_}, handle))) break;
      const uint32_t index = IndexOf(handle);
      schedule_.added_work += log_.read[index] - LeftOfSetAside(index);
      returned = true;
    }
    Check(scheduler_.SetOnDuty({now_}, id, on_duty));
    readers_[id].on_duty = on_duty;
    if (on_duty && !readers_[id].hand) {
      free_.Add(id);
    } else {
      free_.Remove(id);
    }
    return returned;
  }

  void Look(ReaderId id) {
    Reader& reader = readers_[id];
    const Finding finding =
        informant_.AtLook(IndexOf(reader.hand), reader.looks++);
    if (!Follow(scheduler_.Look({now_}, id, reader.hand, finding))) Plan(id);
  }

  void Finish(ReaderId id) {
    const CaseHandle hand = readers_[id].hand;
    const uint32_t index = PutDown(id, false);
    Check(scheduler_.Finish({now_}, id, hand, informant_.OnFinish(index)));
    schedule_.finish[index] = now_;
    if (options_.per_case) schedule_.reader[index] = id;
    if (readers_[id].on_duty) free_.Add(id);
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
    const uint32_t index = IndexOf(decision->read);
    if (options_.per_case && schedule_.start[index] == kNoTime) {
      schedule_.start[index] = now_;
    }
    Reader& reader = readers_[id];
    reader.hand = decision->read;
    reader.since = now_;
    reader.resumed = decision->action == Action::kResume;
    reader.left = reader.resumed ? LeftOfSetAside(index) : log_.read[index];
    reader.looks = reader.resumed ? looks_of_set_aside_[index] : 0;
    --unheld_;
    free_.Remove(id);
    Plan(id);
    return true;
  }

  void SetAside(ReaderId id) {
    const Reader& reader = readers_[id];
    const uint32_t index = PutDown(id, true);
    const int64_t left = reader.left - (now_ - reader.since);
    LeftOfSetAside(index) = reader.resumed ? left : Slowed(left);
    looks_of_set_aside_[index] = reader.looks;
    schedule_.added_work += LeftOfSetAside(index) - left;
    ++unheld_;
    ++schedule_.total_set_asides;
    if (options_.per_case) ++schedule_.set_asides[index];
  }

  // A long backlog would make a column of its own costly, so the work left
  // stands in the place of the finish until there is one.
  int64_t& LeftOfSetAside(uint32_t index) { return schedule_.finish[index]; }

  int64_t Slowed(int64_t work) const {
    return resume_factor_ > 1 ? Scale(work, resume_factor_) : work;
  }

  // Returns the case.
  uint32_t PutDown(ReaderId id, bool set_aside) {
    Reader& reader = readers_[id];
    const uint32_t index = IndexOf(std::exchange(reader.hand, {}));
    if (options_.segments_from < options_.segments_to &&
        now_ > options_.segments_from && reader.since < options_.segments_to &&
        schedule_.segments.size() < kMaxSegments) {
      schedule_.segments.push_back({index, id, reader.since, now_, set_aside});
    }
    return index;
  }

  // Books the reader's next α-point, or else the finish.
  void Plan(ReaderId id) {
    Reader& reader = readers_[id];
    const int64_t after_look = looks_ ? LeftAtNextLook(reader) : 0;
    reader.due_to_look = after_look > 0;
    agenda_.Set(id, reader.since + reader.left - after_look);
  }

  // 0 where no look is left.
  int64_t LeftAtNextLook(const Reader& reader) const {
    const Config& config = informant_.config();
    const uint32_t index = IndexOf(reader.hand);
    const double own = informant_.OwnAlpha(index);
    if (reader.looks == (own > 0 ? 1 : config.alphas.size())) return 0;
    const int64_t whole = log_.read[index];
    const int64_t left =
        whole - Scale(whole, own > 0 ? own : config.alphas[reader.looks]);
    return reader.resumed ? Slowed(left) : left;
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
  OwningScheduler scheduler_;
  bool looks_ = false;
  bool interrupts_ = false;
  std::vector<uint8_t> looks_of_set_aside_;  // By case.
  std::vector<Reader> readers_;
  SmallSet free_;         // Readers who are on duty with empty hands.
  std::vector<Due> due_;  // Room for every reader.
  Agenda agenda_;
  std::priority_queue<LateScore, std::vector<LateScore>, std::greater<>> late_;
  int64_t now_ = 0;
  int64_t next_arrival_ = 0;
  int64_t next_other_news_ = 0;
  size_t arrived_ = 0;
  size_t finished_ = 0;
  size_t unheld_ = 0;  // Cases that are waiting or set aside.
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
