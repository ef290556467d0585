#include "config.h"

#include "tasks/rip/log.h"

#include <string.h>

#include "base/text.h"
#include "drive/detour.h"
#include "tasks/results.h"

char *pit_ripped_name(const PitRippedPiece *ripped)
{
    return g_strdup_printf(ripped->piece->kind == PIT_PIECE_GAP ? "Pregap of track %02d"
                                                                : "Track %02d",
                           pit_piece_number(ripped->piece));
}

/* As a player shows it, in hundredths of a second. */
static char *format_time(int sectors)
{
    return g_strdup_printf("%d:%02d.%02d", sectors / PIT_SECTORS_PER_SECOND / 60,
                           sectors / PIT_SECTORS_PER_SECOND % 60,
                           sectors % PIT_SECTORS_PER_SECOND * 100 / PIT_SECTORS_PER_SECOND);
}

char *pit_ripped_format_ranges(const PitRippedPiece *ripped, const GArray *ranges, guint most)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < MIN(ranges->len, most); i++) {
        const PitRange *range = &g_array_index(ranges, PitRange, i);
        g_autofree char *start = format_time(range->lba - ripped->piece->lba),
                        *end = format_time(range->lba + range->count - ripped->piece->lba);
        g_autofree char *place = pit_range_to_string(range);

        g_string_append_printf(text, "%s%s-%s (%s)", i ? ", " : "", start, end, place);
    }
    if (ranges->len > most)
        g_string_append_printf(text, " and %u more places", ranges->len - most);
    return g_string_free(text, FALSE);
}

/* No title or file name can then pose as a line of the log. */
static G_GNUC_PRINTF(2, 3) void put(GString *log, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *safe = pit_text_printable(text);
    g_string_append_c(g_string_append(log, safe), '\n');
}

static void put_head(GString *log, const PitRip *rip)
{
    static const char *const tags[][2] = { { "Artist", "ALBUMARTIST" },
                                           { "Album", "ALBUM" },
                                           { "MusicBrainz disc id", "MUSICBRAINZ_DISCID" },
                                           { "MusicBrainz release", "MUSICBRAINZ_ALBUMID" } };
    const PitOrigin *origin = &rip->disc->origin;
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *date = g_date_time_format(now, "%F %T UTC"),
                    *source = g_filename_display_basename(rip->source_name);

    put(log, "Log of a rip by Pitland " PIT_VERSION);
    put(log, "Date: %s", date);
    put(log, "Source: %s, %s", source, rip->is_from_drive ? "a drive" : "an image");
    put(log, "Drive: %s", origin->drive[0] ? origin->drive : "not known");
    if (origin->drive[0])
        put(log, "Read offset correction: %+d samples (source: %s)", origin->read_correction,
            origin->correction_source);
    else
        put(log, "Read offset correction: not known");
    if (rip->is_from_drive)
        put(log, "Cache: two reads count as independent only with %d other sectors between them",
            PIT_DETOUR);
    else
        put(log, "Cache: not known");
    if (rip->padded_samples)
        put(log, "Beyond the drive's reach: %d samples, padded with silence", rip->padded_samples);
    for (gsize i = 0; i < G_N_ELEMENTS(tags); i++) {
        if (pit_tags_get(rip->album->tags, tags[i][1]))
            put(log, "%s: %s", tags[i][0], pit_tags_get(rip->album->tags, tags[i][1]));
    }
}

static void put_toc(GString *log, const PitDisc *disc)
{
    g_string_append(log,
                    "\nTOC\n  Track  Type   Pregap    Start     Length    First LBA  Last LBA\n");
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        g_autofree char *pregap = format_time(track->index[1] - track->index[0]),
                        *start = format_time(track->index[1]),
                        *length = format_time(track->end - track->index[1]);

        put(log, "  %02d     %-5s  %-8s  %-8s  %-8s  %9d  %8d", track->number,
            pit_track_mode_name(track->mode), pregap, start, length, track->index[1],
            track->end - 1);
    }
}

