#include "image/odi/tables.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/toc.h"

#define READ_SIZE (256 << 10)

typedef struct {
    guint64 start; /* of the first entry */
    guint entry_size, count;
} Table;

static guint64 table_end(const Table *table)
{
    return table->start + (guint64)table->entry_size * table->count;
}

static gboolean read_header(PitSource *source, guint8 *header, GError **error)
{
    if (!pit_source_read(source, 0, header, ODI_HEADER_SIZE, error))
        return FALSE;
    if (memcmp(header, PIT_ODI_MAGIC, sizeof PIT_ODI_MAGIC) != 0)
        return PIT_FAIL(error, UNKNOWN_FORMAT, "%s: not an ODI image", source->name);
    if (header[ODI_MAJOR_VERSION] != 1)
        return PIT_FAIL(error, UNSUPPORTED, "%s: ODI version %d.%d is not supported, only 1.x is",
                        source->name, header[ODI_MAJOR_VERSION], header[ODI_MINOR_VERSION]);
    if (pit_load_le16(header + ODI_HEADER_LENGTH) < ODI_HEADER_SIZE)
        return PIT_FAIL(error, CORRUPT, "%s: the header length at byte %d is too small",
                        source->name, ODI_HEADER_LENGTH);
    if (!pit_load_le48(header + ODI_SECTOR_TABLE) || !pit_load_le48(header + ODI_POINT_TABLE))
        return PIT_FAIL(error, CORRUPT,
                        "%s: the image is incomplete: its writing was cut off, so the header "
                        "points to no tables",
                        source->name);
    return TRUE;
}

static gboolean find_table(PitSource *source, const guint8 *pointer, const char *name,
                           guint max_count, Table *table, GError **error)
{
    const guint64 offset = pit_load_le48(pointer);
    guint8 header[ODI_TABLE_HEADER_SIZE];

    if (offset + sizeof header <= source->size) {
        if (!pit_source_read(source, offset, header, sizeof header, error))
            return FALSE;
        table->start = offset + pit_load_le16(header + ODI_TABLE_HEADER_LENGTH);
        table->entry_size = pit_load_le16(header + ODI_TABLE_ENTRY_LENGTH);
        table->count = pit_load_le32(header + ODI_TABLE_COUNT);
        if (table->start < offset + sizeof header || table->entry_size < ODI_ENTRY_SIZE ||
            table->count > max_count)
            return PIT_FAIL(error, CORRUPT,
                            "%s: the %s table at byte %" G_GUINT64_FORMAT " has a corrupt header",
                            source->name, name, offset);
        if (table_end(table) <= source->size)
            return TRUE;
    }
    return PIT_FAIL(error, CORRUPT,
                    "%s: the file is truncated: it ends at byte %" G_GUINT64_FORMAT
                    ", before the end of the %s table at byte %" G_GUINT64_FORMAT,
                    source->name, source->size, name, offset);
}

static PitDisc *read_points(PitSource *source, const Table *table, GError **error)
{
    guint8 rows[PIT_TOC_MAX_ROWS][PIT_TOC_ROW_SIZE];

    for (guint i = 0; i < table->count; i++) {
        if (!pit_source_read(source, table->start + (guint64)i * table->entry_size, rows[i],
                             PIT_TOC_ROW_SIZE, error))
            return NULL;
    }
    PitDisc *disc = pit_disc_from_toc(rows[0], table->count, error);
    if (!disc)
        g_prefix_error(error, "%s: point table: ", source->name);
    return disc;
}

static gboolean parse_entry(const guint8 *bytes, PitOdiEntry *entry, GError **error)
{
    memcpy(entry->offset, bytes, sizeof entry->offset);
    entry->status = bytes[ODI_ENTRY_READABLE] ? PIT_STATUS_GOOD : PIT_STATUS_UNREADABLE;
    entry->data = (PitOdiBlock){ bytes[ODI_ENTRY_DATA], pit_load_le16(bytes + ODI_ENTRY_DATA + 1) };
    entry->subchannel = (PitOdiBlock){ bytes[ODI_ENTRY_SUBCHANNEL],
                                       pit_load_le16(bytes + ODI_ENTRY_SUBCHANNEL + 1) };
    if (bytes[ODI_ENTRY_READABLE] > 1)
        return PIT_FAIL(error, UNSUPPORTED, "unknown readability value 0x%02x",
                        bytes[ODI_ENTRY_READABLE]);
    if (!pit_odi_is_method(entry->data.method))
        return PIT_FAIL(error, UNSUPPORTED, "unknown compression method 0x%02x",
                        entry->data.method);
    if (entry->subchannel.method > PIT_ODI_RLE)
        return PIT_FAIL(error, UNSUPPORTED, "unknown subchannel compression method 0x%02x",
                        entry->subchannel.method);
    return TRUE;
}

