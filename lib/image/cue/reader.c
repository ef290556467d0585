#include "image/cue/reader.h"

#include "base/error.h"
#include "image/cue/embedded.h"
#include "image/cue/layout.h"
#include "image/cue/mend.h"
#include "image/libcrypt.h"
#include "image/locate.h"
#include "image/medium_choice.h"
#include "image/sheet_text.h"
#include "image/sniff.h"
#include "image/sound_source.h"

/* Files that came from a drive start with the four-byte header of its reply. */
#define CD_TEXT_HEADER_SIZE 4

typedef struct {
    const PitImageFile *file;
    const char *code_page;
    PitCueSheet *sheet;
    PitReader *reader;
} Opening;

static void clear_data(gpointer data)
{
    g_clear_pointer(&((PitCueData *)data)->source, pit_source_unref);
}

/* The content decides: sheets call FLAC "WAVE", and now and then a WAV "BINARY". */
static gboolean open_data(const Opening *opening, const PitCueFile *named, PitCueData *data,
                          GError **error)
{
    const PitFileName name = { named->name, opening->code_page, opening->sheet->files->len == 1 };
    g_autoptr(PitSource) source = pit_open_named(opening->file, &name, opening->reader, error);

    if (!source)
        return FALSE;
    data->is_sound_file = named->type == PIT_CUE_SOUND || pit_is_sound_file(source);
    if (data->is_sound_file && named->type != PIT_CUE_SOUND)
        g_debug("%s: by its first bytes it is a sound file, whatever the sheet says", source->name);
    data->source = data->is_sound_file ? pit_sound_source_new(source, opening->reader, error)
                                       : pit_source_ref(source);
    return data->source != NULL;
}

static gboolean read_cd_text_file(const Opening *opening, GError **error)
{
    const PitFileName name = { opening->sheet->cd_text_file, opening->code_page, FALSE };
    g_autoptr(PitSource) source = pit_open_named(opening->file, &name, opening->reader, error);
    guint8 packs[PIT_MAX_PACKS * PIT_PACK_SIZE];
    gsize damaged = 0;

    if (!source)
        return FALSE;
    const gsize count = source->size / PIT_PACK_SIZE, extra = source->size % PIT_PACK_SIZE;
    const gsize header = extra >= CD_TEXT_HEADER_SIZE ? CD_TEXT_HEADER_SIZE : 0;
    if (count > PIT_MAX_PACKS || extra - header > 1)
        return PIT_FAIL(error, CORRUPT, "%s does not consist of CD-Text packs", source->name);
    if (!pit_source_read(source, header, packs, count * PIT_PACK_SIZE, error))
        return FALSE;
    opening->reader->disc->cd_text = pit_cd_text_collect(packs, count, &damaged);
    if (damaged)
        pit_reader_warn(opening->reader, "%zu packs of %s are damaged and are left out", damaged,
                        source->name);
    return TRUE;
}

/* A disc is worth opening even where its text is lost. */
static void add_cd_text(const Opening *opening)
{
    PitDisc *disc = opening->reader->disc;
    g_autoptr(GError) error = NULL;

    if (opening->sheet->cd_text_file && !read_cd_text_file(opening, &error))
        pit_reader_warn(opening->reader, "CDTEXTFILE: %s", error->message);
    g_clear_error(&error);
    if (!disc->cd_text && !pit_cd_text_encode(opening->sheet->text, disc, &error))
        pit_reader_warn(opening->reader, "titles and names are not kept: %s", error->message);
}

static void warn_of_missing_gap(const PitReader *reader)
{
    for (int i = 1; i < reader->disc->n_tracks; i++) {
        const PitTrack *track = &reader->disc->tracks[i];

        if (pit_track_lacks_pregap_after_data(track) && reader->disc->medium == &pit_medium_cd)
            pit_reader_warn(reader,
                            "track %d has no pregap, though one always parts audio from data; "
                            "if the sheet left it out, the audio starts early",
                            track->number);
    }
}

/* EAC also lists a last data track at the very end of the audio. */
static void mark_uncopied(PitCueSheet *sheet, const PitCueData *data)
{
    const PitCueIndex *last = &g_array_index(sheet->indexes, PitCueIndex, sheet->indexes->len - 1);
    PitCueTrack *track = &sheet->tracks[last->track];

    track->is_uncopied = last->track > 0 && last->number == 1 &&
                         track->type.mode != PIT_TRACK_AUDIO && track->file == last->file &&
                         last[-1].file == last->file && data[last->file].is_sound_file &&
                         (guint64)last->time * PIT_SECTOR_SIZE >= data[last->file].source->size;
}

