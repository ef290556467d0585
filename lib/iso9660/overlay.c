#include "iso9660/overlay.h"

#include "base/error.h"
#include "cd/subchannel.h"
#include "cd/user_data.h"
#include "iso9660/layout.h"

#define SUBMODE_LAST 0x81 /* the end of a record and of a file */

typedef struct {
    PitReader reader;
    PitReader *image;
    GHashTable *blocks; /* by LBA */
    GArray *files;      /* of PitOverlayFile */
    guint32 *file_at;   /* by LBA: a position in those, plus one */
    guint8 content[PIT_BATCH_SECTORS * PIT_MODE2_SIZE];
} Overlay;

static gsize unit_of(const PitOverlayFile *file)
{
    return file->is_raw ? PIT_MODE2_SIZE : PIT_USER_DATA_SIZE;
}

static int end_of(const PitOverlayFile *file)
{
    return (int)(file->lba + (file->content->size + unit_of(file) - 1) / unit_of(file));
}

static void vouch_for(const Overlay *overlay, const PitSectors *sectors, int i)
{
    if (sectors->status[i] == PIT_STATUS_UNREADABLE)
        pit_subchannel_generate(overlay->reader.disc, sectors->lba + i, 1, sectors->subchannel[i]);
    sectors->status[i] = PIT_STATUS_GOOD;
}

/* A new EDC must not vouch for a subheader that may be wrong. */
static gboolean can_keep_subheader(const Overlay *overlay, const PitSectors *sectors, int i)
{
    if (!pit_disc_track_at(overlay->image->disc, sectors->lba + i))
        return FALSE;
    if (pit_make_sound(overlay->image, sectors, i))
        return pit_sector_kind(sectors->data[i]) == PIT_SECTOR_FORM1;
    pit_report_add(overlay->reader.report, PIT_DAMAGE,
                   "%s: LBA %d is damaged, so its subheader is made up", overlay->reader.name,
                   sectors->lba + i);
    return FALSE;
}

static void put(const Overlay *overlay, const PitSectors *sectors, int lba, const guint8 *block,
                gboolean keeps_subheader, gboolean is_last)
{
    const int i = lba - sectors->lba;
    guint8 *sector = sectors->data[i];
    const PitSectorKind kind = pit_disc_track_at(overlay->reader.disc, lba)->mode == PIT_TRACK_MODE2
                                   ? PIT_SECTOR_FORM1
                                   : PIT_SECTOR_MODE1;

    if (kind == PIT_SECTOR_FORM1 && !(keeps_subheader && can_keep_subheader(overlay, sectors, i))) {
        pit_sector_invent_subheader(sector, kind);
        sector[PIT_SUBMODE_OFFSET + 4] = sector[PIT_SUBMODE_OFFSET] |= is_last ? SUBMODE_LAST : 0;
    }
    pit_sector_frame(sector, lba, kind);
    memcpy(sector + pit_sector_user_data_offset(kind), block, PIT_USER_DATA_SIZE);
    pit_sector_seal(sector, kind);
    vouch_for(overlay, sectors, i);
}

/* Whoever edits such a file need not put its checks right. */
static void put_raw(const Overlay *overlay, const PitSectors *sectors, int lba, const guint8 *body)
{
    guint8 *sector = sectors->data[lba - sectors->lba];

    pit_sector_frame(sector, lba, PIT_SECTOR_FORM2);
    memcpy(sector + PIT_HEADER_END, body, PIT_MODE2_SIZE);
    if (pit_sector_check_edc(sector, pit_sector_kind(sector)) != PIT_EDC_ABSENT)
        pit_sector_seal(sector, pit_sector_kind(sector));
    vouch_for(overlay, sectors, lba - sectors->lba);
}

