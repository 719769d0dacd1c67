// A flag that has the name of a field of Settings overrides that field, and its
// default here only informs the help.

#include "replay/cli/flags.h"

#include <algorithm>

#include "absl/strings/str_split.h"

DEFINE_string(config, "", "a configuration file; flags override it");
DEFINE_string(output, "", "the file to write");
DEFINE_string(format, "table", "table, json or csv");
DEFINE_string(schedule, "",
              "also write each case's start and finish to this CSV file");
DEFINE_string(report, "", "also write a report to this HTML file");

DEFINE_string(
    policy, "",
    "policies, with commas; the first is the baseline. Of fifo, priority, "
    "preemptive, hybrid, beta, wsrpt, gittins, interrupt, naive-beta, "
    "oracle-beta, "
    "oracle-wsrpt and recorded. For tune, those to choose from");
DEFINE_string(alpha, "0.4",
              "the share of a read after which the reader knows; up to 4 "
              "rising values for several looks");
DEFINE_double(urgent_weight, 20,
              "the cost of a minute of an urgent case's turnaround");
DEFINE_double(routine_weight, 1, "the same for a routine case");
DEFINE_string(classes, "",
              "2 to 8 urgency classes, as NAME:WEIGHT[:TARGET_MINUTES],...");
DEFINE_string(levels, "",
              "1 to 8 order levels, the highest first, as "
              "NAME:WEIGHT[:TARGET_MINUTES],...; ED|Emergency gives a level "
              "two spellings. In a made-up log, a fourth part is the level's "
              "share of the cases");
DEFINE_string(devices, "",
              "1 to 16 AI devices, as NAME[:CLASS],...; each has a column "
              "NAME_score or NAME_flagged, or rows in a --join file");
DEFINE_string(
    protocol, "combined",
    "how several devices' results place a case: combined, pooled or ranked");
DEFINE_string(without, "",
              "devices whose results to ignore, with commas; replay then says "
              "what they add");
DEFINE_double(
    prevalence, 0,
    "the share of urgent cases (default: estimated from the log, or else 0.1)");
DEFINE_double(sensitivity, 0,
              "the share of urgent cases flagged (default: estimated from the "
              "log, or else 0.9)");
DEFINE_double(specificity, 0,
              "the share of other cases not flagged (default: estimated from "
              "the log, or else 0.9)");
DEFINE_double(flag_threshold, 0.5,
              "the score from which a case counts as flagged");
DEFINE_double(look_accuracy, 1, "the chance that a look is right");
DEFINE_double(resume_factor, 1, "how many times as long resumed work takes");
DEFINE_double(
    max_wait, 0,
    "a case older than this many minutes goes first (default: no limit)");
DEFINE_double(learn_memory, 0,
              "correct the classifier by about this many of the latest "
              "finished reads; try 1000 (default: off)");
DEFINE_double(expected_minutes, 0,
              "the read time to expect where the log gives none (default: the "
              "mean of the case's procedure, or of all)");
DEFINE_uint32(readers, 1, "readers, always on duty");
DEFINE_string(roster, "",
              "a file of shifts; \"log\" for the shifts that the log implies; "
              "or \"turns\" to keep each reader's recorded turns (default: "
              "turns, where the log has read_end and reader)");
DEFINE_double(follow, 1,
              "the chance that a reader follows a piece of advice, and does "
              "not do what fifo would");
DEFINE_double(read_minutes, 0,
              "the mean read of made-up cases (default: 10), or the typical "
              "read of a log with no start times (default: estimated)");
DEFINE_uint64(seed, 0, "seeds all that is random (default: 0)");

DEFINE_string(columns, "",
              "the file's names for our columns, as OURS=THEIRS,...; A+B joins "
              "two of them, and A|B takes the first that is not empty");
DEFINE_string(urgent_values, "",
              "the values of the truth column that mean urgent");
DEFINE_string(flagged_values, "",
              "the values of the flag column that mean flagged");
DEFINE_string(stat_values, "", "the values of the stat column that mean STAT");
DEFINE_string(join, "",
              "a file with an AI's results, joined by case id; may be given "
              "more than once");
DEFINE_string(blank_urgent, "",
              "what an empty truth means: no, for routine, or unknown "
              "(default: it is a bad row)");
DEFINE_double(score_scale, 1, "the highest possible score, such as 100");
DEFINE_string(sheet, "", "the sheet of a workbook to read");
DEFINE_string(
    where, "",
    "keep only some rows, as COLUMN=a|b,COLUMN!=c, by the file's own columns");
DEFINE_string(since, "", "keep only cases that arrive at this time or later");
DEFINE_string(until, "", "keep only cases that arrive before this time");
DEFINE_string(
    events, "",
    "for a log with a row for each change of status, which status is which of "
    "our times, as arrival=Completed,read_end=Preliminary|Final");
DEFINE_string(group_by, "",
              "rows that share a value of this column are one case");
DEFINE_string(timezone, "UTC",
              "the zone of times with no offset, such as Europe/Berlin");
DEFINE_string(date_order, "", "dmy or mdy (default: detected)");
DEFINE_string(time_format, "", "a strftime pattern (default: detected)");
DEFINE_string(encoding, "",
              "the file's encoding, such as windows-1252 (default: detected)");
DEFINE_string(decimal_mark, "", "a point or a comma (default: detected)");
DEFINE_bool(skip_bad_rows, false, "go on past bad rows, and report how many");
DEFINE_bool(batch, false, "all cases are there at time 0");
DEFINE_bool(recover, false, "use what a damaged trace still holds");

namespace alphapoint {

const char kInputFlags[] =
    "classes devices columns urgent_values blank_urgent flagged_values "
    "stat_values score_scale join sheet where since until events group_by "
    "timezone date_order time_format encoding decimal_mark skip_bad_rows batch "
    "recover config";
const char kRateFlags[] = "prevalence sensitivity specificity";
const char kWeightFlags[] = "alpha urgent_weight routine_weight";
const char kReplayFlags[] =
    "policy readers roster follow levels protocol without flag_threshold "
    "look_accuracy resume_factor max_wait learn_memory expected_minutes "
    "read_minutes seed";

Names Flags(std::initializer_list<const char*> groups) {
  Names names;
  for (const char* group : groups) {
    for (absl::string_view name : absl::StrSplit(group, ' ')) {
      if (std::ranges::count(names, name) == 0) names.emplace_back(name);
    }
  }
  return names;
}

Names ReplayFlags(const char* own) {
  return Flags({own, kReplayFlags, kWeightFlags, kRateFlags, kInputFlags});
}

}  // namespace alphapoint
