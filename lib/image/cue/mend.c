#include "image/cue/mend.h"

#include "base/error.h"

static PitCueIndex *index_at(const PitCueSheet *sheet, guint position)
{
    return &g_array_index(sheet->indexes, PitCueIndex, position);
}

static const PitCueFile *file_at(const PitCueSheet *sheet, int position)
{
    return &g_array_index(sheet->files, PitCueFile, position);
}

/* NULL if no index lies in that file. */
static const PitCueIndex *first_index_in(const PitCueSheet *sheet, int file)
{
    for (guint i = 0; i < sheet->indexes->len; i++) {
        if (index_at(sheet, i)->file == file)
            return index_at(sheet, i);
    }
    return NULL;
}

/* Its indexes pass to the file before. */
static void remove_file(PitCueSheet *sheet, int file)
{
    for (guint i = 0; i < sheet->indexes->len; i++)
        index_at(sheet, i)->file -= index_at(sheet, i)->file >= file;
    for (int i = 0; i < sheet->n_tracks; i++)
        sheet->tracks[i].file -= sheet->tracks[i].file >= file;
    g_array_remove_index(sheet->files, (guint)file);
}

static void remove_track(PitCueSheet *sheet, int position, const PitReader *reader)
{
    const PitCueTrack track = sheet->tracks[position];
    int last_file = track.file;

    pit_reader_warn(reader,
                    "line %d: track %d is a data track that was not copied, so it is left out%s",
                    track.line, track.number,
                    position == 0 ? ", and the others lie earlier than on the disc" : "");
    for (guint i = sheet->indexes->len; i-- > 0;) {
        PitCueIndex *index = index_at(sheet, i);

        if (index->track == position) {
            last_file = MAX(last_file, index->file);
            g_array_remove_index(sheet->indexes, i);
        } else {
            index->track -= index->track > position;
        }
    }
    memmove(&sheet->tracks[position], &sheet->tracks[position + 1],
            (gsize)(--sheet->n_tracks - position) * sizeof track);
    for (int file = last_file; file >= MAX(track.file, 0); file--) {
        if (!first_index_in(sheet, file))
            remove_file(sheet, file);
    }
}

/* If a later track starts further into the same file, the file may hold the data or lack it. */
static gboolean check_start(const PitCueSheet *sheet, GError **error)
{
    const PitCueTrack *uncopied = sheet->tracks;

    for (guint i = 0; i < sheet->indexes->len; i++) {
        const PitCueIndex *index = index_at(sheet, i);

        if (index->track > 0)
            return index->file != uncopied->file || index->time == 0 ||
                   sheet->tracks[index->track].is_uncopied ||
                   PIT_FAIL(
                       error, UNSUPPORTED,
                       "line %d: track %d has no known type, and nothing shows whether its "
                       "file holds it; give it a type such as MODE1/2352, or correct the times",
                       uncopied->line, uncopied->number);
    }
    return TRUE;
}

gboolean pit_cue_leave_out_uncopied(PitCueSheet *sheet, const PitReader *reader, GError **error)
{
    while (sheet->n_tracks > 1 && sheet->tracks[sheet->n_tracks - 1].is_uncopied)
        remove_track(sheet, sheet->n_tracks - 1, reader);
    while (sheet->n_tracks > 1 && sheet->tracks->is_uncopied) {
        if (!check_start(sheet, error))
            return FALSE;
        remove_track(sheet, 0, reader);
    }
    for (int i = sheet->n_tracks; i-- > 0;) {
        PitCueTrack *track = &sheet->tracks[i];

        if (track->is_uncopied)
            return PIT_FAIL(error, UNSUPPORTED,
                            "line %d: track %d is a data track that was not copied, and %s",
                            track->line, track->number,
                            i > 0 ? "the tracks after it cannot be placed" : "there is no other");
        /* A session may have gone with its track. */
        if (sheet->tracks->session > 0)
            track->session -= sheet->tracks->session;
    }
    return TRUE;
}

/* Returns the last earlier file of the same name, or -1. */
static int find_namesake(const PitCueSheet *sheet, int file)
{
    int other = file - 1;

    while (other >= 0 && !g_str_equal(file_at(sheet, other)->name, file_at(sheet, file)->name))
        other--;
    return other;
}

/* Times that start again at zero do mean the file once more, as where one dummy fills many tracks.
 */
gboolean pit_cue_join_repeated_files(PitCueSheet *sheet, const PitReader *reader, GError **error)
{
    gboolean has_joined = FALSE, has_repeated = FALSE;

    for (int file = 1; file < (int)sheet->files->len; file++) {
        const int namesake = find_namesake(sheet, file), line = file_at(sheet, file)->line;
        const PitCueIndex *first = namesake < 0 ? NULL : first_index_in(sheet, file);
        const char *name = file_at(sheet, file)->name;

        if (namesake < 0)
            continue;

        const PitCueIndex *before = first && first > index_at(sheet, 0) ? first - 1 : NULL;
        const gboolean runs_on =
            namesake == file - 1 && (!before || first->time >= before->time + (before->number > 0));
        if (runs_on) {
            if (!has_joined)
                pit_reader_warn(
                    reader,
                    "line %d: \"%s\" is named again while the times run on, so it is read once",
                    line, name);
            has_joined = TRUE;
            remove_file(sheet, file--);
        } else if (!first || first->time == 0) {
            if (!has_repeated)
                pit_reader_warn(reader,
                                "line %d: \"%s\" is named again from its start, so the disc has it "
                                "more than once",
                                line, name);
            has_repeated = TRUE;
        } else {
            return PIT_FAIL(
                error, CORRUPT,
                "line %d: \"%s\" is named again, but its times neither run on nor start at zero",
                line, name);
        }
    }
    return TRUE;
}
