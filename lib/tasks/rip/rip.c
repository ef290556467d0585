#include "tasks/rip/steps.h"

#include "album/names.h"
#include "tasks/rip/log.h"
#include "tasks/rip_database.h"
#include "tasks/verify.h"

#define MEMBER(member) .offset = G_STRUCT_OFFSET(PitRipOptions, member)

#define MAX_NAMED_RANGES 4

static gboolean check_release(const char *id, GError **error)
{
    return g_uuid_string_is_valid(id) ||
           PIT_FAIL(error, ARGUMENT,
                    "\"%s\" is not the id of a release, which has 32 hex digits and four hyphens",
                    id);
}

static const PitOption rip_options[] = {
    { "template", "The tracks' paths; by default " PIT_DEFAULT_TEMPLATE, PIT_OPTION_TEXT,
      MEMBER(pattern), .operand = "TEXT", .check = pit_check_template },
    { "portable-names", "Make the names safe for Windows and FAT", PIT_OPTION_FLAG,
      MEMBER(portable_names) },
    { "level", "FLAC's compression level", PIT_OPTION_NUMBER, MEMBER(level), .lowest = 0,
      .highest = 8 },
    { "musicbrainz", "Take the titles from MusicBrainz. Without a value, its server is asked",
      PIT_OPTION_TEXT, MEMBER(musicbrainz), .operand = "URL",
      .implied = "https://musicbrainz.org/" },
    { "release", "The MusicBrainz release that the disc is", PIT_OPTION_TEXT, MEMBER(release),
      .operand = "ID", .check = check_release },
    { "cover-art",
      "Save and embed the front cover. Without a value, the Cover Art Archive is asked",
      PIT_OPTION_TEXT, MEMBER(cover_art), .operand = "URL",
      .implied = "https://coverartarchive.org/" },
    { 0 },
};

static const PitRipOptions defaults = { .level = 5 };

const PitOptionSet pit_rip_options = { rip_options, &defaults, sizeof defaults };

gboolean pit_check_rip_options(const PitOptions *options, GError **error)
{
    const PitRipOptions *chosen = pit_options_get(options, &pit_rip_options);

    if (chosen->release && !chosen->musicbrainz && !chosen->cover_art)
        return PIT_FAIL(error, ARGUMENT, "--release needs --musicbrainz or --cover-art");
    return !chosen->cover_art || chosen->musicbrainz || chosen->release ||
           PIT_FAIL(error, ARGUMENT, "--cover-art needs --musicbrainz or --release");
}

static PitRip *new_rip(const PitReader *source)
{
    PitRip *rip = g_new(PitRip, 1);

    *rip = (PitRip){ pit_disc_ref(source->disc), g_strdup(source->name), source->vouches,
                     .pieces = pit_cut_into_pieces(source->disc) };
    rip->ripped = g_new(PitRippedPiece, rip->pieces->len);
    for (guint i = 0; i < rip->pieces->len; i++)
        rip->ripped[i] =
            (PitRippedPiece){ &g_array_index(rip->pieces, PitPiece, i), .doubts = pit_ranges_new(),
                              .corrected = pit_ranges_new() };
    return rip;
}

void pit_rip_free(PitRip *rip)
{
    PitFile **const lists[] = { &rip->sheet, &rip->playlist, &rip->log, &rip->picture };

    for (guint i = 0; i < rip->pieces->len; i++) {
        PitRippedPiece *ripped = &rip->ripped[i];

        g_clear_pointer(&ripped->flac, pit_flac_file_free);
        g_clear_pointer(&ripped->file, pit_file_free);
        g_clear_pointer(&ripped->tags, g_ptr_array_unref);
        g_clear_pointer(&ripped->loudness, pit_loudness_free);
        g_clear_pointer(&ripped->accuraterip.matches, g_array_unref);
        g_array_unref(ripped->doubts);
        g_array_unref(ripped->corrected);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++)
        g_clear_pointer(lists[i], pit_file_free);
    g_clear_pointer(&rip->album, pit_album_free);
    g_clear_pointer(&rip->ctdb, pit_ctdb_check_free);
    pit_cover_clear(&rip->cover);
    g_array_unref(rip->pieces);
    pit_disc_unref(rip->disc);
    g_strfreev(rip->files);
    g_free(rip->ripped);
    g_free(rip->folder);
    g_free(rip->source_name);
    g_free(rip);
}

