/* Gives libudfread its blocks. That library checks no CRC, trusts lengths, lists deleted files, and
 * goes on after some failures as if the file were empty there. So its input is checked on the way
 * in, and whoever calls it looks at `flaw` afterwards. */
#pragma once

#include <udfread/blockinput.h>

#include "cd/reader.h"

/* What the library does not tell of a file or folder. */
typedef struct {
    guint32 lba; /* of its entry */
    gint64 time;
    gsize extent_size;    /* of each in its list */
    guint64 covered;      /* the bytes of those that the library can follow */
    guint32 listing_size; /* of a folder that is not embedded */
    gboolean is_folder, is_link, is_special, is_embedded, is_executable;
} PitUdfEntry;

typedef struct {
    udfread_block_input input;
    PitReader *reader;
    const PitTrack *track;
    gboolean reads_content; /* and not descriptors */

    /* Since pit_udf_input_rewind(). */
    guint blocks;
    PitUdfEntry entry;   /* the last that was read */
    GByteArray *listing; /* that folder's identifiers, once they are checked */
    guint32 listing_lba;
    GError *flaw;
} PitUdfInput;

void pit_udf_input_init(PitUdfInput *input, PitReader *reader, const PitTrack *track);
/* Before each call to the library. It also frees the flaw. */
void pit_udf_input_rewind(PitUdfInput *input);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitUdfInput, pit_udf_input_rewind)
