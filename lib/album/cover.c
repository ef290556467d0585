#include "album/cover.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"

#define PNG_START "\x89PNG\r\n\x1a\n\0\0\0\rIHDR"

/* ITU-T T.81, B.2: segments start with 0xff, a marker and a length. Those from 0xc0 to 0xcf are a
 * frame's header, but for three. */
static gboolean read_jpeg(PitCover *cover, const guint8 *bytes, gsize size)
{
    if (size < 4 || pit_load_be16(bytes) != 0xffd8)
        return FALSE;
    cover->media_type = "image/jpeg";
    cover->file_name = "cover.jpg";
    for (gsize at = 2; at + 10 <= size && bytes[at] == 0xff;
         at += bytes[at + 1] == 0xff ? 1 : 2 + (gsize)pit_load_be16(bytes + at + 2)) {
        const guint8 marker = bytes[at + 1];

        if (marker >> 4 == 0xc && marker != 0xc4 && marker != 0xc8 && marker != 0xcc) {
            cover->height = pit_load_be16(bytes + at + 5);
            cover->width = pit_load_be16(bytes + at + 7);
            cover->depth = (guint)bytes[at + 4] * bytes[at + 9];
            break;
        }
    }
    return TRUE;
}

/* The PNG specification, 11.2.2: the header has width, height, bits, and a colour type. */
static gboolean read_png(PitCover *cover, const guint8 *bytes, gsize size)
{
    static const guint8 channels[] = { 1, 0, 3, 3, 2, 0, 4, 0 };
    const guint8 *header = bytes + sizeof PNG_START - 1;

    if (size < sizeof PNG_START + 10 || memcmp(bytes, PNG_START, sizeof PNG_START - 1) != 0)
        return FALSE;
    *cover = (PitCover){ NULL,
                         "image/png",
                         "cover.png",
                         pit_load_be32(header),
                         pit_load_be32(header + 4),
                         (header[9] == 3 ? 8U : header[8]) * channels[header[9] & 7] };
    return TRUE;
}

gboolean pit_cover_init(PitCover *cover, GBytes *bytes, GError **error)
{
    gsize size = 0;
    const guint8 *data = g_bytes_get_data(bytes, &size);

    if (!data || !(read_jpeg(cover, data, size) || read_png(cover, data, size)))
        return PIT_FAIL(error, CORRUPT, "the reply is no JPEG or PNG picture");
    cover->bytes = g_bytes_ref(bytes);
    return TRUE;
}

void pit_cover_clear(PitCover *cover)
{
    g_clear_pointer(&cover->bytes, g_bytes_unref);
}
