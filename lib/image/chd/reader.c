/* The fragment reader makes sectors of the frames. This one, over it, adds our notes and marks the
 * sectors of corrupt hunks. */
#include "image/chd/chd.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/chd/extras.h"
#include "image/chd/hunk_reader.h"
#include "image/chd/layout.h"
#include "image/chd/parent.h"
#include "image/libcrypt.h"
#include "image/sniff.h"

typedef struct {
    PitReader reader;
    PitSource *file, *units;
    PitChdTracks table;
    PitChdExtras extras;
    PitReader *image;
    int stretch; /* that `notes` are about, or -1 */
    PitChdNotes notes;
} ChdReader;

/* One for each sector follows what the fragment reader has packed. */
typedef struct {
    guint8 status; /* plus one, or 0 */
    guint8 subchannel_xor[PIT_SUBCHANNEL_SIZE];
} Patch;

static gboolean look_up_notes(ChdReader *chd, int lba, Patch *patch, GError **error)
{
    const int stretch = lba / PIT_CHD_STRETCH, place = lba % PIT_CHD_STRETCH;
    GError *flaw = NULL;

    if (chd->extras.notes[stretch].size == 0)
        return TRUE;
    if (stretch != chd->stretch) {
        chd->stretch = -1;
        if (!pit_chd_extras_get_notes(&chd->extras, stretch, chd->file, &chd->notes, &flaw)) {
            if (!pit_reader_tolerate(&chd->reader, flaw, error))
                return FALSE;
            /* The lost notes may have told of damage. */
            memset(&chd->notes, 0, sizeof chd->notes);
            memset(chd->notes.status, PIT_STATUS_UNCONFIRMED + 1, sizeof chd->notes.status);
        }
        chd->stretch = stretch;
    }
    patch->status = chd->notes.status[place];
    memcpy(patch->subchannel_xor, chd->notes.subchannel_xor[place], PIT_SUBCHANNEL_SIZE);
    return TRUE;
}

static void warn_once(ChdReader *chd, int lba, guint64 unit)
{
    if (pit_reader_has_rot(&chd->reader))
        return;

    g_autofree char *place = pit_chd_units_locate(chd->units, unit);
    pit_reader_warn(&chd->reader, "LBA %d: %s is corrupt", lba, place);
    pit_reader_note_rot(&chd->reader);
}

static void mark_damage(ChdReader *chd, const PitSectors *sectors, Patch *patches)
{
    const GArray *fragments = ((const PitFragmentReader *)chd->image)->fragments;

    for (guint i = 0; i < fragments->len; i++) {
        const PitFragment *fragment = &g_array_index(fragments, PitFragment, i);
        const int start = fragment->lba;
        const PitSectors part = pit_sectors_within(sectors, start, start + fragment->count);

        if (!fragment->source)
            continue;
        for (int lba = part.lba; lba < part.lba + part.count; lba++) {
            const guint64 unit =
                fragment->offset / pit_chd_unit_size(&chd->table) + (guint64)(lba - start);
            const PitStatus status = pit_chd_units_get_status(chd->units, unit);
            Patch *patch = &patches[lba - sectors->lba];

            if (status == PIT_STATUS_GOOD)
                continue;
            warn_once(chd, lba, unit);
            if (patch->status != PIT_STATUS_UNREADABLE + 1)
                patch->status = (guint8)(status + 1);
        }
    }
}

static gboolean load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                     GError **error)
{
    ChdReader *chd = (ChdReader *)reader;
    const guint size = (guint)sectors->count * sizeof(Patch);

    if (!chd->image->klass->load(chd->image, sectors, packed, error))
        return FALSE;
    g_byte_array_set_size(packed, packed->len + size);

    Patch *patches = memset(packed->data + packed->len - size, 0, size);
    for (int i = 0; i < sectors->count; i++) {
        if (!look_up_notes(chd, sectors->lba + i, &patches[i], error))
            return FALSE;
    }
    mark_damage(chd, sectors, patches);
    return TRUE;
}

static gboolean unpack(const PitReader *reader, const PitSectors *sectors, const GByteArray *packed,
                       GError **error)
{
    const PitReader *image = ((const ChdReader *)reader)->image;
    const Patch *patch = (const Patch *)(packed->data + packed->len) - sectors->count;

    if (!image->klass->unpack(image, sectors, packed, error))
        return FALSE;
    for (int i = 0; i < sectors->count; i++, patch++) {
        for (int k = 0; k < PIT_SUBCHANNEL_SIZE; k++)
            sectors->subchannel[i][k] ^= patch->subchannel_xor[k];
        if (patch->status)
            sectors->status[i] = patch->status - 1;
        if (sectors->status[i] == PIT_STATUS_UNCONFIRMED) {
            const PitSectors one = pit_sectors_slice(sectors, sectors->lba + i, 1);

            pit_fragment_reader_doubt((const PitFragmentReader *)image, &one);
        }
        if (sectors->status[i] == PIT_STATUS_UNREADABLE)
            memset(sectors->data[i], 0, PIT_SECTOR_SIZE);
    }
    return TRUE;
}

