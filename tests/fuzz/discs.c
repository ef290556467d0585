/* The targets that open a disc. */
#include "base/bytes.h"
#include "cd/edc.h"
#include "cd/sector.h"
#include "drive/reader.h"
#include "fuzz.h"
#include "image/cue/reader.h"
#include "image/odi/layout.h"
#include "iso9660/extract.h"
#include "iso9660/inject.h"
#include "sim_drive.h"

enum {
    STRETCH = 12,
    TRACKS_READ = 6,
    EDIT_SIZE = 4,
};

static gboolean read_stretch(PitReader *reader, int start, int end)
{
    static guint8 block[STRETCH * PIT_RECORD_SIZE];
    const PitSectors sectors = pit_sectors_in_block(block, start, MIN(end - start, STRETCH));
    GError *error = NULL;

    if (!fuzz_check(pit_reader_read_sectors(reader, &sectors, &error), &error))
        return FALSE;
    for (int i = 0; i < sectors.count; i++)
        g_assert_cmpint(sectors.status[i], <, PIT_STATUS_COUNT);
    return TRUE;
}

static PitReader *open_file(const guint8 *bytes, gsize size, gboolean salvage)
{
    GError *error = NULL;

    fuzz_write("input", bytes, size);

    PitReader *reader = pit_image_open("input", &(PitOpenOptions){ .salvage = salvage }, &error);
    fuzz_check(reader != NULL, &error);
    return reader;
}

/* With the salvage option, it gets past the checksums of ODI and CHD. */
void fuzz_image(const guint8 *bytes, gsize size)
{
    g_autoptr(PitReader) reader = open_file(bytes, size, TRUE);

    if (!reader)
        return;
    fuzz_use_disc(reader->disc);
    g_array_unref(pit_reader_get_layouts(reader));
    read_stretch(reader, reader->disc->sessions[0].held_start, G_MAXINT / 2);
    for (int i = 0; i < MIN(reader->disc->n_tracks, TRACKS_READ); i++) {
        const PitTrack *track = &reader->disc->tracks[i];

        read_stretch(reader, track->index[0], track->end);
        read_stretch(reader, track->end - 1, track->end + 1);
    }
    pit_reader_free(open_file(bytes, size, FALSE));
}

/* The smallest ODI is mostly a table of empty rows, so the input is a list of edits to one: a
 * landmark, a distance from it, and a byte. The trailer then gets a right checksum. */
void fuzz_odi(const guint8 *bytes, gsize size)
{
    g_autofree guint8 *file = NULL;
    gsize length = 0;

    g_assert_true(g_file_get_contents("base.odi", (char **)&file, &length, NULL));

    const gsize table = pit_load_le48(file + ODI_SECTOR_TABLE);
    const gsize rows = table + ODI_TABLE_HEADER_SIZE - PIT_FIRST_LBA * ODI_ENTRY_SIZE;
    const gsize trailer = length - pit_load_le32(file + length - 8);
    const gsize landmarks[] = { 0,
                                table,
                                rows,
                                pit_load_le48(file + rows),
                                trailer,
                                length - 256,
                                pit_load_le48(file + ODI_POINT_TABLE) };
    for (; size >= EDIT_SIZE; bytes += EDIT_SIZE, size -= EDIT_SIZE) {
        const gsize distance = pit_load_le16(bytes + 1) >> (bytes[0] & 0x80 ? 0 : 8);

        file[(landmarks[bytes[0] % G_N_ELEMENTS(landmarks)] + distance) % length] = bytes[3];
    }
    pit_store_le32(file + length - 4, pit_edc(file + trailer, length - 4 - trailer));
    fuzz_image(file, length - (size == 1 ? bytes[0] : 0));
}

static void use_files(PitReader *reader, const PitIsoVolume *volume)
{
    PitIsoTree *tree = volume->trees->pdata[0];
    GError *error = NULL;

    for (guint i = 0; i < MIN(tree->entries->len, 20); i++) {
        const PitIsoEntry *entry = tree->entries->pdata[i];

        g_free(pit_iso_entry_label(entry));
        pit_iso_tree_find(tree, entry->path);
        if (entry->is_folder || !fuzz_check(pit_iso_check_extent(reader, entry, &error), &error))
            continue;

        g_autoptr(PitFile) file = pit_file_create_spool(NULL);
        fuzz_check(pit_iso_extract(reader, entry, file, &error), &error);
    }
}

/* The input starts at the volume descriptors. */
/* Gives each descriptor's tag a CRC length that cannot be checked, so that edits get through. */
static void blind_tags(guint8 *bytes, gsize size)
{
    for (guint8 *tag = bytes; tag + 16 <= bytes + size; tag += 4) {
        guint8 sum = 0;

        for (int i = 0; i < 16; i++)
            sum += i == 4 ? 0 : tag[i];
        if (tag[2] != 2 || tag[4] != sum)
            continue;
        tag[4] += (guint8)(0xff - tag[11]);
        tag[11] = 0xff;
    }
}