static gboolean check_disc(const PitRip *rip, PitTask *task, GError **error)
{
    const PitDisc *disc = rip->disc;

    if (rip->pieces->len == 0)
        return PIT_FAIL(error, ARGUMENT, "%s: has no audio track to rip", rip->source_name);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode != PIT_TRACK_AUDIO)
            pit_task_warn(task, PIT_NOTE, "%s: track %d is data, and is left out", rip->source_name,
                          track->number);
    }
    return pit_check_can_write_flac(error);
}

/* `rips` may be NULL. */
static gboolean consult_accuraterip(PitRip *rip, const PitTask *task, const PitAccurateRip *rips,
                                    PitReader *audio, GError **error)
{
    for (guint i = 0; rips && i < rip->pieces->len && pit_check_cancel(task->cancel, NULL); i++) {
        PitRippedPiece *ripped = &rip->ripped[i];

        g_clear_pointer(&ripped->accuraterip.matches, g_array_unref);
        if (ripped->piece->kind == PIT_PIECE_TRACK &&
            !pit_accuraterip_check(rips, audio, ripped->piece->track, FALSE, &ripped->accuraterip,
                                   error))
            return FALSE;
    }
    return pit_check_cancel(task->cancel, error);
}

static int get_accuraterip_confidence(const PitRippedPiece *ripped)
{
    const GArray *matches = ripped->accuraterip.matches;
    int confidence = 0;

    for (guint i = 0; matches && i < matches->len; i++)
        confidence += g_array_index(matches, PitAccurateMatch, i).confidence;
    return confidence;
}

/* The parity makes the audio the same as somebody's rip, and that may be the faulty one. So a
 * repair is dropped if it leaves a track with less support in AccurateRip. */
static gboolean weigh_repair(PitRip *rip, PitTask *task, const PitAccurateRip *rips,
                             PitReader *audio, PitReader **mended, GError **error)
{
    g_autofree int *before = g_new(int, rip->pieces->len);

    for (guint i = 0; i < rip->pieces->len; i++)
        before[i] = get_accuraterip_confidence(&rip->ripped[i]);
    if (!consult_accuraterip(rip, task, rips, *mended, error))
        return FALSE;

    gboolean is_backed = rip->ctdb->confidence > 1, loses = FALSE;
    for (guint i = 0; i < rip->pieces->len; i++) {
        const int gain = get_accuraterip_confidence(&rip->ripped[i]) - before[i];

        is_backed |= gain > 0 || rip->ripped[i].doubts->len > 0;
        loses |= gain < 0;
    }
    if (loses || !is_backed) {
        pit_task_warn(task, PIT_NOTE, "the CUETools database's repair is left out, since %s",
                      loses ? "AccurateRip favours the audio as it was read"
                            : "only one rip backs it, and nothing else doubts the audio");
        g_clear_pointer(mended, pit_reader_free);
        return consult_accuraterip(rip, task, rips, audio, error);
    }
    pit_task_warn(task, PIT_NOTE,
                  "the audio is mended to match %d of %d rips in the CUETools database",
                  rip->ctdb->confidence, rip->ctdb->submissions);
    return TRUE;
}

static gboolean consult_ctdb(PitRip *rip, PitTask *task, const PitAccurateRip *rips,
                             PitReader *audio, PitReader **mended, GError **error)
{
    g_autoptr(GArray) doubts = pit_ranges_new();

    for (guint i = 0; i < rip->pieces->len; i++)
        g_array_append_vals(doubts, rip->ripped[i].doubts->data, rip->ripped[i].doubts->len);
    if (!(rip->ctdb = pit_task_check_ctdb(task, audio, error)))
        return FALSE;
    if (rip->ctdb->verdict < PIT_CTDB_DIFFERS ||
        (rip->ctdb->verdict == PIT_CTDB_MATCHES && doubts->len == 0))
        return TRUE;

    const PitCtdbCheck as_read = *rip->ctdb;
    if (!pit_task_mend_by_ctdb(task, audio, rip->ctdb, doubts, mended, error) ||
        (*mended && as_read.verdict == PIT_CTDB_DIFFERS &&
         !weigh_repair(rip, task, rips, audio, mended, error)))
        return FALSE;
    if (*mended)
        return pit_rip_survey(rip, task, *mended, NULL, error);
    *rip->ctdb = as_read;
    g_array_set_size(rip->ctdb->corrected, 0);
    return TRUE;
}

