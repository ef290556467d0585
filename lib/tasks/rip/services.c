/* MusicBrainz and the Cover Art Archive. Whatever goes wrong with them is only a warning. */
#include "tasks/rip/steps.h"

#include "album/musicbrainz.h"
#include "cd/disc_id.h"
#include "net/http.h"
#include "net/url.h"

#define INCLUDES "inc=recordings+artist-credits+labels+release-groups"

enum {
    MAX_REPLY_SIZE = 8 << 20,
    MAX_COVER_SIZE = 8 << 20,
    /* Far more than any album has, and less than a sheet or a FLAC's header can hold. */
    MAX_TAGS_SIZE = 1 << 20,
    PAUSE_STEP_MS = 20,
};

/* A user waits at the drive meanwhile, so a slow server gets less time than elsewhere. */
static const PitHttpLimits limits = { .connect_ms = 15000,
                                      .stall_ms = 20000,
                                      .total_ms = 60000,
                                      .first_wait_ms = 1000,
                                      .max_wait_ms = 20000 };

typedef struct {
    PitTask *task;
    const PitRipOptions *options;
    const PitDisc *disc;
    PitDiscId id;
} Lookup;

static char *join_url(const char *root, const char *path)
{
    return g_strconcat(root, g_str_has_suffix(root, "/") ? "" : "/", path, NULL);
}

/* MusicBrainz allows an address one request a second, whichever task makes it. */
static GBytes *fetch_politely(const char *url, const gint *cancel, GError **error)
{
    static GMutex lock;
    static gint64 next_turn;

    g_mutex_lock(&lock);
    while (g_get_monotonic_time() < next_turn && pit_check_cancel(cancel, NULL))
        g_usleep(PAUSE_STEP_MS * G_TIME_SPAN_MILLISECOND);

    GBytes *reply = pit_http_get_within(url, MAX_REPLY_SIZE, &limits, cancel, error);
    next_turn = g_get_monotonic_time() + G_TIME_SPAN_SECOND;
    g_mutex_unlock(&lock);
    return reply;
}

/* `*is_unknown` is set if the server has no such thing. Any other failure has been warned of. */
static PitXml *ask(const Lookup *lookup, const char *kind, const char *id, const char *more,
                   gboolean *is_unknown)
{
    g_autofree char *path = g_strconcat("ws/2/", kind, "/", id, "?" INCLUDES, more, NULL);
    g_autofree char *url = join_url(lookup->options->musicbrainz, path),
                    *name = pit_url_hide_password(url);
    g_autoptr(GError) error = NULL;
    g_autoptr(GBytes) bytes = fetch_politely(url, lookup->task->cancel, &error);
    g_autoptr(PitXml) reply = bytes ? pit_xml_parse(bytes, &error) : NULL;

    *is_unknown = g_error_matches(error, PIT_ERROR, PIT_ERROR_NOT_FOUND);
    if (reply && g_str_equal(reply->name, "metadata"))
        return g_steal_pointer(&reply);
    if (bytes)
        pit_task_warn(lookup->task, PIT_NOTE, "MusicBrainz is left out: %s: %s", name,
                      error ? error->message : "the reply is not MusicBrainz's");
    else if (!*is_unknown && error->code != PIT_ERROR_CANCELLED)
        pit_task_warn(lookup->task, PIT_NOTE, "MusicBrainz is left out: %s", error->message);
    return NULL;
}

static void tell_unknown(const Lookup *lookup)
{
    g_autofree char *path = g_strdup_printf("cdtoc/attach?id=%s&tracks=%d&toc=%s", lookup->id.id,
                                            lookup->id.last_track, lookup->id.toc);
    g_autofree char *url = join_url(lookup->options->musicbrainz, g_strdelimit(path, " ", '+')),
                    *link = pit_url_hide_password(url);

    pit_task_warn(lookup->task, PIT_NOTE,
                  "MusicBrainz does not know this disc; you can add it at %s", link);
}

static const PitXml *choose_release(const Lookup *lookup, const GPtrArray *releases,
                                    PitChooseFunc choose, GError **error)
{
    g_autoptr(GPtrArray) ids = g_ptr_array_new(), lines = g_ptr_array_new_with_free_func(g_free);

    for (guint i = 0; i < releases->len; i++) {
        g_ptr_array_add(ids, ((const PitXml *)releases->pdata[i])->id);
        g_ptr_array_add(lines, pit_musicbrainz_describe(releases->pdata[i]));
        if (!choose)
            pit_task_warn(lookup->task, PIT_NOTE, "release %s: %s", (char *)ids->pdata[i],
                          (char *)lines->pdata[i]);
    }
    const int chosen = choose ? choose((const char *const *)ids->pdata,
                                       (const char *const *)lines->pdata, ids->len)
                              : -1;
    if (chosen < 0 && pit_check_cancel(lookup->task->cancel, error))
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT,
                    "MusicBrainz has %u releases of this disc; choose one with --release ID",
                    releases->len);
    return chosen < 0 ? NULL : releases->pdata[chosen];
}

static const PitXml *find_release(const GPtrArray *releases, const char *id)
{
    for (guint i = 0; i < releases->len; i++) {
        if (g_ascii_strcasecmp(((const PitXml *)releases->pdata[i])->id, id) == 0)
            return releases->pdata[i];
    }
    return NULL;
}

