/* Opens, seeks, flushes, state changes and EOS at random moments, on one core. Nothing may hang,
 * and every sample that plays must be the disc's. PITLAND_ROUNDS and PITLAND_FIRST_ROUND choose the
 * rounds, and each is seeded by its number. PITLAND_CASE tries another URI, such as
 * @file/audio.wav. */
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "media.h"

#define SECONDS        8
#define DEFAULT_ROUNDS 160
#define HANG_SECONDS   60
#define SINK           "fakesink name=out sync=false"
/* Without playsink's converters. In 1.22 they lose the end of a flush that meets their first caps,
 * and the player then never starts, on a WAV too. */
#define PLAYER_FLAGS TEST_PLAYER_FLAGS "+native-audio"

typedef enum {
    DISC,   /* gives the disc's audio */
    FRAMES, /* the same, with no demuxer to hold playbin3 back or to find a frame after a flush */
    AUDIO,  /* other audio */
    BYTES,
    WRITER, /* fails if its input jumps or ends early */
} Kind;

typedef struct {
    Kind kind;
    const char *description; /* or a URI, for both players */
} Case;

static const Case local_cases[] = {
    { DISC, "@odi/disc.cue" },
    { DISC, "@odi/disc.chd#2" },
    { DISC, "@file/disc.odi" },
    { DISC, "@file/disc.cue" },
    { DISC, "@file/disc.chd" },
    { DISC, "@file/disc.odi.ecm" },
    { FRAMES, "@file/audio.odia" },
    { FRAMES, "filesrc location=audio.odia ! losslessaudiodec ! " SINK },
    { AUDIO, "@file/voice.oor" },
    { DISC, "filesrc location=disc.odi ! odidemux ! " SINK },
    { DISC, "filesrc location=disc.chd ! queue ! odidemux ! " SINK },
    { DISC, "odisrc device=disc.odi ! queue ! odidemux ! " SINK },
    { DISC, "odisrc device=disc.ccd ! odidemux ! losslessaudioenc ! losslessaudiodec ! " SINK },
    { AUDIO, "filesrc location=voice.oor ! queue ! obsdemux ! vorbisdec ! " SINK },
    { BYTES, "filesrc location=disc.odi.ecm ! ecmdec ! " SINK },
    { BYTES, "filesrc location=disc.bin ! queue ! ecmenc ! " SINK },
    { BYTES, "filesrc location=table.odb ! odbdec ! " SINK },
    { BYTES, "filesrc location=table.csv ! odbenc ! " SINK },
    { WRITER, "odisrc device=disc.cue ! odimux ! " SINK },
    { WRITER, "odisrc device=disc.odi ! discsink location=written.cue" },
    { WRITER, "filesrc location=voice.oor ! obsdemux ! obsmux ! " SINK },
    { 0 },
};
static const Case http_cases[] = {
    { DISC, "@http/disc.chd" },
    { DISC, "@http/disc.odi" },
    { AUDIO, "@http/voice.oor" },
    { 0 },
};

typedef struct {
    GRand *random;
    const Case *chosen;
    gboolean is_player;
    GstElement *pipeline;
    GstState target;
    gboolean was_disturbed; /* by anything but a change of state */
    gboolean is_playbin3;
    gint has_demuxer; /* atomic */
} Round;

static GBytes *audio;
static TestServer *server;
static char story[1024];
static gint busy_loop_stops;

static guint setting(const char *name, guint fallback)
{
    return g_getenv(name) ? (guint)g_ascii_strtoull(g_getenv(name), NULL, 10) : fallback;
}

static void tell(const char *step)
{
    g_strlcat(story, step, sizeof story);
}

static gboolean waits_for_debugger;

/* For a hang, and for a warning, which is fatal in a test. PITLAND_KEEP leaves it to a debugger. */
static void tell_story(G_GNUC_UNUSED int number)
{
    if (write(STDERR_FILENO, story, strlen(story)) < 0 || !waits_for_debugger)
        abort();
    pause();
}

static GstPadProbeReturn check_samples(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                       G_GNUC_UNUSED gpointer unused)
{
    GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    const gsize size = gst_buffer_get_size(buffer);
    const gsize offset =
        gst_util_uint64_scale_int_round(GST_BUFFER_PTS(buffer), PIT_SAMPLE_RATE, GST_SECOND) *
        PIT_SAMPLE_SIZE;

    if (offset + size > g_bytes_get_size(audio) ||
        gst_buffer_memcmp(buffer, 0, (const guint8 *)g_bytes_get_data(audio, NULL) + offset, size))
        g_error("wrong samples at %" GST_TIME_FORMAT, GST_TIME_ARGS(GST_BUFFER_PTS(buffer)));
    return GST_PAD_PROBE_OK;
}

