#include "image/fragments.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/scan.h"
#include "cd/sector.h"
#include "cd/subchannel.h"

#define Q_STORAGE_SIZE 16

/* The sectors of one batch that lie in one fragment. */
typedef struct {
    const PitFragment *fragment;
    PitSectors sectors;
    guint64 offset;
    gsize size, present; /* in the source: what they take, and how much of that exists */
} Piece;

gsize pit_fragment_sector_size(const PitFragment *fragment)
{
    static const gsize sizes[] = { 0, PIT_SUBCHANNEL_SIZE, PIT_SUBCHANNEL_SIZE, Q_STORAGE_SIZE };

    return pit_storage_size(fragment->storage) + sizes[fragment->subchannel];
}

gsize pit_fragment_stride(const PitFragment *fragment)
{
    return fragment->source ? pit_fragment_sector_size(fragment) + fragment->padding : 0;
}

static gboolean suits(PitStorage storage, PitTrackMode mode)
{
    return storage == PIT_STORED_RAW ||
           mode == (storage == PIT_STORED_MODE1 ? PIT_TRACK_MODE1 : PIT_TRACK_MODE2);
}

gboolean pit_fragment_set_stride(PitFragment *fragment, gsize stride)
{
    PitFragment tried = *fragment;

    for (tried.storage = PIT_STORED_RAW; tried.storage <= PIT_STORED_FORM2; tried.storage++) {
        for (tried.subchannel = PIT_SUBCHANNEL_NONE; tried.subchannel <= PIT_SUBCHANNEL_Q;
             tried.subchannel++) {
            if (suits(tried.storage, tried.mode) && pit_fragment_sector_size(&tried) == stride) {
                *fragment = tried;
                return TRUE;
            }
        }
    }
    return FALSE;
}

gboolean pit_fragment_ends_in_data(const PitFragment *fragment)
{
    const guint64 last = (guint64)(fragment->count - 1) * pit_fragment_stride(fragment);
    guint8 sync[PIT_SYNC_SIZE];

    if (fragment->storage != PIT_STORED_RAW)
        return TRUE;
    if (!pit_source_read(fragment->source, fragment->offset + last, sync, sizeof sync, NULL))
        return fragment->mode != PIT_TRACK_AUDIO;
    if (fragment->big_endian)
        pit_swap_pairs(sync, sizeof sync);
    return pit_sector_has_sync(sync);
}

static gboolean stores_subchannel(const PitFragment *fragment)
{
    return fragment->subchannel != PIT_SUBCHANNEL_NONE || fragment->subchannel_source;
}

static gboolean reads_in_place(const PitFragment *fragment)
{
    return fragment->storage == PIT_STORED_RAW && pit_fragment_stride(fragment) == PIT_SECTOR_SIZE;
}

/* Start with a zeroed `piece`. */
static gboolean next_piece(const PitFragmentReader *image, const PitSectors *sectors, Piece *piece)
{
    const int lba = piece->fragment ? piece->sectors.lba + piece->sectors.count : sectors->lba;
    const int end = sectors->lba + sectors->count;
    const PitFragment *fragment =
        piece->fragment ? piece->fragment : &g_array_index(image->fragments, PitFragment, 0);

    if (lba == end)
        return FALSE;
    while (lba >= fragment->lba + fragment->count)
        fragment++;

    const gsize stride = pit_fragment_stride(fragment);
    const guint64 file_size = fragment->source ? fragment->source->size : 0;
    piece->fragment = fragment;
    piece->sectors =
        pit_sectors_slice(sectors, lba, MIN(end, fragment->lba + fragment->count) - lba);
    piece->offset = fragment->offset + (guint64)(lba - fragment->lba) * stride;
    piece->size = (gsize)piece->sectors.count * stride;
    piece->present = piece->offset < file_size ? MIN(piece->size, file_size - piece->offset) : 0;
    return TRUE;
}

