// Every flag, with its help. commands.cc says which command takes which. A flag
// that has the name of a field of Settings overrides that field, and its
// default here only informs the help.

#include "replay/cli/flags.h"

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
              "a CSV file of shifts, or \"log\" for those that the log's "
              "reader column implies");
DEFINE_uint64(seed, 0, "seeds all that is random (default: 0)");

DEFINE_string(columns, "",
              "the file's names for our columns, as OURS=THEIRS,...; A+B joins "
              "two of them");
DEFINE_string(urgent_values, "",
              "the values of the truth column that mean urgent");
DEFINE_string(flagged_values, "",
              "the values of the flag column that mean flagged");
DEFINE_string(stat_values, "", "the values of the stat column that mean STAT");
DEFINE_string(join, "",
              "a second CSV file with the AI's results, joined by case id");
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
DEFINE_string(
    hash_key_file, "",
    "replace ids and reader names by hashes keyed with this file's contents");

DEFINE_uint64(cases, 0, "how many (default: 1000 generated, 100 in theory)");
DEFINE_uint64(urgent_cases, 0, "expected costs given this many urgent cases");
DEFINE_double(
    load, 0, "the load on each reader, by Poisson arrivals (default: a batch)");
DEFINE_double(read_minutes, 10, "the mean read");
DEFINE_double(urgent_read_minutes, 0,
              "the mean read of an urgent case, if it differs");
DEFINE_string(class_read_minutes, "",
              "the mean read of each class, the most urgent first");
DEFINE_string(read_distribution, "fixed", "fixed, exponential or lognormal");
DEFINE_double(read_sigma, 0.5, "the σ of a lognormal read");
DEFINE_double(epsilon, 0,
              "both error rates at once; a log's own predictions are replaced "
              "by flags drawn at this rate");
DEFINE_double(auc, 0, "make calibrated scores of this AUC in place of flags");
DEFINE_string(
    from, "",
    "draw scores and truths from the rows of this log, with replacement");
DEFINE_double(stat_share, 0, "the share of cases ordered as STAT");
DEFINE_double(ai_delay, 0,
              "the mean minutes until a score comes (exponential)");
DEFINE_double(
    daily_swing, 0,
    "0 to 1: how far the arrival rate rises at 14:00 and falls at 02:00");
DEFINE_double(weekend_share, 1, "the weekend's arrival rate over a weekday's");

DEFINE_string(vary, "",
              "the grid, as FLAG=FROM:TO:STEP,... for any numeric flags");
DEFINE_bool(generate, false,
            "with no LOG, replay generated logs rather than use the closed "
            "forms; --policy implies it");
DEFINE_double(cap_wait, 0,
              "choose only what keeps every wait under this many minutes");
DEFINE_double(cap_interruptions, 0,
              "choose only what keeps set-asides a reader-hour under this");