/* Puts what the file has from `start` up to `end`. */
static gboolean put_file(Overlay *overlay, const PitSectors *sectors, const PitOverlayFile *file,
                         int start, int end, GError **error)
{
    const gsize unit = unit_of(file), room = (gsize)(end - start) * unit;
    const guint64 offset = ((guint64)start - file->lba) * unit;
    const gsize size = MIN(file->content->size - offset, room);
    const guint8 *next = overlay->content;

    if (!pit_source_read(file->content, offset, overlay->content, size, error))
        return FALSE;
    memset(overlay->content + size, 0, room - size);
    for (int lba = start; lba < end; lba++, next += unit) {
        if (file->is_raw)
            put_raw(overlay, sectors, lba, next);
        else
            put(overlay, sectors, lba, next, file->keeps_subheaders, lba == end_of(file) - 1);
    }
    return TRUE;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    static const guint8 empty[PIT_USER_DATA_SIZE];
    Overlay *overlay = (Overlay *)reader;
    const int old_end = pit_disc_lead_out(overlay->image->disc);
    const PitSectors inside = pit_sectors_within(sectors, 0, pit_disc_lead_out(reader->disc));
    const PitSectors added = pit_sectors_within(&inside, old_end, G_MAXINT);

    if (!pit_reader_read_sectors(overlay->image, sectors, error))
        return FALSE;
    pit_sectors_set_unreadable(&added);
    for (int lba = inside.lba, next; lba < inside.lba + inside.count; lba = next) {
        const guint8 *block = g_hash_table_lookup(overlay->blocks, GINT_TO_POINTER(lba));
        const guint32 file = overlay->file_at[lba];

        for (next = lba + 1;
             file && next < inside.lba + inside.count && overlay->file_at[next] == file;)
            next++;
        if (file &&
            !put_file(overlay, sectors, &g_array_index(overlay->files, PitOverlayFile, file - 1),
                      lba, next, error))
            return FALSE;
        if (!file && (block || lba >= old_end))
            put(overlay, sectors, lba, block ? block : empty, TRUE, FALSE);
    }
    return TRUE;
}

static gboolean finish(PitReader *reader, GError **error)
{
    return pit_reader_finish(((Overlay *)reader)->image, error);
}

static void clear_file(gpointer file)
{
    pit_source_unref(((PitOverlayFile *)file)->content);
}

static void finalize(PitReader *reader)
{
    g_hash_table_unref(((Overlay *)reader)->blocks);
    g_array_unref(((Overlay *)reader)->files);
    g_free(((Overlay *)reader)->file_at);
}

PitReader *pit_overlay_new(PitReader *image)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize, .finish = finish };
    Overlay *overlay = pit_reader_new_over(sizeof *overlay, &klass, image);

    overlay->image = image;
    overlay->blocks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    overlay->files = g_array_new(FALSE, FALSE, sizeof(PitOverlayFile));
    overlay->file_at = g_new0(guint32, (gsize)image->disc->medium->lba_limit);
    g_array_set_clear_func(overlay->files, clear_file);
    return &overlay->reader;
}

void pit_overlay_set_block(PitReader *overlay, guint32 lba, const guint8 *block)
{
    ((Overlay *)overlay)->file_at[lba] = 0;
    g_hash_table_insert(((Overlay *)overlay)->blocks, GUINT_TO_POINTER(lba),
                        g_memdup2(block, PIT_USER_DATA_SIZE));
}

void pit_overlay_set_blocks(PitReader *overlay, guint32 lba, const GByteArray *bytes)
{
    for (guint at = 0; at < bytes->len; at += PIT_USER_DATA_SIZE) {
        guint8 block[PIT_USER_DATA_SIZE] = { 0 };

        memcpy(block, bytes->data + at, MIN(bytes->len - at, sizeof block));
        pit_overlay_set_block(overlay, lba++, block);
    }
}

void pit_overlay_set_file(PitReader *overlay, const PitOverlayFile *file)
{
    Overlay *own = (Overlay *)overlay;

    pit_source_ref(file->content);
    g_array_append_vals(own->files, file, 1);
    for (int lba = (int)file->lba; file->content->size > 0 && lba < end_of(file); lba++)
        own->file_at[lba] = own->files->len;
}

gboolean pit_overlay_grow(PitReader *overlay, int sectors, GError **error)
{
    PitDisc *disc = overlay->disc;
    PitSession *session = &disc->sessions[disc->n_sessions - 1];

    if (sectors > disc->medium->lba_limit - session->lead_out)
        return PIT_FAIL(error, NO_SPACE, "%s: the disc would grow beyond what a %s can address",
                        overlay->name, disc->medium->name);
    /* The raw TOC and the lead-out that was read describe the shorter disc. */
    g_clear_pointer(&disc->toc, g_bytes_unref);
    session->held_start = session->start;
    session->held_end = disc->tracks[disc->n_tracks - 1].end = session->lead_out += sectors;
    return TRUE;
}
