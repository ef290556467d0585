/* The codecs that a CHD of a disc can name. */
#pragma once

#include <lzma.h>
#include <pitland/reader.h>

enum {
    PIT_CHD_FRAME_SIZE = PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE,
    PIT_CHD_CODEC_SLOTS = 4,
    PIT_CHD_TAG_SIZE = 4,
};

/* In the order in which the encoder tries them. */
typedef enum {
    PIT_CHD_FLAC,
    PIT_CHD_LZMA,
    PIT_CHD_ZSTD,
    PIT_CHD_DEFLATE,
    PIT_CHD_HUFFMAN,
} PitChdMethod;

typedef struct {
    char name[PIT_CHD_TAG_SIZE + 1];
    PitChdMethod method;
    gboolean is_for_cd; /* it codes the sectors first, and then the subchannel */
} PitChdCodec;

/* Unused slots are NULL, and come last. */
typedef struct {
    const PitChdCodec *slots[PIT_CHD_CODEC_SLOTS];
} PitChdCodecs;

/* Fails for one that is unknown, left out of this build, or not for such units. */
const PitChdCodec *pit_chd_find_codec(const char *name, gsize unit_size, GError **error);
/* Takes names with commas between them, or NULL for those that every emulator reads. A CD's codec
 * and the plain one of the same method stand for each other. */
gboolean pit_chd_choose_codecs(PitChdCodecs *codecs, const char *list, gsize unit_size,
                               GError **error);

static inline PitChdMethod pit_chd_subchannel_method(PitChdMethod of_sectors)
{
    return of_sectors == PIT_CHD_ZSTD ? PIT_CHD_ZSTD : PIT_CHD_DEFLATE;
}

/* All CD codecs but FLAC start with a bit for each frame that lacks its sync and ECC, and then
 * the size of the coded sectors. */
static inline gsize pit_chd_bitmap_size(gsize frames)
{
    return (frames + 7) / 8;
}

static inline int pit_chd_length_size(gsize frames)
{
    return frames * PIT_CHD_FRAME_SIZE <= G_MAXUINT16 ? 2 : 3;
}

/* For a raw stream of `size` bytes without an end marker. */
lzma_options_lzma pit_chd_lzma_options(gsize size);
guint16 pit_chd_crc(const guint8 *bytes, gsize size);
