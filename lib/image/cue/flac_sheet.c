/* The layouts are those of RFC 9639, section 8. */
#include "image/cue/flac_sheet.h"

#include "base/bytes.h"
#include "image/sound_header.h"

enum {
    MAGIC_SIZE = 4,
    BLOCK_HEAD_SIZE = 4,
    LAST_BLOCK = 0x80,
    BLOCK_COMMENTS = 4,
    BLOCK_CUESHEET = 5,
    MAX_BLOCKS = 1000,

    SHEET_HEAD_SIZE = 396, /* it ends with the number of tracks, the lead-out among them */
    TRACK_SIZE = 36,       /* it starts with an offset, and ends with the number of indexes */
    TRACK_NUMBER = 8,
    TRACK_ISRC = 9,
    TRACK_FLAGS = 21,
    FLAG_DATA = 0x80,
    FLAG_PRE_EMPHASIS = 0x40,
    INDEX_SIZE = 12, /* it starts with an offset from the track's */
    INDEX_NUMBER = 8,
};

static gboolean put_index(GString *text, const guint8 *track, const guint8 *index)
{
    const guint64 sample = pit_load_be64(track) + pit_load_be64(index);
    const int frames = (int)MIN(sample / PIT_SAMPLES_PER_SECTOR, PIT_LBA_LIMIT);
    guint8 time[3];

    pit_frames_to_msf(frames, time);
    g_string_append_printf(text, "INDEX %02d %02d:%02d:%02d\n", index[INDEX_NUMBER], time[0],
                           time[1], time[2]);
    return sample % PIT_SAMPLES_PER_SECTOR == 0;
}

/* A FLAC cannot hold a data track, so one is listed as EAC lists it. */
static void put_track(GString *text, const guint8 *track)
{
    g_autofree char *isrc = g_strndup((const char *)track + TRACK_ISRC, PIT_ISRC_LENGTH);

    g_string_append_printf(text, "TRACK %02d %s\n", track[TRACK_NUMBER],
                           track[TRACK_FLAGS] & FLAG_DATA ? "MODEx/2xxx" : "AUDIO");
    if (track[TRACK_FLAGS] & FLAG_PRE_EMPHASIS)
        g_string_append(text, "FLAGS PRE\n");
    if (pit_is_isrc(isrc))
        g_string_append_printf(text, "ISRC %s\n", isrc);
}

static GBytes *put_as_text(const guint8 *block, gsize size)
{
    if (size < SHEET_HEAD_SIZE)
        return NULL;

    g_autoptr(GString) text = g_string_new("FILE \"\" WAVE\n");
    g_autofree char *catalog = g_strndup((const char *)block, PIT_CATALOG_LENGTH + 1);
    const guint8 *at = block + SHEET_HEAD_SIZE, *end = block + size;

    if (pit_is_catalog(catalog) && strspn(catalog, "0") < PIT_CATALOG_LENGTH)
        g_string_append_printf(text, "CATALOG %s\n", catalog);
    for (int left = block[SHEET_HEAD_SIZE - 1] - 1; left > 0; left--) {
        const guint8 *track = at;

        if (end - at < TRACK_SIZE ||
            end - at - TRACK_SIZE < (gssize)track[TRACK_SIZE - 1] * INDEX_SIZE)
            return NULL;
        put_track(text, track);
        at += TRACK_SIZE;
        for (int i = 0; i < track[TRACK_SIZE - 1]; i++, at += INDEX_SIZE) {
            if (!put_index(text, track, at))
                return NULL;
        }
    }
    return block[SHEET_HEAD_SIZE - 1] > 1 ? g_string_free_to_bytes(g_steal_pointer(&text)) : NULL;
}

