#include "image/cue/embedded.h"

#include "base/error.h"
#include "image/cue/flac_sheet.h"
#include "image/cue/mend.h"
#include "image/sheet_text.h"

/* The warnings are kept apart, since the sheet may not be the one that is used. */
typedef struct {
    PitReader *notes;
    PitCueSheet *sheet;
    GError *error;
} Candidate;

static void clear_candidate(Candidate *candidate)
{
    pit_reader_free(candidate->notes);
    g_clear_pointer(&candidate->sheet, pit_cue_sheet_free);
    g_clear_error(&candidate->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Candidate, clear_candidate)

static void parse(Candidate *candidate, GBytes *bytes, const PitImageFile *file, const char *kind)
{
    if (!bytes)
        return;

    g_autofree char *name = g_strdup_printf("%s: the CUESHEET %s", file->path, kind);
    g_autoptr(PitSource) source = pit_source_from_bytes(bytes, name);
    const PitImageFile inner = { name, source, file->options, .is_stream = TRUE };
    PitReader *notes = candidate->notes = &pit_fragment_reader_new("cue", &inner)->reader;
    g_auto(PitSheetText) text = { 0 };

    if (!pit_sheet_text_read(&text, &inner, notes, &candidate->error))
        return;
    candidate->sheet = pit_cue_sheet_parse(text.lines, notes, &candidate->error);
    if (candidate->sheet &&
        !(pit_cue_leave_out_uncopied(candidate->sheet, notes, &candidate->error) &&
          pit_cue_join_repeated_files(candidate->sheet, notes, &candidate->error)))
        g_clear_pointer(&candidate->sheet, pit_cue_sheet_free);
    g_prefix_error(&candidate->error, "%s: ", notes->name);
}

static int find_start(const PitCueSheet *sheet, int track)
{
    for (guint i = 0; track < sheet->n_tracks; i++) {
        const PitCueIndex *index = &g_array_index(sheet->indexes, PitCueIndex, i);

        if (index->track == track && index->number == 1)
            return index->time;
    }
    return CUE_UNSET;
}

/* Taggers that write the comment often leave out the codes. */
static gboolean complete_from_block(PitCueSheet *sheet, const PitCueSheet *block,
                                    const PitReader *reader, GError **error)
{
    for (int i = 0; i < MAX(sheet->n_tracks, block->n_tracks); i++) {
        PitCueTrack *track = &sheet->tracks[i];

        if (find_start(sheet, i) != find_start(block, i))
            return PIT_FAIL(
                error, CORRUPT,
                "%s: its CUESHEET comment and its CUESHEET block disagree on where track "
                "%d starts; save the right one beside it as a CUE sheet",
                reader->name, sheet->tracks->number + i);
        track->flags |= block->tracks[i].flags;
        if (!track->isrc[0])
            memcpy(track->isrc, block->tracks[i].isrc, sizeof track->isrc);
    }
    if (!sheet->catalog[0])
        memcpy(sheet->catalog, block->catalog, sizeof sheet->catalog);
    return TRUE;
}

static void complete_titles(PitCdText *text, PitCdText *tags)
{
    for (int track = 0; track <= PIT_MAX_TRACKS; track++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
            if (!text->fields[track][field])
                text->fields[track][field] = g_steal_pointer(&tags->fields[track][field]);
        }
    }
}

gboolean pit_cue_find_embedded(const PitImageFile *file, guint64 sectors, const PitReader *reader,
                               PitCueSheet **sheet, GError **error)
{
    g_auto(PitFlacSheets) sheets = { 0 };
    g_auto(Candidate) comment = { 0 }, block = { 0 };

    if (!pit_flac_sheets_read(&sheets, file->source, error))
        return FALSE;
    parse(&comment, sheets.comment, file, "comment");
    parse(&block, sheets.block, file, "block");
    /* Some rippers put the album's sheet into each of its tracks. */
    if (comment.sheet && comment.sheet->files->len > 1) {
        pit_reader_warn(reader, "its CUESHEET comment names several files, and so is not used");
        g_clear_pointer(&comment.sheet, pit_cue_sheet_free);
    }
    if (comment.sheet &&
        find_start(comment.sheet, comment.sheet->n_tracks - 1) >= (gint64)sectors) {
        pit_reader_warn(reader,
                        "its CUESHEET comment is that of a longer file, and so is not used");
        g_clear_pointer(&comment.sheet, pit_cue_sheet_free);
    }
    if (sheets.has_other_block)
        pit_reader_warn(reader, "its CUESHEET block is not a CD's, and so is not used");

    Candidate *chosen = comment.sheet ? &comment : &block;
    GError **flaw = comment.error ? &comment.error : &block.error;
    if (!chosen->sheet) {
        if (!*flaw)
            return TRUE;
        g_propagate_error(error, g_steal_pointer(flaw));
        return FALSE;
    }
    if (*flaw)
        pit_reader_warn(reader, "one of its two sheets is passed over: %s", (*flaw)->message);
    if (comment.sheet && block.sheet &&
        !complete_from_block(comment.sheet, block.sheet, reader, error))
        return FALSE;
    complete_titles(chosen->sheet->text, sheets.titles);
    pit_report_move(reader->report, chosen->notes->report);
    reader->disc->remarks = g_steal_pointer(&chosen->notes->disc->remarks);
    *sheet = g_steal_pointer(&chosen->sheet);
    return TRUE;
}