/* The input is a list of edits to a volume: a sector, a place in its start, and a byte. */
void fuzz_udf(const guint8 *bytes, gsize size)
{
    static char *base;
    static gsize length;
    GError *error = NULL;

    if (!base) {
        g_assert_true(g_file_get_contents("base.iso", &base, &length, NULL));
        blind_tags((guint8 *)base, length);
    }
    g_autofree guint8 *file = g_memdup2(base, length);
    for (const guint8 *edit = bytes; edit + EDIT_SIZE <= bytes + size; edit += EDIT_SIZE) {
        const gsize lba = edit[0] < 64 ? 32 + edit[0] % 6 : 256 + edit[0] % 24;

        file[(lba * PIT_USER_DATA_SIZE + pit_load_le16(edit + 1) % 512) % length] = edit[3];
    }
    g_autoptr(PitReader) reader = open_file(file, length, size % 2);
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_read(reader, &error);
    if (fuzz_check(volume != NULL, &error))
        use_files(reader, volume);
}

void fuzz_iso9660(const guint8 *bytes, gsize size)
{
    static const char *const paths[] = { "/readme", "/deep/new file.txt" };
    const gsize skipped = 16 * PIT_USER_DATA_SIZE;
    const gsize length = skipped + (size / PIT_USER_DATA_SIZE + 1) * PIT_USER_DATA_SIZE;
    g_autofree guint8 *file = g_malloc0(length);
    GError *error = NULL;

    memcpy(file + skipped, bytes, size);
    g_autoptr(PitReader) reader = open_file(file, length, FALSE);
    if (!reader)
        return;

    g_autoptr(PitIsoVolume) salvaged = pit_iso_volume_salvage(reader);
    g_autoptr(PitIsoVolume) volume = pit_iso_volume_read(reader, &error);
    if (!fuzz_check(volume != NULL, &error))
        return;
    g_assert_nonnull(salvaged);
    use_files(reader, volume);

    g_autoptr(PitSource) content = fuzz_source(file, 5000);
    PitInjection injections[] = { { paths[size % 2], content, 0 }, { "/a/表/c", content, 0 } };
    g_autoptr(PitReader) overlay = pit_iso_inject(reader, injections, 1 + size / 2 % 2, &error);
    if (fuzz_check(overlay != NULL, &error))
        read_stretch(overlay, 16, pit_disc_lead_out(overlay->disc));
}

static const guint8 *edits;
static gsize edits_size;

/* An edit is a command's number, a place in its reply, and a byte. */
static void spoil_reply(guint8 *reply, gsize size)
{
    for (const guint8 *edit = edits; size > 0 && edit + EDIT_SIZE <= edits + edits_size;
         edit += EDIT_SIZE) {
        if (edit[0] % 64 == sim.commands % 64)
            reply[(pit_load_le16(edit + 1) >> (edit[0] & 0x80 ? 0 : 8)) % size] = edit[3];
    }
}

/* The first bytes choose the drive. */
void fuzz_drive(const guint8 *bytes, gsize size)
{
    static TestDisc *disc;
    PitDriveOptions options = PIT_DRIVE_OPTIONS_DEFAULT;
    GError *error = NULL;

    if (size < EDIT_SIZE)
        return;
    if (!disc)
        disc = test_disc_new("catalog=4006381333931 mode1:9 audio:3+9,isrc=USABC1234567,title=A | "
                             "mode2:9",
                             1);
    sim_insert(disc);
    sim.c2 = bytes[0] % (SIM_C2_LATER + 1);
    sim.subchannel = bytes[1] % (SIM_SUB_IGNORED + 1);
    sim.toc = bytes[2] % (SIM_TOC_WRONG + 1);
    sim.host = bytes[0] >> 7;
    sim.spoil_reply = spoil_reply;
    options.read_correction = (gint8)bytes[3] * 7;
    edits = bytes + EDIT_SIZE;
    edits_size = size - EDIT_SIZE;

    g_autoptr(PitReader) reader = pit_drive_open(SIM_DEVICE, &options, &error);
    if (!fuzz_check(reader != NULL, &error))
        return;
    fuzz_use_disc(reader->disc);
    reader->wanted_end = MIN(pit_disc_lead_out(reader->disc), STRETCH);
    read_stretch(reader, 0, reader->wanted_end);
}

/* Only the metadata is ours to parse, so the samples come from a plain file. */
void fuzz_flac(const guint8 *bytes, gsize size)
{
    g_autoptr(PitSource) source = fuzz_source(bytes, size);
    g_autoptr(PitSource) samples = pit_source_open("samples", NULL);
    const PitImageFile file = { "input", source, &(PitOpenOptions){ .salvage = size % 2 },
                                .is_stream = TRUE };
    PitFragmentReader *image = pit_fragment_reader_new("sound", &file);
    g_autoptr(PitReader) reader = &image->reader;
    gboolean has_sheet = FALSE;
    GError *error = NULL;

    if (fuzz_check(pit_cue_open_embedded(&file, samples, image, &has_sheet, &error), &error) &&
        has_sheet) {
        fuzz_use_disc(reader->disc);
        read_stretch(reader, 0, pit_disc_lead_out(reader->disc));
    }
}
