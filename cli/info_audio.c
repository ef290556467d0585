/* pitland info, for audio frames and OptimizedObs. */
#include "config.h"

#include "info.h"

#include "cd/address.h"
#include "image/odi/frame_summary.h"
#if HAVE_OBS
#include "obs/summary.h"
#endif

typedef struct {
    const char *format;
    int channels, rate;
    gint64 samples; /* -1 if unknown */
} Audio;

static JsonObject *describe_audio(const Audio *audio)
{
    JsonObject *report = json_object_new();

    json_object_set_string_member(report, "format", audio->format);
    json_object_set_int_member(report, "channels", audio->channels);
    json_object_set_int_member(report, "rate", audio->rate);
    if (audio->samples >= 0)
        json_object_set_int_member(report, "samples", audio->samples);
    else
        json_object_set_null_member(report, "samples");
    return report;
}

static void print_audio(const Audio *audio)
{
    const gint64 milliseconds = audio->samples * 1000 / audio->rate;

    cli_print("Format: %s", audio->format);
    cli_print("Channels: %d", audio->channels);
    cli_print("Rate: %d Hz", audio->rate);
    if (audio->samples >= 0)
        cli_print("Length: %" G_GINT64_FORMAT ":%02d.%03d, %" G_GINT64_FORMAT " samples",
                  milliseconds / 60000, (int)(milliseconds / 1000 % 60), (int)(milliseconds % 1000),
                  audio->samples);
    else
        cli_print("Length: unknown");
}

gboolean cli_describe_frames(PitTask *task, PitSource *file, GError **error)
{
    const PitWarner warner = pit_task_warner(task);
    PitFrameSummary summary;

    if (!pit_frames_summarise(file, &warner, &summary, error))
        return FALSE;

    const Audio audio = { "odia", 2, PIT_SAMPLE_RATE, (gint64)summary.samples };
    if (cli_json) {
        JsonObject *report = describe_audio(&audio);

        json_object_set_int_member(report, "frames", (gint64)summary.frames);
        cli_print_result(task, report);
    } else {
        print_audio(&audio);
        cli_print("Frames: %" G_GUINT64_FORMAT, summary.frames);
    }
    return TRUE;
}

#if HAVE_OBS
gboolean cli_describe_obs(PitTask *task, PitSource *file, GError **error)
{
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(NULL);
    PitSpan span = { file, 0, file->size };
    const PitObsInput input = { file->name, file->name, pit_span_read,
                                &span,      setups,     pit_task_warner(task) };
    PitObsSummary summary;

    if (!pit_obs_summarise(&input, &summary, error))
        return FALSE;

    const Audio audio = { "oor", summary.info.channels, summary.info.rate, summary.samples };
    if (cli_json) {
        JsonObject *report = describe_audio(&audio);

        json_object_set_int_member(report, "version", summary.info.version);
        json_object_set_int_member(report, "setup", summary.setup);
        cli_print_result(task, report);
        return TRUE;
    }
    print_audio(&audio);
    cli_print("Version: %d", summary.info.version);
    if (summary.setup > 0)
        cli_print("Setup: predefined, number %d", summary.setup);
    else
        cli_print("Setup: in the file");
    return TRUE;
}
#endif