static PitAccurateRip *load_rips(const PitRip *rip, PitTask *task)
{
    g_autoptr(GError) failure = NULL;
    PitAccurateRip *rips = pit_task_load_rips(task, rip->disc, &failure);

    if (!rips && pit_check_cancel(task->cancel, NULL))
        pit_task_warn(task, PIT_NOTE, "AccurateRip is left out: %s", failure->message);
    return rips;
}

int pit_rip_get_ctdb_confidence(const PitRip *rip, const PitPiece *piece)
{
    const int position = (int)(piece->track - rip->disc->tracks);

    return rip->ctdb && piece->kind == PIT_PIECE_TRACK &&
                   pit_ctdb_check_has_track(rip->ctdb, position)
               ? rip->ctdb->track_confidence[position]
               : -1;
}

static void judge(const PitRip *rip, PitTask *task, PitRippedPiece *ripped)
{
    const PitPiece *piece = ripped->piece;
    g_autofree char *name = pit_ripped_name(ripped),
                    *times = pit_ripped_format_ranges(ripped, ripped->doubts, MAX_NAMED_RANGES);
    const gboolean differs_from_ctdb =
        pit_rip_get_ctdb_confidence(rip, piece) == 0 && rip->ctdb->verdict == PIT_CTDB_DIFFERS;

    *name = g_ascii_tolower(*name);
    ripped->differs = differs_from_ctdb || pit_rip_is_inaccurate(&ripped->accuraterip);
    if (*times)
        pit_task_warn(task, PIT_DAMAGE, "%s is in doubt at %s", name, times);
    if (pit_rip_is_inaccurate(&ripped->accuraterip))
        pit_task_warn(task, PIT_DAMAGE, "%s matches no rip in AccurateRip", name);
    if (differs_from_ctdb)
        pit_task_warn(task, PIT_DAMAGE, "%s matches no rip in the CUETools database", name);
    if (piece->kind != PIT_PIECE_TRACK && !ripped->has_sound)
        g_clear_pointer(&ripped->file, pit_file_free);
}

static gboolean run(PitRip *rip, PitTask *task, PitReader *source, GError **error)
{
    const PitTaskOptions *chosen = pit_task_get_options(task);
    const int padded_before = source->padded_samples;
    g_autoptr(PitReader) held = NULL;
    g_autoptr(PitReader) mended = NULL;

    task->passes = 2;
    if (!pit_rip_survey(rip, task, source, &held, error))
        return FALSE;
    rip->padded_samples = source->padded_samples - padded_before;

    PitReader *audio = held ? held : source;
    g_autoptr(PitAccurateRip) rips = chosen->accuraterip ? load_rips(rip, task) : NULL;
    if (!consult_accuraterip(rip, task, rips, audio, error) ||
        (chosen->ctdb && !consult_ctdb(rip, task, rips, audio, &mended, error)))
        return FALSE;
    audio = mended ? mended : audio;
    for (guint i = 0; i < rip->pieces->len; i++)
        judge(rip, task, &rip->ripped[i]);
    if (rip->ctdb && rip->ctdb->verdict == PIT_CTDB_DIFFERS && !task->is_damaged)
        pit_task_warn(task, PIT_DAMAGE,
                      "%s: as a whole, it matches no rip in the CUETools database",
                      rip->source_name);
    task->pass = 1;
    task->has_drive = FALSE;
    return pit_rip_encode(rip, task, audio, error);
}

PitRip *pit_rip(PitTask *task, PitReader *source, const char *output, PitChooseFunc choose,
                GError **error)
{
    g_autoptr(PitRip) rip = new_rip(source);

    pit_task_attend(task, source);

    const gboolean ok =
        pit_check_rip_options(task->options, error) && check_disc(rip, task, error) &&
        pit_rip_ask_services(rip, task, choose, error) &&
        pit_rip_create_files(rip, task, source, output, error) && run(rip, task, source, error);
    pit_task_release(task, source);
    return ok && pit_rip_commit(rip, task, error) ? g_steal_pointer(&rip) : NULL;
}
