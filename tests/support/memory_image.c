#include "memory_image.h"

#include "cd/subchannel.h"
#include "iso9660/volume.h"

#define ROOT_OFFSET 18

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    TestImage *image = (TestImage *)reader;

    pit_sectors_copy(sectors, &image->all);
    return ++image->reads != image->failing_read || PIT_FAIL(error, CORRUPT, "the read failed");
}

static gboolean finish(PitReader *reader, GError **error)
{
    return !((TestImage *)reader)->fails_to_finish ||
           PIT_FAIL(error, CORRUPT, "the checksum failed");
}

static PitTrackLayout get_layout(const PitReader *reader, G_GNUC_UNUSED const PitTrack *track)
{
    return (PitTrackLayout){ .storage = ((const TestImage *)reader)->storage };
}

static void finalize(PitReader *reader)
{
    g_free(((TestImage *)reader)->all.data);
}

TestImage *test_image_new(const char *layout, guint64 seed)
{
    static const PitReaderClass klass = {
        .load = load, .finalize = finalize, .get_layout = get_layout, .finish = finish
    };
    g_autoptr(TestDisc) test = test_disc_new(layout, seed);
    TestImage *image = pit_reader_new(sizeof *image, &klass, "cue", "image");
    const int count = pit_disc_lead_out(test->disc);

    image->reader.disc = pit_disc_copy(test->disc);
    image->all = pit_sectors_in_block(g_malloc0_n((gsize)count, PIT_RECORD_SIZE), 0, count);
    pit_subchannel_generate(test->disc, 0, count, image->all.subchannel[0]);
    for (int lba = 0; lba < count; lba++)
        test_disc_sector(test, lba, image->all.data[lba]);
    return image;
}

void test_image_free(TestImage *image)
{
    pit_reader_free(&image->reader);
}

guint8 *test_image_fill(TestImage *image, int lba, PitSectorKind kind, guint8 fill)
{
    guint8 *sector = memset(image->all.data[lba], 0, PIT_SECTOR_SIZE);

    pit_sector_frame(sector, lba, kind);
    if (kind >= PIT_SECTOR_FORM1)
        pit_sector_invent_subheader(sector, kind);
    memset(sector + pit_sector_user_data_offset(kind), fill, PIT_USER_DATA_SIZE);
    pit_sector_seal(sector, kind);
    return sector;
}

void test_image_lose(TestImage *image, int lba, int count)
{
    const PitSectors lost = pit_sectors_slice(&image->all, lba, count);

    pit_sectors_set_unreadable(&lost);
}

static void put_record(guint8 *record, const char *name, guint32 lba, guint32 sectors)
{
    const gsize length = MAX(strlen(name), 1);

    record[0] = (guint8)(ISO_NAME + (length | 1));
    pit_iso_store_both(record + ISO_EXTENT, lba);
    pit_iso_store_both(record + ISO_SIZE, sectors * PIT_USER_DATA_SIZE);
    record[ISO_NAME_LENGTH] = (guint8)length;
    memcpy(record + ISO_NAME, name, strlen(name) + 1);
}

static int volume_start(const TestImage *image)
{
    return pit_iso_find_track(image->reader.disc)->index[1];
}

void test_image_add_volume(TestImage *image, guint32 sectors)
{
    const int first = volume_start(image) + ISO_FIRST_DESCRIPTOR,
              root = volume_start(image) + ROOT_OFFSET;

    for (int lba = first; lba < root; lba++) {
        guint8 *block = test_image_fill(image, lba, PIT_SECTOR_MODE1, 0) + PIT_HEADER_END;

        block[0] = lba == first ? ISO_PRIMARY : ISO_TERMINATOR;
        memcpy(block + 1, "CD001", sizeof "CD001");
        pit_iso_store_both(block + ISO_VOLUME_SIZE, sectors);
        pit_store_le16(block + ISO_BLOCK_SIZE, PIT_USER_DATA_SIZE);
        put_record(block + ISO_ROOT, "", (guint32)root, 1);
        pit_sector_seal(image->all.data[lba], PIT_SECTOR_MODE1);
    }
    test_image_fill(image, root, PIT_SECTOR_MODE1, 0);
    test_image_add_file(image, "", (guint32)root, 1);
}

guint8 *test_image_add_file(TestImage *image, const char *name, guint32 lba, guint32 sectors)
{
    guint8 *root = image->all.data[volume_start(image) + ROOT_OFFSET];
    guint8 *record = root + PIT_HEADER_END;

    while (record[0])
        record += record[0];
    put_record(record, name, lba, sectors);
    pit_sector_seal(root, PIT_SECTOR_MODE1);
    return record;
}

char *test_describe_findings(const GArray *findings)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);

        if (!pit_fault_is_suspect(finding->fault))
            continue;
        g_string_append_printf(text, "%s%s %d+%d", text->len ? ", " : "",
                               pit_fault_text(finding->fault)->name, finding->lba, finding->count);
        for (guint k = 0; finding->files && k < finding->files->len; k++)
            g_string_append_printf(text, " %s", (char *)finding->files->pdata[k]);
    }
    return g_string_free(text, FALSE);
}