static PitAlbum *read_release(const Lookup *lookup, const PitXml *release, gboolean *has_tracks)
{
    const PitXml *medium =
        release ? pit_musicbrainz_find_medium(release, lookup->id.id, lookup->disc) : NULL;

    *has_tracks = FALSE;
    if (!medium)
        return NULL;

    PitAlbum *album = pit_musicbrainz_read(medium, lookup->disc, has_tracks);
    /* A disc of instrumental versions can have the very same TOC. */
    const PitXml *twin = pit_xml_next(medium);
    while (twin && !pit_musicbrainz_has_disc(twin, lookup->id.id))
        twin = pit_xml_next(twin);
    if (twin && *has_tracks)
        pit_task_warn(lookup->task, PIT_NOTE,
                      "several discs of release %s have this disc id; the titles are the first "
                      "one's, and may be wrong",
                      release->id);
    return album;
}

/* `listed` is the release as the disc's reply has it, or NULL if only the user links it to the
 * disc.
 */
static gboolean take_release(const Lookup *lookup, const char *id, const PitXml *listed,
                             PitAlbum **album, GError **error)
{
    gboolean has_tracks, is_unknown;

    *album = read_release(lookup, listed, &has_tracks);
    if (has_tracks)
        return TRUE;

    g_autoptr(PitXml) reply = ask(lookup, "release", id, "+discids", &is_unknown);
    g_autoptr(GPtrArray) releases = pit_musicbrainz_list(reply, lookup->id.id);
    PitAlbum *fuller = read_release(lookup, find_release(releases, id), &has_tracks);
    if (fuller) {
        g_clear_pointer(album, pit_album_free);
        *album = fuller;
    }
    if (!listed && !fuller && (is_unknown || find_release(releases, id)))
        return PIT_FAIL(error, ARGUMENT,
                        is_unknown ? "MusicBrainz has no release %s"
                                   : "no single medium of release %s has this disc's tracks",
                        id);
    if (!has_tracks && (reply || listed))
        pit_task_warn(lookup->task, PIT_NOTE,
                      "MusicBrainz gives no titles for this disc's tracks in release %s", id);
    return TRUE;
}

static gboolean look_up(const Lookup *lookup, PitChooseFunc choose, PitAlbum **album,
                        GError **error)
{
    const char *wanted = lookup->options->release;
    gboolean is_unknown;
    g_autoptr(PitXml) reply = ask(lookup, "discid", lookup->id.id, "&cdstubs=no", &is_unknown);
    g_autoptr(GPtrArray) releases = pit_musicbrainz_list(reply, lookup->id.id);

    if (!reply && !is_unknown)
        return TRUE;
    if (releases->len == 0)
        tell_unknown(lookup);
    if (wanted)
        return take_release(lookup, wanted, find_release(releases, wanted), album, error);
    if (releases->len == 0)
        return TRUE;

    const PitXml *release =
        releases->len == 1 ? releases->pdata[0] : choose_release(lookup, releases, choose, error);
    return release && take_release(lookup, release->id, release, album, error);
}

static gsize measure_tags(const GPtrArray *tags)
{
    gsize size = 0;

    for (guint i = 0; i < tags->len; i++)
        size += strlen(tags->pdata[i]);
    return size;
}

static gboolean is_too_wordy(const PitAlbum *album)
{
    gsize size = measure_tags(album->tags);

    for (int i = 0; i <= PIT_MAX_TRACKS; i++)
        size += measure_tags(album->tracks[i]);
    return size > MAX_TAGS_SIZE;
}

/* The original may be a scan of many megabytes, which each track would carry. */
static void fetch_cover(PitRip *rip, PitTask *task, const char *root, const char *release)
{
    static const char *const sizes[] = { "front-500", "front" };
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(sizes) && (!error || error->code == PIT_ERROR_NOT_FOUND);
         i++) {
        g_autofree char *path = g_strconcat("release/", release, "/", sizes[i], NULL),
                        *url = join_url(root, path);

        g_clear_error(&error);

        g_autoptr(GBytes) bytes =
            pit_http_get_within(url, MAX_COVER_SIZE, &limits, task->cancel, &error);
        if (bytes && pit_cover_init(&rip->cover, bytes, &error))
            return;
    }
    if (error && error->code != PIT_ERROR_CANCELLED)
        pit_task_warn(task, PIT_NOTE, "there is no cover: %s", error->message);
}

gboolean pit_rip_ask_services(PitRip *rip, PitTask *task, PitChooseFunc choose, GError **error)
{
    const PitRipOptions *options = pit_options_get(task->options, &pit_rip_options);
    Lookup lookup = { task, options, rip->disc, .id = { 0 } };
    const gboolean has_id = pit_disc_get_musicbrainz_id(rip->disc, &lookup.id);
    const gboolean ok =
        !options->musicbrainz || !has_id || look_up(&lookup, choose, &rip->album, error);

    pit_disc_id_clear(&lookup.id);
    if (!ok)
        return FALSE;
    if (options->musicbrainz && !has_id)
        pit_task_warn(task, PIT_NOTE,
                      "MusicBrainz is left out: no disc id fits this disc's layout");
    if (rip->album && is_too_wordy(rip->album)) {
        pit_task_warn(task, PIT_NOTE, "MusicBrainz is left out: its titles are too long");
        g_clear_pointer(&rip->album, pit_album_free);
    }
    rip->album = rip->album ? rip->album : pit_album_new();
    pit_album_complete(rip->album, rip->disc);

    const char *release =
        options->release ? options->release : pit_tags_get(rip->album->tags, "MUSICBRAINZ_ALBUMID");
    if (options->cover_art && release)
        fetch_cover(rip, task, options->cover_art, release);
    else if (options->cover_art)
        pit_task_warn(task, PIT_NOTE, "there is no cover, since the release is not known");
    return pit_check_cancel(task->cancel, error);
}
