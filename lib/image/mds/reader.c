#include "image/mds/mds.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "cd/toc.h"
#include "image/fragments.h"
#include "image/libcrypt.h"
#include "image/locate.h"
#include "image/mds/layout.h"

#define MAX_SIZE       (16 << 20)
#define MAX_EXTENSIONS 64

typedef struct {
    PitFragment fragment; /* from index 1 on */
    guint32 stated_lba;
    int pregap;
} Entry;

typedef struct {
    const PitImageFile *file;
    PitFragmentReader *image;
    GByteArray *bytes, *rows;
    GHashTable *sources;               /* by the name that the file gives */
    Entry entries[PIT_MAX_TRACKS + 1]; /* by track number */
} Mds;

static const guint8 *block_at(const Mds *mds, guint64 offset, guint64 size, const char *what,
                              GError **error)
{
    if (offset + size <= mds->bytes->len)
        return mds->bytes->data + offset;
    g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                "the %s at byte %" G_GUINT64_FORMAT " reaches past the end of the file, at byte %u",
                what, offset, mds->bytes->len);
    return NULL;
}

static char *read_name(const Mds *mds, const guint8 *entry, GError **error)
{
    const guint8 *block = block_at(mds, pit_load_le32(entry + MDS_ENTRY_FILE_BLOCK), MDS_FILE_SIZE,
                                   "file block", error);
    const guint8 *start = block ? block_at(mds, pit_load_le32(block), 1, "file name", error) : NULL;

    if (!start)
        return NULL;
    const gsize width = pit_load_le32(block + 4) ? 2 : 1,
                room = (gsize)(mds->bytes->data + mds->bytes->len - start);
    gsize size = 0;
    while (size + width <= room && !pit_all_zero(start + size, width))
        size += width;

    g_autofree char *name = width == 2 ? g_convert((const char *)start, (gssize)size, "UTF-8",
                                                   "UTF-16LE", NULL, NULL, NULL)
                                       : g_strndup((const char *)start, size);
    return g_strdup(name && *name ? name : "*.mdf");
}

static PitSource *open_data(const Mds *mds, const guint8 *entry, GError **error)
{
    g_autofree char *name = read_name(mds, entry, error);
    PitSource *source = name ? g_hash_table_lookup(mds->sources, name) : NULL;

    if (!name || source)
        return source;
    source = name[0] == '*' ? pit_open_companion(mds->file, name + 1, &mds->image->reader, error)
                            : pit_open_named(mds->file, &(PitFileName){ name, NULL, TRUE },
                                             &mds->image->reader, error);
    if (source)
        g_hash_table_insert(mds->sources, g_steal_pointer(&name), source);
    return source;
}

/* The mode byte may claim a form of a raw track, so the size decides. */
static gboolean choose_storage(PitFragment *fragment, const guint8 *entry, GError **error)
{
    const int mode = entry[MDS_ENTRY_MODE] & 7,
              stride = pit_load_le16(entry + MDS_ENTRY_SECTOR_SIZE);

    fragment->mode = mode == 1 ? PIT_TRACK_AUDIO : mode == 2 ? PIT_TRACK_MODE1 : PIT_TRACK_MODE2;
    return pit_fragment_set_stride(fragment, (gsize)stride) ||
           PIT_FAIL(error, UNSUPPORTED, "sectors of %d bytes are not known in mode 0x%02x", stride,
                    entry[MDS_ENTRY_MODE]);
}

static gboolean read_track(Mds *mds, const guint8 *entry, Entry *track, GError **error)
{
    const guint8 *lengths = block_at(mds, pit_load_le32(entry + MDS_ENTRY_INDEX_BLOCK),
                                     MDS_INDEX_SIZE, "index block", error);

    if (!lengths || !choose_storage(&track->fragment, entry, error))
        return FALSE;
    if (pit_load_le32(entry + MDS_ENTRY_FILE_COUNT) > 1)
        return PIT_FAIL(error, UNSUPPORTED, "an MDF that is split into parts is not supported");
    track->pregap = (int)MIN(pit_load_le32(lengths), PIT_LBA_LIMIT);
    track->stated_lba = pit_load_le32(entry + MDS_ENTRY_LBA);
    track->fragment.count = (int)MIN(pit_load_le32(lengths + 4), PIT_LBA_LIMIT);
    track->fragment.offset = MIN(pit_load_le64(entry + MDS_ENTRY_OFFSET), G_MAXINT64 / 2);
    track->fragment.big_endian =
        track->fragment.mode == PIT_TRACK_AUDIO && mds->file->options->swap_audio;
    track->fragment.source = open_data(mds, entry, error);
    return track->fragment.source != NULL;
}

