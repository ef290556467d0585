/* The offsets are those of ECMA-167. */
#include "iso9660/udf_input.h"

#include "base/bytes.h"
#include "base/crc16.h"
#include "base/error.h"
#include "iso9660/block.h"

enum {
    /* For one file or folder. */
    MAX_BLOCKS = 2048,

    TAG_CHECKSUM = 4,
    TAG_CRC = 8,
    TAG_CRC_LENGTH = 10,
    TAG_SIZE = 16,

    FILE_SET_TAG = 256,
    FILE_SET_ROOT = 400,

    IDENTIFIER_TAG = 257,
    IDENTIFIER_FLAGS = 18,
    IDENTIFIER_NAME_LENGTH = 19,
    IDENTIFIER_ENTRY = 20,
    IDENTIFIER_EXTRA_LENGTH = 36,
    IDENTIFIER_SIZE = 38,
    FLAG_DELETED = 4,
    FLAG_PARENT = 8,

    MORE_EXTENTS_TAG = 258,
    MORE_EXTENTS_LENGTH = 20,
    MORE_EXTENTS_SIZE = 24,

    ENTRY_TAG = 261,
    EXTENDED_ENTRY_TAG = 266,
    ENTRY_TYPE = 27,
    ENTRY_FLAGS = 34,
    ENTRY_PERMISSIONS = 44,
    ENTRY_LENGTH = 56,
    TYPE_FOLDER = 4,
    TYPE_FILE = 5,
    TYPE_LINK = 12,
    TYPE_REAL_TIME_FILE = 249,
    EMBEDDED = 3,
    OWNER_MAY_EXECUTE = 1 << 10,
    NO_ZONE = -2047,

    EXTENT_START = 4,
    /* In the top two bits of an extent's length. */
    RECORDED = 0,
    LEADS_TO_MORE = 3,
};

static gboolean has_tag(const guint8 *descriptor)
{
    guint8 sum = 0;

    for (int i = 0; i < TAG_SIZE; i++)
        sum += i == TAG_CHECKSUM ? 0 : descriptor[i];
    return sum == descriptor[TAG_CHECKSUM];
}

/* One that is longer than what was asked for cannot be checked. */
static gboolean fits_crc(const guint8 *descriptor, gsize room)
{
    const gsize length = pit_load_le16(descriptor + TAG_CRC_LENGTH);

    return TAG_SIZE + length > room || pit_load_le16(descriptor + TAG_CRC) ==
                                           pit_crc16_update_c(0, descriptor + TAG_SIZE, length);
}

static guint kind_of(const guint8 *extent)
{
    return pit_load_le32(extent) >> 30;
}

static guint32 length_of(const guint8 *extent)
{
    return pit_load_le32(extent) & 0x3fffffff;
}

/* For an extent of descriptors, which the library allocates whole before it reads. */
static gboolean is_modest(const guint8 *extent)
{
    return length_of(extent) <= MAX_BLOCKS * UDF_BLOCK_SIZE;
}

static gboolean take_extents(PitUdfEntry *entry, const guint8 *bytes, gsize size)
{
    for (gsize at = 0; entry->extent_size && at + entry->extent_size <= size;
         at += entry->extent_size) {
        const guint8 *extent = bytes + at;
        const guint kind = kind_of(extent);

        if ((entry->is_folder || kind == LEADS_TO_MORE) && !is_modest(extent))
            return FALSE;
        /* The library takes what starts in the partition's first block for a hole. */
        if (kind == RECORDED ? pit_load_le32(extent + EXTENT_START) != 0 : kind != LEADS_TO_MORE)
            entry->covered += length_of(extent);
    }
    return TRUE;
}

