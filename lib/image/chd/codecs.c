#include "config.h"

#include "image/chd/codecs.h"

#include <string.h>

#include "base/crc16.h"
#include "base/error.h"

static const PitChdCodec known[] = {
    { "cdlz", PIT_CHD_LZMA, TRUE },     { "cdzl", PIT_CHD_DEFLATE, TRUE },
    { "cdfl", PIT_CHD_FLAC, TRUE },     { "cdzs", PIT_CHD_ZSTD, TRUE },
    { "lzma", PIT_CHD_LZMA, FALSE },    { "zlib", PIT_CHD_DEFLATE, FALSE },
    { "flac", PIT_CHD_FLAC, FALSE },    { "zstd", PIT_CHD_ZSTD, FALSE },
    { "huff", PIT_CHD_HUFFMAN, FALSE },
};

static const PitChdCodec *look_up(const char *name)
{
    for (const PitChdCodec *codec = known; codec < known + G_N_ELEMENTS(known); codec++) {
        if (strcmp(codec->name, name) == 0)
            return codec;
    }
    return NULL;
}

const PitChdCodec *pit_chd_find_codec(const char *name, gsize unit_size, GError **error)
{
    const PitChdCodec *codec = look_up(name);
    g_autofree char *shown = g_strescape(name, NULL);

    if (!codec || (codec->is_for_cd && unit_size != PIT_CHD_FRAME_SIZE))
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "\"%s\" is no codec for %s", shown,
                    unit_size == PIT_CHD_FRAME_SIZE ? "CDs" : "DVDs");
    else if (!HAVE_ZSTD && codec->method == PIT_CHD_ZSTD)
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "the codec %s needs zstd, which this build of Pitland was made without", name);
    else
        return codec;
    return NULL;
}

gboolean pit_chd_choose_codecs(PitChdCodecs *codecs, const char *list, gsize unit_size,
                               GError **error)
{
    g_auto(GStrv) names = g_strsplit(list && *list ? list : "cdlz,cdzl,cdfl", ",", -1);
    /* The Huffman codec is only read. */
    unsigned taken = 1U << PIT_CHD_HUFFMAN;

    *codecs = (PitChdCodecs){ 0 };
    for (int i = 0; names[i]; i++) {
        const PitChdCodec *named = look_up(names[i]), *twin = known;

        if (!named || taken >> named->method & 1)
            return PIT_FAIL(error, ARGUMENT,
                            "the codecs can be cdlz, cdzl, cdfl and cdzs, or lzma, zlib, flac and "
                            "zstd, once each, not \"%s\"",
                            list);
        taken |= 1U << named->method;
        while (twin->method != named->method ||
               twin->is_for_cd != (unit_size == PIT_CHD_FRAME_SIZE))
            twin++;
        if (!(codecs->slots[i] = pit_chd_find_codec(twin->name, unit_size, error)))
            return FALSE;
    }
    return TRUE;
}

lzma_options_lzma pit_chd_lzma_options(gsize size)
{
    lzma_options_lzma options;

    /* Its 3 bits of literal context and 2 of position are what the format implies. */
    lzma_lzma_preset(&options, LZMA_PRESET_DEFAULT);
    options.dict_size = MAX((guint32)size, LZMA_DICT_SIZE_MIN);
    options.ext_flags = 0;
    lzma_set_ext_size(options, size);
    return options;
}

guint16 pit_chd_crc(const guint8 *bytes, gsize size)
{
    return pit_crc16_dsp()->update(0xffff, bytes, size);
}
