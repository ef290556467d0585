#include "tasks/options.h"

#include "drive/options.h"
#include "image/formats.h"
#include "tasks/rip/rip.h"

#define MEMBER(member) .offset = G_STRUCT_OFFSET(PitTaskOptions, member)

static const PitOption options[] = {
    { "force", "Replace files that exist", PIT_OPTION_FLAG, MEMBER(force) },
    { "format", "The format's extension, where the name to write does not end in it",
      PIT_OPTION_TEXT, MEMBER(format), .operand = "NAME" },
    { "refine", "An earlier image of the disc; only what it lacks or could not confirm is read",
      PIT_OPTION_TEXT, MEMBER(refine), .operand = "FILE" },
    { "map", "Draw the disc and its damage", PIT_OPTION_TEXT, MEMBER(map), .operand = "FILE.svg" },
    { "no-hashes", "Only check the sectors", PIT_OPTION_FLAG, MEMBER(no_hashes) },
    { "verify", "Read the result back and compare it with the source, before it gets its name",
      PIT_OPTION_FLAG, MEMBER(verify) },
    { "dat", "Match with a DAT such as Redump's, or with a folder or archive of them",
      PIT_OPTION_TEXT, MEMBER(dat), .operand = "PATH" },
    { "accuraterip", "Compare with AccurateRip. Without a value, its server is asked",
      PIT_OPTION_TEXT, MEMBER(accuraterip), .operand = "FILE|URL",
      .implied = "http://www.accuraterip.com/accuraterip/" },
    { "ctdb", "Compare with the CUETools database. Without a value, its server is asked",
      PIT_OPTION_TEXT, MEMBER(ctdb), .operand = "URL", .implied = "http://db.cuetools.net/" },
    { 0 },
};

static const PitTaskOptions defaults = { 0 };

const PitOptionSet pit_task_options = { options, &defaults, sizeof defaults };

const PitOptionSet *pit_find_option_set(const char *name)
{
    static const PitOptionSet *const sets[] = { &pit_task_options, &pit_image_options,
                                                &pit_drive_options, &pit_track_options,
                                                &pit_rip_options };

    for (gsize i = 0; i < G_N_ELEMENTS(sets); i++) {
        if (pit_option_find(sets[i], name))
            return sets[i];
    }
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        const PitOptionSet *set = format->writer ? format->writer->options : NULL;

        if (set && pit_option_find(set, name))
            return set;
    }
    return NULL;
}
