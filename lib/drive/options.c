#include "drive/options.h"

#define MEMBER(member) G_STRUCT_OFFSET(PitDriveOptions, member)

/* Each limit is three options: one for data, one for audio, and one that sets both. */
#define LIMIT(name, help, kind, member, least)                                                     \
    name, help, PIT_OPTION_NUMBER, MEMBER(effort[kind].member), .lowest = (least), .highest = 255
#define LIMITS(bound, what, least, help)                                                           \
    { LIMIT(#bound "-" #what, help " sector, data or audio", TRUE, bound##_##what, least),         \
      .is_shorthand = TRUE, .second_offset = MEMBER(effort[FALSE].bound##_##what) },               \
        { LIMIT(#bound "-data-" #what, help " data sector", FALSE, bound##_##what, least) },       \
    {                                                                                              \
        LIMIT(#bound "-audio-" #what, help " audio sector", TRUE, bound##_##what, least)           \
    }

static const PitChoice c2_timings[] = {
    [PIT_C2_TIMING_AUTO] = { "auto", "As the flags themselves show; until then, both" },
    [PIT_C2_TIMING_PROMPT] = { "prompt", "With the sector they belong to" },
    [PIT_C2_TIMING_LATE] = { "late", "With the next sector" },
    { 0 },
};

static const PitOption options[] = {
    { "read-correction",
      "The drive's read offset correction in samples, with AccurateRip's sign; by default the "
      "value that is saved for the drive",
      PIT_OPTION_NUMBER, MEMBER(read_correction), .lowest = PIT_CORRECTION_UNSET,
      .highest = PIT_MAX_CORRECTION },
    { "drive-table", "A text file of drive names and their read offset corrections",
      PIT_OPTION_TEXT, MEMBER(drive_table), .operand = "FILE" },
    { "c2-timing", "When the drive's C2 flags arrive", PIT_OPTION_CHOICE, MEMBER(c2_timing),
      .choices = c2_timings, .operand = "C2Timing" },
    { "time-limit", "Seconds after which sectors in doubt get no further read; 0 is no limit",
      PIT_OPTION_NUMBER, MEMBER(time_limit), .highest = G_MAXINT },
    { "trace", "A file to record the drive's commands and replies in, without any sector's content",
      PIT_OPTION_TEXT, MEMBER(trace_path), .operand = "FILE" },
    LIMITS(min, passes, 1, "The fewest reads of each"),
    LIMITS(max, passes, 1, "The most reads of each"),
    LIMITS(max, retries, 0, "The drive's own retry count for each"),
    LIMITS(min, copies, 0, "Fail with fewer identical reads than this of any"),
    LIMITS(max, copies, 0, "Stop at this many identical reads of each"),
    { "max-data-rereads", "Reads beyond the passes for a data sector that its EDC does not confirm",
      PIT_OPTION_NUMBER, MEMBER(max_rereads), .highest = 255 },
    { 0 },
};

static const PitDriveOptions defaults = PIT_DRIVE_OPTIONS_DEFAULT;

const PitOptionSet pit_drive_options = { options, &defaults, sizeof defaults };

const char *pit_drive_activity_name(PitDriveActivity activity)
{
    static const char *const names[] = {
        [PIT_DRIVE_READING] = "reading",
        [PIT_DRIVE_CONFIRMING] = "confirming",
        [PIT_DRIVE_RETRYING] = "retrying",
        [PIT_DRIVE_FLUSHING] = "flushing",
    };

    return names[activity];
}
