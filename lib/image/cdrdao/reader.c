#include "image/cdrdao/cdrdao.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/cdrdao/sheet.h"
#include "image/libcrypt.h"
#include "image/locate.h"
#include "image/sheet_text.h"
#include "image/sniff.h"
#include "image/sound_source.h"

/* Lays the pieces of the tracks end to end. */
typedef struct {
    const PitImageFile *file;
    const char *code_page;
    gboolean names_one_file;
    PitFragmentReader *image;
    GHashTable *files;          /* a PitFragment with only its source and is_sound_file, by name */
    const PitCdrdaoPiece *data; /* the last piece of data so far */
    gboolean displaces_audio;
    int lba;
    /* A sector that the last piece has left unfinished. Its audio is little-endian. */
    guint8 joint[PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE];
    gsize joined;
} Layout;

static void free_file(gpointer data)
{
    pit_source_unref(((PitFragment *)data)->source);
    g_free(data);
}

static const PitFragment *open_file(const Layout *layout, const char *name, GError **error)
{
    PitFragment *file = g_hash_table_lookup(layout->files, name);
    PitReader *reader = &layout->image->reader;

    if (file)
        return file;

    const PitFileName wanted = { name, layout->code_page, layout->names_one_file };
    g_autoptr(PitSource) source = pit_open_named(layout->file, &wanted, reader, error);
    const gboolean is_sound_file = source && pit_is_sound_file(source);
    PitSource *content =
        is_sound_file ? pit_sound_source_new(source, reader, error) : g_steal_pointer(&source);
    if (!content)
        return NULL;
    file = g_new0(PitFragment, 1);
    file->source = content;
    file->is_sound_file = is_sound_file;
    g_hash_table_insert(layout->files, g_strdup(name), file);
    return file;
}

/* Raw audio is big-endian here, unlike in every other format. */
static gboolean locate_piece(const Layout *layout, const PitCdrdaoPiece *piece, PitFragment *run,
                             GError **error)
{
    const PitFragment *file = open_file(layout, piece->name, error);

    if (!file)
        return FALSE;
    if (file->is_sound_file && piece->offset > 0)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s is a sound file, so it cannot have an offset in bytes",
                        file->source->name);
    run->source = file->source;
    run->is_sound_file = file->is_sound_file;
    run->offset = piece->offset + piece->start;
    run->big_endian = run->mode == PIT_TRACK_AUDIO &&
                      piece->swaps != (!file->is_sound_file && !layout->file->options->swap_audio);
    return TRUE;
}

static void advance(Layout *layout, int count)
{
    /* Past the limit the disc is refused, so the address need not be exact. */
    layout->lba = MIN(layout->lba + count, 2 * PIT_LBA_LIMIT);
}

static void close_joint(Layout *layout, const PitFragment *type)
{
    const gsize stride = pit_fragment_sector_size(type);

    if (layout->joined == 0)
        return;
    memset(layout->joint + layout->joined, 0, stride - layout->joined);

    g_autoptr(GBytes) bytes = g_bytes_new(layout->joint, stride);
    g_autoptr(PitSource) source = pit_source_from_bytes(bytes, layout->file->path);
    PitFragment sector = *type;
    sector.lba = layout->lba;
    sector.count = 1;
    sector.source = source;
    pit_fragment_reader_add(layout->image, &sector);
    advance(layout, 1);
    layout->joined = 0;
}

/* Takes `size` bytes off the start of the run. */
static gboolean join(Layout *layout, PitFragment *run, gsize size, GError **error)
{
    PitSource *source = run->source;
    guint8 *into = memset(layout->joint + layout->joined, 0, size);
    const gsize present = source ? MIN(size, source->size - MIN(source->size, run->offset)) : 0;

    if (present > 0 && !pit_source_read(source, run->offset, into, present, error))
        return FALSE;
    if (source && size > 0 &&
        (present < size ||
         (source->klass->has_hole && source->klass->has_hole(source, run->offset, size))))
        pit_fragment_reader_mark_bad(layout->image, layout->lba);
    if (run->big_endian && layout->joined < PIT_SECTOR_SIZE)
        pit_swap_pairs(into, MIN(size, PIT_SECTOR_SIZE - layout->joined) & ~(gsize)1);
    layout->joined += size;
    run->offset += size;
    return TRUE;
}