static PitTrackLayout get_layout(const PitReader *reader, const PitTrack *track)
{
    const ChdReader *chd = (const ChdReader *)reader;
    PitTrackLayout layout = chd->image->klass->get_layout(chd->image, track);

    layout.has_subcode = chd->table.tracks[track - reader->disc->tracks].layout.has_subcode;
    return layout;
}

static void finalize(PitReader *reader)
{
    ChdReader *chd = (ChdReader *)reader;

    pit_reader_free(chd->image);
    pit_chd_extras_clear(&chd->extras);
    g_clear_pointer(&chd->units, pit_source_unref);
    pit_source_unref(chd->file);
}

static gboolean check_sizes(const ChdReader *chd, const PitChdHeader *header, GError **error)
{
    const PitChdTrack *last = &chd->table.tracks[chd->table.count - 1];
    const gsize unit_size = pit_chd_unit_size(&chd->table);

    if (header->unit_size != unit_size)
        return PIT_FAIL(error, CORRUPT, "%s: has units of %u bytes, but a %s's are of %zu",
                        chd->reader.name, header->unit_size, chd->table.medium->name, unit_size);
    if (header->size / unit_size < (guint64)last->first_frame + (guint64)last->frames)
        return PIT_FAIL(error, CORRUPT,
                        "%s: the header says %" G_GUINT64_FORMAT " frames, and the tracks %d",
                        chd->reader.name, header->size / unit_size, last->end_frame);
    return TRUE;
}

static gboolean check_overall_sha1(ChdReader *chd, const PitChdHeader *header,
                                   const GArray *metadata, GError **error)
{
    guint8 sha1[PIT_CHD_SHA1_SIZE];

    pit_chd_compute_sha1(header, metadata, sha1);
    /* Version 3 has only that of its data. */
    return header->version == 3 || pit_all_zero(header->sha1, sizeof sha1) ||
           memcmp(sha1, header->sha1, sizeof sha1) == 0 ||
           pit_reader_tolerate(
               &chd->reader,
               g_error_new(PIT_ERROR, PIT_ERROR_CORRUPT,
                           "%s: the header and the track table do not match their SHA-1",
                           chd->reader.name),
               error);
}

static gboolean read_extras(ChdReader *chd, const PitChdHeader *header, const GArray *metadata,
                            GError **error)
{
    const PitSpan gap = { chd->file, pit_chd_units_get_end_of_hunks(chd->units),
                          header->map_offset };
    GError *flaw = NULL;

    if (pit_chd_extras_read(&chd->extras, &gap, metadata, &flaw) &&
        (!chd->extras.disc || pit_chd_tracks_describe(&chd->table, chd->extras.disc) ||
         PIT_FAIL(&flaw, CORRUPT, "%s: the track table and Pitland's own data disagree",
                  chd->reader.name)))
        return TRUE;
    pit_chd_extras_clear(&chd->extras);
    return pit_reader_tolerate(&chd->reader, flaw, error);
}

static gboolean open_image(ChdReader *chd, const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("chd", file);

    chd->image = &image->reader;
    image->has_sparse_codes = chd->extras.is_tagged;
    /* Where we have described the disc, the frames of its SBI file are in the notes already. */
    if (!pit_chd_lay_out(&chd->table, chd->units, chd->extras.disc, file->options, image, error) ||
        (!chd->extras.disc && !pit_libcrypt_apply(file, image, error)))
        return FALSE;
    if (!chd->extras.disc)
        pit_correct_modes(image);
    pit_report_move(chd->reader.report, chd->image->report);
    pit_reader_watch(&chd->reader, chd->units);
    pit_reader_add_paths(&chd->reader, chd->image);
    chd->reader.medium_reason = chd->image->medium_reason;
    chd->reader.disc = pit_disc_ref(chd->image->disc);
    return TRUE;
}

PitReader *pit_chd_open(const PitImageFile *file, GError **error)
{
    static const PitReaderClass klass = {
        .load = load, .unpack = unpack, .finalize = finalize, .get_layout = get_layout
    };
    ChdReader *chd = pit_reader_new(sizeof *chd, &klass, "chd", file->path);
    g_autoptr(PitReader) reader = &chd->reader;
    g_autoptr(GArray) metadata = NULL;
    PitChdHeader header;

    chd->file = pit_source_ref(file->source);
    reader->salvages = file->options->salvage;
    chd->stretch = -1;
    if (!pit_chd_header_read(&header, chd->file, error) ||
        !(metadata = pit_chd_metadata_read(&header, chd->file, error)) ||
        !pit_chd_tracks_read(&chd->table, &header, metadata, chd->file, error) ||
        !check_sizes(chd, &header, error) || !check_overall_sha1(chd, &header, metadata, error) ||
        !(chd->units = pit_chd_open_lineage(&header, file, reader->paths, error)) ||
        !read_extras(chd, &header, metadata, error) || !open_image(chd, file, error))
        return NULL;
    for (gsize i = 0; i < PIT_CHD_SHA1_SIZE; i++)
        g_snprintf(reader->checksum + 2 * i, 3, "%02x", header.sha1[i]);
    return g_steal_pointer(&reader);
}