static void put_piece(GString *log, const PitRip *rip, const PitRippedPiece *ripped)
{
    g_autofree char *name = pit_ripped_name(ripped);
    g_autofree char *doubts = pit_ripped_format_ranges(ripped, ripped->doubts, G_MAXUINT),
                    *corrected = pit_ripped_format_ranges(ripped, ripped->corrected, G_MAXUINT);
    g_autofree char *rips =
        ripped->accuraterip.matches ? pit_accurate_result_to_string(&ripped->accuraterip) : NULL;
    const char *peak = pit_tags_get(ripped->tags, "REPLAYGAIN_TRACK_PEAK");
    const int confidence = pit_rip_get_ctdb_confidence(rip, ripped->piece);

    g_string_append_printf(log, "\n%s: %s\n", name,
                           pit_ripped_is_in_doubt(ripped) ? "IN DOUBT" : "good");
    if (ripped->file) {
        put(log, "  File: %s", pit_file_get_path(ripped->file) + strlen(rip->folder));
        put(log, "  CRC32: %08x", ripped->crc32);
    } else {
        put(log, "  It is silent, and has no file.");
    }
    if (peak)
        put(log, "  Peak: %s", peak);
    if (pit_tags_get(ripped->tags, "PRE_EMPHASIS"))
        put(log, "  Pre-emphasis: yes; the samples are as on the disc");
    if (rips)
        put(log, "  %s", rips);
    if (rip->ctdb && confidence >= 0)
        put(log, "  CUETools database: the same as %d of %d rips", confidence,
            rip->ctdb->submissions);
    if (*corrected)
        put(log, "  Corrected: %s", corrected);
    if (*doubts)
        put(log, "  In doubt: %s", doubts);
}

GString *pit_rip_format_log(const PitRip *rip, const PitTask *task)
{
    g_autofree char *ctdb = rip->ctdb ? pit_ctdb_check_to_string(rip->ctdb) : NULL;
    g_autoptr(GString) doubted = g_string_new(NULL);
    GString *log = g_string_new(NULL);

    put_head(log, rip);
    put_toc(log, rip->disc);
    for (guint i = 0; i < rip->pieces->len; i++) {
        g_autofree char *name = pit_ripped_name(&rip->ripped[i]);

        put_piece(log, rip, &rip->ripped[i]);
        if (pit_ripped_is_in_doubt(&rip->ripped[i]))
            g_string_append_printf(doubted, "%s%s", doubted->len ? ", " : "", name);
    }
    g_string_append_c(log, '\n');
    if (ctdb)
        put(log, "CUETools database: %s", ctdb);
    for (guint i = 0; i < task->warnings->len; i++)
        put(log, "Warning: %s", g_array_index(task->warnings, PitMessage, i).text);
    if (doubted->len)
        put(log, "Result: in doubt: %s", doubted->str);
    else
        put(log, "Result: %s", task->is_damaged ? "see the warnings" : "no track is in doubt");
    return log;
}

static JsonObject *describe_piece(const PitRip *rip, const PitRippedPiece *ripped)
{
    g_autofree char *crc = g_strdup_printf("%08x", ripped->crc32);
    const int confidence = pit_rip_get_ctdb_confidence(rip, ripped->piece);
    JsonObject *object = json_object_new();

    json_object_set_int_member(object, "number", pit_piece_number(ripped->piece));
    json_object_set_string_member(object, "file", pit_file_get_path(ripped->file));
    json_object_set_string_member(object, "crc32", crc);
    json_object_set_double_member(object, "peak", pit_loudness_get_peak(&ripped->loudness, 1));
    json_object_set_double_member(object, "gain", pit_loudness_get_gain(&ripped->loudness, 1));
    json_object_set_boolean_member(object, "in_doubt", pit_ripped_is_in_doubt(ripped));
    pit_json_add_ranges(object, "doubts", ripped->doubts, FALSE);
    pit_json_add_ranges(object, "corrected", ripped->corrected, FALSE);
    if (ripped->accuraterip.matches)
        json_object_set_object_member(object, "accuraterip",
                                      pit_accurate_result_to_json(&ripped->accuraterip));
    if (confidence >= 0)
        json_object_set_int_member(object, "ctdb_confidence", confidence);
    return object;
}

JsonObject *pit_rip_to_json(const PitRip *rip)
{
    JsonObject *report = json_object_new();
    JsonArray *tracks = json_array_new();

    json_object_set_string_member(report, "disc_id",
                                  pit_tags_get(rip->album->tags, "MUSICBRAINZ_DISCID"));
    json_object_set_string_member(report, "release",
                                  pit_tags_get(rip->album->tags, "MUSICBRAINZ_ALBUMID"));
    for (guint i = 0; i < rip->pieces->len; i++) {
        if (rip->ripped[i].flac)
            json_array_add_object_element(tracks, describe_piece(rip, &rip->ripped[i]));
    }
    json_object_set_array_member(report, "tracks", tracks);
    if (rip->ctdb)
        json_object_set_object_member(report, "ctdb", pit_ctdb_check_to_json(rip->ctdb));
    pit_json_add_files(report, rip->files);
    return report;
}