/* Whole sectors are read where they lie. The others are put together in memory. */
static gboolean add_run(Layout *layout, const PitFragment *type, PitFragment run, guint64 size,
                        GError **error)
{
    const gsize stride = MAX(pit_fragment_sector_size(type), 1);
    const gsize first = layout->joined ? MIN(size, stride - layout->joined) : 0;

    if (!join(layout, &run, first, error))
        return FALSE;
    if (layout->joined == stride)
        close_joint(layout, type);
    run.lba = layout->lba;
    run.count = (int)MIN((size - first) / stride, PIT_LBA_LIMIT + 1);
    if (!run.source)
        pit_fragment_reader_add(layout->image, &run);
    else if (!pit_fragment_reader_add_checked(layout->image, &run, error))
        return FALSE;
    advance(layout, run.count);
    run.offset += (guint64)run.count * stride;
    return join(layout, &run, (size - first) % stride, error);
}

static gboolean add_piece(Layout *layout, const PitFragment *type, const PitCdrdaoPiece *piece,
                          GError **error)
{
    PitFragment run = *type;

    if (!piece->name)
        return add_run(layout, type,
                       (PitFragment){ .mode = piece->mode, .storage = PIT_STORED_GAP }, piece->size,
                       error);
    if (!locate_piece(layout, piece, &run, error))
        return FALSE;

    const guint64 end = run.source->size, needed = run.offset + MAX(piece->size, 1);
    if (needed > end && !(piece->size && layout->file->options->salvage))
        return PIT_FAIL(error, CORRUPT,
                        "this needs byte %" G_GUINT64_FORMAT
                        " of %s, which ends at byte %" G_GUINT64_FORMAT "%s",
                        needed - 1, run.source->name, end,
                        piece->size ? "; the salvage option keeps what there is" : "");
    return add_run(layout, type, run, piece->size ? piece->size : end - run.offset, error);
}

/* With another sector size, the times in the sheet stand for other numbers of bytes. */
static void correct_storage(const Layout *layout, PitCdrdaoTrack *track, int number)
{
    const gsize stated = MAX(pit_fragment_sector_size(&track->type), 1);
    PitCdrdaoPiece *pieces = (PitCdrdaoPiece *)track->pieces->data, *stored = NULL;

    for (guint i = 0; i < track->pieces->len; i++) {
        if ((stored && pieces[i].name) || pieces[i].size % stated != 0 || pieces[i].start > 0)
            return;
        stored = pieces[i].name ? &pieces[i] : stored;
    }
    const PitFragment *file = stored ? g_hash_table_lookup(layout->files, stored->name) : NULL;
    if (!file || file->is_sound_file)
        return;

    PitFragment found = track->type;
    found.source = file->source;
    found.offset = stored->offset;
    found.count = stored->size ? (int)MIN(stored->size / stated, G_MAXINT) : G_MAXINT;
    if (!pit_correct_storage(&found, 0, number, &layout->image->reader))
        return;
    track->type = (PitFragment){ .mode = found.mode,
                                 .storage = found.storage,
                                 .subchannel = found.subchannel };
    for (guint i = 0; i < track->pieces->len; i++)
        pieces[i].size = pieces[i].size / stated * pit_fragment_sector_size(&found);
}

