/* What even a build without CHD knows of it. */
#include "image/chd/chd.h"

#include <string.h>

static const PitOption options[] = {
    { "codecs", "For CHD, a list of cdlz, cdzl, cdfl and cdzs; by default the first three",
      PIT_OPTION_TEXT, G_STRUCT_OFFSET(PitChdOptions, codecs), .operand = "LIST",
      .check = pit_chd_check_codecs },
    { "subcode",
      "For CHD, store the subchannel where other programs find it, though some then refuse the "
      "file",
      PIT_OPTION_FLAG, .offset = G_STRUCT_OFFSET(PitChdOptions, subcode) },
    { 0 },
};

static const PitChdOptions defaults = { 0 };

const PitOptionSet pit_chd_options = { options, &defaults, sizeof defaults };

gboolean pit_chd_has_magic(const guint8 *head, gsize size)
{
    return size >= PIT_CHD_MAGIC_SIZE && memcmp(head, PIT_CHD_MAGIC, PIT_CHD_MAGIC_SIZE) == 0;
}