static gboolean load_subchannel(const Piece *piece, GError **error)
{
    const PitFragment *fragment = piece->fragment;
    const guint64 skipped = (guint64)(piece->sectors.lba - fragment->lba) * PIT_SUBCHANNEL_SIZE;

    return !fragment->subchannel_source ||
           pit_source_read(fragment->subchannel_source, fragment->subchannel_offset + skipped,
                           piece->sectors.subchannel,
                           (gsize)piece->sectors.count * PIT_SUBCHANNEL_SIZE, error);
}

static gboolean load_piece(const Piece *piece, GByteArray *packed, GError **error)
{
    guint8 *into = piece->sectors.data[0];

    if (!reads_in_place(piece->fragment)) {
        g_byte_array_set_size(packed, packed->len + (guint)piece->size);
        into = packed->data + packed->len - piece->size;
    }
    memset(into + piece->present, 0, piece->size - piece->present);
    return pit_source_read(piece->fragment->source, piece->offset, into, piece->present, error) &&
           load_subchannel(piece, error);
}

/* Only the thread that reads a source may ask it for its holes. */
static void load_statuses(const Piece *piece)
{
    const PitFragment *fragment = piece->fragment;
    const PitSource *source = fragment->source;
    const gsize stride = pit_fragment_stride(fragment);
    guint8 *statuses = piece->sectors.status;

    memset(statuses, fragment->storage == PIT_STORED_RAW ? PIT_STATUS_GOOD : PIT_STATUS_GENERATED,
           (gsize)piece->sectors.count);
    if (piece->present < piece->size)
        statuses[piece->sectors.count - 1] =
            fragment->is_sound_file ? PIT_STATUS_GENERATED : PIT_STATUS_UNCONFIRMED;
    for (gsize i = 0; source && source->klass->has_hole && i < (gsize)piece->sectors.count; i++) {
        if (source->klass->has_hole(source, piece->offset + i * stride, stride))
            statuses[i] = PIT_STATUS_UNCONFIRMED;
    }
}

static gboolean load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                     GError **error)
{
    for (Piece piece = { 0 }; next_piece((PitFragmentReader *)reader, sectors, &piece);) {
        if (piece.size > 0 && !load_piece(&piece, packed, error))
            return FALSE;
        load_statuses(&piece);
    }
    return TRUE;
}

static void unpack_subchannel(PitSubchannelStorage storage, const guint8 *in, guint8 *planar)
{
    if (storage == PIT_SUBCHANNEL_INTERLEAVED)
        pit_subchannel_deinterleave(in, planar);
    else if (storage == PIT_SUBCHANNEL_PLANAR)
        memcpy(planar, in, PIT_SUBCHANNEL_SIZE);
    else if (storage == PIT_SUBCHANNEL_Q)
        memcpy(planar + PIT_Q_OFFSET, in, PIT_CHANNEL_SIZE);
}

/* Zeros are how most formats store what could not be read. */
static void doubt(const PitFragment *fragment, guint8 *sector, guint8 *status)
{
    pit_storage_unseal(fragment->storage, sector);
    *status =
        pit_all_zero(sector, PIT_SECTOR_SIZE) ? PIT_STATUS_UNREADABLE : PIT_STATUS_UNCONFIRMED;
}

static void unpack_piece(const PitFragmentReader *image, const Piece *piece, const guint8 *in)
{
    const PitFragment *fragment = piece->fragment;
    const PitSectors *sectors = &piece->sectors;
    const gsize stride = pit_fragment_stride(fragment);

    if (fragment->storage == PIT_STORED_LOST) {
        pit_sectors_set_unreadable(sectors);
        return;
    }
    if (!fragment->subchannel_source)
        (image->has_sparse_codes ? pit_subchannel_generate_sparse : pit_subchannel_generate)(
            image->reader.disc, sectors->lba, sectors->count, sectors->subchannel[0]);
    for (int i = 0; i < sectors->count; i++) {
        if (fragment->storage == PIT_STORED_GAP) {
            pit_sector_make_empty(sectors->data[i], sectors->lba + i, fragment->mode);
        } else if (!reads_in_place(fragment)) {
            pit_storage_rebuild(fragment->storage, in, sectors->lba + i, sectors->data[i]);
            unpack_subchannel(fragment->subchannel, in + pit_storage_size(fragment->storage),
                              sectors->subchannel[i]);
            in += stride;
        }
        if (fragment->big_endian)
            pit_swap_pairs(sectors->data[i], PIT_SECTOR_SIZE);
        if (fragment->scrambled && pit_sector_has_sync(sectors->data[i]) &&
            (fragment->mode != PIT_TRACK_AUDIO ||
             pit_sector_is_data_at(sectors->data[i], sectors->lba + i)))
            pit_sector_scramble(sectors->data[i]);
        if (sectors->status[i] == PIT_STATUS_UNCONFIRMED)
            doubt(fragment, sectors->data[i], &sectors->status[i]);
    }
}