/* Some programs put data and audio into one file, and leave out the audio's offset. */
static void find_audio_offset(Layout *layout, PitCdrdaoTrack *track)
{
    for (guint i = 0; i < track->pieces->len; i++) {
        PitCdrdaoPiece *piece = &g_array_index(track->pieces, PitCdrdaoPiece, i);
        const PitCdrdaoPiece *data = layout->data;

        if (piece->name && track->type.mode != PIT_TRACK_AUDIO) {
            layout->data = piece;
            layout->displaces_audio = FALSE;
        }
        if (track->type.mode != PIT_TRACK_AUDIO || !data ||
            g_strcmp0(piece->name, data->name) != 0 || piece->offset > 0)
            continue;
        if (piece->start == 0 && data->offset + data->start == 0 && data->size > 0 &&
            !layout->displaces_audio) {
            pit_reader_warn(&layout->image->reader,
                            "line %d: the audio is said to start where the data does, and is taken "
                            "to follow it",
                            piece->line);
            layout->displaces_audio = TRUE;
        }
        piece->offset = layout->displaces_audio ? data->size : 0;
    }
}

static void settle_mark(const Layout *layout, PitCdrdaoMark *mark, guint pieces,
                        const PitTrack *track)
{
    if (mark->sectors < 0 && mark->pieces == pieces)
        mark->sectors = layout->lba + (layout->joined > 0) - track->index[0];
}

/* cdrdao pads any track. But raw sectors that stop short are likely a file that was cut. */
static void pad_track(Layout *layout, const PitCdrdaoTrack *described, const PitTrack *track)
{
    if (layout->joined == 0)
        return;

    const PitCdrdaoPiece *last =
        &g_array_index(described->pieces, PitCdrdaoPiece, described->pieces->len - 1);
    const PitFragment *file = last->name ? g_hash_table_lookup(layout->files, last->name) : NULL;
    pit_reader_warn(&layout->image->reader,
                    "track %d ends %zu bytes into LBA %d, which is padded with zeros",
                    track->number, layout->joined, layout->lba);
    if (file && !file->is_sound_file && last->size == 0)
        pit_fragment_reader_mark_bad(layout->image, layout->lba);
    close_joint(layout, &described->type);
}

static void set_indexes(const PitCdrdaoTrack *described, PitTrack *track)
{
    track->index[1] = track->index[0] + described->start.sectors;
    for (int i = 0; i < described->n_indexes; i++)
        track->index[++track->last_index] = track->index[1] + described->indexes[i];
    /* cdrdao marks a postgap with an index. */
    if (described->end.sectors > 0 && track->last_index < PIT_MAX_INDEX)
        track->index[++track->last_index] = track->index[0] + described->end.sectors;
}

static gboolean open_files(const Layout *layout, const GArray *pieces, GError **error)
{
    for (guint i = 0; i < pieces->len; i++) {
        const PitCdrdaoPiece *piece = &g_array_index(pieces, PitCdrdaoPiece, i);

        if (!piece->name || open_file(layout, piece->name, error))
            continue;
        /* cdrdao's read-toc, which whipper runs, gives this name and writes no such file. */
        const gboolean is_bare = g_str_equal(piece->name, "data.wav") && error &&
                                 g_error_matches(*error, PIT_ERROR, PIT_ERROR_NOT_FOUND);
        g_prefix_error(error, "line %d: %s", piece->line,
                       is_bare ? "this TOC was saved without its audio, as whipper does; open the "
                                 "CUE sheet of the rip instead: "
                               : "");
        return FALSE;
    }
    return TRUE;
}

static gboolean add_track(Layout *layout, PitCdrdaoTrack *described, int number, GError **error)
{
    PitDisc *disc = layout->image->reader.disc;
    const GArray *pieces = described->pieces;

    if (pieces->len == 0)
        return PIT_FAIL(error, CORRUPT, "line %d: track %d has no FILE, DATAFILE or SILENCE",
                        described->line, number);
    if (!open_files(layout, pieces, error))
        return FALSE;
    correct_storage(layout, described, number);
    find_audio_offset(layout, described);

    PitTrack *track = pit_disc_add_track(disc, number, described->type.mode, layout->lba);
    for (guint i = 0;; i++) {
        settle_mark(layout, &described->start, i, track);
        settle_mark(layout, &described->end, i, track);
        if (i == pieces->len)
            break;

        const PitCdrdaoPiece *piece = &g_array_index(pieces, PitCdrdaoPiece, i);
        if (!add_piece(layout, &described->type, piece, error)) {
            g_prefix_error(error, "line %d: ", piece->line);
            return FALSE;
        }
    }
    pad_track(layout, described, track);
    set_indexes(described, track);
    track->control |= described->flags;
    g_strlcpy(track->isrc, described->isrc, sizeof track->isrc);
    if (track->mode == PIT_TRACK_MODE2 && disc->sessions->format == PIT_SESSION_CD)
        disc->sessions->format = PIT_SESSION_XA;
    return TRUE;
}