static gboolean read_entries(Mds *mds, const guint8 *entries, int count, int session,
                             GError **error)
{
    for (const guint8 *entry = entries; count > 0; count--, entry += MDS_ENTRY_SIZE) {
        guint8 row[PIT_TOC_ROW_SIZE] = { (guint8)session };

        memcpy(row + 1, entry + MDS_ENTRY_TOC_ROW, sizeof row - 1);
        g_byte_array_append(mds->rows, row, sizeof row);
        if (pit_toc_row_is_track(row) &&
            !read_track(mds, entry, &mds->entries[row[PIT_TOC_POINT]], error)) {
            g_prefix_error(error, "track %d: ", row[PIT_TOC_POINT]);
            return FALSE;
        }
    }
    return mds->rows->len <= PIT_TOC_MAX_ROWS * PIT_TOC_ROW_SIZE ||
           PIT_FAIL(error, CORRUPT, "there are too many entries");
}

static gboolean read_sessions(Mds *mds, GError **error)
{
    const guint8 *header = block_at(mds, 0, MDS_HEADER_SIZE, "header", error);

    if (!header)
        return FALSE;
    if (pit_load_le16(header + MDS_MEDIUM) >= MDS_FIRST_DVD_MEDIUM)
        return PIT_FAIL(error, UNSUPPORTED, "this is a DVD, which is not supported");

    guint64 offset = pit_load_le32(header + MDS_SESSIONS);
    for (int number = 1;
         number <= MIN(pit_load_le16(header + MDS_SESSION_COUNT), PIT_MAX_TRACKS + 1); number++) {
        const guint8 *session = block_at(mds, offset, MDS_SESSION_SIZE, "session block", error);

        if (!session)
            return FALSE;
        const guint64 at = pit_load_le32(session + MDS_SESSION_ENTRIES);
        const int count = session[MDS_SESSION_ENTRY_COUNT];
        const guint8 *entries =
            block_at(mds, at, (guint64)count * MDS_ENTRY_SIZE, "entry list", error);
        if (!entries || !read_entries(mds, entries, count, number, error))
            return FALSE;
        /* Overdrive puts each session's entries right after it, not after all sessions. */
        offset += MDS_SESSION_SIZE;
        offset += offset == at ? (guint64)count * MDS_ENTRY_SIZE : 0;
    }
    return TRUE;
}

/* Overdrive's addresses and offsets go wrong after hidden audio or a session gap, but its MDF is
 * simply all sectors in a row. */
static void repair_overdrive_layout(Mds *mds)
{
    const PitDisc *disc = mds->image->reader.disc;
    Entry repaired[PIT_MAX_TRACKS + 1];
    gboolean disagrees = FALSE;
    guint64 offset = 0;

    memcpy(repaired, mds->entries, sizeof repaired);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        PitFragment *fragment = &repaired[track->number].fragment;

        disagrees |= repaired[track->number].stated_lba != (guint32)track->index[1];
        fragment->count = track->end - track->index[1];
        fragment->offset =
            offset + (guint64)(track->index[1] - track->index[0]) * pit_fragment_stride(fragment);
        offset = fragment->offset + (guint64)fragment->count * pit_fragment_stride(fragment);
    }
    if (disagrees && offset == repaired[disc->tracks[0].number].fragment.source->size) {
        g_debug("%s: the addresses are wrong as Overdrive's are, so the MDF is taken as all "
                "sectors in a row",
                mds->image->reader.name);
        memcpy(mds->entries, repaired, sizeof repaired);
    }
}

/* Our own entry for a session's first track starts at the hidden audio before it. */
static void pass_hidden_audio(Mds *mds)
{
    const PitDisc *disc = mds->image->reader.disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        Entry *entry = &mds->entries[track->number];
        const int hidden = track->index[1] - track->index[0];

        if (entry->stated_lba != (guint32)track->index[0] || entry->fragment.count <= hidden)
            continue;
        entry->stated_lba += (guint32)hidden;
        entry->fragment.offset += (guint64)hidden * pit_fragment_stride(&entry->fragment);
        entry->fragment.count -= hidden;
    }
}

/* Whether the sectors before a track are stored shows only in how far its offset lies from the
 * previous track's end. */