static gboolean check_blocks(const PitOdiEntry *entry, guint64 file_size, GError **error)
{
    if (!pit_odi_is_valid_size(entry->data, PIT_SECTOR_SIZE) ||
        !pit_odi_is_valid_size(entry->subchannel, PIT_SUBCHANNEL_SIZE))
        return PIT_FAIL(error, CORRUPT, "the byte counts %u and %u are impossible",
                        entry->data.size, entry->subchannel.size);
    if (pit_odi_entry_offset(entry) < ODI_HEADER_SIZE ||
        pit_odi_entry_offset(entry) + entry->data.size + entry->subchannel.size > file_size)
        return PIT_FAIL(error, CORRUPT,
                        "its data at byte %" G_GUINT64_FORMAT " is outside the file",
                        pit_odi_entry_offset(entry));
    return TRUE;
}

/* The trailer may say more about a sector, but never the opposite of its flag. */
static void refine_status(PitOdiEntry *entry, int lba, const GArray *ranges, guint *next_range)
{
    for (; *next_range < ranges->len; ++*next_range) {
        const PitRange *range = &g_array_index(ranges, PitRange, *next_range);

        if (lba >= range->lba + range->count)
            continue;
        if (lba >= range->lba &&
            pit_status_is_damage(range->status) == pit_status_is_damage(entry->status))
            entry->status = (guint8)range->status;
        return;
    }
}

static gboolean read_entries(PitSource *source, const Table *table, const GArray *ranges,
                             GArray *entries, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_sized_new(READ_SIZE);
    const guint count = MIN(table->count, entries->len), per_read = READ_SIZE / table->entry_size;
    guint next_range = 0;

    for (guint i = 0, position = 0; i < count;
         i++, position = position + 1 < per_read ? position + 1 : 0) {
        const guint64 offset = table->start + (guint64)i * table->entry_size;
        PitOdiEntry *entry = &g_array_index(entries, PitOdiEntry, i);
        const int lba = PIT_FIRST_LBA + (int)i;

        if (position == 0 &&
            !pit_source_read(source, offset, bytes->data,
                             (gsize)MIN(per_read, count - i) * table->entry_size, error))
            return FALSE;
        if (parse_entry(bytes->data + (gsize)position * table->entry_size, entry, error)) {
            refine_status(entry, lba, ranges, &next_range);
            if (entry->status == PIT_STATUS_UNREADABLE || check_blocks(entry, source->size, error))
                continue;
        }
        g_prefix_error(error,
                       "%s: LBA %d (table entry at byte %" G_GUINT64_FORMAT "): ", source->name,
                       lba, offset);
        return FALSE;
    }
    for (guint i = count; i < entries->len; i++)
        g_array_index(entries, PitOdiEntry, i) = (PitOdiEntry){ .status = PIT_STATUS_UNREADABLE };
    return TRUE;
}

static gboolean read_trailer(PitSource *source, guint64 offset, PitOdiTrailer *trailer,
                             PitDisc *disc, const PitReader *reader, GError **error)
{
    GError *failure = NULL;

    if (pit_odi_trailer_read(source, offset, trailer, disc, &failure))
        return TRUE;
    pit_odi_trailer_clear(trailer);
    pit_odi_trailer_init(trailer);
    return pit_reader_tolerate(reader, failure, error);
}

PitDisc *pit_odi_read_tables(PitSource *source, GArray *entries, PitOdiTrailer *trailer,
                             const PitReader *reader, GError **error)
{
    guint8 header[ODI_HEADER_SIZE];
    Table sectors, points;

    if (!read_header(source, header, error) ||
        !find_table(source, header + ODI_SECTOR_TABLE, "sector", 2 * PIT_LBA_LIMIT, &sectors,
                    error) ||
        !find_table(source, header + ODI_POINT_TABLE, "point", PIT_TOC_MAX_ROWS, &points, error))
        return NULL;

    g_autoptr(PitDisc) disc = read_points(source, &points, error);
    if (!disc || !read_trailer(source, table_end(&points), trailer, disc, reader, error))
        return NULL;
    if (PIT_FIRST_LBA + (int)sectors.count < pit_disc_lead_out(disc)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT,
                    "%s: the sector table ends at LBA %d, before the lead-out at LBA %d",
                    source->name, PIT_FIRST_LBA + (int)sectors.count, pit_disc_lead_out(disc));
        return NULL;
    }
    g_array_set_size(entries, (guint)(pit_disc_end(disc) - PIT_FIRST_LBA));

    /* The checksums come last, since the checks before them can name a cause. */
    GError *failure = NULL;
    return read_entries(source, &sectors, trailer->ranges, entries, error) &&
                   (pit_odi_trailer_check_spans(trailer, source, &failure) ||
                    pit_reader_tolerate(reader, failure, error))
               ? g_steal_pointer(&disc)
               : NULL;
}
