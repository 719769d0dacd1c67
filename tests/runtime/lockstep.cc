#include "tests/runtime/lockstep.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <vector>

#include "runtime/scheduler.h"
#include "tests/runtime/faults.h"
#include "tests/runtime/naive_list.h"
#include "tests/runtime/script.h"

#define REQUIRE(condition) \
  ((condition) ? void() : throw std::logic_error(#condition))

namespace alphapoint {
namespace {

using naive::Study;

class Lockstep {
 public:
  Lockstep(Script& script, Coverage& coverage)
      : script_(script),
        coverage_(coverage),
        config_(script.DrawConfig()),
        classes_(config_.classes.size()),
        capacity_{script.OneOf({1U, 2U, 3U, 4U, 6U, 9U, 30U, 90U}),
                  1 + script.Below(3), script.sections(),
                  static_cast<uint32_t>(config_.levels.size())},
        clock_runs_(!script.OneIn(6)),
        model_(config_, capacity_.readers) {
    REQUIRE(real_.Init(config_, capacity_, NewStorage()) == Error::kOk);
    model_.now = script.OneOf({Micros{}, Micros{} - kMaxTime});
  }

  void Step() {
    now_ = clock_runs_ && started_ ? script_.DrawTime(model_.now) : model_.now;
    reader_ = script_.OneIn(64) ? capacity_.readers
                                : script_.Below(capacity_.readers);
    faults_ = {};
    faults_.If(now_ < model_.now, Error::kTimeWentBackwards)
        .If(now_ > kMaxTime, Error::kOutOfRange);
    // The list fills and drains by turns.
    if (model_.studies.size() == capacity_.cases) filling_ = false;
    if (model_.studies.empty()) filling_ = true;
    using L = Lockstep;
    const auto event =
        script_.Below(16) < (filling_ ? 7U : 1U) ? &L::Arrive
        : script_.Below(3) > 0
            ? (model_.InHand(reader_) == nullptr
                   ? &L::Next
                   : script_.OneOf({&L::Look, &L::Look, &L::Finish}))
            : script_.OneOf({&L::Score,       &L::Score,      &L::MarkStat,
                             &L::Cancel,      &L::Next,       &L::Look,
                             &L::Finish,      &L::Interrupt,  &L::Interrupt,
                             &L::Interrupt,   &L::Open,       &L::Observe,
                             &L::PutBack,     &L::SetOnDuty,  &L::Restore,
                             &L::SetOrder,    &L::SetOrder,   &L::SetSections,
                             &L::SetSections, &L::NextAsFifo, &L::NextAsFifo,
                             &L::Grow});
    (this->*event)();
    CompareStates();
  }

 private:
  // Arguments.

  // Dirty, misaligned, and with no byte to spare at its end.
  std::span<std::byte> NewStorage() {
    const uint32_t offset = script_.Below(64);
    storage_.assign(offset + StorageBytes(capacity_), std::byte{0xA5});
    return std::span(storage_).subspan(offset);
  }
  void CheckOrder(Order order) {
    faults_.Of(order, config_.levels.size(), capacity_.sections);
  }
  CaseHandle DrawHandle() {
    const auto& live = model_.studies;
    if (live.empty() || script_.OneIn(16)) {
      faults_.If(true, Error::kStaleHandle);
      return script_.OneOf<CaseHandle>({{}, gone_, {1}, {~uint64_t{0}}});
    }
    return live[script_.Below(live.size())].handle;
  }
  bool KnownReader() {
    faults_.If(reader_ >= capacity_.readers, Error::kUnknownReader);
    return reader_ < capacity_.readers;
  }
  bool OnDuty() { return KnownReader() && model_.on_duty[reader_]; }
  CaseHandle DrawHand() {
    KnownReader();
    const Study* hand = model_.InHand(reader_);
    if (hand != nullptr && !script_.OneIn(32)) return hand->handle;
    const CaseHandle handle = DrawHandle();
    const Study* study = model_.Find(handle);
    faults_.If(study != nullptr && study != hand, Error::kOutOfTurn);
    return handle;
  }
  bool IsAt(CaseHandle handle, Stage stage) {
    const Study* study = model_.Find(handle);
    return study != nullptr && study->state.stage == stage;
  }

  // Whether the event, which `call` gives the runtime, took place.
  template <typename Call>
  bool Happens(Call call) {
    const auto before = faults_.none() ? std::vector<std::byte>() : storage_;
    const Error error = call();
    ++coverage_.errors[error];
    REQUIRE(faults_.Allows(error));
    if (error != Error::kOk) {
      REQUIRE(std::memcmp(before.data(), storage_.data(), before.size()) == 0);
      return false;
    }
    started_ = true;
    model_.Advance(now_);
    model_.judge.unsettled = false;
    return true;
  }
  template <typename T, typename Call>
  bool Gives(T& value, Call call) {
    return Happens([&] {
      const Result<T> result = call();
      value = *result;
      return result.error();
    });
  }

  // Checks the runtime's chances and takes them over, so that rounding cannot
  // make or break a tie.
  void Believe(Study& study) {
    const CaseState real = *real_.Describe(now_, study.handle);
    if (config_.learn_memory > 0) study.Learn(config_, real.probability);
    const double slack = classes_ == 2 ? 1e-9 : 1e-3;
    const double p = naive::Scaled(config_, study.prior);
    const double theta = naive::Scaled(config_, study.Posterior(config_));
    REQUIRE(std::abs(real.probability - p) < slack);
    REQUIRE(std::abs(real.posterior - theta) < slack);
    study.state.probability = real.probability;
    study.state.posterior = real.posterior;
    REQUIRE(std::abs(real.weight / model_.judge.Weight({&study}) - 1) <
            10 * slack);
    if (config_.policy == Policy::kGittins) {
      study.index = study.GittinsIndex(config_);
    }
  }

  void CheckReason(const Decision& real, naive::Move move) {
    ++coverage_.passed_over[real.passed_over];
    const Study* read = model_.Find(real.read);
    REQUIRE(real.reason != Reason::kLate || model_.Late(*read));
    REQUIRE(model_.judge.unsettled || !move.late ||
            real.reason == Reason::kLate);
    const Passed passed = real.reason == Reason::kOverdue
                              ? model_.PassedOver(real.reader, *read)
                              : Passed::kNothing;
    REQUIRE(model_.judge.unsettled || real.passed_over == passed);
  }

  void Follow(const Decision& real, naive::Move move) {
    ++coverage_.reasons[real.reason];
    ++(model_.judge.unsettled ? coverage_.unsettled : coverage_.settled);
    const bool takes =
        real.action == Action::kOpen || real.action == Action::kResume;
    Study* taken = takes ? model_.Find(real.read) : nullptr;
    REQUIRE(model_.judge.unsettled || real.reader == move.reader);
    CheckReason(real, move);
    REQUIRE(model_.judge.unsettled || taken == move.study);
    if (!takes) {
      REQUIRE(!real.set_aside);
      REQUIRE(real.read == (real.action == Action::kIdle
                                ? CaseHandle{}
                                : Handle(model_.InHand(real.reader))));
      return;
    }
    REQUIRE(IsAt(real.read, real.action == Action::kOpen ? Stage::kWaiting
                                                         : Stage::kSetAside));
    REQUIRE(real.reason == Reason::kReadersChoice ||
            model_.Offers(*taken, taken->state.stage, real.reader));
    REQUIRE(real.set_aside == Handle(model_.InHand(real.reader)));
    model_.Take(real.reader, *taken);
  }

  static CaseHandle Handle(const Study* study) {
    return study == nullptr ? CaseHandle{} : study->handle;
  }
  void Remove(CaseHandle handle) {
    std::erase_if(model_.studies,
                  [&](const Study& each) { return each.handle == handle; });
    gone_ = handle;
  }

  // Events.

  void Arrive() {
    const Case arrival = script_.DrawCase(classes_, model_.now);
    faults_.Of(arrival, classes_, now_)
        .If(model_.studies.size() == capacity_.cases, Error::kFull);
    const Order order = {arrival.stat, arrival.level, arrival.section};
    CheckOrder(order);
    Study study;
    if (!Gives(study.handle, [&] { return real_.Arrive(now_, arrival); })) {
      return;
    }
    REQUIRE(study.handle.bits > newest_.bits);
    REQUIRE(study.handle.slot() < capacity_.cases);
    model_.batch &= !newest_ || now_ == last_arrival_;
    newest_ = study.handle;
    last_arrival_ = now_;
    study.arrival = arrival.arrived.value_or(now_);
    study.state.expected_left = study.expected = arrival.expected_read.count > 0
                                                     ? arrival.expected_read
                                                     : config_.expected_read;
    study.alphas.assign(config_.alphas.begin(), config_.alphas.end());
    if (arrival.alpha > 0) study.alphas = {arrival.alpha};
    study.SetOrder(config_, order);
    study.Predict(config_, arrival.prediction);
    Believe(model_.studies.emplace_back(study));
  }

  void Score() {
    const CaseHandle handle = DrawHandle();
    const Prediction prediction = script_.DrawPrediction(classes_);
    faults_.Of(prediction, classes_);
    if (!Happens([&] { return real_.Score(now_, handle, prediction); })) return;
    model_.Find(handle)->Predict(config_, prediction);
    Believe(*model_.Find(handle));
  }

  void MarkStat() {
    const CaseHandle handle = DrawHandle();
    if (!Happens([&] { return real_.MarkStat(now_, handle); })) return;
    model_.Find(handle)->stat = true;
  }

  void SetOrder() {
    const CaseHandle handle = DrawHandle();
    const Order order = script_.DrawOrder();
    CheckOrder(order);
    if (!Happens([&] { return real_.SetOrder(now_, handle, order); })) return;
    model_.Find(handle)->SetOrder(config_, order);
    Believe(*model_.Find(handle));
  }

  void SetSections() {
    KnownReader();
    const SectionSet sections = script_.DrawSections();
    if (Happens([&] { return real_.SetSections(now_, reader_, sections); })) {
      model_.sections[reader_] = sections;
    }
  }

  void Grow() {
    if (!script_.OneIn(4)) return;
    std::vector<std::byte> old = std::move(storage_);
    capacity_.cases += capacity_.cases < 90 ? script_.Below(2) : 0;
    REQUIRE(real_.Grow(capacity_.cases, NewStorage()) == Error::kOk);
    std::ranges::fill(old, std::byte{0x5A});
  }

  void Cancel() {
    const CaseHandle handle = DrawHandle();
    if (Happens([&] { return real_.Cancel(now_, handle); })) Remove(handle);
  }

  void Next() {
    faults_.If(!OnDuty() || model_.InHand(reader_), Error::kOutOfTurn);
    const Decision advice = *real_.Advise(now_, reader_);
    for (const Study& each : model_.studies) {
      REQUIRE(advice.action != Action::kOpen ||
              !model_.Offers(each, Stage::kWaiting, reader_) ||
              !real_.OpensBefore(now_, each.handle, advice.read));
    }
    Decision decision;
    if (!Gives(decision, [&] { return real_.Next(now_, reader_); })) return;
    REQUIRE(advice.read == decision.read);
    Follow(decision, model_.Free(reader_));
  }

  void NextAsFifo() {
    faults_.If(!OnDuty() || model_.InHand(reader_), Error::kOutOfTurn)
        .If(!config_.keep_fifo_order, Error::kBadConfig);
    Decision decision;
    if (Gives(decision, [&] { return real_.NextAsFifo(now_, reader_); })) {
      Follow(decision, model_.FreeAsFifo(reader_));
    }
  }

  void LookOrObserve(bool decides) {
    const CaseHandle handle = DrawHand();
    const Finding finding = script_.DrawFinding(classes_);
    faults_.Of(finding, classes_);
    Decision decision;
    const auto look = [&] {
      return real_.Look(now_, reader_, handle, finding);
    };
    const auto observe = [&] {
      return real_.Observe(now_, reader_, handle, finding);
    };
    if (!(decides ? Gives(decision, look) : Happens(observe))) return;
    model_.Find(handle)->Observe(finding);
    Believe(*model_.Find(handle));
    if (decides) Follow(decision, model_.AtLook(reader_));
  }
  void Look() { LookOrObserve(true); }
  void Observe() { LookOrObserve(false); }

  void Finish() {
    const CaseHandle handle = DrawHand();
    std::optional<uint32_t> truth;
    if (!script_.OneIn(4)) truth = script_.Below(classes_ + script_.OneIn(16));
    faults_.If(truth == classes_, Error::kOutOfRange);
    if (Happens([&] { return real_.Finish(now_, reader_, handle, truth); })) {
      Remove(handle);
    }
  }

  void Interrupt() {
    Decision decision;
    if (!Gives(decision, [&] { return real_.Interrupt(now_); })) return;
    Follow(decision, model_.Interruption());
  }

  void Open() {
    const CaseHandle handle = DrawHandle();
    faults_.If(!OnDuty() || IsAt(handle, Stage::kInHand), Error::kOutOfTurn);
    Decision decision;
    if (Gives(decision, [&] { return real_.Open(now_, reader_, handle); })) {
      Follow(decision, {reader_, model_.Find(handle)});
    }
  }

  void PutBack() {
    const CaseHandle handle = DrawHandle();
    faults_.If(IsAt(handle, Stage::kWaiting), Error::kOutOfTurn);
    if (!Happens([&] { return real_.PutBack(now_, handle); })) return;
    Study& study = *model_.Find(handle);
    study.findings.clear();
    study.state = {.reader = study.state.reader,
                   .expected_left = study.expected};
    Believe(study);
  }

  void SetOnDuty() {
    const bool on = !script_.OneIn(4);
    faults_.If(
        OnDuty() == on || (KnownReader() && model_.FirstSetAside(reader_)),
        Error::kOutOfTurn);
    if (Happens([&] { return real_.SetOnDuty(now_, reader_, on); })) {
      model_.on_duty[reader_] = on;
    }
  }

  void Restore() {
    const CaseHandle handle = DrawHandle();
    Study* study = model_.Find(handle);
    const bool in_hand = script_.OneIn(2);
    CaseState state = {
        .stage = in_hand ? Stage::kInHand : Stage::kSetAside,
        .reader = reader_,
        .probability = study == nullptr ? 0 : study->state.probability,
        .posterior = script_.DrawChance(),
        .looks = script_.Below(2),
        .expected_left = Micros::Minutes(script_.OneOf({6, 0, -3})),
        .was_set_aside = !in_hand || script_.OneIn(2)};
    if (script_.OneIn(2)) CheckOrder(state.order.emplace(script_.DrawOrder()));
    const bool may_hold = OnDuty() || model_.SharesSetAsides();
    faults_.Chance(state.posterior)
        .If(!IsAt(handle, Stage::kWaiting) ||
                (in_hand ? model_.InHand(reader_) != nullptr : !may_hold),
            Error::kOutOfTurn);
    if (!Happens([&] { return real_.Restore(now_, handle, state); })) return;
    study->state = state;
    if (state.order) {
      state.order->stat |= study->stat;
      study->SetOrder(config_, *state.order);
    }
    if (state.looks > 0)
      study->findings = {Finding::Posterior(state.posterior)};
    // After sure looks, the chance that a class gives stands for that class.
    for (uint32_t c = 0; c < classes_ && config_.look_accuracy == 1; ++c) {
      naive::Chances known(classes_);
      known[c] = 1;
      if (state.looks > 0 && naive::Scaled(config_, known) == state.posterior) {
        study->findings = {Finding::Class(c)};
      }
    }
    Believe(*study);
  }

  void CompareStates() {
    auto& studies = model_.studies;
    REQUIRE(real_.IsConsistent());
    REQUIRE(real_.size() == studies.size());
    coverage_.largest_backlog =
        std::max(coverage_.largest_backlog, real_.size());
    const Study* before = nullptr;
    for (Study& study : studies) {
      CaseState& state = study.state;
      const CaseState real = *real_.Describe(model_.now, study.handle);
      REQUIRE(real.stage == state.stage && real.reader == state.reader);
      REQUIRE(real.probability == state.probability);
      REQUIRE(real.posterior == state.posterior && real.looks == state.looks);
      REQUIRE(real.was_set_aside == state.was_set_aside);
      REQUIRE(real.expected_left == state.expected_left);
      const uint32_t level =
          config_.levels.empty() ? kLowestLevel : study.level;
      REQUIRE(real.order == Order({study.stat, level, study.section}));
      REQUIRE(real.late == model_.Late(study) && real.flagged == study.flagged);
      if (state.stage != Stage::kWaiting) continue;
      if (before != nullptr) {
        model_.judge.unsettled = false;
        const bool first = model_.OpensBefore(study, *before);
        REQUIRE(model_.judge.unsettled ||
                first == real_.OpensBefore(model_.now, study.handle,
                                           before->handle));
      }
      before = &study;
    }
    for (ReaderId reader = 0; reader <= capacity_.readers; ++reader) {
      REQUIRE(real_.InHand(reader) == Handle(model_.InHand(reader)));
      model_.judge.unsettled = false;
      const CaseHandle first = Handle(model_.FirstSetAside(reader));
      REQUIRE(model_.judge.unsettled || real_.FirstSetAside(reader) == first);
      const SectionSet sections = reader < capacity_.readers
                                      ? model_.sections[reader]
                                      : SectionSet::Empty();
      REQUIRE(real_.Sections(reader) == sections);
      REQUIRE(real_.HasWaiting(sections) == model_.HasWaiting(sections));
    }
  }

  Script& script_;
  Coverage& coverage_;
  const Config config_;
  const size_t classes_;
  Capacity capacity_;
  const bool clock_runs_;
  naive::List model_;
  std::vector<std::byte> storage_;
  Scheduler real_;
  bool started_ = false;
  bool filling_ = true;
  CaseHandle newest_;
  CaseHandle gone_;
  Micros last_arrival_;

  // Of the event under way.
  Micros now_;
  ReaderId reader_ = 0;
  Faults faults_;
};

}  // namespace

std::string RunLockstep(std::span<const uint8_t> bytes, Coverage& coverage) {
  Script script(bytes);
  int event = 0;
  try {
    for (Lockstep run(script, coverage); !script.done(); ++event) run.Step();
  } catch (const std::logic_error& failure) {
    return "at event " + std::to_string(event) + ", not so: " + failure.what();
  }
  return "";
}

}  // namespace alphapoint