/* Data that is stored in less than whole sectors has nothing to check, so music would pass for it.
 */
static gboolean check_sound_files(const PitCueSheet *sheet, const PitCueData *data, GError **error)
{
    for (guint i = 0; i < sheet->indexes->len; i++) {
        const PitCueIndex *index = &g_array_index(sheet->indexes, PitCueIndex, i);
        const PitCueTrack *track = &sheet->tracks[index->track];

        if (index->number == 1 && data[index->file].is_sound_file &&
            track->type.storage != PIT_STORED_RAW)
            return PIT_FAIL(error, CORRUPT,
                            "line %d: track %d is said to be %s, but lies in a sound file; make it "
                            "AUDIO, or give it a file of its own",
                            track->line, track->number, track->type.name);
    }
    return TRUE;
}

static gboolean lay_out(const Opening *opening, const PitCueData *data, GError **error)
{
    PitReader *reader = opening->reader;

    mark_uncopied(opening->sheet, data);
    g_strlcpy(reader->disc->catalog, opening->sheet->catalog, PIT_CATALOG_LENGTH + 1);
    return pit_cue_leave_out_uncopied(opening->sheet, reader, error) &&
           check_sound_files(opening->sheet, data, error) &&
           pit_cue_lay_out(opening->sheet, data, opening->file->options,
                           (PitFragmentReader *)reader, error);
}

/* Whether sectors of data lie at this index. Its file need not exist. */
static gboolean finds_data_at(const Opening *opening, const PitCueIndex *index)
{
    const PitCueFile *named = &g_array_index(opening->sheet->files, PitCueFile, index->file);
    const PitFileName name = { named->name, opening->code_page, opening->sheet->files->len == 1 };
    g_autoptr(PitSource) source = named->type == PIT_CUE_SOUND
                                      ? NULL
                                      : pit_open_named(opening->file, &name, opening->reader, NULL);
    PitFragment track = { .mode = PIT_TRACK_MODE1,
                          .source = source,
                          .offset = (guint64)index->time * PIT_SECTOR_SIZE };

    return source && track.offset < source->size && pit_sniff_storage(&track);
}

/* Someone may have added the data to EAC's rip. Leaving that track out would lose it. */
static gboolean check_uncopied(const Opening *opening, GError **error)
{
    const PitCueSheet *sheet = opening->sheet;

    for (guint i = 0; i < sheet->indexes->len; i++) {
        const PitCueIndex *index = &g_array_index(sheet->indexes, PitCueIndex, i);
        const PitCueTrack *track = &sheet->tracks[index->track];

        if (track->is_uncopied && index->number <= 1 && finds_data_at(opening, index))
            return PIT_FAIL(error, UNSUPPORTED,
                            "line %d: track %d has no known type, but its file holds data; give it "
                            "a type such as MODE1/2352",
                            track->line, track->number);
    }
    return TRUE;
}

/* Names that differ in case or folder may lead to one file. If its times run on, it would be read
 * twice. */
static gboolean check_distinct(const PitCueSheet *sheet, const PitCueData *data, GError **error)
{
    for (guint i = 1; i < sheet->indexes->len; i++) {
        const PitCueIndex *index = &g_array_index(sheet->indexes, PitCueIndex, i);
        const PitCueFile *named = &g_array_index(sheet->files, PitCueFile, index->file);
        const int before = index[-1].file;

        if (index->file != before && index->time > 0 &&
            g_str_equal(data[index->file].source->name, data[before].source->name))
            return PIT_FAIL(error, CORRUPT,
                            "line %d: \"%s\" leads to the same file as the name before it; spell "
                            "them alike, or supply the other file",
                            named->line, named->name);
    }
    return TRUE;
}

static gboolean build(const Opening *opening, GError **error)
{
    const GArray *files = opening->sheet->files;
    g_autoptr(GArray) data = g_array_new(FALSE, TRUE, sizeof(PitCueData));

    if (!check_uncopied(opening, error) ||
        !pit_cue_leave_out_uncopied(opening->sheet, opening->reader, error) ||
        !pit_cue_join_repeated_files(opening->sheet, opening->reader, error))
        return FALSE;
    g_array_set_clear_func(g_array_set_size(data, files->len), clear_data);
    for (guint i = 0; i < files->len; i++) {
        const PitCueFile *named = &g_array_index(files, PitCueFile, i);

        if (!open_data(opening, named, &g_array_index(data, PitCueData, i), error)) {
            g_prefix_error(error, "line %d: ", named->line);
            return FALSE;
        }
    }

    const PitCueData *opened = &g_array_index(data, PitCueData, 0);
    return check_distinct(opening->sheet, opened, error) && lay_out(opening, opened, error);
}

