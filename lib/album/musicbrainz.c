#include "album/musicbrainz.h"

/* Lengths that did not come from a disc id were copied from a sleeve. */
#define LENGTH_TOLERANCE_MS 5000

GPtrArray *pit_musicbrainz_list(const PitXml *reply, const char *disc_id)
{
    const PitXml *disc = pit_xml_find(reply, "disc");
    const PitXml *release = disc && g_strcmp0(disc->id, disc_id) == 0
                                ? pit_xml_find(disc, "release-list/release")
                                : pit_xml_find(reply, "release");
    GPtrArray *releases = g_ptr_array_new();

    for (; release; release = pit_xml_next(release)) {
        if (release->id && g_uuid_string_is_valid(release->id))
            g_ptr_array_add(releases, (gpointer)release);
    }
    return releases;
}

/* A credit may spell an artist otherwise than the artist's own entry does. */
static char *join_credit(const PitXml *owner, gboolean sorts)
{
    GString *text = g_string_new(NULL);

    for (const PitXml *credit = pit_xml_find(owner, "artist-credit/name-credit"); credit;
         credit = pit_xml_next(credit)) {
        const char *name = pit_xml_text(credit, sorts ? "artist/sort-name" : "name");

        name = name ? name : pit_xml_text(credit, "artist/name");
        g_string_append(g_string_append(text, name ? name : ""),
                        credit->joinphrase ? credit->joinphrase : "");
    }
    return g_string_free(text, FALSE);
}

char *pit_musicbrainz_describe(const PitXml *release)
{
    static const char *const details[] = { "date",
                                           "country",
                                           "label-info-list/label-info/label/name",
                                           "label-info-list/label-info/catalog-number",
                                           "barcode",
                                           "disambiguation" };
    g_autofree char *artist = join_credit(release, FALSE);
    const char *title = pit_xml_text(release, "title");
    GString *line = g_string_new(NULL);

    g_string_printf(line, "%s%s%s", artist, *artist ? " - " : "", title ? title : "");
    for (gsize i = 0; i < G_N_ELEMENTS(details); i++) {
        if (pit_xml_text(release, details[i]))
            g_string_append_printf(line, ", %s", pit_xml_text(release, details[i]));
    }
    return g_string_free(line, FALSE);
}

static int count_alike(const PitXml *element)
{
    int count = 0;

    for (; element; element = pit_xml_next(element))
        count++;
    return count;
}

/* Gives the element for each track by its position. Data before the audio may be listed as a track,
 * and data after it is not. */
static gboolean pair_tracks(const PitXml *medium, const PitDisc *disc, const PitXml **elements)
{
    const PitXml *element = pit_xml_find(medium, "track-list/track");
    const int listed = count_alike(element);
    int audio = 0, up_to_last = 0;

    for (int i = 0; i < disc->n_tracks; i++) {
        audio += disc->tracks[i].mode == PIT_TRACK_AUDIO;
        up_to_last = disc->tracks[i].mode == PIT_TRACK_AUDIO ? i + 1 : up_to_last;
    }
    if (listed != audio && listed != up_to_last && listed != disc->n_tracks)
        return FALSE;
    for (int i = 0; i < up_to_last && element; i++) {
        if (listed > audio || disc->tracks[i].mode == PIT_TRACK_AUDIO) {
            elements[i] = element;
            element = pit_xml_next(element);
        }
    }
    return TRUE;
}

static gboolean has_lengths(const PitDisc *disc, const PitXml *const *elements)
{
    for (int i = 0; i + 1 < disc->n_tracks; i++) {
        const char *length = pit_xml_text(elements[i], "length");
        const double own = (disc->tracks[i + 1].index[1] - disc->tracks[i].index[1]) * 1000.0 /
                           PIT_SECTORS_PER_SECOND;

        if (length && elements[i + 1] &&
            ABS(g_ascii_strtod(length, NULL) - own) > LENGTH_TOLERANCE_MS)
            return FALSE;
    }
    return TRUE;
}

gboolean pit_musicbrainz_has_disc(const PitXml *medium, const char *disc_id)
{
    const PitXml *disc = pit_xml_find(medium, "disc-list/disc");

    while (disc && g_strcmp0(disc->id, disc_id) != 0)
        disc = pit_xml_next(disc);
    return disc != NULL;
}

const PitXml *pit_musicbrainz_find_medium(const PitXml *release, const char *disc_id,
                                          const PitDisc *disc)
{
    const PitXml *first = pit_xml_find(release, "medium-list/medium"), *likely = NULL;
    int candidates = 0;

    for (const PitXml *medium = first; medium; medium = pit_xml_next(medium)) {
        const PitXml *elements[PIT_MAX_TRACKS] = { 0 };

        if (pit_musicbrainz_has_disc(medium, disc_id))
            return medium;
        if (pair_tracks(medium, disc, elements) &&
            (!pit_xml_next(first) || has_lengths(disc, elements))) {
            likely = medium;
            candidates++;
        }
    }
    return candidates == 1 ? likely : NULL;
}

static void add_unique(GPtrArray *tags, const char *name, const char *value)
{
    g_autofree char *tag = g_strconcat(name, "=", value, NULL);

    if (!g_ptr_array_find_with_equal_func(tags, tag, g_str_equal, NULL))
        pit_tags_add(tags, name, value);
}