void pit_fragment_reader_doubt(const PitFragmentReader *image, const PitSectors *one)
{
    Piece piece = { 0 };

    if (next_piece(image, one, &piece))
        pit_storage_unseal(piece.fragment->storage, one->data[0]);
    one->status[0] = PIT_STATUS_UNCONFIRMED;
}

static void apply_patches(const PitFragmentReader *image, const Piece *piece)
{
    const PitSectors *sectors = &piece->sectors;

    for (int i = 0; i < sectors->count; i++) {
        gconstpointer key = GINT_TO_POINTER(sectors->lba + i);
        const guint8 *q = g_hash_table_lookup(image->replaced_q, key);

        if (q)
            memcpy(sectors->subchannel[i] + PIT_Q_OFFSET, q, PIT_CHANNEL_SIZE);
        if (g_hash_table_contains(image->bad_sectors, key))
            doubt(piece->fragment, sectors->data[i], &sectors->status[i]);
    }
}

static gboolean unpack(const PitReader *reader, const PitSectors *sectors, const GByteArray *packed,
                       G_GNUC_UNUSED GError **error)
{
    const PitFragmentReader *image = (const PitFragmentReader *)reader;
    gsize used = 0;

    for (Piece piece = { 0 }; next_piece(image, sectors, &piece);) {
        const gsize size = reads_in_place(piece.fragment) ? 0 : piece.size;

        unpack_piece(image, &piece, size ? packed->data + used : piece.sectors.data[0]);
        if (g_hash_table_size(image->bad_sectors) || g_hash_table_size(image->replaced_q))
            apply_patches(image, &piece);
        used += size;
    }
    return TRUE;
}

/* A track that is not kept in one way throughout, but for whole gaps at its ends, counts as raw. */
static PitTrackLayout find_layout(const GArray *fragments, const PitTrack *track)
{
    PitTrackLayout layout = { .storage = PIT_STORED_LOST };
    gboolean is_uniform = TRUE;
    int omitted_pregap = 0;

    for (guint i = 0; i < fragments->len; i++) {
        const PitFragment *fragment = &g_array_index(fragments, PitFragment, i);
        const int start = MAX(fragment->lba, track->index[0]);
        const int end = MIN(fragment->lba + fragment->count, track->end);

        if (start >= end || fragment->storage == PIT_STORED_LOST)
            continue;

        const gboolean is_gap = fragment->storage == PIT_STORED_GAP;
        const gboolean is_alike = fragment->mode == track->mode;
        if (is_alike && !is_gap) {
            is_uniform &= layout.storage == PIT_STORED_LOST || layout.storage == fragment->storage;
            layout.storage = fragment->storage;
        } else if (is_alike && end <= track->index[1]) {
            omitted_pregap += end - start;
        } else if (is_alike && start > track->index[1] && end == track->end) {
            layout.omitted_postgap = end - start;
        } else {
            is_uniform = FALSE;
        }
    }
    layout.omits_pregap = omitted_pregap > 0 && omitted_pregap == track->index[1] - track->index[0];
    if (!is_uniform || layout.storage == PIT_STORED_LOST ||
        (omitted_pregap > 0 && !layout.omits_pregap))
        layout.storage = PIT_STORED_RAW;
    return layout;
}

