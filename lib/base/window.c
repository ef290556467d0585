#include "base/window.h"

#include <string.h>

#define READ_AHEAD (16 << 10)

struct PitWindow {
    PitReadAtFunc read;
    gpointer data;
    guint64 start, end;
    guint8 bytes[PIT_WINDOW_MAX_VIEW + READ_AHEAD];
};

PitWindow *pit_window_new(PitReadAtFunc read, gpointer data)
{
    PitWindow *window = g_new(PitWindow, 1);

    window->read = read;
    window->data = data;
    window->start = window->end = 0;
    return window;
}

void pit_window_free(PitWindow *window)
{
    g_free(window);
}

static gboolean refill(PitWindow *window, guint64 offset, gsize size, GError **error)
{
    const gsize kept = offset >= window->start && offset < window->end ? window->end - offset : 0;

    if (kept > 0)
        memmove(window->bytes, window->bytes + (offset - window->start), kept);

    const gssize got = window->read(window->data, offset + kept, window->bytes + kept,
                                    size + READ_AHEAD - kept, error);
    window->start = offset;
    window->end = offset + kept + (gsize)MAX(got, 0);
    return got >= 0;
}

const guint8 *pit_window_view(PitWindow *window, guint64 offset, gsize *size, GError **error)
{
    g_assert(*size <= PIT_WINDOW_MAX_VIEW);
    if ((offset < window->start || offset + *size > window->end) &&
        !refill(window, offset, *size, error))
        return NULL;
    *size = MIN(*size, window->end - offset);
    return window->bytes + (offset - window->start);
}