/* Programs that merge a sheet's files drop the remarks on the areas. */
static void choose_medium(PitCueSheet *sheet, const PitImageFile *file, PitDisc *disc)
{
    if (!sheet->is_gd_rom && pit_wanted_medium(file->options) == &pit_medium_gd_rom) {
        sheet->is_gd_rom = TRUE;
        for (int i = 0; i < sheet->n_tracks; i++)
            sheet->tracks[i].session = i >= 2;
    }
    if (sheet->is_gd_rom)
        disc->medium = &pit_medium_gd_rom;
}

/* Some programs write a sheet beside every ISO, even a DVD's. One that can be a CD's stays so,
 * unless the option says otherwise. */
static void allow_dvd(PitFragmentReader *image, const PitOpenOptions *options)
{
    const PitDisc *disc = image->reader.disc;

    if (disc->medium != &pit_medium_cd || disc->n_tracks != 1 || image->fragments->len != 1 ||
        disc->tracks->index[1] != 0 || disc->tracks->last_index != 1)
        return;

    const PitFragment *fragment = &g_array_index(image->fragments, PitFragment, 0);
    if (fragment->storage == PIT_STORED_MODE1 && (fragment->count > pit_medium_cd.lba_limit ||
                                                  pit_wanted_medium(options) == &pit_medium_dvd))
        pit_choose_medium(image, fragment, options);
}

gboolean pit_cue_recognise(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(head, size, "^([> \t]|&nbsp;)*(FILE[ \t\"]|TRACK[ \t]*[0-9])");
}

/* Only commands and comments may come before FILE, so a text that quotes a sheet is none. */
gboolean pit_cue_is_certain(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(
        head, size,
        "\\A(\\s*+(?!FILE\\b)(;|//"
        "|(REM|TITLE|PERFORMER|SONGWRITER|CATALOG|(?-i:[A-Z_]{4,}))\\b).*+)*+"
        "\\s*+FILE\\b(?>(?s:.*?)^[ \t]*TRACK[ \t]+[0-9])(?s:.*?)^[ \t]*INDEX[ \t]+[0-9]");
}

PitReader *pit_cue_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("cue", file);
    g_autoptr(PitReader) reader = &image->reader;
    g_auto(PitSheetText) text = { 0 };

    if (!pit_sheet_text_read(&text, file, reader, error))
        return NULL;

    g_autoptr(PitCueSheet) sheet = pit_cue_sheet_parse(text.lines, reader, error);
    const Opening opening = { file, text.code_page, sheet, reader };
    if (sheet)
        choose_medium(sheet, file, reader->disc);
    if (!sheet || !build(&opening, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return NULL;
    }
    allow_dvd(image, file->options);
    if (!pit_fragment_reader_finish(image, error) || !pit_libcrypt_apply(file, image, error))
        return NULL;
    pit_correct_modes(image);
    add_cd_text(&opening);
    warn_of_missing_gap(reader);
    pit_warn_of_byte_order(image);
    return g_steal_pointer(&reader);
}

gboolean pit_cue_open_embedded(const PitImageFile *file, PitSource *samples,
                               PitFragmentReader *image, gboolean *has_sheet, GError **error)
{
    PitReader *reader = &image->reader;
    g_autoptr(PitCueSheet) sheet = NULL;

    if (!pit_cue_find_embedded(file, samples->size / PIT_SECTOR_SIZE, reader, &sheet, error))
        return FALSE;
    *has_sheet = sheet != NULL;
    if (!sheet)
        return TRUE;

    const Opening opening = { file, NULL, sheet, reader };
    sheet->is_gd_rom = FALSE;
    if (!lay_out(&opening, &(PitCueData){ samples, TRUE }, error)) {
        g_prefix_error(error, "%s: the sheet inside: ", reader->name);
        return FALSE;
    }
    if (!pit_fragment_reader_finish(image, error))
        return FALSE;
    add_cd_text(&opening);
    return TRUE;
}