static void note_demuxer(G_GNUC_UNUSED GstBin *player, G_GNUC_UNUSED GstBin *bin,
                         GstElement *element, Round *round)
{
    if (g_str_has_suffix(G_OBJECT_TYPE_NAME(element), "Demux"))
        g_atomic_int_set(&round->has_demuxer, TRUE);
}

static void open_pipeline(Round *round)
{
    g_autofree char *text = test_expand_uris(round->chosen->description, server);
    const char *player =
        g_rand_boolean(round->random) || round->chosen->kind == FRAMES ? "playbin" : "playbin3";
    g_autoptr(GstElement) sink = NULL;

    tell(round->is_player ? player : "");
    if (round->is_player) {
        round->pipeline =
            test_pipeline("%s uri=\"%s\" " PLAYER_FLAGS " audio-sink=\"" SINK "\"", player, text);
        round->is_playbin3 = g_str_equal(player, "playbin3");
        g_signal_connect(round->pipeline, "deep-element-added", G_CALLBACK(note_demuxer), round);
        g_object_get(round->pipeline, "audio-sink", &sink, NULL);
    } else {
        round->pipeline = test_pipeline("%s", text);
        sink = gst_bin_get_by_name(GST_BIN(round->pipeline), "out");
    }
    if (round->chosen->kind <= FRAMES) {
        g_autoptr(GstPad) pad = gst_element_get_static_pad(sink, "sink");

        gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, check_samples, NULL, NULL);
    }
}

static gboolean settle(const Round *round)
{
    tell(" settle");
    return gst_element_get_state(round->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE) ==
           GST_STATE_CHANGE_SUCCESS;
}

/* GStreamer 1.22 hangs by itself, on a WAV too, if a pipeline is paused on its way to PLAYING, or
 * if playbin3 is stopped while it finds the file's type. */
static void avoid_others_faults(const Round *round, GstState state)
{
    const gboolean stops_playbin3 =
        round->is_playbin3 && round->target > GST_STATE_READY && state <= GST_STATE_READY;

    if (round->target == GST_STATE_PLAYING && state == GST_STATE_PAUSED)
        settle(round);
    while (stops_playbin3 && !g_atomic_int_get(&round->has_demuxer))
        g_usleep(100);
    /* The description that parsebin may leak holds the caps, and those of Vorbis hold buffers. */
    if (stops_playbin3 && round->chosen->kind == AUDIO)
        settle(round);
}

static void change_state(Round *round, GstState state)
{
    avoid_others_faults(round, state);
    tell(" ");
    tell(gst_element_state_get_name(state));
    gst_element_set_state(round->pipeline, round->target = state);
    if (state <= GST_STATE_READY) {
        g_autoptr(GstBus) bus = gst_element_get_bus(round->pipeline);

        gst_bus_set_flushing(bus, TRUE);
        gst_bus_set_flushing(bus, FALSE);
        round->was_disturbed = FALSE;
        g_atomic_int_set(&round->has_demuxer, FALSE);
    }
}

static void seek(Round *round)
{
    const gboolean in_bytes = round->chosen->kind == BYTES;
    const gint64 position =
        g_rand_int_range(round->random, 0, (SECONDS - 2) * 1000) * (in_bytes ? 100 : GST_MSECOND);

    tell(" seek");
    gst_element_seek_simple(round->pipeline, in_bytes ? GST_FORMAT_BYTES : GST_FORMAT_TIME,
                            GST_SEEK_FLAG_FLUSH, position);
    round->was_disturbed = TRUE;
}

/* Players take no flush but a seek's. */
static void flush(Round *round)
{
    if (round->is_player || round->chosen->kind == FRAMES || round->target == GST_STATE_READY)
        return;
    tell(" flush");
    gst_element_send_event(round->pipeline, gst_event_new_flush_start());
    gst_element_send_event(round->pipeline, gst_event_new_flush_stop(TRUE));
    round->was_disturbed = TRUE;
}

