#include "image/odi/frame_summary.h"

#include "base/window.h"
#include "image/odi/frame.h"

gboolean pit_frames_summarise(PitSource *source, const PitWarner *warner, PitFrameSummary *summary,
                              GError **error)
{
    PitSpan span = { source, 0, source->size };
    g_autoptr(PitWindow) window = pit_window_new(pit_span_read, &span);
    g_autoptr(GError) failure = NULL;
    guint64 offset = 0;

    *summary = (PitFrameSummary){ 0 };
    for (PitFrame frame; offset < source->size; offset += frame.size) {
        gsize size = PIT_FRAME_MAX_SIZE;
        const guint8 *bytes = pit_window_view(window, offset, &size, error);

        if (!bytes)
            return FALSE;
        if (pit_frame_parse(bytes, size, &frame, &failure) && frame.size == 0)
            g_set_error(&failure, PIT_ERROR, PIT_ERROR_CORRUPT,
                        "the last audio frame is truncated");
        if (failure)
            break;
        summary->frames++;
        summary->samples += (guint)frame.samples;
    }
    if (!failure)
        return TRUE;
    g_prefix_error(&failure, "%s: byte %" G_GUINT64_FORMAT ": ", source->name, offset);
    if (summary->frames == 0) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    pit_warn(warner, TRUE, "%s; only the frames before that are counted", failure->message);
    return TRUE;
}