/* foobar2000 and CUETools tag the tracks inside a file as CUE_TRACK01_TITLE and so on. */
static char **find_title(PitCdText *titles, const char *name)
{
    static const char prefix[] = "CUE_TRACK";
    int track = 0;

    if (g_str_has_prefix(name, prefix)) {
        char *rest = NULL;

        track = (int)MIN(g_ascii_strtoull(name + sizeof prefix - 1, &rest, 10), PIT_MAX_TRACKS + 1);
        if (track < 1 || track > PIT_MAX_TRACKS || *rest != '_')
            return NULL;
        name = rest + 1;
    }
    if (g_str_equal(name, track ? "TITLE" : "ALBUM"))
        return &titles->fields[track][PIT_TEXT_TITLE];
    if (g_str_equal(name, "ARTIST") || (track == 0 && g_str_equal(name, "ALBUMARTIST")))
        return &titles->fields[track][PIT_TEXT_PERFORMER];
    return g_str_equal(name, "COMPOSER") ? &titles->fields[track][PIT_TEXT_COMPOSER] : NULL;
}

static void take_comment(PitFlacSheets *sheets, const char *comment, gsize size)
{
    const char *equals = memchr(comment, '=', size);

    if (!equals || equals + 1 == comment + size)
        return;

    g_autofree char *name = g_ascii_strup(comment, equals - comment);
    const gsize length = size - (gsize)(equals + 1 - comment);
    char **title = find_title(sheets->titles, name);
    if (g_str_equal(name, "CUESHEET") && !sheets->comment)
        sheets->comment = g_bytes_new(equals + 1, length);
    if (title && (!*title || g_str_equal(name, "ALBUMARTIST"))) {
        g_free(*title);
        *title = g_utf8_make_valid(equals + 1, (gssize)length);
    }
}

/* The encoder's name comes first, then a count, and then the comments, each behind its length. */
static void take_comments(PitFlacSheets *sheets, const guint8 *block, gsize size)
{
    guint64 at = size < 4 ? size : 4 + (guint64)pit_load_le32(block) + 4;

    while (at + 4 <= size && pit_load_le32(block + at) <= size - at - 4) {
        take_comment(sheets, (const char *)block + at + 4, pit_load_le32(block + at));
        at += 4 + pit_load_le32(block + at);
    }
}

static gboolean read_block(PitFlacSheets *sheets, PitSource *file, int type, guint64 offset,
                           gsize size, GError **error)
{
    g_autofree guint8 *block = g_malloc(size + 1);

    if (!pit_source_read(file, offset, block, size, error))
        return FALSE;
    if (type == BLOCK_COMMENTS) {
        take_comments(sheets, block, size);
    } else if (!sheets->block) {
        sheets->block = put_as_text(block, size);
        sheets->has_other_block = !sheets->block;
    }
    return TRUE;
}

gboolean pit_flac_sheets_read(PitFlacSheets *sheets, PitSource *file, GError **error)
{
    guint8 head[BLOCK_HEAD_SIZE] = { 0 };
    guint64 at = pit_sound_skip_tag(file) + MAGIC_SIZE;

    *sheets = (PitFlacSheets){ .titles = pit_cd_text_decode(NULL) };
    if (!pit_source_read(file, at - MAGIC_SIZE, head, MAGIC_SIZE, error))
        return FALSE;
    if (memcmp(head, "fLaC", MAGIC_SIZE) != 0)
        return TRUE;
    for (int left = MAX_BLOCKS; left > 0 && !(head[0] & LAST_BLOCK); left--) {
        if (!pit_source_read(file, at, head, sizeof head, error))
            return FALSE;

        const int type = head[0] & ~LAST_BLOCK;
        const gsize size = pit_load_be(head + 1, 3);
        if ((type == BLOCK_COMMENTS || type == BLOCK_CUESHEET) &&
            !read_block(sheets, file, type, at + sizeof head, size, error))
            return FALSE;
        at += sizeof head + size;
    }
    return TRUE;
}

void pit_flac_sheets_clear(PitFlacSheets *sheets)
{
    g_bytes_unref(sheets->comment);
    g_bytes_unref(sheets->block);
    g_clear_pointer(&sheets->titles, pit_cd_text_free);
}
