#include "pacs/internal/trace_builder.h"

#include <algorithm>

#include "base/status.h"
#include "trace/format/trace_writer.h"

namespace alphapoint::pacs {
namespace {

void AddName(const std::string& name, NameColumn& column,
             absl::flat_hash_map<std::string, uint32_t>& known) {
  const auto [place, is_new] = known.emplace(name, known.size());
  if (is_new) column.names.push_back(name);
  column.index.push_back(place->second);
}

template <typename T>
void DropIfAll(std::vector<T>& column, T blank) {
  if (std::ranges::count(column, blank) == std::ssize(column)) column.clear();
}

}  // namespace

void TraceBuilder::Add(const journal::Study& study) {
  const journal::Study::Read& read = study.read();
  log_.id.push_back(study.id());
  log_.arrival.push_back(study.arrived());
  log_.read.push_back(read.worked());
  log_.read_start.push_back(read.start());
  log_.read_end.push_back(read.truth().time());
  log_.truth.push_back(setup_.ClassOf(read.truth()));
  log_.set_asides.push_back(read.set_asides());
  log_.stat.push_back(study.stat());
  log_.expected.push_back(study.expected_read() > 0 ? study.expected_read()
                                                    : kNoTime);
  log_.scored_at.push_back(
      study.scored_at() > study.arrived() ? study.scored_at() : kNoTime);
  AddName(study.procedure(), log_.procedure, procedures_);
  AddName(read.reader(), log_.reader, readers_);

  // A trace has scores or flags. Among scores, a flag stands as its chance.
  any_score_ |= study.has_score();
  log_.score.push_back(study.has_score() ? study.score() : kNoNumber);
  log_.predicted.push_back(kNoClass);
  if (study.has_flagged()) {
    log_.score.back() = FlagProbability(setup_.config, study.flagged());
    log_.predicted.back() = study.flagged() ? 0 : setup_.classes.size() - 1;
  }
}

absl::StatusOr<std::string> TraceBuilder::Build() && {
  if (log_.size() == 0) return absl::NotFoundError("no case is finished");
  log_.class_names = setup_.classes;
  log_.timezone = setup_.timezone;
  log_.dated = true;
  if (any_score_) {
    log_.predicted.clear();
  } else {
    log_.score.clear();
    DropIfAll(log_.predicted, kNoClass);
  }
  DropIfAll(log_.expected, kNoTime);
  DropIfAll(log_.scored_at, kNoTime);
  if (procedures_.size() == 1 && procedures_.contains("")) log_.procedure = {};
  std::string bytes;
  AP_RETURN_IF_ERROR(WriteTrace(log_, [&](std::string_view piece) {
    bytes.append(piece);
    return absl::OkStatus();
  }));
  return bytes;
}

}  // namespace alphapoint::pacs