/* Its pregap may be stored with the track before, and so has no say. */
static PitTrackLayout find_gd_rom_layout(const GArray *fragments, const PitTrack *track)
{
    PitTrack proper = *track;

    proper.index[0] = proper.index[1];

    PitTrackLayout layout = { .storage = find_layout(fragments, &proper).storage };
    for (guint i = 0; i < fragments->len; i++) {
        const PitFragment *fragment = &g_array_index(fragments, PitFragment, i);

        if (fragment->storage == PIT_STORED_GAP && fragment->lba >= track->index[0] &&
            fragment->lba + fragment->count == track->index[1])
            layout.omitted_lead = fragment->count;
    }
    return layout;
}

static PitTrackLayout get_layout(const PitReader *reader, const PitTrack *track)
{
    const PitFragmentReader *image = (const PitFragmentReader *)reader;
    PitTrackLayout layout =
        (reader->disc->medium == &pit_medium_gd_rom ? find_gd_rom_layout
                                                    : find_layout)(image->fragments, track);

    layout.has_cd_frames = image->has_cd_frames;
    return layout;
}

static void clear_fragment(gpointer data)
{
    PitFragment *fragment = data;

    g_clear_pointer(&fragment->source, pit_source_unref);
    g_clear_pointer(&fragment->subchannel_source, pit_source_unref);
}

static void finalize(PitReader *reader)
{
    PitFragmentReader *image = (PitFragmentReader *)reader;

    g_array_unref(image->fragments);
    g_hash_table_unref(image->bad_sectors);
    g_hash_table_unref(image->replaced_q);
}

PitFragmentReader *pit_fragment_reader_new(const char *format, const PitImageFile *file)
{
    static const PitReaderClass klass = {
        .load = load, .unpack = unpack, .finalize = finalize, .get_layout = get_layout
    };
    PitFragmentReader *image = pit_reader_new(sizeof *image, &klass, format, file->path);

    image->reader.salvages = file->options->salvage;
    image->reader.disc = pit_disc_new();
    image->fragments = g_array_new(FALSE, FALSE, sizeof(PitFragment));
    g_array_set_clear_func(image->fragments, clear_fragment);
    image->bad_sectors = g_hash_table_new(NULL, NULL);
    image->replaced_q = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return image;
}

/* How many sectors the source holds at least a part of. */
static int count_present(const PitFragment *fragment)
{
    const guint64 stride = MAX(pit_fragment_stride(fragment), 1), size = fragment->source->size;

    return (int)MIN((size - MIN(size, fragment->offset) + stride - 1) / stride,
                    (guint64)fragment->count);
}

void pit_fragment_reader_add(PitFragmentReader *image, const PitFragment *fragment)
{
    const guint64 stride = pit_fragment_stride(fragment);

    if (fragment->count <= 0)
        return;
    g_array_append_vals(image->fragments, fragment, 1);
    if (fragment->subchannel_source)
        pit_source_ref(fragment->subchannel_source);
    if (!fragment->source)
        return;
    pit_source_ref(fragment->source);
    image->reader.unpacks_slowly |=
        !reads_in_place(fragment) || fragment->big_endian || fragment->scrambled;

    const guint64 last = fragment->offset + (guint64)(fragment->count - 1) * stride;
    if (last + stride > fragment->source->size)
        pit_reader_warn(&image->reader, "%s ends %u bytes into LBA %d, which is padded with zeros",
                        fragment->source->name, (guint)(fragment->source->size - last),
                        fragment->lba + fragment->count - 1);
}

gboolean pit_fragment_reader_add_checked(PitFragmentReader *image, const PitFragment *fragment,
                                         GError **error)
{
    PitFragment present = *fragment;

    present.count = count_present(fragment);
    const PitFragment lost = { .lba = present.lba + present.count,
                               .count = fragment->count - present.count,
                               .storage = PIT_STORED_LOST };
    if (lost.count > 0 && !image->reader.salvages)
        return PIT_FAIL(error, CORRUPT,
                        "%s ends at byte %" G_GUINT64_FORMAT
                        ", before LBA %d; the salvage option keeps what there is",
                        fragment->source->name, fragment->source->size, lost.lba);
    pit_fragment_reader_add(image, &present);
    pit_fragment_reader_add(image, &lost);
    return TRUE;
}

void pit_fragment_reader_mark_bad(PitFragmentReader *image, int lba)
{
    if (lba >= 0 && lba < PIT_LBA_LIMIT)
        g_hash_table_add(image->bad_sectors, GINT_TO_POINTER(lba));
}