static gboolean names_one_file(const PitCdrdaoSheet *sheet)
{
    const char *name = NULL;

    for (int i = 0; i < sheet->n_tracks; i++) {
        for (guint k = 0; k < sheet->tracks[i].pieces->len; k++) {
            const char *other = g_array_index(sheet->tracks[i].pieces, PitCdrdaoPiece, k).name;

            if (name && other && !g_str_equal(name, other))
                return FALSE;
            name = other ? other : name;
        }
    }
    return TRUE;
}

static gboolean lay_out(PitCdrdaoSheet *sheet, Layout *layout, GError **error)
{
    PitDisc *disc = layout->image->reader.disc;

    layout->names_one_file = names_one_file(sheet);
    disc->sessions->format = sheet->session_format;
    g_strlcpy(disc->catalog, sheet->catalog, sizeof disc->catalog);
    for (int i = 0; i < sheet->n_tracks; i++) {
        if (!add_track(layout, &sheet->tracks[i], sheet->first_number + i, error))
            return FALSE;
    }
    disc->sessions->lead_out = layout->lba;
    return TRUE;
}

static void add_cd_text(PitCdrdaoTitles *titles, const PitImageFile *file, const PitReader *reader)
{
    g_autoptr(GError) error = NULL;

    pit_cdrdao_titles_decode(titles, file->options->encoding);
    if (!pit_cd_text_encode(titles->text, reader->disc, &error))
        pit_reader_warn(reader, "titles and names are not kept: %s", error->message);
    else if (titles->has_more)
        pit_reader_warn(reader,
                        "of the CD-Text, only the first language's titles and names are kept");
}

#define TRACK_LINE "^[ \t]*TRACK\\s+(AUDIO|MODE[12]\\w*)(\\s|//|$)"

gboolean pit_cdrdao_recognise(const guint8 *head, gsize size)
{
    /* A CUE sheet that was made from one may still have its first line. Its tracks have numbers. */
    return pit_sheet_text_matches(head, size, TRACK_LINE) ||
           (pit_sheet_text_matches(head, size, "^[ \t]*CD_(DA|ROM|ROM_XA|I)[ \t]*(//|$)") &&
            !pit_sheet_text_matches(head, size, "^[ \t]*TRACK\\s+\\d"));
}

/* Only comments may come before the type of the disc, so a text that quotes a sheet is none. */
gboolean pit_cdrdao_is_certain(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(
        head, size,
        "\\A(\\s*+(//|CATALOG\\b).*+)*+\\s*+(?-i:CD_(DA|ROM|ROM_XA|I))\\s(?s:.*?)" TRACK_LINE);
}

PitReader *pit_cdrdao_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("toc", file);
    g_autoptr(PitReader) reader = &image->reader;
    g_autoptr(GHashTable) files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_file);
    g_auto(PitSheetText) text = { 0 };

    if (!pit_sheet_text_read(&text, file, reader, error))
        return NULL;

    g_autoptr(PitCdrdaoSheet) sheet = pit_cdrdao_sheet_parse(text.lines, reader, error);
    Layout layout = { .file = file, .code_page = text.code_page, .image = image, .files = files };
    if (!sheet || !lay_out(sheet, &layout, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return NULL;
    }
    if (!pit_fragment_reader_finish(image, error))
        return NULL;
    pit_correct_modes(image);
    pit_warn_of_byte_order(image);
    add_cd_text(&sheet->titles, file, reader);
    return pit_libcrypt_apply_if_wanting(file, image, error) ? g_steal_pointer(&reader) : NULL;
}
