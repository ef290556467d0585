#include "album/sheet.h"

#include "image/cue/sheet.h"
#include "image/cue/sheet_writer.h"

static void put_tag(GString *sheet, const char *command, const GPtrArray *tags, const char *name)
{
    const char *value = pit_tags_get(tags, name);
    g_autofree char *safe = value ? pit_cue_defuse(value, TRUE) : NULL;

    if (safe)
        g_string_append_printf(sheet, "%s \"%s\"\r\n", command, safe);
}

static void put_time(GString *sheet, int index, int sectors)
{
    guint8 time[3];

    pit_frames_to_msf(sectors, time);
    g_string_append_printf(sheet, index < 0 ? "    PREGAP" : "    INDEX %02d", index);
    g_string_append_printf(sheet, " %02d:%02d:%02d\r\n", time[0], time[1], time[2]);
}

static void put_file(GString *sheet, const PitPiece *piece, const char *name)
{
    g_string_append_printf(sheet, "FILE \"%s\" %s\r\n", name,
                           piece->kind == PIT_PIECE_GAP ? "BINARY" : "WAVE");
}

static void put_track(GString *sheet, const PitAlbum *album, const PitTrack *track, int number)
{
    g_autofree char *flags = pit_cue_format_flags(pit_track_flags(track));

    g_string_append_printf(sheet, "  TRACK %02d AUDIO\r\n", number);
    put_tag(sheet, "    TITLE", album->tracks[track->number], "TITLE");
    put_tag(sheet, "    PERFORMER", album->tracks[track->number], "ARTIST");
    if (track->isrc[0])
        g_string_append_printf(sheet, "    ISRC %s\r\n", track->isrc);
    if (*flags)
        g_string_append_printf(sheet, "    FLAGS %s\r\n", flags);
}

GString *pit_album_format_sheet(const PitAlbum *album, const PitDisc *disc, const GArray *pieces,
                                const char *const *names)
{
    const PitPiece *first = &g_array_index(pieces, PitPiece, 0);
    GString *sheet = g_string_new(NULL);
    /* A sheet's numbers must run on, even where data tracks lay between. */
    int number = first->track->number;

    put_tag(sheet, "REM GENRE", album->tags, "GENRE");
    put_tag(sheet, "REM DATE", album->tags, "DATE");
    put_tag(sheet, "REM DISCNUMBER", album->tags, "DISCNUMBER");
    put_tag(sheet, "REM TOTALDISCS", album->tags, "DISCTOTAL");
    if (disc->catalog[0])
        g_string_append_printf(sheet, "CATALOG %s\r\n", disc->catalog);
    put_tag(sheet, "PERFORMER", album->tags, "ALBUMARTIST");
    put_tag(sheet, "TITLE", album->tags, "ALBUM");
    for (guint i = 0; i < pieces->len; i++) {
        const PitPiece *piece = first + i;
        const PitTrack *track = piece->track;
        const int pregap = track->index[1] - track->index[0];
        const gboolean starts_before = pregap > 0 && i > 0 && names[i - 1];

        if (piece->kind != PIT_PIECE_TRACK) {
            if (names[i])
                put_file(sheet, piece, names[i]);
            continue;
        }
        if (!starts_before)
            put_file(sheet, piece, names[i]);
        put_track(sheet, album, track, number++);
        if (starts_before) {
            put_time(sheet, 0, track->index[0] - piece[-1].lba);
            put_file(sheet, piece, names[i]);
        } else if (pregap > 0) {
            put_time(sheet, -1, pregap);
        }
        for (int index = 1; index <= track->last_index; index++)
            put_time(sheet, index, track->index[index] - piece->lba);
    }
    return sheet;
}

GString *pit_album_format_playlist(const PitAlbum *album, const GArray *pieces,
                                   const char *const *names)
{
    GString *list = g_string_new("#EXTM3U\n");

    for (guint i = 0; i < pieces->len; i++) {
        const PitPiece *piece = &g_array_index(pieces, PitPiece, i);
        const char *title = pit_tags_get(album->tracks[pit_piece_number(piece)], "TITLE");
        g_autofree char *safe = pit_cue_defuse(title ? title : "", FALSE);

        /* A line that starts with "#" is a comment. */
        if (names[i] && piece->kind != PIT_PIECE_GAP)
            g_string_append_printf(list, "#EXTINF:%d,%s\n%s%s\n",
                                   piece->count / PIT_SECTORS_PER_SECOND, safe,
                                   *names[i] == '#' ? "./" : "", names[i]);
    }
    return list;
}