void pit_fragment_reader_replace_q(PitFragmentReader *image, int lba, const guint8 *q)
{
    g_hash_table_insert(image->replaced_q, GINT_TO_POINTER(lba), g_memdup2(q, PIT_CHANNEL_SIZE));
}

static gboolean check_coverage(const PitFragmentReader *image, GError **error)
{
    int lba = 0;

    for (guint i = 0; i < image->fragments->len; i++) {
        const PitFragment *fragment = &g_array_index(image->fragments, PitFragment, i);

        if (pit_disc_next_held(image->reader.disc, &lba) == 0 || fragment->lba > lba)
            break;
        lba = MAX(lba, fragment->lba + fragment->count);
    }
    return pit_disc_next_held(image->reader.disc, &lba) == 0 ||
           PIT_FAIL(error, CORRUPT, "nothing says where the data of LBA %d is", lba);
}

/* Generated frames would only repeat what the disc says already, so they count as missing. */
static gboolean read_stored_subchannel(gpointer data, int lba, int count, guint8 *planar,
                                       GError **error)
{
    PitFragmentReader *image = data;
    g_autoptr(GByteArray) block = g_byte_array_sized_new((guint)count * PIT_RECORD_SIZE);
    const PitSectors sectors = pit_sectors_in_block(block->data, lba, count);

    if (!pit_reader_read_sectors(&image->reader, &sectors, error))
        return FALSE;
    for (Piece piece = { 0 }; next_piece(image, &sectors, &piece);) {
        if (!stores_subchannel(piece.fragment))
            memset(piece.sectors.subchannel, 0, (gsize)piece.sectors.count * PIT_SUBCHANNEL_SIZE);
    }
    memcpy(planar, sectors.subchannel, (gsize)count * PIT_SUBCHANNEL_SIZE);
    return TRUE;
}

gboolean pit_fragment_reader_stores_subchannel(const PitFragmentReader *image)
{
    for (guint i = 0; i < image->fragments->len; i++) {
        if (stores_subchannel(&g_array_index(image->fragments, PitFragment, i)))
            return TRUE;
    }
    return FALSE;
}

gboolean pit_fragment_reader_finish(PitFragmentReader *image, GError **error)
{
    PitReader *reader = &image->reader;

    if (!pit_disc_finish(reader->disc, error) || !check_coverage(image, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return FALSE;
    }
    return !pit_fragment_reader_stores_subchannel(image) || image->knows_disc ||
           pit_disc_scan(reader->disc, read_stored_subchannel, image, error);
}

static void add_gap(PitFragmentReader *image, const PitTrack *track, int start, int end)
{
    pit_fragment_reader_add(image, &(PitFragment){ .lba = start,
                                                   .count = end - start,
                                                   .mode = track->mode,
                                                   .storage = PIT_STORED_GAP });
}

static void fill_track(PitFragmentReader *image, const PitTrack *track,
                       const PitFragment *fragments, int count)
{
    int lba = track->index[0];

    for (const PitFragment *whole = fragments; whole < fragments + count; whole++) {
        PitFragment part = *whole;

        part.lba = MAX(whole->lba, lba);
        part.count = MIN(whole->lba + whole->count, track->end) - part.lba;
        if (part.count <= 0)
            continue;
        part.mode = track->mode;
        part.offset += (guint64)(part.lba - whole->lba) * pit_fragment_stride(whole);
        add_gap(image, track, lba, part.lba);
        pit_fragment_reader_add(image, &part);
        lba = part.lba + part.count;
    }
    add_gap(image, track, lba, track->end);
}

gboolean pit_fragment_reader_finish_with(PitFragmentReader *image, const PitFragment *fragments,
                                         int count, GError **error)
{
    PitDisc *disc = image->reader.disc;

    if (!pit_disc_finish(disc, error)) {
        g_prefix_error(error, "%s: ", image->reader.name);
        return FALSE;
    }
    for (int i = 0; i < disc->n_tracks; i++)
        fill_track(image, &disc->tracks[i], fragments, count);
    return pit_fragment_reader_finish(image, error);
}
