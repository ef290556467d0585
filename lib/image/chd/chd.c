/* What even a build without CHD knows of it. */
#include "image/chd/chd.h"

#include <string.h>

static const PitOption options[] = {
    { "codecs",
      "For CHD, a list of cdlz, cdzl, cdfl and cdzs, which for a DVD are lzma, zlib, flac and "
      "zstd; by default the first three",
      PIT_OPTION_TEXT, G_STRUCT_OFFSET(PitChdOptions, codecs), .operand = "LIST",
      .check = pit_chd_check_codecs },
    { "subcode",
      "For CHD, store the subchannel where other programs find it, though some then refuse the "
      "file",
      PIT_OPTION_FLAG, .offset = G_STRUCT_OFFSET(PitChdOptions, subcode) },
    { "hunk-size",
      "For CHD, the bytes that are compressed together: a multiple of 2448, or for a DVD of 2048. "
      "0 is 19584, or for a DVD 2048",
      PIT_OPTION_NUMBER, G_STRUCT_OFFSET(PitChdOptions, hunk_size), .highest = 1 << 20 },
    { 0 },
};

static const PitChdOptions defaults = { 0 };

const PitOptionSet pit_chd_options = { options, &defaults, sizeof defaults };

gboolean pit_chd_has_magic(const guint8 *head, gsize size)
{
    return size >= PIT_CHD_MAGIC_SIZE && memcmp(head, PIT_CHD_MAGIC, PIT_CHD_MAGIC_SIZE) == 0;
}
