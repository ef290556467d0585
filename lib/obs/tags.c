#include "obs/tags.h"

#include "base/bytes.h"

enum {
    /* "ID3 tag version 2.4.0 - Main Structure", sections 3.1 and 3.4. A footer is as long. */
    ID3V2_HEADER_SIZE = 10,
    ID3V2_HAS_FOOTER = 0x10,

    ID3V1_SIZE = 128,
    /* "TAG+" holds longer titles, and stands right before an ID3v1 tag. */
    ID3V1_EXTENSION_SIZE = 227,

    /* An APE tag's header and footer have one layout. The size that they state lacks the header. */
    APE_HEADER_SIZE = 32,
    APE_AT_SIZE = 12,
    APE_AT_FLAGS = 20,
    APE_IS_HEADER = 1 << 29,

    HEAD_SIZE = ID3V1_EXTENSION_SIZE + 3,
};

static gboolean is_id3v2(const guint8 *head)
{
    return memcmp(head, "ID3", 3) == 0 && head[3] != 0xff && head[4] != 0xff &&
           (head[6] | head[7] | head[8] | head[9]) < 0x80;
}

static guint64 measure_id3v2(const guint8 *head)
{
    const gboolean has_footer = head[3] >= 4 && head[5] & ID3V2_HAS_FOOTER;
    guint64 size = 0;

    for (int i = 6; i < ID3V2_HEADER_SIZE; i++)
        size = size << 7 | head[i];
    return ID3V2_HEADER_SIZE + size + (has_footer ? ID3V2_HEADER_SIZE : 0);
}

static gboolean is_ape(const guint8 *bytes, gboolean as_header)
{
    return memcmp(bytes, "APETAGEX", 8) == 0 &&
           ((pit_load_le32(bytes + APE_AT_FLAGS) & APE_IS_HEADER) != 0) == as_header;
}

/* An APE tag need not have a header. Its footer then ends the file, or precedes an ID3v1 tag. */
static gboolean find_ape_by_footer(PitSource *source, guint64 offset, PitTag *tag, GError **error)
{
    const guint64 left = source->size - offset;

    for (guint64 behind = 0; behind <= ID3V1_SIZE && behind + APE_HEADER_SIZE <= left;
         behind += ID3V1_SIZE) {
        guint8 footer[APE_HEADER_SIZE];

        if (!pit_source_read(source, source->size - behind - sizeof footer, footer, sizeof footer,
                             error))
            return FALSE;
        if (is_ape(footer, FALSE) && pit_load_le32(footer + APE_AT_SIZE) == left - behind)
            *tag = (PitTag){ "APE", left - behind };
    }
    return TRUE;
}

gboolean pit_tag_find(PitSource *source, guint64 offset, PitTag *tag, GError **error)
{
    guint8 head[HEAD_SIZE] = { 0 };

    *tag = (PitTag){ 0 };
    if (!pit_source_read(source, offset, head, MIN(source->size - offset, sizeof head), error))
        return FALSE;
    if (is_id3v2(head))
        *tag = (PitTag){ "ID3v2", measure_id3v2(head) };
    else if (is_ape(head, TRUE))
        *tag = (PitTag){ "APE", APE_HEADER_SIZE + (guint64)pit_load_le32(head + APE_AT_SIZE) };
    else if (memcmp(head, "TAG+", 4) == 0 && memcmp(head + ID3V1_EXTENSION_SIZE, "TAG", 3) == 0)
        *tag = (PitTag){ "ID3v1", ID3V1_EXTENSION_SIZE + ID3V1_SIZE };
    else if (memcmp(head, "TAG", 3) == 0)
        *tag = (PitTag){ "ID3v1", ID3V1_SIZE };
    return tag->kind || find_ape_by_footer(source, offset, tag, error);
}
