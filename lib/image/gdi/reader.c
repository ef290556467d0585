#include "image/gdi/gdi.h"

#include "base/error.h"
#include "cd/sector.h"
#include "image/fragments.h"
#include "image/gd_rom.h"
#include "image/locate.h"
#include "image/sheet_text.h"
#include "image/sniff.h"
#include "image/sound_source.h"

/* Its number, LBA, type, sector size, file, and where in that it starts. */
#define TRACK_LINE                                                                                 \
    "^([0-9]{1,9})\\s+([0-9]{1,9})\\s+([0-9]{1,9})\\s+([0-9]{1,9})\\s+(?|\"(.*)\"|(.*?))\\s+(-?["  \
    "0-9]{1,18})$"
/* No pregap is longer. */
#define LONGEST_GAP (4 * PIT_SECTORS_PER_SECOND)

typedef struct {
    const PitImageFile *file;
    const char *code_page;
    PitReader *reader;
    int count;
    PitFragment fragments[PIT_MAX_TRACKS];
} Opening;

static void clear_opening(Opening *opening)
{
    for (int i = 0; i < PIT_MAX_TRACKS; i++)
        g_clear_pointer(&opening->fragments[i].source, pit_source_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opening, clear_opening)

gboolean pit_gdi_is_certain(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(
        head, size,
        "\\A\\s*[0-9]{1,2}[ \t]*[\r\n]\\s*0*1[ \t]+[0-9]+[ \t]+[04][ \t]+2[03][0-9]{2}[ \t]+\\S");
}

static gint64 number_at(const GMatchInfo *match, int field)
{
    g_autofree char *text = g_match_info_fetch(match, field);

    return g_ascii_strtoll(text, NULL, 10);
}

static gboolean take_type(PitFragment *fragment, gint64 type, gint64 size, GError **error)
{
    fragment->mode = type == PIT_GDI_AUDIO    ? PIT_TRACK_AUDIO
                     : size == PIT_MODE2_SIZE ? PIT_TRACK_MODE2
                                              : PIT_TRACK_MODE1;
    fragment->storage = size == PIT_USER_DATA_SIZE ? PIT_STORED_MODE1
                        : size == PIT_MODE2_SIZE   ? PIT_STORED_MODE2
                                                   : PIT_STORED_RAW;
    return (size == (gint64)pit_storage_size(fragment->storage) &&
            (type == PIT_GDI_DATA || (type == PIT_GDI_AUDIO && size == PIT_SECTOR_SIZE))) ||
           PIT_FAIL(error, UNSUPPORTED, "there is no track of type %d with sectors of %d bytes",
                    (int)type, (int)size);
}

static gboolean open_data(const Opening *opening, PitFragment *fragment, const char *name,
                          GError **error)
{
    const PitFileName wanted = { name, opening->code_page, FALSE };
    g_autoptr(PitSource) source = pit_open_named(opening->file, &wanted, opening->reader, error);

    if (!source)
        return FALSE;

    const gboolean is_audio = fragment->mode == PIT_TRACK_AUDIO;
    const gboolean is_sound_file = is_audio && pit_is_sound_file(source);
    fragment->source = is_sound_file ? pit_sound_source_new(source, opening->reader, error)
                                     : pit_source_ref(source);
    if (!fragment->source)
        return FALSE;
    if (fragment->source->size <= fragment->offset)
        return PIT_FAIL(error, CORRUPT, "%s holds no sector", source->name);

    fragment->count = G_MAXINT;
    pit_correct_storage(fragment, 0, opening->count + 1, opening->reader);

    const guint64 stride = MAX(pit_fragment_stride(fragment), 1);
    fragment->count = (int)MIN((fragment->source->size - fragment->offset + stride - 1) / stride,
                               PIT_LBA_LIMIT + 1);
    fragment->big_endian = is_audio && !is_sound_file && opening->file->options->swap_audio;
    fragment->is_sound_file = is_sound_file;
    return TRUE;
}

static gboolean check_place(const Opening *opening, const PitFragment *fragment, GError **error)
{
    const PitFragment *before = fragment - 1;
    const int gap = fragment->lba - (before->lba + before->count);

    if (gap < 0)
        return PIT_FAIL(error, CORRUPT, "track %d starts at LBA %d, but %s reaches on to LBA %d",
                        opening->count + 1, fragment->lba, before->source->name,
                        before->lba + before->count - 1);
    if (gap > LONGEST_GAP && fragment->lba != PIT_HIGH_DENSITY_LBA)
        pit_reader_warn(opening->reader,
                        "%s ends %d sectors before the next track; it was trimmed, or is cut short",
                        before->source->name, gap);
    return TRUE;
}

static gboolean parse_track(Opening *opening, const char *line, GError **error)
{
    g_autoptr(GRegex) pattern = g_regex_new(TRACK_LINE, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    if (!g_regex_match(pattern, line, 0, &match))
        return PIT_FAIL(
            error, CORRUPT,
            "a track needs a number, an LBA, a type, a sector size, a file and an offset");
    if (number_at(match, 1) != opening->count + 1 || opening->count == PIT_MAX_TRACKS)
        return PIT_FAIL(error, CORRUPT, "track %d is out of sequence", (int)number_at(match, 1));
    if (number_at(match, 2) > PIT_LBA_LIMIT)
        return PIT_FAIL(error, CORRUPT, "no GD-ROM has an LBA %d", (int)number_at(match, 2));

    PitFragment *fragment = &opening->fragments[opening->count];
    g_autofree char *name = g_match_info_fetch(match, 5);
    fragment->lba = (int)number_at(match, 2);
    fragment->offset = (guint64)MAX(number_at(match, 6), 0);
    if (!take_type(fragment, number_at(match, 3), number_at(match, 4), error) ||
        !open_data(opening, fragment, name, error) ||
        (opening->count > 0 && !check_place(opening, fragment, error)))
        return FALSE;
    opening->count++;
    return TRUE;
}

static gboolean parse(Opening *opening, char *const *lines, GError **error)
{
    guint64 stated = 0;

    for (int i = 0; lines[i]; i++) {
        if (!*lines[i])
            continue;
        if (stated ? parse_track(opening, lines[i], error)
                   : g_ascii_string_to_unsigned(lines[i], 10, 1, PIT_MAX_TRACKS, &stated, NULL) ||
                         PIT_FAIL(error, CORRUPT, "the number of tracks must come first"))
            continue;
        g_prefix_error(error, "line %d: ", i + 1);
        return FALSE;
    }
    return (opening->count > 0 && opening->count == (int)stated) ||
           PIT_FAIL(error, CORRUPT, "it announces %d tracks, and lists %d", (int)stated,
                    opening->count);
}

PitReader *pit_gdi_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("gdi", file);
    g_autoptr(PitReader) reader = &image->reader;
    g_auto(PitSheetText) text = { 0 };
    PitGdRun runs[PIT_MAX_TRACKS];

    if (!pit_sheet_text_read(&text, file, reader, error))
        return NULL;

    g_auto(Opening) opening = { file, text.code_page, reader, .count = 0 };
    if (!parse(&opening, text.lines, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return NULL;
    }
    for (int i = 0; i < opening.count; i++) {
        const PitFragment *fragment = &opening.fragments[i];
        const int end = fragment->lba + fragment->count;

        runs[i] = (PitGdRun){
            fragment->lba,  fragment->count,   i + 1 < opening.count ? fragment[1].lba - end : 0,
            fragment->mode, fragment->storage, .ends_in_data = pit_fragment_ends_in_data(fragment)
        };
    }
    pit_gd_rom_work_out(runs, opening.count, FALSE, reader->disc);
    return pit_fragment_reader_finish_with(image, opening.fragments, opening.count, error)
               ? g_steal_pointer(&reader)
               : NULL;
}
