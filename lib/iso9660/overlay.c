#include "iso9660/overlay.h"

#include "base/error.h"
#include "cd/subchannel.h"
#include "iso9660/layout.h"

#define SUBMODE_LAST 0x81 /* the end of a record and of a file */

typedef struct {
    int lba;
    PitSource *source;
    gboolean keeps_subheaders;
} File;

typedef struct {
    PitReader reader;
    PitReader *image;
    GHashTable *blocks; /* by LBA */
    GArray *files;      /* a later one lies over an earlier */
} Overlay;

static void put(const Overlay *overlay, const PitSectors *sectors, int lba, const guint8 *block,
                gboolean keeps_subheader, gboolean is_last)
{
    const int i = lba - sectors->lba;
    guint8 *sector = sectors->data[i];
    const PitSectorKind kind = pit_disc_track_at(overlay->reader.disc, lba)->mode == PIT_TRACK_MODE2
                                   ? PIT_SECTOR_FORM1
                                   : PIT_SECTOR_MODE1;

    if (kind == PIT_SECTOR_FORM1 && !(keeps_subheader && pit_sector_kind(sector) == kind)) {
        pit_sector_invent_subheader(sector, kind);
        sector[PIT_SUBMODE_OFFSET + 4] = sector[PIT_SUBMODE_OFFSET] |= is_last ? SUBMODE_LAST : 0;
    }
    if (sectors->status[i] == PIT_STATUS_UNREADABLE)
        pit_subchannel_generate(overlay->reader.disc, lba, 1, sectors->subchannel[i]);
    pit_sector_frame(sector, lba, kind);
    memcpy(sector + pit_sector_user_data_offset(kind), block, PIT_USER_DATA_SIZE);
    pit_sector_seal(sector, kind);
    sectors->status[i] = PIT_STATUS_GOOD;
}

static gboolean put_file(const Overlay *overlay, const PitSectors *sectors, const File *file,
                         GError **error)
{
    const int end = file->lba + pit_iso_sectors((guint32)file->source->size);
    const PitSectors part = pit_sectors_within(sectors, file->lba, end);

    for (int lba = part.lba; lba < part.lba + part.count; lba++) {
        const guint64 offset = (guint64)(lba - file->lba) * PIT_USER_DATA_SIZE;
        guint8 block[PIT_USER_DATA_SIZE] = { 0 };

        if (!pit_source_read(file->source, offset, block,
                             MIN(file->source->size - offset, sizeof block), error))
            return FALSE;
        put(overlay, sectors, lba, block, file->keeps_subheaders, lba == end - 1);
    }
    return TRUE;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    static const guint8 empty[PIT_USER_DATA_SIZE];
    const Overlay *overlay = (Overlay *)reader;
    const PitSectors added = pit_sectors_within(sectors, pit_disc_lead_out(overlay->image->disc),
                                                pit_disc_lead_out(reader->disc));

    if (!pit_reader_read_sectors(overlay->image, sectors, error))
        return FALSE;
    pit_sectors_set_unreadable(&added);
    for (int i = 0; i < added.count; i++)
        put(overlay, sectors, added.lba + i, empty, FALSE, FALSE);
    for (guint i = 0; i < overlay->files->len; i++) {
        if (!put_file(overlay, sectors, &g_array_index(overlay->files, File, i), error))
            return FALSE;
    }
    for (int lba = sectors->lba; lba < sectors->lba + sectors->count; lba++) {
        const guint8 *block = g_hash_table_lookup(overlay->blocks, GINT_TO_POINTER(lba));

        if (block)
            put(overlay, sectors, lba, block, TRUE, FALSE);
    }
    return TRUE;
}

static void clear_file(gpointer file)
{
    pit_source_unref(((File *)file)->source);
}

static void finalize(PitReader *reader)
{
    g_hash_table_unref(((Overlay *)reader)->blocks);
    g_array_unref(((Overlay *)reader)->files);
}

PitReader *pit_overlay_new(PitReader *image)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize };
    Overlay *overlay = pit_reader_new_over(sizeof *overlay, &klass, image);

    overlay->image = image;
    overlay->blocks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    overlay->files = g_array_new(FALSE, FALSE, sizeof(File));
    g_array_set_clear_func(overlay->files, clear_file);
    return &overlay->reader;
}

void pit_overlay_set_block(PitReader *overlay, guint32 lba, const guint8 *block)
{
    g_hash_table_insert(((Overlay *)overlay)->blocks, GUINT_TO_POINTER(lba),
                        g_memdup2(block, PIT_USER_DATA_SIZE));
}

void pit_overlay_set_file(PitReader *overlay, guint32 lba, PitSource *source,
                          gboolean keeps_subheaders)
{
    const File file = { (int)lba, pit_source_ref(source), keeps_subheaders };

    for (int i = 0; i < pit_iso_sectors((guint32)source->size); i++)
        g_hash_table_remove(((Overlay *)overlay)->blocks, GINT_TO_POINTER(file.lba + i));
    g_array_append_val(((Overlay *)overlay)->files, file);
}

gboolean pit_overlay_has_file_at(const PitReader *overlay, int lba)
{
    const GArray *files = ((const Overlay *)overlay)->files;

    for (guint i = 0; i < files->len; i++) {
        const File *file = &g_array_index(files, File, i);

        if (lba >= file->lba && lba < file->lba + pit_iso_sectors((guint32)file->source->size))
            return TRUE;
    }
    return FALSE;
}

gboolean pit_overlay_grow(PitReader *overlay, int sectors, GError **error)
{
    PitDisc *disc = overlay->disc;
    PitSession *session = &disc->sessions[disc->n_sessions - 1];

    if (sectors > PIT_LBA_LIMIT - session->lead_out)
        return PIT_FAIL(error, NO_SPACE, "%s: the disc would grow beyond what a CD can address",
                        overlay->name);
    /* The raw TOC and the lead-out that was read describe the shorter disc. */
    g_clear_pointer(&disc->toc, g_bytes_unref);
    session->held_start = session->start;
    session->held_end = disc->tracks[disc->n_tracks - 1].end = session->lead_out += sectors;
    return TRUE;
}