static void add_lower_case(GPtrArray *tags, const char *name, const PitXml *element)
{
    for (; element; element = pit_xml_next(element)) {
        g_autofree char *value = element->text ? g_ascii_strdown(element->text->str, -1) : NULL;

        pit_tags_add(tags, name, value);
    }
}

/* `role` is "ARTIST" or "ALBUMARTIST". */
static void take_credit(GPtrArray *tags, const PitXml *owner, const char *role)
{
    g_autofree char *value = join_credit(owner, FALSE), *sorted = join_credit(owner, TRUE);
    g_autofree char *sort_tag = g_strconcat(role, "SORT", NULL),
                    *id_tag = g_strconcat("MUSICBRAINZ_", role, "ID", NULL);

    pit_tags_add(tags, role, value);
    pit_tags_add(tags, sort_tag, sorted);
    for (const PitXml *credit = pit_xml_find(owner, "artist-credit/name-credit"); credit;
         credit = pit_xml_next(credit)) {
        const PitXml *artist = pit_xml_find(credit, "artist");
        const char *name = pit_xml_text(credit, "name");

        pit_tags_add(tags, id_tag, artist ? artist->id : NULL);
        if (g_str_equal(role, "ARTIST"))
            pit_tags_add(tags, "ARTISTS", name ? name : pit_xml_text(artist, "name"));
    }
}

/* A track's own title and credit come before its recording's, and that before the release's. */
static void take_track(GPtrArray *tags, const PitXml *track, const PitXml *release)
{
    const PitXml *recording = pit_xml_find(track, "recording");

    pit_tags_add(tags, "TITLE",
                 pit_xml_text(pit_xml_text(track, "title") ? track : recording, "title"));
    take_credit(tags,
                pit_xml_find(track, "artist-credit")       ? track
                : pit_xml_find(recording, "artist-credit") ? recording
                                                           : release,
                "ARTIST");
    pit_tags_add(tags, "MUSICBRAINZ_TRACKID", recording ? recording->id : NULL);
    pit_tags_add(tags, "MUSICBRAINZ_RELEASETRACKID", track->id);
}

static void take_release(GPtrArray *tags, const PitXml *release, const PitXml *medium)
{
    static const char *const plain[][2] = { { "ALBUM", "title" },
                                            { "DATE", "date" },
                                            { "ORIGINALDATE", "release-group/first-release-date" },
                                            { "RELEASECOUNTRY", "country" },
                                            { "BARCODE", "barcode" },
                                            { "SCRIPT", "text-representation/script" },
                                            { "ASIN", "asin" } };
    const PitXml *group = pit_xml_find(release, "release-group");
    g_autofree char *year = g_strndup(pit_xml_text(group, "first-release-date"), 4);
    const int media = count_alike(medium->parent->child);

    for (gsize i = 0; i < G_N_ELEMENTS(plain); i++)
        pit_tags_add(tags, plain[i][0], pit_xml_text(release, plain[i][1]));
    pit_tags_add(tags, "ORIGINALYEAR", year);
    add_lower_case(tags, "RELEASESTATUS", pit_xml_find(release, "status"));
    add_lower_case(tags, "RELEASETYPE", pit_xml_find(group, "primary-type"));
    add_lower_case(tags, "RELEASETYPE", pit_xml_find(group, "secondary-type-list/secondary-type"));
    take_credit(tags, release, "ALBUMARTIST");
    for (const PitXml *label = pit_xml_find(release, "label-info-list/label-info"); label;
         label = pit_xml_next(label)) {
        add_unique(tags, "LABEL", pit_xml_text(label, "label/name"));
        add_unique(tags, "CATALOGNUMBER", pit_xml_text(label, "catalog-number"));
    }
    pit_tags_add(tags, "MEDIA", pit_xml_text(medium, "format"));
    pit_tags_add(tags, "DISCSUBTITLE", pit_xml_text(medium, "title"));
    pit_tags_add(tags, "DISCNUMBER", pit_xml_text(medium, "position"));
    pit_tags_add_number(tags, "DISCTOTAL", media);
    pit_tags_add_number(tags, "TOTALDISCS", media);
    pit_tags_add(tags, "MUSICBRAINZ_ALBUMID", release->id);
    pit_tags_add(tags, "MUSICBRAINZ_RELEASEGROUPID", group ? group->id : NULL);
}

PitAlbum *pit_musicbrainz_read(const PitXml *medium, const PitDisc *disc, gboolean *has_tracks)
{
    const PitXml *release = medium->parent->parent, *elements[PIT_MAX_TRACKS] = { 0 };
    PitAlbum *album = pit_album_new();

    take_release(album->tags, release, medium);
    *has_tracks = pair_tracks(medium, disc, elements);
    for (int i = 0; i < disc->n_tracks; i++) {
        if (elements[i])
            take_track(album->tracks[disc->tracks[i].number], elements[i], release);
    }
    if (pit_xml_find(medium, "pregap"))
        take_track(album->tracks[0], pit_xml_find(medium, "pregap"), release);
    return album;
}
