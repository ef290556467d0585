/* The names are those of Picard's tag mapping for Vorbis comments, which whipper shares. */
#include "album/album.h"

#include <string.h>

#include "cd/cd_text.h"
#include "cd/disc_id.h"

GPtrArray *pit_tags_new(void)
{
    return g_ptr_array_new_with_free_func(g_free);
}

void pit_tags_add(GPtrArray *tags, const char *name, const char *value)
{
    g_autofree char *valid = value && *value ? g_utf8_make_valid(value, -1) : NULL;

    if (valid)
        g_ptr_array_add(tags, g_strconcat(name, "=", valid, NULL));
}

void pit_tags_add_number(GPtrArray *tags, const char *name, int number)
{
    g_ptr_array_add(tags, g_strdup_printf("%s=%d", name, number));
}

static const char *find_value(const GPtrArray *tags, guint count, const char *name)
{
    const gsize length = strcspn(name, "=");

    for (guint i = 0; i < count; i++) {
        const char *tag = tags->pdata[i];

        if (strncmp(tag, name, length) == 0 && tag[length] == '=')
            return tag + length + 1;
    }
    return NULL;
}

const char *pit_tags_get(const GPtrArray *tags, const char *name)
{
    return find_value(tags, tags->len, name);
}

void pit_tags_complete(GPtrArray *tags, const GPtrArray *others)
{
    const guint own = tags->len;

    for (guint i = 0; i < others->len; i++) {
        if (!find_value(tags, own, others->pdata[i]))
            g_ptr_array_add(tags, g_strdup(others->pdata[i]));
    }
}

PitAlbum *pit_album_new(void)
{
    PitAlbum *album = g_new(PitAlbum, 1);

    album->tags = pit_tags_new();
    for (int i = 0; i <= PIT_MAX_TRACKS; i++)
        album->tracks[i] = pit_tags_new();
    return album;
}

void pit_album_free(PitAlbum *album)
{
    g_ptr_array_unref(album->tags);
    for (int i = 0; i <= PIT_MAX_TRACKS; i++)
        g_ptr_array_unref(album->tracks[i]);
    g_free(album);
}

static void offer(GPtrArray *tags, const char *name, const char *value)
{
    if (!pit_tags_get(tags, name))
        pit_tags_add(tags, name, value);
}

/* EAC and foobar2000 write these. A comment there only names the ripper. */
static void take_remark(PitAlbum *album, const char *remark)
{
    static const char *const names[][2] = { { "DATE", "DATE" },
                                            { "GENRE", "GENRE" },
                                            { "DISCNUMBER", "DISCNUMBER" },
                                            { "TOTALDISCS", "DISCTOTAL" },
                                            { "TOTALDISCS", "TOTALDISCS" } };
    g_auto(GStrv) words = g_strsplit_set(pit_remark_text(remark), " \t", 2);
    const int track = pit_remark_track(remark);

    if (!words[0] || !words[1])
        return;

    char *value = g_strstrip(words[1]);
    if (*value == '"' && strlen(value) > 1 && g_str_has_suffix(value, "\""))
        *strrchr(++value, '"') = '\0';
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (g_ascii_strcasecmp(words[0], names[i][0]) == 0)
            offer(track ? album->tracks[track] : album->tags, names[i][1], value);
    }
}

static void take_text(GPtrArray *tags, char *const *own, char *const *of_disc)
{
    static const char *const names[PIT_TEXT_FIELDS] = { "TITLE",    "ARTIST",   "LYRICIST",
                                                        "COMPOSER", "ARRANGER", "COMMENT" };

    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        offer(tags, names[field], own ? own[field] : NULL);
        offer(tags, names[field], field != PIT_TEXT_TITLE ? of_disc[field] : NULL);
    }
}

void pit_album_complete(PitAlbum *album, const PitDisc *disc)
{
    g_autoptr(PitCdText) text = pit_cd_text_decode(disc->cd_text);
    g_auto(PitDiscId) id = { 0 };
    char total[4] = "";

    offer(album->tags, "ALBUM", text->fields[0][PIT_TEXT_TITLE]);
    offer(album->tags, "ALBUMARTIST", text->fields[0][PIT_TEXT_PERFORMER]);
    offer(album->tags, "BARCODE",
          strspn(disc->catalog, "0") < PIT_CATALOG_LENGTH ? disc->catalog : NULL);
    if (pit_disc_get_musicbrainz_id(disc, &id))
        offer(album->tags, "MUSICBRAINZ_DISCID", id.id);
    for (char **remark = disc->remarks; remark && *remark; remark++)
        take_remark(album, *remark);
    /* whipper's title for it. */
    offer(album->tracks[0], "TITLE", "Hidden Track One Audio");
    take_text(album->tracks[0], NULL, text->fields[0]);
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (track->mode == PIT_TRACK_AUDIO)
            g_snprintf(total, sizeof total, "%d", track->number);
        take_text(album->tracks[track->number], text->fields[track->number], text->fields[0]);
        offer(album->tracks[track->number], "ISRC", track->isrc);
    }
    for (int number = 0; number <= PIT_MAX_TRACKS; number++) {
        offer(album->tracks[number], "ARTIST", pit_tags_get(album->tags, "ALBUMARTIST"));
        pit_tags_add_number(album->tracks[number], "TRACKNUMBER", number);
    }
    offer(album->tags, "TRACKTOTAL", total);
    offer(album->tags, "TOTALTRACKS", total);
}
