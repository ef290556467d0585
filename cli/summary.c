#include "summary.h"

#include <string.h>

#include "console.h"
#include "tasks/results.h"

void cli_print_origin(const PitOrigin *origin)
{
    static const char *const sources[][2] = {
        { "option", "as given" },
        { "saved", "as saved for the drive" },
        { "whipper", "from whipper's settings" },
        { "table", "from the drive table" },
        { "none", "not known, so audio is uncorrected" },
    };
    const char *source = origin->correction_source;

    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++) {
        if (strcmp(origin->correction_source, sources[i][0]) == 0)
            source = sources[i][1];
    }
    if (origin->drive[0]) {
        cli_print("Drive: %s", origin->drive);
        cli_print("Read correction: %+d samples, %s", origin->read_correction, source);
    }
}

void cli_print_medium(const PitMedium *medium, const char *reason)
{
    if (reason || medium != &pit_medium_cd)
        cli_print("Medium: %s%s%s", medium->name, reason ? ", since " : "", reason ? reason : "");
}

void cli_print_match(const char *indent, const PitDatMatch *match)
{
    const PitDatGame *game = match->game;

    if (match->level == PIT_MATCH_NONE)
        cli_print("%sDAT: no match", indent);
    else if (match->level == PIT_MATCH_PART)
        cli_print("%sDAT: only part of %s, which has %u track%s", indent, game->name, game->count,
                  game->count == 1 ? "" : "s");
    else if (match->level == PIT_MATCH_IDENTIFIED)
        cli_print("%sDAT: %s (identified but not verified, since the list %s)", indent, game->name,
                  game->is_bad ? "calls this a bad dump" : "lacks some tracks");
    else
        cli_print("%sDAT: %s", indent, game->name);
}

static void print_text(const PitConversion *conversion)
{
    const PitDisc *disc = conversion->disc;
    const PitTally *tally = conversion->tally;

    cli_print_medium(disc->medium, conversion->medium_reason);
    cli_print_origin(&disc->origin);
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];

        if (pit_tally_has_crc32(tally, disc, i))
            cli_print("Track %02d  %-5s  %6d sectors  CRC32 %08x", track->number,
                      pit_track_mode_name(track->mode), tally->seen[i], tally->crc32[i]);
    }
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++) {
        g_autofree char *list = pit_tally_list(tally, status);

        if (tally->sectors[status])
            cli_print("%d %s%s%s", tally->sectors[status], pit_status_name(status),
                      list ? ": " : "", list ? list : "");
    }
    if (conversion->padded_samples)
        cli_print("%d samples lie beyond the drive's reach and are padded with silence",
                  conversion->padded_samples);
    if (conversion->has_dat)
        cli_print_match("", &conversion->match);
    cli_print_files(conversion->files);
}

void cli_print_conversion(const PitTask *task, const PitConversion *conversion)
{
    if (cli_json)
        cli_print_result(task, pit_conversion_to_json(conversion));
    else if (!cli_quiet)
        print_text(conversion);
}
