#include "disc/disc_tags.h"

#include <gst/tag/tag.h>

#include "cd/disc_id.h"
#include "disc/sector_stream.h"

/* Encoders that know no pre-emphasis tag still store this. */
#define PRE_EMPHASIS_COMMENT "PRE_EMPHASIS=1"

/* Fields without a tag of their own become extended comments. */
static const char *const track_tags[PIT_TEXT_FIELDS] = {
    [PIT_TEXT_TITLE] = GST_TAG_TITLE,
    [PIT_TEXT_PERFORMER] = GST_TAG_ARTIST,
    [PIT_TEXT_COMPOSER] = GST_TAG_COMPOSER,
    [PIT_TEXT_MESSAGE] = GST_TAG_COMMENT,
};
static const char *const album_tags[PIT_TEXT_FIELDS] = {
    [PIT_TEXT_TITLE] = GST_TAG_ALBUM,
    [PIT_TEXT_PERFORMER] = GST_TAG_ALBUM_ARTIST,
};

void gst_cd_register_tags(void)
{
    gst_tag_register_musicbrainz_tags();
    gst_tag_register_static(GST_TAG_CD_PRE_EMPHASIS, GST_TAG_FLAG_META, G_TYPE_BOOLEAN,
                            "pre-emphasis", "The audio needs 50/15 us de-emphasis", NULL);
}

static void add_string(GstTagList *tags, const char *tag, const char *value)
{
    if (value && *value)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, tag, value, NULL);
}

static void add_ids(GstTagList *tags, const PitDisc *disc)
{
    g_auto(PitDiscId) cddb = { 0 }, musicbrainz = { 0 };

    pit_disc_get_cddb_id(disc, &cddb);
    pit_disc_get_musicbrainz_id(disc, &musicbrainz);
    add_string(tags, GST_TAG_CDDA_CDDB_DISCID, cddb.id);
    add_string(tags, GST_TAG_CDDA_CDDB_DISCID_FULL, cddb.toc);
    add_string(tags, GST_TAG_CDDA_MUSICBRAINZ_DISCID, musicbrainz.id);
    add_string(tags, GST_TAG_CDDA_MUSICBRAINZ_DISCID_FULL, musicbrainz.toc);
}

GstTagList *gst_cd_disc_tags(const PitDisc *disc, const PitCdText *text)
{
    GstTagList *tags = gst_tag_list_new(GST_TAG_TRACK_COUNT, (guint)disc->n_tracks, NULL);

    gst_tag_list_set_scope(tags, GST_TAG_SCOPE_GLOBAL);
    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        if (album_tags[field])
            add_string(tags, album_tags[field], text->fields[0][field]);
    }
    add_ids(tags, disc);
    return tags;
}

static void add_track_text(GstTagList *tags, const PitCdText *text, int track, int field)
{
    const char *value = text->fields[track][field];

    /* What is said of the disc holds for a track that says nothing, but for the title. */
    if (!value && field != PIT_TEXT_TITLE)
        value = text->fields[0][field];
    if (value && !track_tags[field]) {
        g_autofree char *key = g_ascii_strup(pit_text_field_name(field), -1);
        g_autofree char *comment = g_strconcat(key, "=", value, NULL);

        add_string(tags, GST_TAG_EXTENDED_COMMENT, comment);
    } else {
        add_string(tags, track_tags[field], value);
    }
}

GstTagList *gst_cd_track_tags(const PitDisc *disc, const PitCdText *text, const PitTrack *track)
{
    const gboolean emphasis =
        (pit_track_flags(track ? track : disc->tracks) & PIT_FLAG_PRE_EMPHASIS) != 0;
    GstTagList *tags = gst_tag_list_new(GST_TAG_TRACK_COUNT, (guint)disc->n_tracks,
                                        GST_TAG_CD_PRE_EMPHASIS, emphasis, NULL);

    if (emphasis)
        add_string(tags, GST_TAG_EXTENDED_COMMENT, PRE_EMPHASIS_COMMENT);
    if (!track)
        return tags;
    gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_TRACK_NUMBER, (guint)track->number, NULL);
    add_string(tags, GST_TAG_ISRC, track->isrc);
    for (int field = 0; field < PIT_TEXT_FIELDS; field++)
        add_track_text(tags, text, track->number, field);
    return tags;
}

GstToc *gst_cd_toc(const PitDisc *disc, const PitCdText *text, const PitPlaylist *list)
{
    GstToc *toc = gst_toc_new(GST_TOC_SCOPE_GLOBAL);

    for (const PitPlaylistItem *item = list->items; item < list->items + list->n_items; item++) {
        if (!item->track)
            continue;
        g_autofree char *uid = g_strdup_printf("track-%02d", item->track->number);
        GstTocEntry *entry = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_TRACK, uid);

        gst_toc_entry_set_start_stop_times(
            entry, (gint64)gst_cd_sectors_to_time(item->position),
            (gint64)gst_cd_sectors_to_time(item->position + item->count));
        gst_toc_entry_set_tags(entry, gst_cd_track_tags(disc, text, item->track));
        gst_toc_append_entry(toc, entry);
    }
    return toc;
}

static gboolean has_emphasis(const GstTagList *tags)
{
    gboolean emphasis = FALSE;
    const char *comment = NULL;

    gst_tag_list_get_boolean(tags, GST_TAG_CD_PRE_EMPHASIS, &emphasis);
    for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_EXTENDED_COMMENT, i, &comment);
         i++)
        emphasis |= g_ascii_strcasecmp(comment, PRE_EMPHASIS_COMMENT) == 0;
    return emphasis;
}

void gst_cd_apply_tags(PitAudioDisc *audio, int track, const GstTagList *tags)
{
    const char *value = NULL, *isrc = NULL;

    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        if (album_tags[field] && gst_tag_list_peek_string_index(tags, album_tags[field], 0, &value))
            pit_audio_disc_set_text(audio, 0, field, value);
        if (track && track_tags[field] &&
            gst_tag_list_peek_string_index(tags, track_tags[field], 0, &value))
            pit_audio_disc_set_text(audio, track, field, value);
    }
    gst_tag_list_peek_string_index(tags, GST_TAG_ISRC, 0, &isrc);
    if (track)
        pit_audio_disc_set_codes(audio, track, isrc, has_emphasis(tags));
}