/* The library passes over the entry for the parent, so deleted ones are made to look like that. */
static gboolean check_identifiers(guint8 *bytes, gsize size)
{
    for (gsize at = 0, length; at + IDENTIFIER_SIZE <= size; at += (length + 3) / 4 * 4) {
        guint8 *identifier = bytes + at;

        length = IDENTIFIER_SIZE + identifier[IDENTIFIER_NAME_LENGTH] +
                 pit_load_le16(identifier + IDENTIFIER_EXTRA_LENGTH);
        if (pit_load_le16(identifier) != IDENTIFIER_TAG)
            break;
        if (length > size - at || !has_tag(identifier) || !fits_crc(identifier, size - at) ||
            !is_modest(identifier + IDENTIFIER_ENTRY))
            return FALSE;
        if (identifier[IDENTIFIER_FLAGS] & FLAG_DELETED)
            identifier[IDENTIFIER_FLAGS] |= FLAG_PARENT;
    }
    return TRUE;
}

static gint64 decode_time(const guint8 *stamp)
{
    const int minutes = (gint16)(pit_load_le16(stamp) << 4) >> 4;
    g_autoptr(GDateTime) time = g_date_time_new_utc(pit_load_le16(stamp + 2), stamp[4], stamp[5],
                                                    stamp[6], stamp[7], stamp[8]);
    const gint64 seconds =
        time ? g_date_time_to_unix(time) - (minutes == NO_ZONE ? 0 : minutes * 60) : 0;

    return CLAMP(seconds, 0, G_MAXUINT32);
}

/* Returns what is wrong with it, or NULL. */
static const char *take_entry(PitUdfInput *input, guint8 *block, guint32 lba)
{
    static const guint8 extent_sizes[8] = { 8, 16, 20 };
    const gboolean is_extended = pit_load_le16(block) == EXTENDED_ENTRY_TAG;
    const gsize fixed = is_extended ? 216 : 176, type = block[ENTRY_TYPE];
    const guint64 start = fixed + (guint64)pit_load_le32(block + fixed - 8);
    const guint64 length = pit_load_le32(block + fixed - 4),
                  size = pit_load_le64(block + ENTRY_LENGTH);
    const guint kind = block[ENTRY_FLAGS] & 7;

    input->entry = (PitUdfEntry){
        .lba = lba,
        .time = decode_time(block + (is_extended ? 92 : 84)),
        .extent_size = extent_sizes[kind],
        .is_folder = type == TYPE_FOLDER,
        .is_link = type == TYPE_LINK,
        .is_special = type != TYPE_FILE && type != TYPE_REAL_TIME_FILE && type != TYPE_LINK,
        .is_embedded = kind == EMBEDDED,
        .is_executable = (pit_load_le32(block + ENTRY_PERMISSIONS) & OWNER_MAY_EXECUTE) != 0,
    };
    if (start + length > UDF_BLOCK_SIZE || kind > EMBEDDED || (kind == EMBEDDED && size > length) ||
        !take_extents(&input->entry, block + start, length))
        return "is corrupt";
    if (type == TYPE_FOLDER && kind == EMBEDDED)
        return check_identifiers(block + start, length) ? NULL : "is corrupt";
    if (type != TYPE_FOLDER)
        return NULL;
    if (length < extent_sizes[kind] || kind_of(block + start) == LEADS_TO_MORE ||
        size > length_of(block + start))
        return "is of a folder in several pieces, which libudfread cannot read";
    input->entry.listing_size = length_of(block + start);
    return NULL;
}

static const char *check_descriptor(PitUdfInput *input, guint8 *bytes, guint32 lba)
{
    const guint tag = pit_load_le16(bytes);

    /* The library looks at blocks that are none, and refuses those itself. */
    if (tag == 0 || tag > EXTENDED_ENTRY_TAG || !has_tag(bytes))
        return NULL;
    if (!fits_crc(bytes, UDF_BLOCK_SIZE))
        return "fails its CRC";

    const gsize length = pit_load_le32(bytes + MORE_EXTENTS_LENGTH);
    if ((tag == FILE_SET_TAG && !is_modest(bytes + FILE_SET_ROOT)) ||
        (tag == MORE_EXTENTS_TAG &&
         (length > UDF_BLOCK_SIZE - MORE_EXTENTS_SIZE ||
          !take_extents(&input->entry, bytes + MORE_EXTENTS_SIZE, length))))
        return "is corrupt";
    return tag == ENTRY_TAG || tag == EXTENDED_ENTRY_TAG ? take_entry(input, bytes, lba) : NULL;
}

