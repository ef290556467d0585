#include "iso9660/origin.h"

#include "iso9660/block.h"
#include "iso9660/layout.h"

/* Mastering programs put the root within a session's first few hundred sectors. The limit keeps
 * an image whose root is wiped from being searched to its end. */
#define SEARCHED_SECTORS 8192

/* A folder's first record gives its own address (ECMA-119, 6.8.2.2). */
static gboolean holds_root(PitReader *reader, guint32 lba, guint32 address)
{
    guint8 block[PIT_USER_DATA_SIZE];

    return pit_iso_read_block(reader, lba, block, NULL) && block[0] > ISO_NAME &&
           pit_iso_is_dot(block) && pit_load_le32(block + ISO_EXTENT) == address;
}

/* The path table's first row is the root's (ECMA-119, 6.9.1). */
static gboolean holds_path_table(PitReader *reader, guint32 lba, guint32 root)
{
    guint8 block[PIT_USER_DATA_SIZE];

    return pit_iso_read_block(reader, lba, block, NULL) &&
           pit_load_le32(block + ISO_ROW_EXTENT) == root;
}

guint32 pit_iso_find_origin(PitReader *reader, const PitTrack *track, const guint8 *descriptor)
{
    const guint32 start = (guint32)MAX(track->index[1], 0);
    const guint32 root = pit_load_le32(descriptor + ISO_ROOT + ISO_EXTENT);
    const guint32 table = pit_iso_path_table(descriptor, 0);
    const guint32 last = MIN(MIN(root, (guint32)track->end - start), SEARCHED_SECTORS);
    /* A root before its own track shows an ISO that was made for LBA 0. */
    const guint32 likely = root < start + ISO_FIRST_DESCRIPTOR ? 0 : start;

    if (holds_root(reader, start + root - likely, root))
        return likely;
    /* A Dreamcast disc that boots from a CD-R may have only a copy of the first session's
     * descriptors in its second. */
    if (root < start && holds_root(reader, root, root))
        return start;
    /* The path table must agree, since a file may hold a copy of the root. */
    for (guint32 position = ISO_FIRST_DESCRIPTOR + 1; position <= last; position++) {
        const guint32 origin = root - position;

        if (holds_root(reader, start + position, root) &&
            holds_path_table(reader, start + table - origin, root))
            return origin;
    }
    return likely;
}