static void disturb(Round *round)
{
    static const GstState states[] = { GST_STATE_READY, GST_STATE_PAUSED, GST_STATE_PLAYING,
                                       GST_STATE_PLAYING };

    g_usleep(
        (gulong)g_rand_int_range(round->random, 0, 1 << g_rand_int_range(round->random, 1, 14)));
    switch (g_rand_int_range(round->random, 0, 6)) {
    case 0:
    case 1:
        change_state(round, states[g_rand_int_range(round->random, 0, G_N_ELEMENTS(states))]);
        break;
    case 2:
        settle(round);
        break;
    case 3:
        seek(round);
        break;
    case 4:
        flush(round);
        break;
    default:
        /* In PAUSED, or after an error, GstBaseSrc waits for a streaming thread that cannot move.
         */
        if (round->target != GST_STATE_PLAYING ||
            (round->chosen->kind == WRITER && round->was_disturbed) || !settle(round))
            break;
        tell(" eos");
        gst_element_send_event(round->pipeline, gst_event_new_eos());
        round->was_disturbed = TRUE;
    }
}

static void play_to_the_end(Round *round)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(round->pipeline);
    g_autoptr(GError) error = NULL;

    change_state(round, GST_STATE_PLAYING);
    tell(" wait");

    g_autoptr(GstMessage) end =
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_EOS ||
        (round->chosen->kind == WRITER && round->was_disturbed))
        return;
    gst_message_parse_error(end, &error, NULL);
    g_error("%s: %s", GST_MESSAGE_SRC_NAME(end), error->message);
}

static void run_round(guint number, const Case *cases)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(number);
    int count = 0;

    while (cases[count].description)
        count++;

    Round round = { random, &cases[g_rand_int_range(random, 0, count)], .target = GST_STATE_NULL };
    const Case asked = { AUDIO, g_getenv("PITLAND_CASE") };
    if (asked.description)
        round.chosen = &asked;
    round.is_player = round.chosen->description[0] == '@';
    g_snprintf(story, sizeof story, "round %u: %s: ", number, round.chosen->description);
    alarm(setting("PITLAND_PATIENCE", HANG_SECONDS));
    open_pipeline(&round);
    change_state(&round, g_rand_boolean(random) ? GST_STATE_PAUSED : GST_STATE_PLAYING);
    for (int steps = g_rand_int_range(random, 0, 7); steps > 0; steps--)
        disturb(&round);
    if (g_rand_boolean(random))
        play_to_the_end(&round);
    change_state(&round, GST_STATE_NULL);
    test_pipeline_free(round.pipeline);
    alarm(0);
}

static gpointer keep_busy(G_GNUC_UNUSED gpointer unused)
{
    while (!g_atomic_int_get(&busy_loop_stops))
        continue;
    return NULL;
}

/* playbin3 1.22 says this if it is stopped just as it adds its queue. */
static gboolean is_fatal(G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
                         const char *message, G_GNUC_UNUSED gpointer unused)
{
    return !g_pattern_match_simple("*<multiqueue*> Got data flow before *", message);
}

/* Every other round has a busy loop beside it. */
static void test_rounds(gconstpointer cases)
{
    const guint first = setting("PITLAND_FIRST_ROUND", 0);
    const guint count = setting("PITLAND_ROUNDS", DEFAULT_ROUNDS) / (cases == http_cases ? 5 : 1);

    g_test_log_set_fatal_handler(is_fatal, NULL);
    for (guint number = first; number < first + count; number++) {
        GThread *busy = number % 2 ? g_thread_new("busy", keep_busy, NULL) : NULL;

        run_round(number, cases);
        g_atomic_int_set(&busy_loop_stops, TRUE);
        if (busy)
            g_thread_join(busy);
        g_atomic_int_set(&busy_loop_stops, FALSE);
    }
    g_test_message("%u opens, and none hung", count);
}

static void pin_to_one_core(void)
{
    cpu_set_t cores;

    CPU_ZERO(&cores);
    CPU_SET((gsize)sched_getcpu(), &cores);
    g_assert_cmpint(sched_setaffinity(0, sizeof cores, &cores), ==, 0);
}

int main(int argc, char **argv)
{
    pin_to_one_core();
    waits_for_debugger = g_getenv("PITLAND_KEEP") != NULL;
    (void)signal(SIGALRM, tell_story);
    (void)signal(SIGTRAP, tell_story);
    /* parsebin leaks its description of the streams if it is stopped just as it makes that. */
    g_setenv("GST_TRACERS", "leaks(filters=\"GstElement,GstPad,GstBuffer,GstMemory\")", TRUE);
    test_gst_init(&argc, &argv);
    audio = test_write_media(SECONDS);
    server = test_server_new(TRUE);
    g_test_add_data_func("/stress/files", local_cases, test_rounds);
    g_test_add_data_func("/http/stress", http_cases, test_rounds);

    const int status = test_gst_run();
    test_server_free(server);
    return status;
}