static gboolean fail_at(const PitUdfInput *input, guint32 lba, const char *fault, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: the UDF descriptor at LBA %u %s", input->reader->name, lba,
                    fault);
}

/* The library asks for a folder block by block, but an identifier may lie across two. */
static gboolean load_listing(PitUdfInput *input, guint32 lba, GError **error)
{
    const guint32 size = input->entry.listing_size;
    g_autoptr(GByteArray) listing = pit_iso_read_blocks(input->reader, lba, size, error);

    if (!listing)
        return FALSE;
    if (!check_identifiers(listing->data, size))
        return fail_at(input, lba, "fails its CRC", error);
    input->listing = g_steal_pointer(&listing);
    input->listing_lba = lba;
    return TRUE;
}

static gboolean copy_from_listing(const PitUdfInput *input, guint32 lba, guint8 *into)
{
    const guint32 block = lba - input->listing_lba;

    if (!input->listing || block >= input->listing->len / UDF_BLOCK_SIZE)
        return FALSE;
    memcpy(into, input->listing->data + (gsize)block * UDF_BLOCK_SIZE, UDF_BLOCK_SIZE);
    return TRUE;
}

static gboolean load_block(PitUdfInput *input, guint32 lba, guint8 *into, GError **error)
{
    if (copy_from_listing(input, lba, into))
        return TRUE;
    if (!pit_iso_read_block(input->reader, lba, into, error))
        return FALSE;
    if (input->reads_content)
        return TRUE;
    if (input->entry.listing_size && !input->listing && pit_load_le16(into) == IDENTIFIER_TAG)
        return load_listing(input, lba, error) && copy_from_listing(input, lba, into);

    const char *fault = check_descriptor(input, into, lba);
    return !fault || fail_at(input, lba, fault, error);
}

static gboolean load(PitUdfInput *input, guint32 lba, guint8 *into, guint32 count, GError **error)
{
    if (count > MAX_BLOCKS - input->blocks)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: at LBA %u, a UDF folder or list of extents goes on past %d blocks",
                        input->reader->name, lba, MAX_BLOCKS);
    input->blocks += count;
    for (guint32 i = 0; i < count; i++) {
        if (!load_block(input, lba + i, into + (gsize)i * UDF_BLOCK_SIZE, error))
            return FALSE;
    }
    return TRUE;
}

/* The library looks for a session's first descriptors as if it started the disc. */
static int read_blocks(udfread_block_input *base, uint32_t lba, void *into, uint32_t count,
                       G_GNUC_UNUSED int flags)
{
    PitUdfInput *input = (PitUdfInput *)base;
    const guint32 start = lba <= 256 ? (guint32)input->track->index[1] : 0;

    return load(input, start + lba, into, count, input->flaw ? NULL : &input->flaw) ? (int)count
                                                                                    : -1;
}

static uint32_t count_blocks(udfread_block_input *base)
{
    return (uint32_t)((PitUdfInput *)base)->track->end;
}

void pit_udf_input_init(PitUdfInput *input, PitReader *reader, const PitTrack *track)
{
    *input =
        (PitUdfInput){ { .read = read_blocks, .size = count_blocks }, reader, track, .blocks = 0 };
}

void pit_udf_input_rewind(PitUdfInput *input)
{
    g_clear_error(&input->flaw);
    g_clear_pointer(&input->listing, g_byte_array_unref);
    input->entry = (PitUdfEntry){ 0 };
    input->blocks = 0;
    input->reads_content = FALSE;
}