static gboolean lay_out_tracks(Mds *mds, GError **error)
{
    PitDisc *disc = mds->image->reader.disc;
    PitFragment previous = { 0 };

    for (PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const Entry *entry = &mds->entries[track->number];
        const PitSession *session = &disc->sessions[track->session];
        PitFragment stored = entry->fragment, gap = { 0 };
        const guint64 stride = MAX(pit_fragment_stride(&stored), 1);
        const guint64 free_from =
            previous.source == stored.source
                ? previous.offset + (guint64)previous.count * pit_fragment_stride(&previous)
                : 0;

        gap.lba = MAX(previous.lba + previous.count, session->start);
        gap.count = (int)MIN((stored.offset - MIN(free_from, stored.offset)) / stride,
                             (guint64)(track->index[1] - gap.lba));
        if (gap.count > 0)
            g_debug("%s: by the offsets, %d sectors before track %d are stored",
                    mds->image->reader.name, gap.count, track->number);
        pit_fragment_reader_add(mds->image,
                                &(PitFragment){ .lba = gap.lba,
                                                .count = track->index[1] - gap.count - gap.lba,
                                                .mode = stored.mode,
                                                .storage = PIT_STORED_GAP });
        stored.lba = track->index[1];
        stored.count = MIN(stored.count, track->end - stored.lba);
        previous = stored;

        stored.lba -= gap.count;
        stored.count += gap.count;
        stored.offset -= (guint64)gap.count * stride;
        if (!pit_fragment_reader_add_checked(mds->image, &stored, error))
            return FALSE;
        if (track->end == session->lead_out)
            pit_fragment_reader_add(mds->image,
                                    &(PitFragment){ .lba = stored.lba + stored.count,
                                                    .count = track->end - stored.lba - stored.count,
                                                    .storage = PIT_STORED_LOST });
        if (track->index[0] != session->start)
            track->index[0] = MAX(track->index[1] - entry->pregap, track[-1].index[1] + 1);
        if (track->mode != PIT_TRACK_AUDIO && stored.mode != PIT_TRACK_AUDIO)
            track->mode = stored.mode;
    }
    return TRUE;
}

/* Other extensions hold sector timings, which nothing here has a place for. */
static gboolean read_extensions(const Mds *mds, GError **error)
{
    const guint32 list = pit_load_le32(mds->bytes->data + MDS_EXTENSIONS);
    const guint8 *count = block_at(mds, list, 4, "extension list", error);

    for (guint32 i = 0; count && list && i < MIN(pit_load_le32(count), MAX_EXTENSIONS); i++) {
        const guint8 *pointer = block_at(mds, list + 4 + 4ULL * i, 4, "extension list", error);
        const guint8 *head = pointer ? block_at(mds, pit_load_le32(pointer),
                                                MDS_BAD_SECTORS_HEAD_SIZE, "extension", error)
                                     : NULL;

        if (!head)
            return FALSE;
        if (pit_load_le32(head) != MDS_BAD_SECTORS) {
            pit_reader_warn(&mds->image->reader, "its sector timings (DPM) are not kept");
            continue;
        }
        const guint64 size = 4ULL * pit_load_le32(head + 12);
        const guint8 *lbas =
            block_at(mds, (guint64)pit_load_le32(pointer) + MDS_BAD_SECTORS_HEAD_SIZE, size,
                     "list of bad sectors", error);
        if (!lbas)
            return FALSE;
        for (guint64 at = 0; at < size; at += 4)
            pit_fragment_reader_mark_bad(mds->image, (gint32)pit_load_le32(lbas + at));
    }
    return count != NULL;
}

static gboolean build(Mds *mds, GError **error)
{
    PitSource *source = mds->file->source;
    guint8 version = 1;

    if (source->size > MDS_MAJOR_VERSION &&
        !pit_source_read(source, MDS_MAJOR_VERSION, &version, 1, error))
        return FALSE;
    if (version != 1)
        return PIT_FAIL(error, UNSUPPORTED,
                        "this is an MDX, or an MDS of version %d, from DAEMON Tools; both are "
                        "encrypted, and Pitland reads only version 1",
                        version);
    if (source->size > MAX_SIZE)
        return PIT_FAIL(error, UNSUPPORTED, "an MDS may be at most %d bytes long", MAX_SIZE);
    g_byte_array_set_size(mds->bytes, (guint)source->size);
    if (!pit_source_read(source, 0, mds->bytes->data, mds->bytes->len, error) ||
        !read_sessions(mds, error))
        return FALSE;

    PitDisc *disc = pit_disc_from_toc(mds->rows->data, mds->rows->len / PIT_TOC_ROW_SIZE, error);
    if (!disc)
        return FALSE;
    pit_disc_unref(mds->image->reader.disc);
    mds->image->reader.disc = disc;
    pass_hidden_audio(mds);
    repair_overdrive_layout(mds);
    return lay_out_tracks(mds, error) && read_extensions(mds, error);
}

gboolean pit_mds_has_magic(const guint8 *head, gsize size)
{
    return size >= MDS_MAGIC_SIZE && memcmp(head, PIT_MDS_MAGIC, MDS_MAGIC_SIZE) == 0;
}

PitReader *pit_mds_open(const PitImageFile *file, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new(), rows = g_byte_array_new();
    g_autoptr(GHashTable) sources =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)pit_source_unref);
    Mds mds = { file,    pit_fragment_reader_new("mds", file),
                bytes,   rows,
                sources, { { .pregap = 0 } } };
    g_autoptr(PitReader) reader = &mds.image->reader;

    if (!build(&mds, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return NULL;
    }
    return pit_fragment_reader_finish(mds.image, error) && pit_reader_detect_modes(reader, error) &&
                   pit_reader_detect_pregaps(reader, error) &&
                   pit_libcrypt_apply_if_wanting(file, mds.image, error)
               ? g_steal_pointer(&reader)
               : NULL;
}
